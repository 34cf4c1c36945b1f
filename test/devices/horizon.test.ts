import { describe, expect, test } from "vitest";
import { parseCase } from "../../src/formats/matpower/index.js";
import { formatSolvedCase } from "../../src/formats/matpower/solved.js";
import { generateSystem } from "../../src/grid/synthetic/index.js";
import type { Horizon, RegionSpec, Series, StorageUnit, System } from "../../src/grid/system.js";
import { tableOf } from "../../src/grid/tables/table.js";
import type { SolveOptions } from "../../src/options.js";
import type { PeriodResult, Result } from "../../src/result.js";
import { prepare, solve } from "../../src/solve.js";
import { caseText, polynomial, price, smallCase, smallSystem, type TestGrid, twoBuses } from "../support/grids.js";
import { faultsOf } from "../support/power-flow.js";

/** The branches are lossless, so every optimum here follows by hand. A split cuts between the two buses. */
const WAYS: [name: string, options: SolveOptions][] = [
  ["centrally", { method: "central" }],
  ["in two regions", { regions: 2 }],
];

function over(horizon: Horizon, grid: TestGrid, fields: Partial<RegionSpec> = {}): System {
  return { ...smallSystem([{ name: "T", kind: "transmission", case: smallCase(grid), ...fields }], []), horizon };
}

const loads = (...megawatts: number[]): Series => ({ sets: "pLoad", columns: { 2: megawatts } });
const prices = (...values: number[]): Series => ({ sets: "price", generators: [1], values });
const near = (values: number[]): unknown[] => values.map((value) => expect.closeTo(value, 2));

function each(result: Result, read: (period: PeriodResult) => number): number[] {
  expect(result.status, result.message).toBe("optimal");
  return (result.periods ?? []).map(read);
}

const BATTERY: StorageUnit = { bus: 2, energy: 0, energyMax: 500, chargeMax: 200, dischargeMax: 200 };
const ONE_SOURCE = twoBuses({ generators: [{ cost: price(10), pmax: 500 }] });

describe.each(WAYS)("solved %s", (_, options) => {
  test("a battery levels two periods' prices but for its losses", async () => {
    // The price is p / 10. Charging c at 20 MW of load gives back 0.8·c at 200 MW: 20 + c = 0.8·(200 − 0.8·c).
    const charge = 140 / 1.64;
    const outputs = [20 + charge, 200 - 0.8 * charge];
    const grid = twoBuses({ generators: [{ cost: polynomial(0.05, 0, 0) }] });
    const storage = [{ ...BATTERY, chargeEfficiency: 0.8 }];
    const result = await solve(over({ periods: 2, hours: 0.5 }, grid, { series: [loads(20, 200)], storage }), options);
    expect(each(result, ({ generators }) => generators[0].p)).toEqual(near(outputs));
    expect(each(result, ({ buses }) => buses[1].lmp)).toEqual(near(outputs.map((p) => p / 10)));
    expect(each(result, ({ storage }) => storage[0].p)).toEqual(near([-charge, 0.8 * charge]));
    expect(each(result, ({ storage }) => storage[0].energy)).toEqual(near([0.4 * charge, 0]));
    expect(each(result, ({ objective }) => objective)).toEqual(near(outputs.map((p) => 0.05 * p * p)));
    expect(result.objective).toBeCloseTo(0.025 * (outputs[0] ** 2 + outputs[1] ** 2), 2);
    expect(result.history.at(-1)?.objective).toBeCloseTo(result.objective, 1);
  });

  test("a full battery is worth the spread of the prices", async () => {
    const fields = { series: [prices(10, 50)], storage: [{ ...BATTERY, energyMax: 30 }] };
    const result = await solve(over({ periods: 2, hours: 2 }, ONE_SOURCE, fields), options);
    expect(result.objective).toBeCloseTo(200 * 60 - 30 * 40, 1);
    expect(result.binding.filter(({ limit }) => limit === "energy-max")).toMatchObject([
      { element: "storage unit 1", period: 1, price: expect.closeTo(40, 2) },
    ]);
  });

  test("no battery burns energy where prices are negative", async () => {
    const storage = [{ ...BATTERY, energyMax: 10, chargeEfficiency: 0.5 }];
    const result = await solve(over({ periods: 2 }, ONE_SOURCE, { series: [prices(-20, 5)], storage }), options);
    expect(each(result, ({ storage }) => storage[0].p)).toEqual(near([-20, 10]));
    expect(result.objective).toBeCloseTo(-20 * 120 + 5 * 90, 1);
  });

  test("a ramp calls in the dear unit, and lowers the price before it", async () => {
    const grid = twoBuses();
    grid.generators[1].pmax = 3000;
    const result = await solve(over({ periods: 3 }, grid, { series: [loads(50, 150, 100)], ramps: 0.1 }), options);
    expect(each(result, ({ generators }) => generators[0].p)).toEqual(near([50, 80, 100]));
    expect(each(result, ({ buses }) => buses[1].lmp)).toEqual(near([-10, 30, 10]));
    expect(result.binding.filter(({ limit }) => limit.startsWith("ramp"))).toMatchObject([
      { element: "generator 1", limit: "ramp-up", period: 2, price: expect.closeTo(20, 2) },
    ]);
  });

  test("an infeasible day names the ramp and its period", async () => {
    const result = await solve(over({ periods: 3 }, ONE_SOURCE, { series: [loads(50, 60, 150)], ramps: 0.1 }), options);
    expect(result.status).toBe("infeasible");
    expect(result.violations).toMatchObject([{ limit: "ramp-up", period: 3, amount: expect.closeTo(40, 1) }]);
  });

  test("an infeasible day names the energy that cannot be stored in time", async () => {
    const storage = [{ ...BATTERY, chargeMax: 10, finalEnergy: 50 }];
    const result = await solve(over({ periods: 2 }, ONE_SOURCE, { storage }), options);
    expect(result.status).toBe("infeasible");
    const short = result.violations.filter(({ kind }) => kind === "storage");
    expect(short.reduce((sum, { amount }) => sum + amount, 0)).toBeCloseTo(30, 1);
    expect(short.map(({ limit }) => limit)).toContain("final-energy");
  });

  test("a prepared solver takes new series, stored energy, a last dispatch and an offset", async () => {
    const storage = [{ ...BATTERY, energyMax: 30 }];
    const solver = await prepare(over({ periods: 2 }, ONE_SOURCE, { series: [prices(10, 50, 20)], storage }), options);
    expect((await solver.solve()).objective).toBeCloseTo(6000 - 30 * 40, 1);
    const later = await solver.solve({ offset: 1, storage: [{ row: 1, energy: 30 }] });
    expect(later.objective).toBeCloseTo(7000 - 30 * 50, 1);
    const repriced = await solver.solve({ series: [prices(10, 20), loads(50, 50)] });
    expect(repriced.objective).toBeCloseTo(1500 - 30 * 10, 1);
    await expect(solver.solve({ offset: 2 })).rejects.toThrow("has values for 3 periods, and 4 are needed");
    await expect(solver.solve({ storage: [{ row: 1, energy: 31 }] })).rejects.toThrow("between 0 and 30 MWh");
    await expect(solver.solve({ storage: [{ row: 2, energy: 1 }] })).rejects.toThrow("no storage unit 2");
    await expect(solver.solve({ series: [{ sets: "pLoad", columns: { 7: [1, 1] } }] })).rejects.toThrow("7");
    await solver.dispose();

    const grid = twoBuses();
    grid.generators[1].pmax = 3000;
    const ramped = await prepare(over({ periods: 2 }, grid, { ramps: 0.1 }), options);
    const result = await ramped.solve({ generators: [{ row: 1, previous: 20 }] });
    expect(each(result, ({ generators }) => generators[0].p)).toEqual(near([50, 80]));
    await ramped.dispose();
  });

  test("the solved case is the first period, with its loads and its batteries' power", async () => {
    const fields = { series: [loads(40, 100), prices(10, 50)], storage: [{ ...BATTERY, energyMax: 30 }] };
    const system = over({ periods: 2 }, ONE_SOURCE, fields);
    const text = formatSolvedCase(system, await solve(system, options), "solved");
    const { bus, gen, fields: tables } = parseCase(text);
    expect([bus.values[bus.columns + 2], gen.values[1], tables?.storage.values[1]]).toEqual(near([40, 70, 30]));
  });
});

describe.each<[string, SolveOptions]>([
  ["centrally", { method: "central" }],
  ["by ALADIN-COR", {}],
])("a system solved %s", (_, options) => {
  const system = generateSystem({ buses: 150, seed: 3 });

  test("over one period equals its plain solve", async () => {
    const plain = await solve(system, options);
    const timed = await solve({ ...system, horizon: { periods: 1 } }, options);
    expect(timed.objective).toBeCloseTo(plain.objective, 4);
    expect(timed.periods?.[0].buses).toEqual(plain.buses.map((bus) => ({ ...bus, ...nearFields(bus) })));
  });

  test("over periods without links equals its single solves", async () => {
    const factors = [0.7, 1, 0.85];
    const regions = system.regions.map((region) => ({
      ...region,
      series: [{ sets: "loadScale" as const, values: factors }],
    }));
    const { periods = [] } = await solve({ ...system, regions, horizon: { periods: 3 } }, options);
    for (const [period, loadScale] of factors.entries()) {
      const single = await solve(
        { ...system, regions: system.regions.map((each) => ({ ...each, loadScale })) },
        options,
      );
      expect(periods[period].objective / single.objective).toBeCloseTo(1, 6);
      expect(periods[period].buses).toEqual(single.buses.map((bus) => ({ ...bus, ...nearFields(bus) })));
      expect(periods[period].ties.map(({ pFrom }) => pFrom)).toEqual(near(single.ties.map(({ pFrom }) => pFrom)));
    }
  });
});

function nearFields({ vm, va, lmp, lmq }: Result["buses"][number]): object {
  const [a, b, c, d] = near([vm, va, lmp, lmq]);
  return { vm: a, va: b, lmp: c, lmq: d };
}

test("a case's own storage loses power in its converter", async () => {
  // At 1 per unit the bus gets p of the cells' 0.5, where p = 0.5 − 0.01 − 0.1·p².
  const injected = 100 * ((Math.sqrt(1 + 0.4 * 0.49) - 1) / 0.2);
  const grid = twoBuses({ buses: [{}, { pd: 100, vmin: 1, vmax: 1 }] });
  const source = parseCase(`${caseText(grid)}mpc.storage = [2 0 0 80 100 50 50 1 1 100 0 0 0.1 0 1 0 1];`);
  const system = smallSystem([{ name: "T", kind: "transmission", case: source }], []);
  const result = await solve({ ...system, horizon: { periods: 1, finalEnergy: "free" } });
  const [p, discharge, energy] = near([injected, 50, 30]);
  expect(result.storage).toMatchObject([{ p, discharge, energy }]);
  grid.buses[1].pd = 100 - injected;
  expect(faultsOf(smallCase(grid), result)).toEqual([]);
});

test.each(["central", "aladin-cor"] as const)(
  "%s gets through a day on which losses pay without creeping",
  async (method) => {
    const day = generateSystem({ buses: 120, seed: 2, periods: 12 });
    const paid = { bus: 9, pMin: 0, pMax: 60, qMin: 0, qMax: 0, cost: [-10, 0] };
    const regions = day.regions.map((region) =>
      region.kind === "distribution" ? { ...region, generators: [...(region.generators ?? []), paid] } : region,
    );
    const result = await solve({ ...day, regions }, { method });
    expect(result.status).toBe("optimal");
    expect(Math.min(...each(result, ({ buses }) => Math.min(...buses.map(({ lmp }) => lmp))))).toBeLessThan(-5);
    expect(result.iterations).toBeLessThanOrEqual(60);
  },
);

test("a series may not put load where nothing can supply it", async () => {
  const series: Series[] = [{ sets: "pLoad", columns: { 3: [0, 5] } }];
  const system = over({ periods: 2 }, twoBuses({ buses: [{}, { pd: 100 }, {}] }), { series });
  await expect(solve(system)).rejects.toThrow("bus 3 of region T has load, but its island (bus 3) has no generator");
});

test.each([1, 2, 3])(
  "with seed %d, a feeder's converters, ramps and reserves mean the same in both models",
  async (seed) => {
    const day = generateSystem({ buses: 100, seed, periods: 6 });
    const regions = day.regions.map((region) => {
      if (region.kind !== "distribution") return region;
      const { rows } = region.case.gen;
      const fields = {
        storage: tableOf([[4 + seed, 0, 0, 0.5, 1, 0.3, 0.3, 0.9, 0.95, 0.25, -0.2, 0.2, 0.3, 0.2, 0.002, 0, 1]], 17),
        "reserves.zones": tableOf([new Array(rows).fill(1)], rows),
        "reserves.req": tableOf([[0]], 1),
        "reserves.cost": tableOf([new Array(rows).fill(-1)], rows),
      };
      return { ...region, ramps: 0.02, case: { ...region.case, fields } };
    });
    const [central, split] = [
      await solve({ ...day, regions }, { method: "central" }),
      await solve({ ...day, regions }),
    ];
    expect(split.regions.map(({ model }) => model)).toContain("branch-flow");
    expect(split.objective / central.objective).toBeCloseTo(1, 6);
    const stored = (result: Result): number[] =>
      each(result, ({ storage }) => storage.reduce((sum, { p }) => sum + p, 0));
    expect(stored(split)).toEqual(stored(central).map((p) => expect.closeTo(p, 1)));
  },
);

test("a method that cannot hold a battery to one direction says so", async () => {
  const grid = twoBuses({ generators: [{ cost: price(-20) }] });
  const storage = [{ ...BATTERY, energyMax: 10, chargeEfficiency: 0.5 }];
  const system = smallSystem([{ name: "T", kind: "transmission", case: smallCase(grid), storage }], []);
  expect((await solve(system, { regions: 2 })).storage[0].p).toBeCloseTo(-20, 2);
  expect((await solve(system, { regions: 2, method: "admm" })).message).toContain("charge while it discharges");
});
