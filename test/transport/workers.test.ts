import { execFile } from "node:child_process";
import { promisify } from "node:util";
import type { Worker } from "node:worker_threads";
import { describe, expect, it, vi } from "vitest";
import {
  generateSystem,
  InputError,
  type Problem,
  prepare,
  type Result,
  type SolveOptions,
  solve,
} from "../../src/index.js";
import { idleWorkers } from "../../src/transport/workers/pool.js";
import { chainFeeder, gridWithFeeder, smallCase } from "../support/grids.js";
import { projectRoot } from "../support/requirements.js";

const system = generateSystem({ buses: 450, seed: 3 });
const loneCase = system.regions[0].case;

const running = new Set<Worker>();
process.on("worker", (worker) => running.add(worker.once("exit", () => running.delete(worker))));

const untimed = (result: Result): Partial<Result> => ({ ...result, timing: undefined, provenance: undefined });
const stopWorkers = (): Promise<unknown> => Promise.all([...running].map((worker) => worker.terminate()));

async function runScript(flags: string[], script: string): Promise<string> {
  const source = `import { generateSystem, prepare, solve } from "./dist/index.js";\n${script}`;
  const words = [...flags, "--input-type=module", "--eval", source];
  return (await promisify(execFile)(process.execPath, words, { cwd: projectRoot })).stdout.trim();
}

describe("results in several threads", () => {
  it.each<[string, Problem, SolveOptions]>([
    ["aladin-cor", system, {}],
    ["aladin-cor on a star", generateSystem({ buses: 700, topology: "star" }), {}],
    ["aladin-std", system, { method: "aladin-std" }],
    ["admm", system, { method: "admm", maxIterations: 10 }],
    ["dcc", gridWithFeeder(), { method: "dcc" }],
    ["a split case", loneCase, { regions: 3 }],
    ["an infeasible system", gridWithFeeder({ loadScale: 20 }, { rateA: 5 }), {}],
  ])("are those of one, bit for bit: %s", async (_, problem, options) => {
    const alone = untimed(await solve(problem, { ...options, workers: 1 }));
    expect(alone.iterations).toBeGreaterThan(1);
    for (const workers of [2, 3]) expect(untimed(await solve(problem, { ...options, workers }))).toEqual(alone);
    expect(idleWorkers()).toBeGreaterThan(0);
  });

  it("are those of one for a prepared solver, before and after a refused change", async () => {
    const last = system.regions[system.regions.length - 1].name;
    const solveSeries = async (workers: number): Promise<Result[]> => {
      const solver = await prepare(system, { workers });
      const results = [await solver.solve(), await solver.solve({ loads: [{ region: last, bus: 2, p: 0.3 }] })];
      for (const { name } of system.regions.slice(0, 3)) {
        await expect(solver.solve({ loads: [{ region: name, bus: 9999, p: 1 }] })).rejects.toThrow(InputError);
      }
      results.push(await solver.solve({ loadScale: 1.02 }));
      await solver.dispose();
      return results.map(untimed);
    };
    const alone = await solveSeries(1);
    expect(alone.map(({ status }) => status)).toEqual(["optimal", "optimal", "optimal"]);
    expect(await solveSeries(3)).toEqual(alone);
  });

  it("do not mix when solves overlap", async () => {
    const problems = [system, gridWithFeeder()];
    const together = await Promise.all(problems.map((problem) => solve(problem, { workers: 2 })));
    for (const [k, problem] of problems.entries()) {
      expect(untimed(together[k])).toEqual(untimed(await solve(problem, { workers: 1 })));
    }
  });

  it("name the same file and line for a fault in a worker's region", async () => {
    const grid = chainFeeder(3);
    grid.buses[2] = { vmin: 1.2, vmax: 0.8 };
    const broken = gridWithFeeder({ case: smallCase(grid, "d.m") });
    const [alone, spread] = await Promise.all(
      [1, 2].map((workers) => solve(broken, { workers }).catch((error) => error)),
    );
    expect(spread).toBeInstanceOf(InputError);
    expect(spread).toMatchObject({ message: alone.message, file: "d.m", line: expect.any(Number) });
  });
});

describe("a worker's life", () => {
  it("is one thread less than asked for, no more than there are regions, and spans solves", async () => {
    await stopWorkers();
    await solve(gridWithFeeder(), { workers: 16 });
    expect(running.size).toBe(1);
    await solve(system, { workers: 3 });
    await solve(system, { workers: 3 });
    expect([running.size, idleWorkers()]).toEqual([2, 2]);
  });

  it("ends when it has been idle for a while", async () => {
    await stopWorkers();
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    try {
      await solve(gridWithFeeder(), { workers: 2 });
      expect(idleWorkers()).toBe(1);
      vi.runAllTimers();
    } finally {
      vi.useRealTimers();
    }
    expect(idleWorkers()).toBe(0);
    await expect.poll(() => running.size, { timeout: 30_000 }).toBe(0);
  });

  it("ends the solve with a clear error if it ends midway, and the next solve gets a new one", async () => {
    const onProgress = (): void => void stopWorkers();
    await expect(solve(system, { workers: 2, onProgress })).rejects.toThrow(
      /a worker thread failed: it exited with code/,
    );
    expect((await solve(system, { workers: 2 })).status).toBe("optimal");
  });

  it("goes on after a cancelled solve", async () => {
    const controller = new AbortController();
    const result = await solve(system, { workers: 2, signal: controller.signal, onProgress: () => controller.abort() });
    expect(result.status).toBe("cancelled");
    expect(idleWorkers()).toBe(running.size);
  });

  it("keeps no process alive, whether it is idle or belongs to a solver that is never disposed", async () => {
    const script = `const system = generateSystem({ buses: 100 });
      const solver = await prepare(system, { workers: 2 });
      const results = [await solver.solve(), await solve(system, { workers: 2 })];
      // An idle worker's own end comes later than this, and a process that is free to exit never gets here.
      setTimeout(() => process.exit(1), 8000).unref();
      console.log(results.map(({ status }) => status).join());`;
    expect(await runScript([], script)).toBe("optimal,optimal");
  });

  it("is not needed where Node forbids threads, unless the user asks for them", async () => {
    const permission = process.allowedNodeEnvironmentFlags.has("--permission")
      ? "--permission"
      : "--experimental-permission";
    const script = `const system = generateSystem({ buses: 30_000 });
      console.log((await solve(system, { maxIterations: 1 })).status);
      await solve(generateSystem({ buses: 100 }), { workers: 2 }).catch(({ name }) => console.log(name));`;
    expect(await runScript([permission, "--allow-fs-read=*"], script)).toBe("iteration-limit\nWorkerError");
  });
});
