import { describe, expect, it } from "vitest";
import { parseProblem } from "../../src/formats/problem.js";
import { parseCase, powerFlow, prepare, type SolveOptions, type System, solve } from "../../src/index.js";
import { CASE_FILES, MANIFEST, TRIANGLE } from "../formats/samples.js";

const NAMED = `${TRIANGLE}mpc.bus_name = {'North  '; ''; 'South'};
mpc.gen_name = {'Dam'; 'Peaker'};
mpc.genfuel = {'hydro'; 'ng'};
`;

const system = async (): Promise<System> =>
  (await parseProblem(MANIFEST, "small.json", async (path) => CASE_FILES[path])) as System;

describe.each<SolveOptions>([{}, { regions: 2 }, { regions: 2, workers: 2 }])("a result solved with %j", (options) => {
  it("holds each row's inputs beside its results", async () => {
    const { buses, generators, branches } = await solve(parseCase(NAMED), options);
    const busAt = (number: number) => buses.find(({ bus }) => bus === number);
    expect(busAt(30)).toMatchObject({ name: "South", baseKV: 110, pLoad: 80.5, qLoad: 20, vMin: 0.9, vMax: 1.1 });
    expect([busAt(10)?.name, busAt(20)?.name]).toEqual(["North", undefined]);
    expect(generators[1]).toMatchObject({ name: "Peaker", fuel: "ng", pMin: 5, pMax: 200, qMin: -100, qMax: 100 });
    expect(generators[1].marginalCost).toBeCloseTo(30 + 2 * 0.02 * generators[1].p, 9);
    // Between its limits, a generator sets the price at its bus.
    for (const { bus, marginalCost } of generators) expect(marginalCost).toBeCloseTo(busAt(bus)?.lmp ?? 0, 2);
    expect(branches.map(({ rating }) => rating)).toEqual([undefined, 50, undefined]);
  });

  it("gives a violation its limit and its value", async () => {
    const { status, violations } = await solve(parseCase(TRIANGLE.replaceAll("\t200\t", "\t45\t")), options);
    expect(status).toBe("infeasible");
    const { limit, bound, value = 0, amount } = violations[0];
    expect([limit, bound]).toEqual(["pmax", 45]);
    expect(value).toBeCloseTo(45 + amount, 4);
  });
});

it("counts the margin in the value that breaks a limit under a risk", async () => {
  const uncertain = { ...parseCase(TRIANGLE), uncertainty: { loads: 0.5 } };
  const { status, violations } = await solve(uncertain, { risk: 0.001, ambiguity: "any" });
  expect(status).toBe("infeasible");
  const { bound = 0, value = 0, amount } = violations.filter(({ kind }) => kind === "generator")[0];
  expect(Math.abs(value - bound)).toBeCloseTo(amount, 6);
});

it("gives the inputs that were solved for, after a manifest's changes and a call's", async () => {
  const solver = await prepare(await system());
  const { buses, generators, ties } = await solver.solve({
    loadScale: 0.5,
    generators: [{ region: "T", row: 1, pMax: 7 }],
  });
  await solver.dispose();
  expect(buses.map(({ pLoad = 0 }) => Number(pLoad.toFixed(9)))).toEqual([0, 10, 40.25, 0, 0.675, 0.45]);
  expect(buses.map(({ baseKV }) => baseKV)).toEqual([110, 110, 110, 20, 20, 20]);
  expect(generators.map(({ pMax }) => pMax)).toEqual([7, 200, 0.5]);
  expect(ties[0].rating).toBe(8);
});

it("gives each period its own loads, limits and costs", async () => {
  const day = { ...(await system()), horizon: { periods: 2 } };
  day.regions[0].series = [
    { sets: "loadScale", values: [1, 0.5] },
    { sets: "pMax", generators: [1], values: [150, 120] },
    { sets: "price", generators: [2], values: [40, 50] },
  ];
  const { periods = [] } = await solve(day, { method: "central" });
  const inputs = periods.map(({ buses, generators }) => [
    buses[2].pLoad,
    generators[0].pMax,
    generators[1].marginalCost,
  ]);
  expect(inputs).toEqual([
    [80.5, 150, 40],
    [40.25, 120, 50],
  ]);
});

it("takes fuels from a table of names, types and fuels", async () => {
  const { generators } = await solve(parseCase(`${TRIANGLE}mpc.gen_name = {'A' 'ST' 'Coal'; 'B' 'WT' 'Wind'};`));
  expect(generators.map(({ name, fuel }) => `${name} ${fuel}`)).toEqual(["A Coal", "B Wind"]);
});

it("gives the slope of the segment that a piecewise cost is on", async () => {
  const text = `${TRIANGLE}mpc.gencost = [1 0 0 3 0 0 10 100 200 3900; 1 0 0 3 0 0 150 4500 200 9000];`;
  const { generators } = await solve(parseCase(text));
  expect(generators.map(({ marginalCost = 0 }) => Number(marginalCost.toFixed(9)))).toEqual([20, 30]);
});

it("gives a power flow its inputs, and its broken limits their bounds", async () => {
  const { buses, generators, branches, violations } = await powerFlow(parseCase(NAMED));
  expect(buses[2]).toMatchObject({ name: "South", pLoad: 80.5 });
  expect(generators[0].marginalCost).toBeUndefined();
  const found = (name: string) => violations.find(({ limit }) => limit === name);
  expect(found("pmin")).toMatchObject({ element: "generator 2", bound: 5, value: 0 });
  expect(found("rating-from")?.bound).toBe(50);
  expect(found("rating-from")?.value).toBeCloseTo(Math.hypot(branches[1].pFrom, branches[1].qFrom), 9);
});
