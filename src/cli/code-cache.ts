// Node's modules are asked for at run time: an `import` of one also loads all that it would load lazily.
const fs = process.getBuiltinModule("node:fs");
const { createRequire } = process.getBuiltinModule("node:module");
const { basename, dirname, join } = process.getBuiltinModule("node:path");
const { Script } = process.getBuiltinModule("node:vm");

/**
 * Runs a script that scripts/steps/command.mjs wrote, from the bytecode beside it if that fits the script and this Node.
 * Otherwise, with `keep`, a run that succeeds leaves the bytecode of all that it called.
 */
export function runCached(filename: string, core: WebAssembly.Module, keep: boolean): void {
  const source = fs.readFileSync(filename, "latin1");
  // V8 would accept the bytecode of any script of the same length.
  const hash = source.slice("// ".length, source.indexOf("\n"));
  const cacheFile = join(dirname(filename), "cache", `${hash}-${process.version}-${process.arch}`);
  const cachedData = attempt(() => fs.readFileSync(cacheFile));
  const script = new Script(source, { filename, cachedData });
  // Flags of Node's own, as a debugger's, make V8 refuse the usual bytecode. They must not replace it.
  if (keep && cachedData === undefined && process.execArgv.length === 0) {
    process.once("exit", (code) => code === 0 && attempt(() => store(cacheFile, hash, script.createCachedData())));
  }
  script.runInThisContext()(createRequire(filename), dirname(filename), core);
}

function store(file: string, hash: string, bytecode: Uint8Array): void {
  const folder = dirname(file);
  fs.mkdirSync(folder, { recursive: true });
  for (const name of fs.readdirSync(folder)) if (!name.startsWith(hash)) fs.rmSync(join(folder, name), { force: true });
  const partial = join(folder, `${basename(file)}.${process.pid}.partial`);
  fs.writeFileSync(partial, bytecode, { flush: true });
  fs.renameSync(partial, file);
}

/** A cache that is missing or cannot be written only costs time. */
function attempt<Value>(task: () => Value): Value | undefined {
  try {
    return task();
  } catch {
    return undefined;
  }
}
