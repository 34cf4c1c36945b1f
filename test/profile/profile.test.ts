import { describe, expect, it } from "vitest";
import { suiteSparseBinary } from "../../src/generated/suitesparse-binary.js";
import {
  generateSystem,
  type Problem,
  type Profile,
  type ProfileEntry,
  prepare,
  type SolveOptions,
  solve,
} from "../../src/index.js";
import { analyzeGraph } from "../../src/kernel/block-matrix.js";
import { Core } from "../../src/kernel/core.js";
import { factorFlops, sweepFlops } from "../../src/kernel/flops.js";
import { gridWithFeeder } from "../support/grids.js";
import { describeWith } from "../support/requirements.js";

const system = generateSystem({ buses: 450, seed: 3 });

const sum = (entries: ProfileEntry[], field: "calls" | "seconds" | "flops"): number =>
  entries.reduce((total, entry) => total + entry[field], 0);
const namesOf = (entries: { name: string }[]): string[] => entries.map(({ name }) => name);
const counts = (entries: ProfileEntry[], name: string): number[] =>
  entries.filter((entry) => entry.name === name).flatMap(({ calls, flops }) => [calls, flops]);

async function profileOf(problem: Problem, options: SolveOptions): Promise<Profile> {
  const { profile } = await solve(problem, { ...options, profile: true });
  if (!profile) throw new Error("the result has no profile");
  return profile;
}

describe.each<[string, Problem, SolveOptions, string[]]>([
  ["central", system, { method: "central" }, ["factorization", "step", "line search", "derivatives"]],
  ["aladin-cor", system, { workers: 1 }, ["local solves", "condensing", "coupled solve", "messages"]],
  ["aladin-cor in two threads", system, { workers: 2 }, ["local solves", "condensing", "coupled solve", "messages"]],
  ["admm", system, { method: "admm", maxIterations: 5 }, ["local solves", "coordination"]],
  ["dcc", gridWithFeeder(), { method: "dcc", workers: 2 }, ["local solves", "coordination"]],
])("the profile of %s", (_, problem, options, phases) => {
  it("changes nothing else in the result, and leaves nothing behind", async () => {
    const { profile, timing, ...profiled } = await solve(problem, { ...options, profile: true });
    const plain = await solve(problem, options);
    expect(profile).toBeDefined();
    expect(plain).toEqual({ ...profiled, timing: plain.timing, provenance: plain.provenance });
    const core = Core.acquire();
    expect(core.meter).toBeUndefined();
    core.release();
  });

  it("accounts for all of the time and all of the flops", async () => {
    const { profile, timing } = await solve(problem, { ...options, profile: true });
    const { kernels = [], phases: measured = [], regions = [], criticalPathSeconds = 0 } = profile ?? {};
    expect(namesOf(measured)).toEqual(expect.arrayContaining(["set-up", ...phases, "results"]));
    expect(namesOf(kernels)).toEqual(expect.arrayContaining(["orderGraph", "linearize", "factorColumns"]));
    expect(sum(measured, "seconds")).toBeCloseTo(timing.solveSeconds, 9);
    expect(Math.min(...measured.map(({ seconds }) => seconds))).toBeGreaterThanOrEqual(0);
    expect(sum(kernels, "flops")).toBeGreaterThan(0);
    expect(sum(measured, "flops")).toBe(sum(kernels, "flops"));
    expect(criticalPathSeconds).toBeGreaterThan(Math.max(0, ...regions.map(({ seconds }) => seconds)));
    expect(criticalPathSeconds).toBeLessThanOrEqual(timing.solveSeconds);
  });

  it("has a trace whose spans nest in each thread", async () => {
    const { trace } = await profileOf(problem, options);
    const open = new Map<number, number[]>();
    for (const { ts, dur, tid } of trace) {
      const [start, end] = [Math.round(1000 * ts), Math.round(1000 * (ts + dur))];
      const ends = (open.get(tid) ?? []).filter((earlier) => earlier > start);
      expect(end).toBeGreaterThanOrEqual(start);
      expect(end).toBeLessThanOrEqual(ends.at(-1) ?? Infinity);
      open.set(tid, [...ends, end]);
    }
    expect(open.size).toBe(options.workers ?? 1);
    expect(trace[0]).toMatchObject({ name: "solve", ph: "X", ts: 0 });
  });
});

describe("a profile", () => {
  it("lists the regions in order, with the same counts in any number of threads", async () => {
    const [alone, spread] = [await profileOf(system, { workers: 1 }), await profileOf(system, { workers: 3 })];
    expect(namesOf(spread.regions)).toEqual(namesOf(system.regions));
    for (const { name } of system.regions) expect(counts(spread.regions, name)).toEqual(counts(alone.regions, name));
    for (const { name } of alone.phases) expect(counts(spread.phases, name)).toEqual(counts(alone.phases, name));
    expect(counts(spread.kernels, "factorColumns")).toEqual(counts(alone.kernels, "factorColumns"));
    expect(namesOf(spread.trace)).toEqual(expect.arrayContaining(namesOf(system.regions)));
  });

  it.each<SolveOptions>([{ method: "central" }, { workers: 1 }, { workers: 2 }])(
    "of a prepared solver covers one solve, also after a refused one: %o",
    async (options) => {
      const solver = await prepare(system, { ...options, profile: true });
      await solver.solve();
      await expect(solver.solve({ loads: [{ region: "T1", bus: 9999, p: 1 }] })).rejects.toThrow(/9999/);
      const { profile, timing } = await solver.solve({ loadScale: 1.02 });
      await solver.dispose();
      const { kernels = [], phases = [] } = profile ?? {};
      expect(namesOf(kernels)).not.toContain("orderGraph");
      expect(sum(phases, "seconds")).toBeCloseTo(timing.solveSeconds, 9);
      expect(sum(phases, "flops")).toBe(sum(kernels, "flops"));
    },
  );

  it("counts the flops of a factorization, whole or in part, from its pattern", async () => {
    const core = Core.acquire();
    // A triangle: columns with two, one and no blocks below the diagonal.
    const pattern = analyzeGraph(core, 3, [0, 1, 1, 2, 0, 2], [0, 1, 2]);
    expect([0, 1, 3].map((count) => factorFlops(pattern, count))).toEqual([
      0,
      50 + 2 * 56 + 3 * 128,
      3 * 50 + 3 * 56 + 4 * 128,
    ]);
    expect([1, 3].map((count) => sweepFlops(pattern, count))).toEqual([40 + 2 * 32, 3 * 40 + 3 * 32]);
    core.release();
  });
});

describeWith("a profile with SuiteSparse's solver", "a build with SuiteSparse", suiteSparseBinary, () => {
  it("shows its factorizations", async () => {
    const { kernels } = await profileOf(system, { method: "central", linearSolver: "suitesparse" });
    expect(namesOf(kernels)).not.toContain("factorColumns");
    expect(Math.min(...counts(kernels, "factorWithLdl"), Infinity)).toBeGreaterThan(5);
    expect(namesOf(kernels)).toContain("factorWithLdl");
  });
});
