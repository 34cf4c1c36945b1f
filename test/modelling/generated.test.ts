import { expect, test } from "vitest";
import { builtInSystem, generateSystem } from "../../src/grid/synthetic/index.js";
import { mergeSystem } from "../../src/network/merge.js";
import { solve } from "../../src/solve.js";
import { faultsOf } from "../support/power-flow.js";

test.each([20, 45, 130, 500])("generated systems of %d buses are feasible, whole or merged", async (buses) => {
  for (let seed = 1; seed <= 6; seed++) {
    const system = generateSystem({ buses, seed, topology: seed % 3 === 0 ? "star" : "mesh" });
    const merged = mergeSystem(system).case;
    const asCase = await solve(merged, { method: "central" });
    const asSystem = await solve(system, { method: "central" });
    expect([asCase.status, asSystem.status], `seed ${seed}`).toEqual(["optimal", "optimal"]);
    expect(faultsOf(merged, asCase)).toEqual([]);
    expect(asSystem.objective / asCase.objective).toBeCloseTo(1, 6);
  }
});

test.each([
  [53, "T31"],
  [181, "T18"],
])("seed %d of 10,000 buses gets capacitors on its sagging spur in %s", async (seed, name) => {
  const system = generateSystem({ buses: 10_000, seed });
  const fed = system.ties.filter(({ from, to }) => from.region === name && to.region.startsWith("D"));
  const regions = system.regions.filter(
    (region) => region.name === name || fed.some(({ to }) => to.region === region.name),
  );
  // Alone, without its neighbours' help.
  expect((await solve({ ...system, regions, ties: fed }, { method: "central" })).status).toBe("optimal");
});

test("the built-in system's optimum meets a few ratings and voltage limits", async () => {
  const { binding } = await solve(builtInSystem(), { method: "central" });
  const count = (prefix: string): number => binding.filter(({ limit }) => limit.startsWith(prefix)).length;
  expect(count("rating")).toBeGreaterThan(0);
  expect(count("rating")).toBeLessThan(20);
  expect(count("vmax")).toBeGreaterThan(0);
});
