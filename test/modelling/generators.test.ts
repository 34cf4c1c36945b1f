import { describe, expect, test } from "vitest";
import type { Result } from "../../src/result.js";
import { piecewise, polynomial, price, type TestGenerator, twoBuses } from "../support/grids.js";
import { busOf, expectDispatch, solveGrid, WAYS_TO_SOLVE } from "./harness.js";

function reactiveOutput({ generators }: Result, row: number): number | undefined {
  return generators.find((generator) => generator.row === row)?.q;
}

describe.each(WAYS_TO_SOLVE)("solved %s", (_, options) => {
  const solveWith = (...generators: TestGenerator[]): Promise<Result> => solveGrid(twoBuses({ generators }), options);
  const local = { bus: 2, cost: price(30) };

  test("generators on one bus run at one marginal cost", async () => {
    const result = await solveWith({ cost: polynomial(0.01, 10, 0) }, { cost: polynomial(0.03, 10, 0) }, local);
    expectDispatch(result, [75, 25, 0], 1075);
    expect(busOf(result, 2)?.lmp).toBeCloseTo(11.5, 2);
  });

  test("a fixed generator runs whatever it costs", async () => {
    const result = await solveWith({ cost: price(10) }, { ...local, pmin: 30, pmax: 30, qmin: 5, qmax: 5 });
    expectDispatch(result, [70, 30], 1600);
    expect(reactiveOutput(result, 2)).toBeCloseTo(5, 4);
  });

  test("limits may be infinite", async () => {
    const unlimited = { pmin: -Infinity, pmax: Infinity, qmin: -Infinity, qmax: Infinity };
    expectDispatch(await solveWith({ ...unlimited, cost: polynomial(0.25, 0, 0) }, local), [60, 40], 2100);
  });

  // Each cost's slope reaches the local 30 $/MWh at 50 MW.
  test.each([
    ["cubic", polynomial(0.004, 0, 0, 7), 507],
    ["quintic", polynomial(8e-7, 0, 0, 0, 5, 0), 500],
    ["padded quadratic", [...polynomial(0.2, 10, 0), 99, 99, 99], 1000],
    ["piecewise-linear", piecewise([0, 20], [20, 120], [50, 570], [300, 10_570]), 570],
  ])("a %s cost is met at its margin", async (_name, cost, costAt50) => {
    expectDispatch(await solveWith({ cost }, local), [50, 50], costAt50 + 1500);
  });

  test("a constant cost counts once", async () => {
    expectDispatch(await solveWith({ pmax: 80, cost: polynomial(123) }, local), [80, 20], 723);
  });

  test("a piecewise cost goes on beyond its last point", async () => {
    const result = await solveWith({ cost: piecewise([0, 0], [20, 100], [40, 500]) }, local);
    expectDispatch(result, [100, 0], 1700);
    expect(busOf(result, 2)?.lmp).toBeCloseTo(20, 2);
  });

  test("a piecewise cost that is not convex counts by its highest line, with a warning", async () => {
    const result = await solveWith({ cost: piecewise([0, 0], [50, 1000], [300, 2000]) }, local);
    expectDispatch(result, [100, 0], 2000);
    expect(result.warnings).toEqual([expect.stringContaining("not convex")]);
  });

  test.each([
    ["quadratic", polynomial(0.1, 0, 0), 30, 90, 6],
    ["piecewise-linear", piecewise([-10, 30], [0, 0], [100, 300]), 35, 105, 3],
  ])("a %s reactive cost shares the reactive load", async (_name, reactiveCost, q, cost, lmq) => {
    const generators = [
      { cost: price(10), reactiveCost },
      { cost: price(20), reactiveCost: polynomial(0.3, 0, 0) },
    ];
    const result = await solveGrid({ buses: [{ pd: 100, qd: 40 }, {}], generators, branches: [{}] }, options);
    expectDispatch(result, [100, 0], 1000 + cost + 0.3 * (40 - q) ** 2);
    expect([reactiveOutput(result, 1), busOf(result, 1)?.lmq]).toEqual([expect.closeTo(q, 2), expect.closeTo(lmq, 2)]);
  });

  describe("a dispatchable load", () => {
    // Each MW is worth 20 $/h to it. Reactive power costs 0.5·q², so at q = p / 2 it stops where 10 + p / 4 = 20.
    const grid = {
      buses: [{}, {}],
      generators: [
        { cost: price(10), reactiveCost: polynomial(0.5, 0, 0) },
        { pmin: -60, pmax: 0, qmin: -30, qmax: 0, cost: price(20) },
      ],
      branches: [{}],
    };

    test("keeps its box of limits, with a warning", async () => {
      const result = await solveGrid(grid, options);
      expectDispatch(result, [60, -60], -600);
      expect(result.warnings).toEqual([expect.stringContaining("--constant-power-factor")]);
    });

    test("can be held at a constant power factor", async () => {
      const result = await solveGrid(grid, { ...options, constantPowerFactor: true });
      expectDispatch(result, [40, -40], -200);
      expect([reactiveOutput(result, 2), result.warnings]).toEqual([expect.closeTo(-20, 2), []]);
    });
  });

  test("a capability curve that closes at 50 MW allows no more", async () => {
    const result = await solveWith({ pc2: 50, qc1min: -9, qc1max: 9, cost: price(10) }, local);
    expectDispatch(result, [50, 50], 2000);
    expect(result.binding.map(({ limit }) => limit)).toEqual(
      expect.arrayContaining(["capability-min", "capability-max"]),
    );
  });
});
