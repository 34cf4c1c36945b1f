import { expect, test } from "vitest";
import { findIslands } from "../../src/grid/islands.js";
import { builtInSystem, type GenerateOptions, generateSystem } from "../../src/grid/synthetic/index.js";
import { buildNetwork } from "../../src/network/build.js";

test.each([20, 21, 37, 100, 374, 375, 1234, 5000])("%d buses make one valid connected system", (buses) => {
  for (const topology of ["mesh", "star"] as const) {
    for (const seed of [0, 1, 2]) {
      const network = buildNetwork(generateSystem({ buses, seed, topology }));
      expect([network.buses.count, findIslands(network).count, network.warnings]).toEqual([buses, 1, []]);
    }
  }
});

test("the seed alone decides the system", () => {
  expect(generateSystem({ buses: 200, seed: 5 })).toEqual(generateSystem({ buses: 200, seed: 5 }));
  expect(generateSystem({ buses: 200, seed: 5 }).ties).not.toEqual(generateSystem({ buses: 200, seed: 6 }).ties);
});

test("the built-in system has meshed grids, and radial feeders with generation of their own", () => {
  const { regions } = builtInSystem();
  expect(regions.filter(({ kind }) => kind === "transmission")).toHaveLength(4);
  for (const { kind, case: source } of regions) {
    const loops = source.branch.rows - (source.bus.rows - 1);
    expect(kind === "transmission" ? loops > 20 : loops === 0).toBe(true);
    expect(source.gen.rows).toBeGreaterThan(1);
  }
});

test("a star has one tie for each feeder, all from its one transmission region", () => {
  const { regions, ties } = generateSystem({ buses: 2000, topology: "star" });
  expect(ties.map(({ from, to }) => [from.region, to.region])).toEqual(
    regions.slice(1).map(({ name }) => ["T1", name]),
  );
});

test.each<[GenerateOptions, string]>([
  [{ buses: 19 }, "number of buses"],
  [{ buses: 100.5 }, "number of buses"],
  [{ buses: 100, seed: Number.NaN }, "seed"],
])("%j is refused", (options, message) => {
  expect(() => generateSystem(options)).toThrow(message);
});
