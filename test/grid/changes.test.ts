import { expect, test } from "vitest";
import type { Network } from "../../src/grid/network.js";
import type { Problem } from "../../src/grid/system.js";
import { buildNetwork } from "../../src/network/build.js";
import { applyChanges, checkChanges } from "../../src/network/changes.js";
import { decompose } from "../../src/network/decompose.js";
import type { Changes } from "../../src/options.js";
import { gridWithFeeder, price, smallCase, twoBuses } from "../support/grids.js";

const lone = smallCase(twoBuses());

function changeRegions(problem: Problem, changes: Changes, regions?: number): Network[] {
  const networks = decompose(problem, { regions }).regions.map((region) => region.network);
  checkChanges(networks, changes);
  return networks.map((network) => applyChanges(network, changes));
}

test("changes go into a copy, and a named load is not scaled", () => {
  const network = buildNetwork(lone);
  const { buses, generators } = applyChanges(network, {
    loadScale: 1.5,
    loads: [{ bus: 1, p: 20, q: 5 }],
    generators: [{ row: 2, pMax: 50, qMin: -10, cost: [0.5, 3, 1] }],
  });
  expect([...buses.pd, ...buses.qd]).toEqual([0.2, 1.5, 0.05, 0]);
  expect([...generators.pmax, ...generators.qmin]).toEqual([3, 0.5, -3, -0.1]);
  expect(generators.activeCost[1]).toEqual({ kind: "polynomial", coefficients: [1, 300, 5000] });
  expect(network).toEqual(buildNetwork(lone));
});

test("each region takes its own entries", () => {
  const changes = { loads: [{ region: "D", bus: 2, p: 5 }] };
  const loads = changeRegions(gridWithFeeder(), changes).map(({ buses }) => [...buses.pd]);
  expect(loads).toEqual([
    [0, 1],
    [0, 0.05, 0.01],
  ]);
  expect([...applyChanges(buildNetwork(gridWithFeeder()), changes).buses.pd]).toEqual(loads.flat());
});

test("the parts of a split case take entries that name no region", () => {
  const parts = changeRegions(lone, { loads: [{ bus: 2, p: 5 }], generators: [{ row: 1, pMax: 7 }] }, 2);
  expect(parts.map(({ buses, generators }) => [...buses.pd, ...generators.pmax])).toEqual([
    [0, 0.07],
    [0.05, 3],
  ]);
});

test("a load held at a constant power factor follows its new limits", () => {
  const generators = [{ cost: price(1) }, { bus: 2, pmin: -40, pmax: 0, qmin: -10, qmax: 0 }];
  const network = buildNetwork(smallCase(twoBuses({ generators })), { constantPowerFactor: true });
  expect(applyChanges(network, { generators: [{ row: 2, pMin: -20 }] }).generators.qPerP[1]).toBe(0.5);
  expect(applyChanges(network, { generators: [{ row: 2, pMax: 5 }] }).generators.qPerP[1]).toBeNaN();
});

test.each<[Changes, string]>([
  [{ loads: [{ bus: 9, p: 1 }] }, "has no bus 9 in service"],
  [{ generators: [{ row: 3, pMax: 1 }] }, "has no generator 3 in service"],
  [{ generators: [{ row: 2, pMin: 400 }] }, "has Pmin = 400 above Pmax = 300"],
  [{ generators: [{ row: 2, cost: [Number.NaN] }] }, "not finite"],
  [{ loads: [{ bus: 2, q: Infinity }] }, "must be a finite number"],
  [{ loadScale: Number.NaN }, "loadScale is NaN"],
  [{ loads: [{ region: "X", bus: 1, p: 1 }] }, "names region X"],
])("%j is refused, whole or split", (changes, message) => {
  expect(() => changeRegions(lone, changes)).toThrow(message);
  expect(() => changeRegions(lone, changes, 2)).toThrow(message);
});

test("an entry for a system must name its region", () => {
  expect(() => changeRegions(gridWithFeeder(), { loads: [{ bus: 2, p: 1 }] })).toThrow("must name its region");
});
