import { spawn } from "node:child_process";
import { cpSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it } from "vitest";
import { projectRoot } from "../support/requirements.js";
import { expectRefusal, finish, type Run, run, workFolder } from "./command.js";

const objectiveOf = ({ stdout }: Run): number => JSON.parse(stdout).objective;

it("solves alike without its cached bytecode, with it, with a damaged one, and where none can be kept", async () => {
  const folder = workFolder({ "package.json": '{"type": "module"}' });
  for (const name of ["cli.js", "cli.cjs", "command.js"]) cpSync(join(projectRoot, "dist", name), join(folder, name));
  const solve = async (): Promise<number> =>
    objectiveOf(await finish(spawn(process.execPath, ["cli.js", "solve", "small.json", "--json"], { cwd: folder })));
  const cache = join(folder, "cache");
  mkdirSync(cache);
  writeFileSync(join(cache, "of-an-earlier-build"), "");

  const objective = await solve();
  const [kept, ...others] = readdirSync(cache);
  expect([kept, others]).toEqual([expect.stringContaining(process.version), []]);
  expect(await solve()).toBe(objective);
  writeFileSync(join(cache, kept), readFileSync(join(cache, kept)).subarray(0, 5000));
  expect(await solve()).toBe(objective);
  rmSync(cache, { recursive: true });
  writeFileSync(cache, "");
  expect(await solve()).toBe(objective);
});

describe.runIf(process.platform === "linux")("in 4 GB of address space", () => {
  const limited = (folder: string, ...words: string[]): Promise<Run> =>
    finish(spawn("sh", ["-c", 'ulimit -v 3906250 && exec "$@"', "sh", process.execPath, ...words], { cwd: folder }));
  const cli = join(projectRoot, "dist/cli.js");

  it("the command solves, and passes on its exit code", async () => {
    const folder = workFolder();
    const [lean, usual] = [await limited(folder, cli, "solve", "--json"), await run(folder, "solve", "--json")];
    expect([lean.code, objectiveOf(lean)]).toEqual([0, objectiveOf(usual)]);
    expectRefusal(await limited(folder, cli, "solve", "missing.m"), /no such file/);
  });

  it("the library names the cause and the cure, which works", async () => {
    const folder = workFolder({
      "app.mjs": `import { builtInSystem, solve } from "${pathToFileURL(join(projectRoot, "dist/index.js"))}";
        console.log(await solve(builtInSystem()).then(({ status }) => status, String));`,
    });
    // Newer versions of Node notice the limit themselves.
    const outcome = process.versions.node.startsWith("20.") ? "" : "|^optimal";
    expect((await limited(folder, "app.mjs")).stdout).toMatch(
      new RegExp(`^MemoryError: .*ulimit -v.*--disable-wasm-trap-handler${outcome}`),
    );
    expect((await limited(folder, "--disable-wasm-trap-handler", "app.mjs")).stdout).toBe("optimal\n");
  });
});

it("calls a result that is given as input a result", async () => {
  const folder = workFolder();
  const outputs = ["r.json", "r.csv", "r.html"];
  await run(folder, "solve", "small.json", ...outputs.flatMap((name) => ["--out", name]));
  const sorted = Object.entries(JSON.parse(readFileSync(join(folder, "r.json"), "utf8"))).sort();
  writeFileSync(join(folder, "sorted.json"), JSON.stringify(Object.fromEntries(sorted), null, 2));
  for (const refusal of await Promise.all([...outputs, "sorted.json"].map((name) => run(folder, "solve", name)))) {
    expectRefusal(refusal, /this is the result of a solve, not a grid/);
  }
});
