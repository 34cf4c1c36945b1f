import { describe, expect, test } from "vitest";
import type { System } from "../../src/grid/system.js";
import { solve } from "../../src/solve.js";
import { gridWithFeeder, polynomial, smallCase, type TestGrid } from "../support/grids.js";
import { WAYS_TO_SOLVE } from "./harness.js";

const FACTORS = [1e-4, 1e-2, 0.3, 1, 7, 1e2, 1e4];

/** 53 kW in all. With a factor of 1, on 0.1 MVA and with limits of 100 kW, its numbers are near 1 per unit. */
function village(baseFactor: number, limitFactor: number): TestGrid {
  const limit = 0.1 * limitFactor;
  const unit = { pmax: limit, qmin: -limit, qmax: limit };
  const line = (from: number, to: number, r: number) => ({ from, to, r: r * baseFactor, x: 0.012 * baseFactor });
  return {
    baseMVA: 0.1 * baseFactor,
    buses: [{ vmin: 1, vmax: 1.02 }, ...[0.012, 0.018, 0.009, 0.014].map((pd) => ({ pd, qd: pd / 3 }))],
    generators: [
      { ...unit, bus: 1, cost: polynomial(900, 80, 0) },
      { ...unit, bus: 3, cost: polynomial(2000, 60, 0) },
      { ...unit, bus: 5, cost: polynomial(1000, 190, 0) },
    ],
    branches: [line(1, 2, 0.02), line(2, 3, 0.024), line(3, 4, 0.02), line(2, 5, 0.032)],
  };
}

describe.each(WAYS_TO_SOLVE)("solved %s", (_, options) => {
  test.each([1, 30, 1e4])(
    "the answer does not depend on the base, or on idle limits %d times as wide",
    async (limits) => {
      const plain = await solve(smallCase(village(1, 1)), options);
      for (const factor of FACTORS) {
        const result = await solve(smallCase(village(factor, limits)), options);
        expect(result.status).toBe("optimal");
        expect(result.objective / plain.objective, `base × ${factor}`).toBeCloseTo(1, 5);
        expect(result.buses.map(({ lmp }) => lmp)).toEqual(plain.buses.map(({ lmp }) => expect.closeTo(lmp, 1)));
        expect(result.iterations).toBeLessThan(25);
      }
    },
  );
});

test.each(["central", "aladin-cor"] as const)("nor does %s depend on a system's base", async (method) => {
  const onBase = (factor: number): System => ({
    ...gridWithFeeder({}, { r: 0.01 * factor, x: 0.2 * factor, b: 0.01 / factor }),
    baseMVA: 100 * factor,
  });
  const plain = await solve(onBase(1), { method });
  for (const factor of FACTORS) {
    const { objective, ties } = await solve(onBase(factor), { method });
    expect([objective / plain.objective, ties[0].pFrom]).toEqual([
      expect.closeTo(1, 5),
      expect.closeTo(plain.ties[0].pFrom, 3),
    ]);
  }
});
