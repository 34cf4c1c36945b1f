import { expect } from "vitest";
import type { SolveOptions } from "../../src/options.js";
import type { BusResult, Result } from "../../src/result.js";
import { solve } from "../../src/solve.js";
import { BUILD_WARNINGS } from "../support/build.js";
import { smallCase, type TestGrid } from "../support/grids.js";
import { faultsOf } from "../support/power-flow.js";

/** Every feature must mean the same in one piece and across a tie. */
export const WAYS_TO_SOLVE: [name: string, options: SolveOptions][] = [
  ["centrally", { method: "central" }],
  ["in two regions", { regions: 2 }],
];

/** Holds a bus at 1 per unit, so that a lossless branch between two such buses carries sin δ / x. */
export const PINNED = { vmin: 1, vmax: 1 };

/** Solves to an optimum that an independent power flow confirms. The warnings that remain are about the grid. */
export async function solveGrid(grid: TestGrid, options: SolveOptions): Promise<Result> {
  const source = smallCase(grid);
  const result = await solve(source, options);
  expect(result.status, result.message).toBe("optimal");
  expect(result.method).toBe(options.method ?? "aladin-cor");
  expect(faultsOf(source, result, options.flowLimit)).toEqual([]);
  expect(result.warnings).toEqual(expect.arrayContaining(BUILD_WARNINGS));
  result.warnings = result.warnings.filter((warning) => !BUILD_WARNINGS.includes(warning));
  return result;
}

/** The generators in service must give these MW, in the order of their rows, at this cost. */
export function expectDispatch({ generators, objective }: Result, megawatts: number[], cost: number): void {
  const dispatch = generators.toSorted((a, b) => a.row - b.row).map(({ p }) => p);
  expect(dispatch).toEqual(megawatts.map((p) => expect.closeTo(p, 2)));
  expect(Math.abs(objective - cost)).toBeLessThan(1e-5 * Math.abs(cost));
}

export function busOf({ buses }: Result, number: number): BusResult | undefined {
  return buses.find(({ bus }) => bus === number);
}

export function sinDegrees(degrees: number): number {
  return Math.sin((degrees * Math.PI) / 180);
}

export function asinDegrees(sine: number): number {
  return (Math.asin(sine) * 180) / Math.PI;
}
