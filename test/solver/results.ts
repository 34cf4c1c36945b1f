import { expect } from "vitest";
import type { System } from "../../src/grid/system.js";
import { mergeSystem } from "../../src/network/merge.js";
import type { SolveOptions } from "../../src/options.js";
import type { Result } from "../../src/result.js";
import { solve } from "../../src/solve.js";
import { faultsOf } from "../support/power-flow.js";

/** `faultsOf` for a system, whose result is renumbered as its merged case is. */
export function faultsOfSystem(system: System, result: Result, flowLimit?: string): string[] {
  const merged = mergeSystem(system);
  const renumber = (entries, origins, key: string) =>
    entries.map((entry) => ({
      ...entry,
      [key]: 1 + origins.findIndex((origin) => origin.region === entry.region && origin[key] === entry[key]),
    }));
  const firstTieRow = merged.branches.length - system.ties.length + 1;
  const ties = result.ties.map((tie, k) => ({ ...tie, row: firstTieRow + k }));
  const renumbered = {
    buses: renumber(result.buses, merged.buses, "bus"),
    generators: renumber(result.generators, merged.generators, "row"),
    branches: [...renumber(result.branches, merged.branches, "row"), ...ties],
  };
  return faultsOf(merged.case, { ...result, ...renumbered }, flowLimit);
}

/** Solves to an optimum that an independent power flow confirms. */
export async function solveSystem(system: System, options: SolveOptions = {}): Promise<Result> {
  const result = await solve(system, options);
  expect(result.status, result.message).toBe("optimal");
  expect(faultsOfSystem(system, result, options.flowLimit)).toEqual([]);
  return result;
}

/** For two solves at the default tolerance, in the units of a result. */
const AGREEMENT = {
  buses: { vm: 1e-4, va: 1e-2, lmp: 1e-2, lmq: 1e-2 },
  generators: { p: 1e-2, q: 1e-1 },
};

/** `strictness` divides what the two may differ by. */
export function expectSameOptimum(actual: Result, expected: Result, strictness = 1): void {
  expect([actual.status, expected.status], actual.message ?? expected.message).toEqual(["optimal", "optimal"]);
  expect(Math.abs(actual.objective / expected.objective - 1), "the objective").toBeLessThan(1e-6 / strictness);
  for (const [table, fields] of Object.entries(AGREEMENT)) {
    expect(actual[table]).toHaveLength(expected[table].length);
    for (const [field, tolerance] of Object.entries(fields)) {
      const differences = expected[table].map((entry, k) => Math.abs(actual[table][k][field] - entry[field]));
      expect(Math.max(...differences), field).toBeLessThan(tolerance / strictness);
    }
  }
}
