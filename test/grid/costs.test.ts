import fc from "fast-check";
import { expect, test } from "vitest";
import type { Cost } from "../../src/grid/network.js";
import { buildNetwork } from "../../src/network/build.js";
import { piecewise, polynomial, smallCase, twoBuses } from "../support/grids.js";

function read(row: number[]): { cost: Cost; warnings: string[] } {
  const { generators, warnings } = buildNetwork(smallCase(twoBuses({ generators: [{ cost: row }] })));
  return { cost: generators.activeCost[0], warnings };
}

test("a polynomial drops its padding and its leading zeros", () => {
  expect(read([...polynomial(0, 2, 0, 3, 4), 99, Number.NaN]).cost).toEqual({
    kind: "polynomial",
    coefficients: [4, 300, 0, 2e6],
  });
  expect(read([...polynomial(), 99]).cost).toEqual({ kind: "polynomial", coefficients: [] });
});

test("points on one line make a polynomial", () => {
  const { cost } = read(piecewise([0, 5], [50, 505], [50, 505], [100, 1005]));
  expect(cost).toEqual({ kind: "polynomial", coefficients: [5, 1000] });
});

test("a dent from rounding passes, and a real one brings a warning", () => {
  expect(read(piecewise([0, 0], [50, 500.01], [100, 1000])).warnings).toEqual([]);
  expect(read(piecewise([0, 0], [50, 800], [100, 1000])).warnings).toEqual([
    expect.stringMatching(/row 1 is not convex/),
  ]);
});

test("any piecewise cost equals the highest of its segments' lines, and keeps no redundant line", () => {
  const step = fc.record({ width: fc.integer({ min: 1, max: 40 }), slope: fc.integer({ min: -10, max: 30 }) });
  const property = fc.property(fc.array(step, { minLength: 1, maxLength: 8 }), (steps) => {
    const points: [number, number][] = [[-20, 3]];
    for (const [k, { width, slope }] of steps.entries())
      points.push([points[k][0] + width, points[k][1] + slope * width]);
    const { cost } = read(piecewise(...points));
    const slopes = cost.kind === "piecewise" ? cost.slopes : [cost.coefficients[1] ?? 0];
    const intercepts = cost.kind === "piecewise" ? cost.intercepts : [cost.coefficients[0] ?? 0];
    for (let mw = -500; mw <= 500; mw += 25) {
      const expected = Math.max(...steps.map(({ slope }, k) => points[k][1] + slope * (mw - points[k][0])));
      expect(Math.max(...slopes.map((slope, k) => (slope * mw) / 100 + intercepts[k]))).toBeCloseTo(expected, 6);
    }
    const kinks = slopes.slice(1).map((slope, k) => (intercepts[k] - intercepts[k + 1]) / (slope - slopes[k]));
    expect(slopes.every((slope, k) => k === 0 || slope > slopes[k - 1] + 1)).toBe(true);
    expect(kinks.every((kink, k) => k === 0 || kink > kinks[k - 1])).toBe(true);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
