import { expect, test } from "vitest";
import { Random } from "../../src/grid/random.js";
import { generateSystem, prepare, solve } from "../../src/index.js";
import { analyzeGraph, BlockMatrix } from "../../src/kernel/block-matrix.js";
import { Core } from "../../src/kernel/core.js";
import { idleWorkers } from "../../src/transport/workers/pool.js";
import { ThreadedFactorizer } from "../../src/transport/workers/threaded-factorizer.js";

const numbersOf = ({ timing, provenance, profile, ...result }) => result;

test("threads that share a factorization give the factors and the inertia of one, bit for bit", async () => {
  const core = Core.acquire();
  const random = new Random(1);
  const side = 30;
  const ends = Array.from({ length: side * (side - 1) }, (_, k) => [k, k + side, k, k + 1]).flat();
  const matrix = new BlockMatrix(core, analyzeGraph(core, side * side, ends, []));
  const entries = () => core.realsAt(matrix.record.diagonal, 16 * (matrix.nodes + matrix.pattern.blocks));
  const given = entries().map((_, k) => random.between(-1, 1) * (k < 16 * matrix.nodes ? 30 : 0.1));
  const factors = () => [matrix.record.negative, matrix.record.singular, Buffer.from(entries().slice().buffer)];
  entries().set(given);
  matrix.factor();
  const [negative, singular, expected] = factors();

  const team = new ThreadedFactorizer(matrix, 3);
  // Until workers have joined in five times.
  for (let helped = 0; helped < 5; ) {
    entries().set(given);
    if (team.factor() > 0) helped++;
    const found = factors();
    expect([found[0], found[1], expected.equals(found[2])]).toEqual([negative, singular, true]);
    await new Promise((resume) => setTimeout(resume, 1));
  }
  await team.dismiss();
  core.release();
  expect(idleWorkers()).toBe(2);
}, 60_000);

test("the central method gives the same result in threads, also over a horizon, in a profile and when solved again", async () => {
  const system = generateSystem({ buses: 300, seed: 2, periods: 4 });
  const alone = await solve(system, { method: "central", workers: 1 });
  const shared = await solve(system, { method: "central", workers: 2, profile: true });
  expect(numbersOf(shared)).toEqual(numbersOf(alone));
  expect(shared.profile?.kernels.find(({ name }) => name === "factorColumns")?.calls).toBeGreaterThan(alone.iterations);

  const again = [];
  for (const workers of [1, 2]) {
    const solver = await prepare(system, { method: "central", workers });
    await solver.solve();
    again.push(numbersOf(await solver.solve({ loadScale: 1.01 })));
    await solver.dispose();
  }
  expect(again[1]).toEqual(again[0]);
});
