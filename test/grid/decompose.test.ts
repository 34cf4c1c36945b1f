import { describe, expect, test } from "vitest";
import { findIslands } from "../../src/grid/islands.js";
import type { Decomposition } from "../../src/grid/network.js";
import { generateSystem } from "../../src/grid/synthetic/index.js";
import type { Case } from "../../src/grid/system.js";
import { buildNetwork } from "../../src/network/build.js";
import { decompose } from "../../src/network/decompose.js";
import { mergeSystem } from "../../src/network/merge.js";
import { chainFeeder, gridWithFeeder, price, smallCase, type TestBranch, type TestGrid } from "../support/grids.js";

function meshOf(size: number, branches: TestBranch[], changes: Partial<TestGrid> = {}): Case {
  const buses = Array.from({ length: size }, () => ({ pd: 1 }));
  return smallCase({ buses, generators: buses.map((_, k) => ({ bus: k + 1, cost: price(1) })), branches, ...changes });
}

function chain(first: number, last: number): TestBranch[] {
  return Array.from({ length: last - first }, (_, k) => ({ from: first + k, to: first + k + 1 }));
}

function busesOf({ regions }: Decomposition): number[][] {
  return regions.map(({ network }) => [...network.buses.number]);
}

function isConnected({ regions }: Decomposition): boolean {
  return regions.every(({ network }) => findIslands(network).count === 1);
}

describe("splitting by count", () => {
  test("cuts a square mesh nearly as well as two straight lines do", () => {
    const side = 24;
    const rows = Array.from({ length: side }, (_, row) => chain(row * side + 1, (row + 1) * side));
    const columns = Array.from({ length: side * (side - 1) }, (_, k) => ({ from: k + 1, to: k + 1 + side }));
    const split = decompose(meshOf(side * side, [...rows.flat(), ...columns]), { regions: 4 });
    expect(split.ties.length).toBeLessThanOrEqual(1.25 * 2 * side);
    for (const buses of busesOf(split)) expect(Math.abs(buses.length / 144 - 1)).toBeLessThan(0.1);
  });

  test("finds the weak links in a ring of dense clusters", () => {
    const branches: TestBranch[] = [];
    for (let from = 0; from < 40; from++) {
      for (let to = from + 5; to < 40; to += 5) branches.push({ from: from + 1, to: to + 1 });
    }
    const split = decompose(meshOf(40, [...chain(1, 5), { from: 5, to: 1 }, ...branches]), { regions: 5 });
    expect(split.ties.map((tie) => tie.row)).toEqual([1, 2, 3, 4, 5]);
  });

  test("avoids cutting very low impedances", () => {
    const ring = [...chain(1, 20), { from: 20, to: 1 }].map((branch, k) => ({
      ...branch,
      x: k % 10 === 3 ? 1e-4 : 0.1,
    }));
    for (let turn = 0; turn < 10; turn++) {
      const turned = ring.map((branch, k) => ({ ...branch, x: ring[(k + turn) % 20].x }));
      expect(decompose(meshOf(20, turned), { regions: 2 }).ties.map((tie) => tie.x)).toEqual([0.1, 0.1]);
    }
  });

  test.each([2, 3, 7, 16, 60])("gives %d connected regions that together are the case", (count) => {
    const source = mergeSystem(generateSystem({ buses: 1500, seed: count })).case;
    const whole = buildNetwork(source);
    const split = decompose(source, { regions: count });
    const networks = split.regions.map((region) => region.network);
    const sorted = (values: number[]): number[] => values.sort((a, b) => a - b);
    expect([networks.length, isConnected(split)]).toEqual([count, true]);
    expect(Math.max(...networks.map(({ buses }) => buses.count))).toBeLessThan((1.6 * 1500) / count);
    expect(sorted(busesOf(split).flat())).toEqual([...whole.buses.number]);
    expect(sorted(networks.flatMap(({ generators }) => [...generators.row]))).toEqual([...whole.generators.row]);

    const links = networks.flatMap(({ buses, branches }) =>
      Array.from(branches.row, (row, k) => [
        row,
        buses.number[branches.from[k]],
        buses.number[branches.to[k]],
        branches.x[k],
      ]),
    );
    links.push(...split.ties.map(({ row, from, to, x }) => [row, from.bus, to.bus, x]));
    const { row, from, to, x } = whole.branches;
    expect(links.sort((a, b) => a[0] - b[0])).toEqual(
      Array.from(row, (_, k) => [row[k], from[k] + 1, to[k] + 1, x[k]]),
    );
    for (const end of split.ties.flatMap((tie) => [tie.from, tie.to])) {
      expect(networks[end.region].buses.number).toContain(end.bus);
    }
    expect(busesOf(decompose(source, { regions: count }))).toEqual(busesOf(split));
  });

  test("copes with a star, and with a region for every bus", () => {
    const star = meshOf(
      100,
      Array.from({ length: 99 }, (_, k) => ({ from: 1, to: k + 2 })),
    );
    for (const regions of [2, 5, 100]) {
      const split = decompose(star, { regions });
      expect([split.regions.length, split.ties.length, isConnected(split)]).toEqual([regions, regions - 1, true]);
    }
  });

  test("shares the regions among islands by size, and packs islands that outnumber them", () => {
    const islands = meshOf(12, [...chain(1, 8), ...chain(9, 10), ...chain(11, 12)]);
    expect(busesOf(decompose(islands, { regions: 4 }))).toEqual([
      [1, 2, 3, 4],
      [5, 6, 7, 8],
      [9, 10],
      [11, 12],
    ]);
    expect(busesOf(decompose(islands, { regions: 2 })).map((buses) => buses.length)).toEqual([8, 4]);
  });

  test("keeps both ends of a DC line in one region", () => {
    const { regions } = decompose(meshOf(8, chain(1, 8), { dclines: [{ from: 2, to: 7 }] }), { regions: 2 });
    const ends = regions.flatMap(({ network: { devices, buses } }) =>
      (devices.dclines ?? []).map((line) => line.buses.map((bus) => buses.number[bus])),
    );
    expect(ends).toEqual([[2, 7]]);
  });
});

describe("splitting by a column", () => {
  const buses = [{ area: 7 }, { area: 7, zone: 2 }, { area: 3, zone: 2 }, { area: 3, zone: 2 }];

  test("names the regions after its values", () => {
    const source = meshOf(4, chain(1, 4), { buses });
    const byArea = decompose(source, { regions: "area" });
    expect(byArea.regions.map((region) => region.name)).toEqual(["area 3", "area 7"]);
    expect(byArea.ties).toMatchObject([{ row: 2, from: { region: 1, bus: 2 }, to: { region: 0, bus: 3 } }]);
    expect(busesOf(decompose(source, { regions: "zone" }))).toEqual([[1], [2, 3, 4]]);
  });

  test("moves a DC line's end, with a warning", () => {
    const split = decompose(meshOf(4, chain(1, 4), { buses, dclines: [{ from: 1, to: 3 }] }), { regions: "area" });
    expect(busesOf(split)).toEqual([[4], [1, 2, 3]]);
    expect(split.regions[0].network.warnings).toEqual([expect.stringContaining("bus 3 moves from area 3 to area 7")]);
  });

  test("warns where there is only one value", () => {
    const { regions } = decompose(meshOf(2, chain(1, 2)), { regions: "zone" });
    expect(regions.map(({ network }) => network.warnings)).toEqual([[expect.stringContaining("one region")]]);
  });
});

test("a split that makes no sense is refused", () => {
  const feeder = smallCase(chainFeeder(3));
  expect(() => decompose(gridWithFeeder(), { regions: 2 })).toThrow("has its own regions");
  expect(() => decompose(feeder, { regions: 4 })).toThrow("3 at most");
  for (const regions of [0, 1.5, Number.NaN]) expect(() => decompose(feeder, { regions })).toThrow("whole number");
});
