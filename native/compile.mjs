// Compiles SuiteSparse and the C files beside this one into one WebAssembly module with a memory of its own.
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { sourceFolders } from "./source.mjs";

const libraryFiles = [
  "AMD/Source/amd_2.c",
  "AMD/Source/amd_postorder.c",
  "AMD/Source/amd_post_tree.c",
  "CAMD/Source/camd_2.c",
  "CAMD/Source/camd_postorder.c",
  "LDL/Source/ldl.c",
];

// A standalone module needs none of emscripten's JavaScript, which is broken in Debian's 3.1.6.
const flags = [
  ...["-O3", "-msimd128", "-DNDEBUG=", "-DNPRINT=", "-DNTIMER"],
  // CAMD flushes stdout even with printing off, which would pull in a file system.
  "-Dfflush(stream)=",
  // Exports are not inlined, so V8 compiles only the ordering that runs.
  ...["--no-entry", "-sSTANDALONE_WASM", "-sEXPORTED_FUNCTIONS=_malloc,_free,_amd_2,_camd_2"],
  ...["-sALLOW_MEMORY_GROWTH", "-sINITIAL_MEMORY=1MB", "-sTOTAL_STACK=64KB"],
];

// npm puts AssemblyScript's wasm-opt on the PATH, where emcc would take it for its own.
const systemFolders = (process.env.PATH ?? "").split(delimiter).filter((folder) => !folder.includes("node_modules"));

/** Returns the path of emcc, or throws. */
export function findCompiler() {
  const name = process.env.EMCC || "emcc";
  const candidates = systemFolders.map((folder) => resolve(folder, name));
  const compiler = candidates.find(existsSync);
  if (!compiler) throw new Error(`${name} (emscripten) is not installed`);
  return compiler;
}

export function compile(compiler, source, keepNames) {
  const ownFiles = readdirSync("native").filter((file) => file.endsWith(".c"));
  const files = [...libraryFiles.map((file) => join(source, file)), ...ownFiles.sort().map((file) => `native/${file}`)];
  const includes = sourceFolders(source).map((folder) => `-I${folder}`);
  const scratch = mkdtempSync(join(tmpdir(), "suitesparse-"));
  const output = join(scratch, "suitesparse.wasm");
  try {
    const names = keepNames ? ["--profiling-funcs"] : [];
    const { status } = spawnSync(compiler, [...flags, ...names, ...includes, ...files, "-o", output], {
      env: { ...process.env, PATH: systemFolders.join(delimiter) },
      stdio: ["ignore", process.stderr, "inherit"],
    });
    if (status !== 0) throw new Error(`${compiler} could not compile it`);
    return readFileSync(output);
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
