import { describe, expect, test } from "vitest";
import { findIslands } from "../../src/grid/islands.js";
import type { Network } from "../../src/grid/network.js";
import { buildNetwork, buildRegion, buildTies } from "../../src/network/build.js";
import {
  chainFeeder,
  gridWithFeeder,
  polynomial,
  price,
  smallCase,
  type TestGrid,
  twoBuses,
} from "../support/grids.js";

function build(changes: Partial<TestGrid>, constantPowerFactor = false): Network {
  return buildNetwork(smallCase(twoBuses(changes)), { constantPowerFactor });
}

function near(...values: number[]): unknown[] {
  return values.map((value) => expect.closeTo(value, 12));
}

describe("a lone case", () => {
  test("is in per unit and radians", () => {
    const { buses, generators, branches } = build({
      baseMVA: 50,
      buses: [{}, { pd: 100, qd: -25, gs: 5, bs: 10, vmin: 0.95, vmax: 1.04 }],
      generators: [{ pmin: 10, pmax: 200, qmin: -Infinity, qmax: 75, cost: polynomial(0.01, 10, 7) }],
      branches: [{ r: 0.01, x: 0.2, b: 0.03, rateA: 125, tap: 0.98, shift: 90, angmin: -30, angmax: 45 }],
    });
    expect([buses.pd[1], buses.qd[1], buses.gs[1], buses.bs[1]]).toEqual([2, -0.5, 0.1, 0.2]);
    expect([buses.vmin[1], buses.vmax[1], ...buses.reference]).toEqual([0.95, 1.04, 1, 0]);
    expect([...generators.pmin, ...generators.pmax]).toEqual([0.2, 4]);
    expect([...generators.qmin, ...generators.qmax]).toEqual([-Infinity, 1.5]);
    expect(generators.activeCost).toEqual([{ kind: "polynomial", coefficients: [7, 500, 25] }]);
    expect([...branches.r, ...branches.x, ...branches.b, ...branches.rate]).toEqual([0.01, 0.2, 0.03, 2.5]);
    expect([...branches.tap, ...branches.shift]).toEqual(near(0.98, Math.PI / 2));
    expect([...branches.angleMin, ...branches.angleMax]).toEqual(near(-Math.PI / 6, Math.PI / 4));
  });

  test.each([
    [7, 3],
    [0, 1],
    [900_000_000_001, 12],
    [-4, 4],
  ])("may number its buses %d and %d", (first, second) => {
    const { buses, generators, branches } = build({
      buses: [{ number: first }, { number: second, pd: 1 }],
      generators: [{ bus: second, cost: price(1) }],
      branches: [{ from: second, to: first }],
    });
    expect([...buses.number]).toEqual([first, second]);
    expect([generators.bus[0], branches.from[0], branches.to[0]]).toEqual([1, 1, 0]);
  });

  test("leaves out isolated buses with all that is attached, and rows out of service", () => {
    const { buses, generators, branches, devices } = build({
      buses: [{}, { type: 4, pd: Number.NaN, vmin: 2 }, { pd: 1 }],
      generators: [
        { bus: 2, pmin: 999 },
        { bus: 77, status: 0, pmax: Number.NaN, cost: [9, 0, 0, -1] },
        { cost: price(1) },
      ],
      branches: [{ to: 2, x: 0 }, { to: 77, x: 0, status: 0 }, { to: 3 }],
      dclines: [{ to: 2 }, { to: 3, status: 0, pmin: 999 }, { from: 3, to: 1 }],
    });
    expect([...buses.number]).toEqual([1, 3]);
    expect([[...generators.row], [...branches.row], devices.dclines.map((line) => line.row)]).toEqual([[3], [3], [3]]);
    expect([branches.to[0], devices.dclines[0].buses[0]]).toEqual([1, 1]);
  });

  test("reads MATPOWER's placeholders", () => {
    const { branches } = build({
      branches: [
        { angmin: 0, angmax: 0 },
        { angmin: 0, angmax: 360, rateA: 1e10 },
        { angmin: -400, angmax: 0 },
      ],
    });
    expect([...branches.tap]).toEqual([1, 1, 1]);
    expect([...branches.rate]).toEqual([Infinity, Infinity, Infinity]);
    expect([...branches.angleMin]).toEqual([-Infinity, 0, -Infinity]);
    expect([...branches.angleMax]).toEqual([Infinity, Infinity, 0]);
  });

  test("finds its islands", () => {
    const network = build({
      buses: [{}, {}, {}, {}],
      branches: [
        { from: 4, to: 1 },
        { from: 3, to: 2 },
      ],
    });
    expect(findIslands(network)).toEqual({ count: 2, ofBus: Int32Array.of(0, 1, 1, 0) });
  });

  test("sets dead islands aside", () => {
    const network = build({
      buses: [{}, { bs: 5 }, { vmin: 1.02 }, { pd: 1 }, {}],
      generators: [{ bus: 4, cost: price(1) }],
      branches: [{ from: 2, to: 3, b: 0.1 }, { to: 4 }],
    });
    expect([...network.buses.number]).toEqual([1, 4]);
    expect([network.generators.bus[0], network.branches.to[0], ...network.branches.row]).toEqual([1, 1, 2]);
    expect(network.deadBuses).toEqual([
      { region: 0, number: 2, baseKV: 230, vm: 1.02 },
      { region: 0, number: 3, baseKV: 230, vm: 1.02 },
      { region: 0, number: 5, baseKV: 230, vm: 1 },
    ]);
    expect(network.warnings).toEqual([expect.stringContaining("buses 2, 3 and 5")]);
  });

  test("fixes the power factor of dispatchable loads only on request, and otherwise warns", () => {
    const load = { bus: 2, pmin: -40, pmax: 0, qmin: 0, qmax: 0 };
    const generators = [{ cost: price(1) }, { ...load, qmin: -10 }, { ...load, qmax: 20 }, load];
    expect([...build({ generators }).generators.qPerP].every(Number.isNaN)).toBe(true);
    expect(build({ generators }).warnings).toEqual([expect.stringMatching(/generators 2 and 3;.*--constant-power/)]);
    expect([...build({ generators }, true).generators.qPerP]).toEqual([Number.NaN, 0.25, -0.5, Number.NaN]);
    expect(build({ generators }, true).warnings).toEqual([]);
  });

  test("warns of a capability curve that leaves no reactive range", () => {
    const curve = { pc1: 0, pc2: 300, cost: price(1) };
    const { devices, warnings } = build({ generators: [{ ...curve, qc1min: -300, qc1max: 300 }, curve] });
    expect(devices.capabilityCurves.map(({ row }) => row)).toEqual([1]);
    expect(warnings).toEqual([expect.stringContaining("capability curve of generator 2 ")]);
  });
});

describe("a system", () => {
  const added = { bus: 3, pMin: 0, pMax: 2, qMin: -1, qMax: 1, cost: [4, 12, 0] };

  test("is on the manifest's base, with its ties last", () => {
    const system = gridWithFeeder({ loadScale: 1.5, generators: [added] }, { rateA: 16, ratio: 0.97, b: 0.02 });
    const { regionNames, buses, generators, branches } = buildNetwork(system);
    expect([regionNames, [...buses.region]]).toEqual([
      ["T", "D"],
      [0, 0, 1, 1, 1],
    ]);
    expect([...buses.pd]).toEqual(near(0, 1, 0, 0.015, 0.015));
    expect([...branches.row]).toEqual([1, 1, 2, -1]);
    expect([[...branches.from], [...branches.to]]).toEqual([
      [0, 2, 3, 1],
      [1, 3, 4, 2],
    ]);
    expect([...branches.x]).toEqual(near(0.1, 0.2, 0.2, 0.2));
    expect([branches.rate[3], branches.tap[3], branches.b[3]]).toEqual([0.16, 0.97, 0.02]);
    expect([generators.row[2], generators.bus[2], generators.pmax[2]]).toEqual([2, 4, 0.02]);
    expect(generators.activeCost[2]).toEqual({ kind: "polynomial", coefficients: [0, 1200, 40_000] });
  });

  test("replaces a feeder's source by its tie", () => {
    const { buses, generators } = buildNetwork(gridWithFeeder({ generators: [{ ...added, bus: 1 }] }));
    expect([...generators.row]).toEqual([1, 2, 2]);
    expect([buses.vmin[2], buses.vmax[2]]).toEqual([0.9, 1.1]);
  });

  test.each([
    ["a transmission region", gridWithFeeder({ kind: "transmission" })],
    ["a tie to another bus", gridWithFeeder({}, { to: { region: "D", bus: 2 } })],
    [
      "a tie that leaves the feeder",
      gridWithFeeder({}, { from: { region: "D", bus: 1 }, to: { region: "T", bus: 2 } }),
    ],
  ])("keeps the source with %s", (_, system) => {
    const { buses, generators } = buildNetwork(system);
    expect([generators.count, buses.vmin[2], buses.vmax[2]]).toEqual([3, 1, 1]);
  });

  test("applies a region's edits to that region alone, though others share its case", () => {
    const feeder = chainFeeder(3);
    const shared = smallCase({ ...feeder, branches: [...feeder.branches, { to: 3, status: 0 }] });
    const system = gridWithFeeder({ case: shared, closeBranches: [3], voltageLimits: [0.97, 1.03] });
    system.regions.push({ name: "E", kind: "distribution", case: shared });
    const { buses, branches } = buildNetwork(system);
    expect([...branches.row]).toEqual([1, 1, 2, 3, 1, 2, -1]);
    expect([...buses.vmin]).toEqual([0.9, 0.9, 0.97, 0.97, 0.97, 1, 0.9, 0.9]);
  });

  test("gives a region without costs free generation", () => {
    const source = smallCase({ ...chainFeeder(3), generators: [{ bus: 2 }] });
    const { generators } = buildNetwork(gridWithFeeder({ case: source }));
    expect(generators.activeCost[2]).toEqual({ kind: "polynomial", coefficients: [] });
  });

  test("keeps its regions' DC lines and reactive costs", () => {
    const generators = [{ bus: 2, cost: price(1), reactiveCost: price(1) }];
    const network = buildNetwork(gridWithFeeder({ case: smallCase({ ...chainFeeder(3), generators, dclines: [{}] }) }));
    expect(network.devices.dclines).toMatchObject([{ row: 1, buses: [2, 3] }]);
    expect(network.generators.reactiveCost).toMatchObject([[], [], [0, 100]].map((coefficients) => ({ coefficients })));
    expect(network.warnings).toEqual([]);
  });

  test("builds a region and the ties from an outline with no other grid", () => {
    const system = gridWithFeeder({ generators: [added] }, { shift: 180 });
    const outline = { ...system, regions: system.regions.map(({ name, kind }) => ({ name, kind })) };
    const { network, islands } = buildRegion(system.regions[1], outline);
    expect([network.regionNames, [...network.buses.vmin], [...network.generators.bus]]).toEqual([
      ["D"],
      [0.9, 0.9, 0.9],
      [2],
    ]);
    expect(islands).toEqual([
      { hasLoad: true, hasGeneration: true, hasReference: true, tieSides: [{ tie: 0, end: "to" }] },
    ]);
    expect(buildTies(outline)).toMatchObject([
      {
        row: -1,
        from: { region: 0, bus: 2 },
        to: { region: 1, bus: 1 },
        x: 0.2,
        tap: 1,
        shift: Math.PI,
        rate: Infinity,
      },
    ]);
  });
});
