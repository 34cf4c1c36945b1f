import { describe, expect, it } from "vitest";
import { DCLINE } from "../../../src/grid/tables/columns.js";
import { powerFlow } from "../../../src/index.js";
import { BUILD_WARNINGS } from "../../support/build.js";
import { figuresOf, pairWith, read, type Sections } from "./samples.js";

const near = (value: number, digits = 5) => expect.closeTo(value, digits);

describe("a PSS/E load", () => {
  it("draws its constant power, current and admittance at the solved voltage", async () => {
    const { buses, branches } = await powerFlow(read(pairWith({ load: ["2,'2',1,1,1, 10,5, 20,8, 30,-12"] })));
    const { vm } = buses[1];
    expect(vm).toBeLessThan(0.98);
    expect(buses[1]).toMatchObject({ pLoad: 110, qLoad: 35 });
    expect(branches[0]).toMatchObject({
      pTo: near(-(60 + 20 * vm + 30 * vm ** 2)),
      qTo: near(-(15 + 8 * vm + 12 * vm ** 2)),
    });
  });

  it("is net of the generation behind it, where that is on", () => {
    const load = ["2,'2',1,1,1, 10,5,0,0,0,0, 1,1,0, 4,1,1", "2,'3',1,1,1, 0,0,0,0,0,0, 1,1,0, 99,9,0"];
    expect(figuresOf(read(pairWith({ load }, 34))).buses[1].slice(2, 4)).toEqual([56, 14]);
  });
});

describe("a PSS/E generator", () => {
  const generator = (wmod: number): string =>
    `1,'2',40,0,99,-99,1,0,100,0,1,0,0,1,1,100,50,0,1,1,0,1,0,1,0,1,${wmod},0.8`;
  it.each([
    [1, [0, 99, -99]],
    [2, [0, 30, -30]],
    [3, [30, 30, 30]],
  ])("with WMOD %i has Q and its limits %j", (wmod, expected) => {
    expect(figuresOf(read(pairWith({ generator: [generator(wmod)] }))).generators[1].slice(2, 5)).toEqual(expected);
  });

  it("holds a remote bus", async () => {
    const more = { bus: ["3,'C',230,2"], generator: ["3,'1',10,0,999,-999,1.03,2"], branch: ["2,3,'1',0,0.05"] };
    const { buses } = await powerFlow(read(pairWith(more)));
    expect([buses[1].vm, buses[2].vm > 1.04]).toEqual([near(1.03, 8), true]);
  });
});

describe("buses are joined, and each is reported", () => {
  const third = { bus: ["3,'C',230,1"], load: ["3,'1',1,1,1,20,5"] };
  it.each<[string, Sections]>([
    ["a closed system switch", { sysswd: ["2,3,'1',0.0001", `1,3,'1',0.0001,${"0,".repeat(12)}0`] }],
    ["a branch at the threshold of zero impedance", { branch: ["2,3,'1',0,0.0001"] }],
    ["a branch below the file's own threshold", { system: ["GENERAL, THRSHZ=0.002"], branch: ["2,3,'1',0,0.001"] }],
  ])("by %s", async (_, more) => {
    const { buses, branches } = await powerFlow(read(pairWith({ ...third, ...more }, 35)));
    expect(buses[2]).toMatchObject({ bus: 3, vm: buses[1].vm, va: buses[1].va });
    expect(branches).toMatchObject([{ pTo: near(-70) }, { pFrom: near(20), qFrom: near(5) }]);
  });
});

describe("a PSS/E DC line", () => {
  function lineOf(more: Sections): Record<string, number> {
    const [row] = figuresOf(read(pairWith(more))).dclines;
    return Object.fromEntries(Object.entries(DCLINE).map(([name, column]) => [name, row[column]]));
  }
  const converters = ["1,2,30,5,0,10,230,0.9", "2,2,30,15,0,10,230,0.9"];

  // At 1 kA the inverter has 500 kV, and the rectifier 510 kV.
  it.each([
    ["the rectifier's power", "1,10,510,500"],
    ["the inverter's power", "1,10,-500,500"],
    ["its current", "2,10,1000,500"],
    ["the rectifier's voltage, by compounding", "1,10,510,510,0,10"],
  ])("of two terminals keeps to %s", (_, schedule) => {
    const line = lineOf({ twotermdc: [`'L',${schedule}`, ...converters] });
    expect(line).toMatchObject({ from: 1, to: 2, pFrom: near(510), pTo: near(500), pmin: near(510), pmax: near(510) });
    // The textbook's power factor, the DC voltage over its ideal value, holds to a percent or two.
    const ideal = 2 * 1.3505 * 230 * 0.9;
    expect(line.qFrom / (-510 * Math.tan(Math.acos(510 / ideal)))).toBeCloseTo(1, 1.5);
    expect(line.qTo / (-500 * Math.tan(Math.acos(500 / ideal)))).toBeCloseTo(1, 1.5);
  });

  it("keeps its schedule without data on its converters, as some programs export it", () => {
    const more = { twotermdc: ["'L',1,10,510,500", "1,0,0,0,0,0,0", "2,0,0,0,0,0,0"] };
    expect(lineOf(more)).toMatchObject({ pFrom: near(510), pTo: near(500), qFrom: 0, qTo: 0 });
    expect(read(pairWith(more)).warnings).toContainEqual(expect.stringContaining("they draw no reactive power"));
  });

  it("is out of service when it is blocked", () => {
    expect(lineOf({ twotermdc: ["'L',0,10,510,500", ...converters] })).toMatchObject({ status: 0, pFrom: 0 });
  });

  it("of voltage sources has the losses of its converters and its line, and holds a voltage", async () => {
    // 0.2 kA leave 300 kV and arrive at 299 kV. Each converter loses 100 kW and 1 kW for each ampere.
    const vscdc = ["'V',1,5", "1,1,2,300,1,100,1", "2,2,1,59.5,1.01,100,1,0,0,0,1,80,-80"];
    expect(lineOf({ vscdc })).toMatchObject({ pFrom: near(60.3), pTo: 59.5, qmaxFrom: 0, qminTo: -80, qmaxTo: 80 });
    expect((await powerFlow(read(pairWith({ vscdc })))).buses[1].vm).toBeCloseTo(1.01, 8);
  });
});

it.each<[Sections, string]>([
  [{ facts: ["'STATCOM', 2, 0, 1", "'SPARE', 2, 0, 0"] }, "FACTS devices (STATCOM) are not modelled"],
  [{ ntermdc: ["'MESH',1,1,1,1,2", "2,1", "1,2", "1,1"] }, "multi-terminal DC lines (MESH)"],
  [{ gne: ["'BOX','MODEL',1,2,2,0,0", "1,1,2", "0,1.5"] }, "GNE devices (BOX)"],
  [{ indmach: ["2,'M',1"] }, "induction machines (2_M)"],
  [{ swshunt: ["2,1,0,1,1.05,0.95,0,100,'',5,1,5"] }, "controls of switched shunts (bus 2)"],
  [{ transformer: ["1,2,0,'T'", "0,0.1", "1,0,0,0,0,0,1,2", "1"] }, "controls of transformers (1-2_T)"],
  [{ generator: ["2,'G',5"] }, "generators at buses of type 1 (2_G)"],
])("what is not modelled is named: %j", (more, warning) => {
  expect(read(pairWith(more)).warnings).toEqual([expect.stringContaining(warning)]);
});

it("a converter balances an island that only its DC line feeds", async () => {
  const island = { bus: ["3,'C',230,1", "4,'D',230,1"], load: ["4,'1',1,1,1,30,6"], branch: ["3,4,'1',0,0.1"] };
  const vscdc = ["'V',1,0", "2,1,2,300,1,500", "3,2,1,20,1.01,500"];
  const { buses, branches, dclines, warnings } = await powerFlow(read(pairWith({ ...island, vscdc })));
  expect([buses[2].vm, branches[0].pTo]).toEqual([near(1.01), near(-81)]);
  expect(dclines).toMatchObject([{ pFrom: near(31), pTo: near(-30) }]);
  expect(warnings).toContainEqual(expect.stringContaining("the converter there leaves its schedule"));
});

it("a line from a bus to itself only charges that bus", async () => {
  const [looped, shunted] = [{ branch: ["2,2,'1',0.01,0.1,0.3"] }, { fixshunt: ["2,'1',1,0,30"] }];
  const [actual, expected] = await Promise.all([looped, shunted].map((more) => powerFlow(read(pairWith(more)))));
  expect([actual.buses, actual.warnings]).toEqual([
    expected.buses,
    [expect.stringContaining("to itself (2-2_1)"), ...BUILD_WARNINGS],
  ]);
});
