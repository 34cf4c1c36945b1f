import { readFileSync } from "node:fs";
import { join } from "node:path";
import { Command } from "commander";
import { afterEach, expect, it, vi } from "vitest";
import { type RunFlags, runSolve, type SolveJob } from "../../src/cli/run-solve.js";
import { addSolveFlags, methodFlag, solveOptionsOf } from "../../src/cli/solve-flags.js";
import type { SolveOptions } from "../../src/options.js";
import { sampleResult } from "../formats/samples.js";
import { workFolder } from "./command.js";

afterEach(() => vi.restoreAllMocks());

async function runCaptured(solve: SolveJob["solve"], flags: RunFlags): Promise<{ code: number; stdout: string }> {
  const stdout = vi.spyOn(process.stdout, "write").mockImplementation((_, written: unknown) => {
    if (typeof written === "function") written();
    return true;
  });
  vi.spyOn(process.stderr, "write").mockReturnValue(true);
  const code = await runSolve({ solve }, flags);
  return { code, stdout: stdout.mock.calls.map(([text]) => text).join("") };
}

function optionsFrom(line: string): SolveOptions {
  const command = addSolveFlags(new Command().addOption(methodFlag()));
  return solveOptionsOf(command.parse(line.split(" ").filter(Boolean), { from: "user" }).opts());
}

it("hands every flag to the solver, and no default of its own", () => {
  expect(optionsFrom("")).toStrictEqual({});
  const line = `--method admm --regions zone --tol 1e-7 --max-iterations 9 --time-limit 2.5 --workers 0
    --linear-solver suitesparse --flow-limit current --constant-power-factor --smoothing off
    --rho 1 --mu 2 --sigma 3 --zeta 4 --xi 5`;
  expect(optionsFrom(line.replace(/\s+/g, " "))).toEqual({
    ...{ method: "admm", regions: "zone", tolerance: 1e-7, maxIterations: 9, timeLimit: 2.5, workers: 0 },
    ...{ linearSolver: "suitesparse", flowLimit: "current", constantPowerFactor: true, smoothing: false },
    ...{ rho: 1, mu: 2, sigma: 3, zeta: 4, xi: 5 },
  });
});

it("lists the time of every repeat, in order", async () => {
  const seconds = [0.5, 0.25, 0.125];
  const remaining = [...seconds];
  const { stdout } = await runCaptured(
    async () => sampleResult({ timing: { solveSeconds: remaining.shift() ?? NaN, repeats: [] } }),
    { json: true, repeat: 3 },
  );
  expect(JSON.parse(stdout).timing).toEqual({ solveSeconds: 0.125, repeats: seconds });
});

it("writes the result of a failed solve, and exits with 1", async () => {
  const out = join(workFolder(), "result.JSON");
  const result = sampleResult({ status: "time-limit" });
  expect((await runCaptured(async () => result, { out: [out] })).code).toBe(1);
  expect(JSON.parse(readFileSync(out, "utf8"))).toEqual(result);
});

it("profiles for a trace, and writes it in Chrome's format", async () => {
  const trace = join(workFolder(), "trace.json");
  const events = [{ name: "factor", ph: "X" as const, ts: 1, dur: 2, pid: 0, tid: 0 }];
  const profile = { kernels: [], phases: [], regions: [], criticalPathSeconds: 0, trace: events };
  await runCaptured(async (options) => sampleResult(options.profile ? { profile } : {}), { trace });
  expect(JSON.parse(readFileSync(trace, "utf8")).traceEvents).toEqual(events);
});

it.each<[RunFlags, RegExp]>([
  [{ out: ["result.xlsx"] }, /names no format/],
  [{ out: ["absent/result.json"] }, /no folder absent/],
  [{ out: ["solved.m"] }, /stay with their agents/],
  [{ out: ["a.json"], trace: "./a.json" }, /same file/],
])("refuses %j before it solves", async (flags, message) => {
  const solve = vi.fn(async () => sampleResult());
  await expect(runCaptured(solve, flags)).rejects.toThrow(message);
  expect(solve).not.toHaveBeenCalled();
});
