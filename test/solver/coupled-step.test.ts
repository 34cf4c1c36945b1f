import { describe, expect, test } from "vitest";
import { Action } from "../../src/generated/core-bindings.js";
import { Random } from "../../src/grid/random.js";
import type { Problem } from "../../src/grid/system.js";
import { smallCase } from "../support/grids.js";
import { DenseQp } from "./dense-qp.js";
import { worstDifference } from "./differences.js";
import { startRegions } from "./internals.js";
import { meshedGrid, mixed, star } from "./systems.js";

const TOLERANCE = 1e-7;

/** Takes steps 1, 2 and 4 once, from a start and from prices that are both wrong. */
async function firstRound(problem: Problem, options: object, barrier: number, mu: number) {
  const started = await startRegions(problem, { ...options, mu });
  const { coordinator, qp, probes } = started;
  const { consensus, newton } = coordinator;
  const random = new Random(5);
  for (const row of consensus.rows.keys()) consensus.multipliers[row] += random.between(-0.02, 0.02);
  newton.restart(barrier, 0);
  await qp.linearize({ barrier: barrier || 1e-7, startBarrier: 0.1, tolerance: 1e-3, maxSteps: 100 }, barrier === 0);
  expect(await newton.findDirection(qp, false), "whether there is a step").toBe(true);
  expect([newton.record.primalShift, newton.record.dualShift], "the shifts, which (31) lacks").toEqual([0, 0]);
  const isActive = probes.some(({ rows }) => rows.some(({ slack }) => slack < 1e-30));
  expect(isActive, "whether any inequality is an equation").toBe(barrier === 0);
  return started;
}

describe.each([
  ["a few feeders", star(1, 2, 4), {}, ["feed", "port"]],
  ["so many feeders that their grid keeps junctions", star(2, 25, 2), {}, ["feed", "port"], 1],
  ["feeders with open cones", star(3, 2, 4), { cones: "open" }, ["feed", "port"]],
  ["a case cut in three", smallCase(meshedGrid(new Random(4), 9)), { regions: 3 }, ["mesh"]],
  ["tied grids, nested and looped feeders", mixed(5), {}, ["mesh", "feed", "port"]],
])("with %s", (_, problem, options, roles, kindsOfRound = 3) => {
  // At the default μ the slack of (19b) is too small to show a mistake in it.
  const rounds = [
    ["a smoothed round", 1e-2, 1e10, 0.5],
    ["a smoothed round with soft consensus", 1e-2, 300, 1],
    ["an active-set round", 0, 1e10, 1],
  ] as const;
  // The dense matrix of the large system takes seconds.
  describe.each(rounds.slice(0, kindsOfRound))("in %s", (_, barrier, mu, length) => {
    test("the condensed step solves (31), and its correction (32) without a factorization", async () => {
      const started = await firstRound(problem, options, barrier, mu);
      const { coordinator, qp, factorizations, multiplierStep } = started;
      expect(started.roles).toEqual(new Set(roles));
      const before = factorizations();
      const plain = DenseQp.stepOf(started.probes, multiplierStep());
      Object.assign(coordinator.newton.record, { length, corrector: 0 });
      await qp.perform(Action.correct);
      const corrected = DenseQp.stepOf(started.probes, multiplierStep());
      expect(before).toBeGreaterThan(0);
      expect(factorizations()).toBe(before);

      const dense = new DenseQp(started, barrier, mu);
      const expected = dense.solve(plain);
      const expectedCorrected = dense.solve(corrected, dense.missed(expected, length));
      expect(worstDifference(plain, expected), "(31)").toBeLessThan(TOLERANCE);
      expect(worstDifference(corrected, expectedCorrected), "(32)").toBeLessThan(TOLERANCE);
      expect(worstDifference(expectedCorrected, expected), "the correction's size").toBeGreaterThan(100 * TOLERANCE);
    });
  });
});
