import { describe, expect, test } from "vitest";
import { InputError } from "../../src/errors.js";
import { parseCase } from "../../src/formats/matpower/index.js";
import type { System } from "../../src/grid/system.js";
import { buildNetwork } from "../../src/network/build.js";
import { decompose } from "../../src/network/decompose.js";
import {
  caseText,
  chainFeeder,
  gridWithFeeder,
  piecewise,
  price,
  smallCase,
  type TestGenerator,
  type TestGrid,
  twoBuses,
} from "../support/grids.js";

const NAN = Number.NaN;

function secondGenerator(fields: TestGenerator): Partial<TestGrid> {
  return { generators: [{ cost: price(1) }, { bus: 2, ...fields }] };
}

describe("a case is refused for", () => {
  // With two buses, two generators and one branch, the rows lie on lines 5-6, 9-10, 13 and 16-17.
  test.each<[string, Partial<TestGrid>, string]>([
    ["a duplicate bus", { buses: [{}, { number: 1 }] }, "line 6: bus 1 is listed twice"],
    ["a fractional bus number", { buses: [{}, { number: 1.5 }] }, "line 6: bus number 1.5"],
    ["an unknown bus type", { buses: [{}, { type: 5 }] }, "line 6: bus 2 has type 5"],
    ["a load of NaN", { buses: [{}, { qd: NAN }] }, "line 6: bus 2 has Qd = NaN"],
    ["an infinite shunt", { buses: [{ bs: Infinity }, {}] }, "line 5: bus 1 has Bs = Infinity"],
    ["Vmin above Vmax", { buses: [{}, { vmin: 1.2 }] }, "line 6: bus 2 has Vmin = 1.2 above Vmax = 1.1"],
    ["zero voltage limits", { buses: [{}, { vmin: 0, vmax: 0 }] }, "line 6: bus 2 has Vmax = 0"],
    [
      "Pmin above Pmax",
      secondGenerator({ pmin: 57, pmax: 7 }),
      "line 10: generator 2 (at bus 2) has Pmin = 57 above Pmax = 7",
    ],
    [
      "a limit of NaN",
      secondGenerator({ qmax: NAN }),
      "line 10: generator 2 (at bus 2) has Qmin = -300 and Qmax = NaN",
    ],
    ["a status of NaN", secondGenerator({ status: NAN }), "line 10: generator 2 has status NaN"],
    ["a generator at an unknown bus", secondGenerator({ bus: 9 }), "line 10: generator 2 is at bus 9"],
    ["a branch to an unknown bus", { branches: [{ to: 1.5 }] }, "line 13: branch 1 ends at bus 1.5"],
    [
      "a ratio without impedance",
      { branches: [{ x: 0, tap: 1.05 }] },
      "line 13: branch 1 (bus 1 to 2) has zero impedance",
    ],
    ["a loop", { branches: [{ to: 1 }] }, "line 13: branch 1 (bus 1 to 1) joins a bus to itself"],
    ["a negative rating", { branches: [{ rateA: -5 }] }, "line 13: branch 1 (bus 1 to 2) has rateA = -5"],
    ["a negative ratio", { branches: [{ tap: -1 }] }, "line 13: branch 1 (bus 1 to 2) has ratio = -1"],
    ["crossed angle limits", { branches: [{ angmin: 30, angmax: 10 }] }, "has angmin = 30 above angmax = 10"],
    [
      "an unknown cost model",
      secondGenerator({ cost: [3, 0, 0, 1, 0] }),
      "line 17: the cost of generator 2 has model 3",
    ],
    ["a short cost row", secondGenerator({ cost: [2, 0, 0, 4, 1, 1] }), "line 17: the cost of generator 2 announces 4"],
    ["a cost of NaN", secondGenerator({ cost: price(NAN) }), "line 17: the cost of generator 2 has NaN"],
    ["a cost with a step", secondGenerator({ cost: piecewise([5, 0], [5, 9]) }), "in order of rising power"],
    ["no costs", { generators: [{}] }, "grid.m: the case has no generator costs"],
    [
      "crossed DC limits",
      { dclines: [{ pmin: 200 }] },
      "line 20: DC line 1 (bus 1 to 2) has Pmin = 200 above Pmax = 100",
    ],
    ["a DC line to an unknown bus", { dclines: [{ to: 8 }] }, "line 20: DC line 1 ends at bus 8"],
    ["no bus in service", { buses: [{ type: 4 }, { type: 4 }] }, "no bus in service"],
    ["nothing to solve", { buses: [{}, {}], generators: [{ status: 0 }] }, "neither load nor generation"],
    [
      "a loaded island without generation",
      { buses: [{}, {}, {}, { pd: 1 }], branches: [{}, { from: 3, to: 4 }] },
      "line 8: bus 4 has load, but its island (buses 3 and 4) has no generator",
    ],
  ])("%s", (_, changes, message) => {
    const source = smallCase(twoBuses(changes));
    expect(() => buildNetwork(source)).toThrow(InputError);
    expect(() => buildNetwork(source)).toThrow(message);
  });

  test("a cost table of the wrong length", () => {
    const source = parseCase(caseText(twoBuses()).replace("  2 0 0 2 30 0;\n", ""));
    expect(() => buildNetwork(source)).toThrow(/gencost has 1 row.* gen has 2/);
  });

  test("a dispatchable load with two reactive limits, if its power factor is to be fixed", () => {
    const source = smallCase(twoBuses(secondGenerator({ pmin: -10, pmax: 0 })));
    expect(() => buildNetwork(source, { constantPowerFactor: true })).toThrow(
      /line 10: generator 2 .* no power factor/,
    );
  });
});

describe.each([buildNetwork, decompose])("$name refuses a system for", (build) => {
  const added = { bus: 3, pMin: 0, pMax: 2, qMin: 0, qMax: 0, cost: [1, 0] };
  const feeder = chainFeeder(3);
  const withFeeder = (changes: Partial<TestGrid>): System =>
    gridWithFeeder({ case: smallCase({ ...feeder, ...changes }, "d.m") });
  const unsupplied = gridWithFeeder();
  unsupplied.regions[0].case = smallCase(twoBuses({ generators: [] }));

  test.each<[string, System, RegExp]>([
    [
      "a tie to an unknown bus",
      gridWithFeeder({}, { to: { region: "D", bus: 9 } }),
      /system.json: tie 1 .* bus 9, which region D/,
    ],
    [
      "a tie to an isolated bus",
      withFeeder({ buses: [{ type: 4 }, {}, {}] }),
      /tie 1 .* bus 1 of region D, which is isolated/,
    ],
    ["a tie to an unknown region", gridWithFeeder({}, { to: { region: "X", bus: 1 } }), /tie 1 .* region X/],
    ["a tie inside a region", gridWithFeeder({}, { to: { region: "T", bus: 1 } }), /tie 1 .* two different regions/],
    ["a tie without impedance", gridWithFeeder({}, { r: 0, x: 0 }), /tie 1 \(T bus 2 to D bus 1\) has zero impedance/],
    ["two regions of one name", gridWithFeeder({ name: "T" }), /two regions are named T/],
    ["closing an unknown branch", gridWithFeeder({ closeBranches: [3] }), /region D: closeBranches names row 3/],
    ["crossed voltage limits", gridWithFeeder({ voltageLimits: [1.1, 0.9] }), /region D: voltageLimits/],
    [
      "a generator at an unknown bus",
      gridWithFeeder({ generators: [{ ...added, bus: 9 }] }),
      /added generator 1 is at bus 9/,
    ],
    [
      "crossed generator limits",
      gridWithFeeder({ generators: [{ ...added, pMin: 3 }] }),
      /system.json: added generator 1 of region D .* Pmin = 3/,
    ],
    [
      "a fault in a region's file",
      withFeeder({ branches: [{}, { from: 2, to: 3, x: 0, tap: 2 }] }),
      /d.m, line 14: branch 2 of region D/,
    ],
    ["load that no tie reaches", withFeeder({ branches: [{}] }), /d.m, line 7: bus 3 of region D has load/],
    ["load with no generation behind its ties", unsupplied, /tie 1 .* island with load but no generator/],
  ])("%s", (_, system, message) => {
    expect(() => build(system)).toThrow(InputError);
    expect(() => build(system)).toThrow(message);
  });
});

test("generation counts across a chain of ties", () => {
  const system = gridWithFeeder();
  system.regions.unshift({ name: "E", kind: "distribution", case: smallCase(chainFeeder(2)) });
  system.ties.unshift({ from: { region: "D", bus: 3 }, to: { region: "E", bus: 1 }, r: 0, x: 0.1 });
  expect(decompose(system).regions.map(({ network }) => network.generators.count)).toEqual([0, 2, 0]);
});
