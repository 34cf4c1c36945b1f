import { describe, expect, test } from "vitest";
import { formatSolvedCase } from "../../src/formats/matpower/solved.js";
import { BUS } from "../../src/grid/tables/columns.js";
import {
  type BindingLimit,
  type FlowResult,
  generateSystem,
  type Problem,
  parseCase,
  powerFlow,
  type Result,
  type SolveOptions,
  sample,
  solve,
} from "../../src/index.js";
import { factorOf, riskOf } from "../../src/methods/risk/ambiguity.js";
import { WAYS_TO_SOLVE } from "../modelling/harness.js";
import { twoBuses } from "../support/grids.js";
import { correlatedHistory, MESH, uncertainCase, withUncertainLoads } from "./grids.js";

const NORMAL = { risk: 0.05, ambiguity: "normal" } as const;
const NORMAL_FACTOR = 1.6448536269514722;

async function optimum(problem: Problem, options: SolveOptions): Promise<Result> {
  const result = await solve(problem, options);
  expect(result.status, result.message).toBe("optimal");
  return result;
}

test.each([
  ["normal", 0.05, NORMAL_FACTOR],
  ["normal", 1e-6, 4.753424308822899],
  ["unimodal", 0.05, Math.sqrt(4 / (9 * 0.05) - 1)],
  ["unimodal", 0.3, Math.sqrt((3 * 0.7) / 1.9)],
  ["any", 0.05, Math.sqrt(19)],
] as const)("%s errors at a risk of %d take their textbook factor", (ambiguity, risk, factor) => {
  expect(factorOf(risk, ambiguity)).toBeCloseTo(factor, 10);
  expect(riskOf(factor, ambiguity) / risk).toBeCloseTo(1, 10);
});

describe.each(WAYS_TO_SOLVE)("solved %s", (_name, options) => {
  test("two buses cost what they do by hand", async () => {
    // The line is lossless. Of an error of 10 MW, the dear generator takes 200 / 500, and must be able to fall by that.
    const grid = twoBuses();
    grid.generators[1].pmax = 200;
    const { objective, generators, risk, binding } = await optimum(uncertainCase(grid, { loads: 0.1 }), {
      ...options,
      ...NORMAL,
    });
    const margin = NORMAL_FACTOR * 4;
    expect(generators).toMatchObject([
      { p: expect.closeTo(100 - margin, 3), participation: 0.6, reserveUp: expect.closeTo(NORMAL_FACTOR * 6, 5) },
      { p: expect.closeTo(margin, 3), participation: 0.4, reserveDown: expect.closeTo(margin, 4) },
    ]);
    expect(objective).toBeCloseTo(1000 + 20 * margin, 2);
    expect(risk).toMatchObject({
      plainObjective: expect.closeTo(1000, 2),
      priceOfSafety: expect.closeTo(20 * margin, 2),
    });
    expect(binding).toMatchObject([
      { element: "generator 2", limit: "pmin", margin: expect.closeTo(margin, 4), price: expect.closeTo(20, 3) },
    ]);
  });

  test.each(["power", "current"] as const)(
    "margins agree with finite differences, with ratings of %s",
    async (flowLimit) => {
      const errors = [
        { bus: 3, sigma: 5 },
        { bus: 4, sigma: 6 },
      ];
      const source = uncertainCase(MESH, { buses: errors });
      const result = await optimum(source, { ...options, ...NORMAL, flowLimit, tolerance: 1e-8 });
      const solved = parseCase(formatSolvedCase(source, result, "solved"));
      const flowWith = (bus: number, megawatts: number): Promise<FlowResult> => {
        const values = solved.bus.values.slice();
        values[(bus - 1) * solved.bus.columns + BUS.pd] += megawatts;
        return powerFlow(
          { ...solved, bus: { ...solved.bus, values } },
          { sharedSlack: true, reactiveLimits: false, tolerance: 1e-13 },
        );
      };
      const measured = ({ buses, generators, branches }: FlowResult, { kind, id, limit }: BindingLimit): number => {
        if (kind === "bus") return buses[id - 1].vm;
        if (kind === "generator") return generators[id - 1][limit[0] as "p" | "q"];
        const branch = branches[id - 1];
        const [p, q, bus] =
          limit === "rating-from" ? [branch.pFrom, branch.qFrom, branch.from] : [branch.pTo, branch.qTo, branch.to];
        return Math.hypot(p, q) / (flowLimit === "current" ? buses[bus - 1].vm : 1);
      };
      const step = 0.02;
      const flows = await Promise.all(
        errors.map(({ bus, sigma }) => Promise.all([-step, 0, step].map((share) => flowWith(bus, share * sigma)))),
      );
      const moving = result.binding.filter(({ margin }) => margin);
      expect(new Set(moving.map(({ limit }) => limit.replace(/-.*|m..$/, "")))).toEqual(
        new Set(["p", "q", "v", "rating"]),
      );
      let greatestShift = 0;
      for (const limit of moving) {
        let [variance, shift] = [0, 0];
        for (const [below, at, above] of flows.map((three) => three.map((flow) => measured(flow, limit)))) {
          variance += ((above - below) / (2 * step)) ** 2;
          shift += (above - 2 * at + below) / (2 * step ** 2);
        }
        const margin = NORMAL_FACTOR * Math.sqrt(variance) + (limit.limit.endsWith("min") ? -shift : shift);
        // The reported margin is the one that is kept, which has settled to a thousandth.
        expect(Math.abs((limit.margin ?? 0) / margin - 1), limit.element).toBeLessThan(1.1e-3);
        greatestShift = Math.max(greatestShift, Math.abs(shift / margin));
      }
      expect(greatestShift).toBeGreaterThan(0.01);
    },
  );

  test("correlated errors from a history break each binding limit as often as the risk allows", async () => {
    const source = uncertainCase(MESH, { history: correlatedHistory({ 2: -3, 3: 5, 4: 6 }, 4000) });
    const result = await optimum(source, { ...options, ...NORMAL, samples: 6000 });
    const frequencies = result.binding
      .filter(({ margin }) => margin)
      .map(
        ({ element, limit }) =>
          result.samples?.limits.find((each) => each.element === element && each.limit === limit)?.frequency,
      );
    expect(frequencies.length).toBeGreaterThan(2);
    for (const frequency of frequencies) expect(Math.abs((frequency ?? 0) - 0.05)).toBeLessThan(0.014);

    const independent = uncertainCase(MESH, { buses: [2, 3, 4].map((bus, k) => ({ bus, sigma: [3.1, 5.2, 6.3][k] })) });
    const careless = await sample(source, await optimum(independent, { ...options, ...NORMAL }), { samples: 2000 });
    expect(careless.limits[0].frequency).toBeGreaterThan(0.08);
  });
});

const withHistories = (): Problem => {
  const system = withUncertainLoads(generateSystem({ buses: 400, seed: 2 }), 0.02);
  system.regions[0].uncertainty = { history: correlatedHistory({ 3: 8, 9: -5, 20: 7 }, 50) };
  system.regions[3].uncertainty = { loads: 0.1, history: correlatedHistory({ 3: 0.05, 7: 0.05 }, 30) };
  return system;
};

test.each<[string, () => Problem, SolveOptions]>([
  [
    "tied grids with feeders, in two threads",
    () => withUncertainLoads(generateSystem({ buses: 600 }), 0.03),
    { workers: 2 },
  ],
  ["a grid with many feeders", () => withUncertainLoads(generateSystem({ buses: 1300, topology: "star" }), 0.03), {}],
  ["regions with histories", withHistories, {}],
  [
    "a split case with one history",
    () => uncertainCase(MESH, { loads: 0.01, history: correlatedHistory({ 2: -2, 3: 2, 4: 3 }, 20) }),
    { regions: 3 },
  ],
  ["a horizon", () => withUncertainLoads(generateSystem({ buses: 150, periods: 3 }), 0.03), {}],
])("regions find the central margins on %s", async (_name, create, options) => {
  const settings = { risk: 0.05, tolerance: 1e-8 };
  const [central, distributed] = [
    await optimum(create(), { ...settings, method: "central" }),
    await optimum(create(), { ...settings, ...options }),
  ];
  expect(distributed.method).toBe("aladin-cor");
  expect(distributed.objective / central.objective).toBeCloseTo(1, 7);
  const perUnit = (result: Result): Record<string, number> =>
    Object.fromEntries(
      result.binding
        .filter(({ margin, price }) => margin && price > 0.01)
        .map(({ region, element, limit, period, margin = 0 }) => [
          [options.regions || element.startsWith("tie") ? "" : region, element, limit, period].join(),
          limit.startsWith("v") ? margin : margin / 100,
        ]),
    );
  const expected = Object.entries(perUnit(central)).map(([name, margin]) => [name, expect.closeTo(margin, 6)]);
  expect(expected.length).toBeGreaterThan(2);
  expect(perUnit(distributed)).toEqual(Object.fromEntries(expected));
  const reserves = (result: Result): number[] =>
    (result.periods ?? [result]).flatMap(({ generators }) => generators.map(({ reserveUp = -1 }) => reserveUp / 100));
  expect(reserves(distributed)).toEqual(reserves(central).map((reserve) => expect.closeTo(reserve, 6)));
});
