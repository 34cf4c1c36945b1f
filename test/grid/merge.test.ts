import { expect, test } from "vitest";
import { generateSystem } from "../../src/grid/synthetic/index.js";
import type { Table } from "../../src/grid/system.js";
import { BRANCH, BUS, GEN } from "../../src/grid/tables/columns.js";
import { buildNetwork } from "../../src/network/build.js";
import { mergeSystem } from "../../src/network/merge.js";
import { chainFeeder, gridWithFeeder, smallCase } from "../support/grids.js";

function column({ rows, columns, values }: Table, index: number): number[] {
  return Array.from({ length: rows }, (_, row) => values[row * columns + index]);
}

test("the merged case has the manifest's edits, one reference, and every row's origin", () => {
  const added = { bus: 3, pMin: 0, pMax: 2, qMin: -1, qMax: 1, cost: [4, 12, 0] };
  const { case: merged, ...origins } = mergeSystem(gridWithFeeder({ loadScale: 2, generators: [added] }));
  expect(column(merged.bus, BUS.number)).toEqual([1, 2, 3, 4, 5]);
  expect(column(merged.bus, BUS.type)).toEqual([3, 1, 1, 1, 1]);
  expect(column(merged.bus, BUS.area)).toEqual([1, 1, 2, 2, 2]);
  expect(column(merged.bus, BUS.pd)).toEqual([0, 100, 0, 2, 2]);
  expect(column(merged.bus, BUS.vmax)).toEqual([1.1, 1.1, 1.1, 1.1, 1.1]);
  expect(column(merged.gen, GEN.bus)).toEqual([1, 2, 3, 5]);
  expect(column(merged.gen, GEN.status)).toEqual([1, 1, 0, 1]);
  expect([...merged.gencost.values.slice(-7)]).toEqual([2, 0, 0, 3, 4, 12, 0]);
  expect(column(merged.branch, BRANCH.to)).toEqual([2, 4, 5, 3]);
  expect(column(merged.branch, BRANCH.r)).toEqual([0, 0.1, 0.1, 0.01]);
  expect([origins.buses[3], origins.generators[3]]).toEqual([
    { region: "D", bus: 2 },
    { region: "D", row: 2 },
  ]);
  expect(origins.branches.slice(2)).toEqual([{ region: "D", row: 2 }, { tie: 1 }]);
});

test("regions that no tie joins keep their own references", () => {
  const system = gridWithFeeder();
  system.regions.push({ name: "E", kind: "distribution", case: smallCase(chainFeeder(2)) });
  expect(column(mergeSystem(system).case.bus, BUS.type)).toEqual([3, 1, 1, 1, 1, 3, 1]);
});

test("the merged case and the system build the same network", () => {
  const system = generateSystem({ buses: 500, seed: 3 });
  Object.assign(system.regions[3], { loadScale: 1.1, voltageLimits: [0.96, 1.04] });
  const direct = buildNetwork(system);
  const merged = buildNetwork(mergeSystem(system).case);
  const rounded = (values: Iterable<number>): string[] => Array.from(values, (value) => value.toPrecision(11));
  for (const name of ["pd", "qd", "bs", "vmin", "vmax"] as const) {
    expect(rounded(merged.buses[name])).toEqual(rounded(direct.buses[name]));
  }
  for (const name of ["from", "to", "r", "x", "b", "tap", "rate"] as const) {
    expect(rounded(merged.branches[name])).toEqual(rounded(direct.branches[name]));
  }
  expect({ ...merged.generators, row: [] }).toEqual({ ...direct.generators, row: [] });
});
