import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import {
  generateSystem,
  type LocalOperation,
  type Method,
  type OperateOptions,
  operate,
  type RegionSpec,
  type Step,
  type System,
  solve,
  type Update,
} from "../../src/index.js";
import { earlierPeriods } from "../../src/model/iterate.js";
import { journalIn } from "../../src/node/index.js";
import { BUILD_WARNINGS } from "../support/build.js";
import { price, smallCase, smallSystem, twoBuses } from "../support/grids.js";
import { sequenceFaults } from "../support/operation.js";

const PRICES = [10, 50, 20, 60, 10, 50, 20, 60];
const BATTERY = { bus: 2, energy: 10, energyMax: 20, chargeMax: 10, dischargeMax: 10 };

/** 100 MW of load and a lossless battery, on power whose price swings. The second generator is a last resort. */
function arbitrage(periods: number, fields: Partial<RegionSpec> = {}): System {
  const grid = smallCase(twoBuses({ generators: [{ bus: 1 }, { bus: 2, cost: price(1000) }] }));
  const series = [{ sets: "price" as const, values: PRICES, generators: [1] }, ...(fields.series ?? [])];
  const region = { name: "T", kind: "transmission" as const, case: grid, storage: [BATTERY], ...fields, series };
  return { ...smallSystem([region], []), horizon: { periods } };
}

/** Gives each update before the step that is its key. */
async function run(operation: LocalOperation, updates: Record<number, Update> = {}): Promise<Step[]> {
  const steps: Step[] = [];
  if (updates[1]) operation.update(updates[1]);
  for await (const step of operation) {
    steps.push(step);
    if (updates[step.step + 1]) operation.update(updates[step.step + 1]);
  }
  return steps;
}

const near = (values: number[]): unknown[] => values.map((value) => expect.closeTo(value, 2));
const outputs = (steps: Step[], row = 0): unknown[] => steps.map(({ applied }) => applied?.generators[row].p);
const energies = (steps: Step[]): unknown[] => steps.map(({ applied }) => applied?.storage[0].energy);
const OVERLOAD: Update = { loadScale: 10 };

describe("a receding horizon", () => {
  it("applies each window's first period, and carries the energy over", async () => {
    const operation = operate(arbitrage(2), { steps: 4 });
    const steps = await run(operation);
    expect(outputs(steps)).toEqual(near([110, 90, 110, 90]));
    expect(energies(steps)).toEqual(near([20, 10, 20, 10]));
    // Every window ends with the manifest's 10 MWh, not with what it began with.
    expect(steps.map(({ window }) => window.periods?.[1].storage[0].energy)).toEqual(near([10, 10, 10, 10]));

    const result = operation.result();
    const cost = 110 * 10 + 90 * 50 + 110 * 20 + 90 * 60;
    expect(result).toMatchObject({ status: "optimal", horizon: { periods: 4, hours: 1 }, warnings: BUILD_WARNINGS });
    expect([result.objective, result.regions[0].cost]).toEqual([expect.closeTo(cost, 1), expect.closeTo(cost, 1)]);
    expect(result.generators).toBe(result.periods?.[0].generators);
    expect(result.periods?.map(({ iterations }) => iterations)).toEqual(steps.map(({ window }) => window.iterations));
    expect(result.history).toHaveLength(result.iterations);
    expect(new Set(result.binding.map(({ period }) => period))).toEqual(new Set([1, 2, 3, 4]));
  });

  it("holds ramps between steps, which a window of one period cannot see otherwise", async () => {
    const series = [{ sets: "loadScale" as const, values: [1, 1.5, 1.5, 1.5] }];
    const steps = await run(operate(arbitrage(1, { ramps: 0.1, storage: [], series }), { steps: 3 }));
    expect(outputs(steps)).toEqual(near([100, 130, 150]));
    expect(outputs(steps, 1)).toEqual(near([0, 20, 0]));
  });

  it.for<Method>(["central", "aladin-cor"])(
    "keeps the AC equations, energy and ramps of a system by %s",
    async (method) => {
      const system = {
        ...generateSystem({ buses: 100, periods: 24 }),
        horizon: { periods: 4, hours: 0.5, finalEnergy: "free" as const },
      };
      const operation = operate(system, { steps: 10, method });
      const steps = await run(operation);
      const { status, periods = [], objective, regions } = operation.result();
      expect([status, periods.length, sequenceFaults(system, periods)]).toEqual(["optimal", 10, []]);
      expect(regions.reduce((sum, { cost }) => sum + cost, 0) / objective).toBeCloseTo(1, 12);
      expect(sequenceFaults(system, periods.toReversed()).join()).toMatch(/mismatch.*energy balance/);

      // The last window, as a problem of its own. No ramp binds into it.
      const left = periods[8].storage;
      const shifted = system.regions.map((region) => ({
        ...region,
        series: region.series?.map((series) => ({ ...series, values: Array.from(series.values ?? []).slice(9) })),
        storage: region.storage?.map((unit) => {
          const energy = left.find((row) => row.region === region.name)?.energy ?? Number.NaN;
          return { ...unit, energy: Math.max(energy, 0) };
        }),
      }));
      const cold = await solve({ ...system, regions: shifted }, { method: "central" });
      expect(steps[9].window.objective / cold.objective).toBeCloseTo(1, 5);
    },
  );

  it.for<Method>(["central", "aladin-cor"])(
    "starts warm by %s, also while the sun moves its plants' limits",
    async (method) => {
      const steps = await run(operate(generateSystem({ buses: 60, periods: 24 }), { steps: 14, method }));
      const [first, ...later] = steps.map(({ window }) => window.iterations);
      expect(later.reduce((sum, count) => sum + count) / later.length).toBeLessThan(0.85 * first);
    },
  );

  it("takes a new period's start from the same time of another day, or else from the nearest", () => {
    expect(earlierPeriods(4, 1, 1)).toEqual([1, 2, 3, 3]);
    expect(earlierPeriods(4, 6, 1)).toEqual([1, 2, 3, 0]);
    expect(earlierPeriods(5, 8, 2)).toEqual([2, 3, 4, 2, 3]);
    expect(earlierPeriods(4, 6, -1)).toEqual([3, 0, 1, 2]);
  });

  it("stops when it is cancelled, without applying a stale plan", async () => {
    const controller = new AbortController();
    const operation = operate(arbitrage(3), { steps: 5, signal: controller.signal });
    for await (const { step } of operation) if (step === 2) controller.abort();
    expect(operation.result()).toMatchObject({ status: "cancelled", horizon: { periods: 2 } });
  });

  it("refuses a problem without a horizon, and options without steps", () => {
    expect(() => operate(smallCase(twoBuses()), { steps: 2 })).toThrow(/grid.m: there is no horizon/);
    expect(() => operate(arbitrage(2), {} as OperateOptions)).toThrow(/need steps/);
    expect(() => operate(arbitrage(2), { steps: 0 })).toThrow(/steps in the options is 0/);
  });

  it("names the series that runs out, and keeps what was applied", async () => {
    const operation = operate(arbitrage(7), { steps: 3 });
    await expect(run(operation)).rejects.toThrow(/price series of region T has values for 8 periods, and 9 are needed/);
    expect(operation.result().periods).toHaveLength(2);
  });
});

describe("a step that fails", () => {
  it("applies the last good plan's next period, says so, and is followed by good ones", async () => {
    const operation = operate(arbitrage(2), { steps: 4 });
    const steps = await run(operation, { 2: OVERLOAD, 3: { loadScale: 1 } });
    expect(outputs(steps)).toEqual(near([110, 90, 110, 90]));
    expect(steps[1].applied).toMatchObject({ status: "infeasible", plannedAt: 1 });
    expect(steps[1].window.violations).not.toEqual([]);
    expect(steps[2].applied).toMatchObject({ status: "optimal", plannedAt: 3 });
    expect(operation.result()).toMatchObject({
      status: "infeasible",
      message: expect.stringMatching(/^1 of 4 steps failed/),
      warnings: [
        ...BUILD_WARNINGS,
        expect.stringMatching(/^Step 2 ended as infeasible.* It applied the plan of step 1\.$/),
      ],
    });
  });

  it("ends the operation when the plan has run out, or there is none", async () => {
    const operation = operate(arbitrage(2), { steps: 5 });
    const steps = await run(operation, { 2: OVERLOAD });
    expect(steps.map(({ applied }) => applied?.plannedAt)).toEqual([1, 1, undefined]);
    const { message, periods, violations } = operation.result();
    expect([message, periods?.length]).toEqual([expect.stringMatching(/^Step 3 .* No plan was left/), 2]);
    expect(new Set(violations.map(({ period }) => period))).toEqual(new Set([3, 4]));

    const hopeless = operate(arbitrage(2), { steps: 5, maxIterations: 1 });
    expect(await run(hopeless)).toHaveLength(1);
    expect(hopeless.result()).toMatchObject({ status: "iteration-limit", objective: 0, buses: [] });
  });

  it("goes on from a measured energy, within the battery's limits", async () => {
    const updates = { 2: { ...OVERLOAD, storage: [{ row: 1, energy: 17 }] }, 4: { storage: [{ row: 1, energy: 4 }] } };
    expect(energies(await run(operate(arbitrage(4), { steps: 4 }), updates))).toEqual(near([20, 7, 17, 0]));
  });
});

describe("an update", () => {
  it("puts a measured energy in place of the planned one, once", async () => {
    const steps = await run(operate(arbitrage(2), { steps: 3 }), { 2: { storage: [{ row: 1, energy: 14 }] } });
    expect(energies(steps)).toEqual(near([20, 4, 14]));
  });

  it("puts a measured output in place of the planned one", async () => {
    const operation = operate(arbitrage(1, { ramps: 0.1, storage: [] }), { steps: 3 });
    expect(outputs(await run(operation, { 2: { generators: [{ row: 1, previous: 50 }] } }))).toEqual(
      near([100, 80, 100]),
    );
  });

  it("writes a forecast over the series from the next period on, and no further than it reaches", async () => {
    const halves = { sets: "loadScale" as const, values: Array(8).fill(0.5) };
    const series = [halves, { ...halves, values: Array(8).fill(3) }];
    const steps = await run(operate(arbitrage(2, { storage: [], series }), { steps: 6 }), {
      2: { series: [{ sets: "loadScale", values: [0.2, 0.3, 0.4] }] },
      3: {
        series: [
          { sets: "loadScale", values: [0.7] },
          { sets: "price", columns: { 1: [7] } },
        ],
      },
    });
    expect(outputs(steps)).toEqual(near([150, 20, 70, 40, 150, 150]));
    expect(steps.map(({ applied }) => applied?.buses[1].lmp)).toEqual(near([10, 50, 7, 60, 10, 50]));
  });

  it("extends series that would have run out", async () => {
    const steps = await run(operate(arbitrage(8, { storage: [] }), { steps: 2 }), {
      2: { series: [{ sets: "price", generators: [1], values: Array(8).fill(5) }] },
    });
    expect(steps[1].window.objective).toBeCloseTo(8 * 500, 1);
  });

  it("keeps a limit until it is replaced", async () => {
    const steps = await run(operate(arbitrage(1, { storage: [] }), { steps: 4 }), {
      2: { generators: [{ row: 1, pMax: 60 }] },
      3: { generators: [{ row: 1, qMax: 200 }] },
      4: { generators: [{ row: 1, pMax: 300 }] },
    });
    expect(outputs(steps)).toEqual(near([100, 60, 60, 100]));
  });

  it.for<[object, RegExp]>([
    [{ storage: [{ row: 1, energy: 21 }] }, /between 0 and 20 MWh/],
    [{ storage: [{ row: 2, energy: 1 }] }, /no storage unit 2/],
    [{ storage: [{ region: "X", row: 1, energy: 1 }] }, /region X/],
    [{ series: [{ sets: "loadScale", values: [1, Number.NaN] }] }, /entry 2/],
    [{ offset: 3 }, /moves its own horizon/],
  ])("refuses %j whole, and the operation goes on", async ([bad, message]) => {
    const operation = operate(arbitrage(2), { steps: 2 });
    expect(() => operation.update({ ...OVERLOAD, ...bad })).toThrow(message);
    expect(outputs(await run(operation))).toEqual(near([110, 90]));
  });
});

describe("a journal", () => {
  function folder(): string {
    const path = mkdtempSync(join(tmpdir(), "aladin-opf-"));
    onTestFinished(() => rmSync(path, { recursive: true, force: true }));
    return join(path, "steps");
  }
  const resume = (path: string, steps: number, system = arbitrage(2)) =>
    operate(system, { steps, journal: journalIn(path) });

  it("lets another operation go on, with the plan to fall back on", async () => {
    const path = folder();
    await run(resume(path, 3));
    expect(readdirSync(path)).toEqual([
      "operation.json",
      "plan-00003.bin",
      ...[1, 2, 3].map((k) => `step-0000${k}.json`),
    ]);
    const second = resume(path, 5);
    const steps = await run(second, { 1: OVERLOAD, 5: { loadScale: 1 } });
    expect(steps.map(({ step, applied }) => [step, applied?.plannedAt])).toEqual([
      [4, 3],
      [5, 5],
    ]);
    expect(second.result().periods?.map(({ storage }) => storage[0].energy)).toEqual(near([20, 10, 20, 10, 20]));

    const shorter = resume(path, 2);
    expect(await run(shorter)).toEqual([]);
    expect(shorter.result().objective).toBeCloseTo(1100 + 4500, 1);
  });

  it("refuses another operation's steps, and damaged ones", async () => {
    const path = folder();
    await run(resume(path, 2));
    const halfHours = { ...arbitrage(2), horizon: { periods: 2, hours: 0.5 } };
    await expect(run(resume(path, 3, halfHours))).rejects.toThrow(/another operation, with hours 1 and not 0.5/);
    for (const file of ["plan-00002.bin", "step-00001.json"]) {
      writeFileSync(join(path, file), "{}");
      await expect(run(resume(path, 3))).rejects.toThrow(`${file}: this file is missing or damaged`);
    }
  });
});
