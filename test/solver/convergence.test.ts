import { expect, test } from "vitest";
import type { Round } from "../../src/result.js";
import { resumeWith } from "./internals.js";
import { solveSystem } from "./results.js";
import { mixed, star } from "./systems.js";

/** Rounding hides errors below this. */
const FLOOR = 1e-9;
/** The C of eₖ₊₁ ≤ C·eₖ². It says something only of errors below 1 / C. */
const CONSTANT = 100;

const errorsOf = (rounds: Round[]) => rounds.map((round) => Math.max(round.primalResidual, round.dualResidual));

function expectQuadratic(errors: number[]) {
  const shown = errors.map((error) => error.toExponential(1)).join(", ");
  for (let k = 1; k < errors.length; k++) {
    expect(errors[k], shown).toBeLessThan(Math.max(CONSTANT * errors[k - 1] ** 2, FLOOR));
  }
  // A run that leaps from a large error to the floor would say nothing of the rate.
  expect(
    errors.filter((error) => error > FLOOR && error < 0.1 / CONSTANT),
    shown,
  ).not.toEqual([]);
}

const SYSTEMS = [
  ["three feeders", star(1, 3, 8)],
  ["ten feeders", star(2, 10, 6)],
  ["tied grids with feeders", mixed(1, 6)],
  ["other tied grids with feeders", mixed(3, 6)],
  ["a third set of tied grids", mixed(2, 6)],
] as const;

test.each(SYSTEMS)(
  "on %s, Algorithm 1 as printed converges quadratically from a perturbed optimum",
  async (_, system) => {
    const { status, history } = await resumeWith(system, { loadScale: 1.02 }, { smoothing: false, tolerance: 1e-8 });
    expect(status).toBe("optimal");
    expect(new Set(history.map(({ phase }) => phase))).toEqual(new Set(["active-set"]));
    expectQuadratic(errorsOf(history));
  },
);

test.each(SYSTEMS)(
  "on %s, a cold solve starts with local solves, and gains its last digits in a few rounds",
  async (_, system) => {
    const { history } = await solveSystem(system, { tolerance: 1e-8 });
    const errors = errorsOf(history);
    expect(history[0]).toMatchObject({ phase: "smoothed", localFailures: 0 });
    expect(history[0].localSteps).toBeGreaterThan(0);
    expect(errors.at(-1)).toBeLessThan(1e-8);
    // Halving the error in each round would take thirteen.
    expect(errors.length - 1 - errors.findIndex((error) => error < 1e-4)).toBeLessThanOrEqual(3);
  },
);
