import { describe, expect, test } from "vitest";
import type { Case } from "../../src/grid/system.js";
import { prepare, solve } from "../../src/solve.js";
import { chainFeeder, gridWithFeeder, price, smallCase, type TestBranch, type TestGrid } from "../support/grids.js";
import { faultsOf } from "../support/power-flow.js";
import { busOf, expectDispatch, PINNED, solveGrid, WAYS_TO_SOLVE } from "./harness.js";

/** Cheap power at bus 1 reaches the load and the dear generator at bus 3 through a line and a coupler. */
function withCouplers(...couplers: TestBranch[]): TestGrid {
  return {
    buses: [{}, {}, { pd: 100 }],
    generators: [
      { bus: 1, cost: price(10) },
      { bus: 3, cost: price(30) },
    ],
    branches: [{}, ...couplers.map((coupler) => ({ from: 2, to: 3, x: 0, ...coupler }))],
  };
}

describe.each(WAYS_TO_SOLVE)("joined buses, solved %s", (_name, options) => {
  test.each([0, 5e-10])("have one voltage and one price, at a reactance of %d", async (x) => {
    const result = await solveGrid(withCouplers({ x, b: 0.1 }), options);
    expectDispatch(result, [100, 0], 1000);
    expect(result.warnings).toEqual([]);
    expect(busOf(result, 3)?.lmp).toBeCloseTo(10, 4);
    expect(result.branches[1].pFrom).toBeCloseTo(100, 3);
  });

  test("keep the narrower of their voltage limits", async () => {
    const grid = { ...withCouplers({}), branches: [{ r: 0.05 }, { from: 2, to: 3, x: 0 }] };
    grid.buses = [{}, {}, { pd: 100, vmax: 1.01 }];
    expect(busOf(await solveGrid(grid, options), 2)?.vm).toBeCloseTo(1.01, 5);
  });

  test("exchange no more than the rating", async () => {
    const result = await solveGrid(withCouplers({ rateA: 60 }), options);
    expectDispatch(result, [60, 40], 1800);
    expect(result.branches[1].loading).toBeCloseTo(1, 5);
    expect(result.binding).toContainEqual(
      expect.objectContaining({ element: "branch 2", price: expect.closeTo(20, 3) }),
    );
  });

  test("exchange no more current than the rating, where that is what it bounds", async () => {
    // Both ends of the line are at 1.1, and the current leads one by as much as it lags the other.
    const p = 60 * Math.sqrt(1.1 ** 2 - ((0.6 * 0.1) / 2) ** 2);
    const result = await solveGrid(withCouplers({ rateA: 60 }), { ...options, flowLimit: "current" });
    expectDispatch(result, [p, 100 - p], 3000 - 20 * p);
  });

  test("use both of two couplers", async () => {
    expectDispatch(await solveGrid(withCouplers({ rateA: 30 }, { rateA: 50 }), options), [80, 20], 1400);
  });

  test("are infeasible where their voltage limits share no value", async () => {
    const grid = { ...withCouplers({}), buses: [{}, { vmin: 1.05 }, { pd: 100, vmax: 1 }] };
    const { status, violations } = await solve(smallCase(grid), options);
    expect(status).toBe("infeasible");
    expect(violations.reduce((sum, { amount }) => sum + amount, 0)).toBeCloseTo(0.05, 3);
  });
});

test.each(["central", "aladin-cor"] as const)("a switch in a feeder changes nothing, for %s", async (method) => {
  const plain = chainFeeder(3);
  const switched = {
    ...plain,
    buses: [plain.buses[0], plain.buses[1], {}, plain.buses[2]],
    branches: [...plain.branches, { from: 3, to: 4, x: 0 }],
  };
  const [a, b] = await Promise.all(
    [plain, switched].map((grid) => solve(gridWithFeeder({ case: smallCase(grid) }), { method, tolerance: 1e-8 })),
  );
  expect(b.status).toBe("optimal");
  expect(b.objective).toBeCloseTo(a.objective, 4);
});

describe.each(WAYS_TO_SOLVE)("a constant-current load, solved %s", (_name, options) => {
  const loaded = (vmin: number): Case => ({
    ...smallCase({
      buses: [{}, { pd: 20, vmin }],
      generators: [{ cost: price(10) }],
      branches: [{}],
    }),
    voltageDependentLoads: { pCurrent: Float64Array.of(0, 50), qCurrent: Float64Array.of(0, 10) },
  });

  test("is cheapest at the lowest voltage", async () => {
    const result = await solve(loaded(0.92), options);
    expect(faultsOf(loaded(0.92), result)).toEqual([]);
    expectDispatch(result, [20 + 50 * 0.92], 660);
  });

  test("grows with the load", async () => {
    const source = { ...loaded(1), bus: smallCase({ buses: [{}, PINNED], generators: [{}], branches: [{}] }).bus };
    const solver = await prepare(source, options);
    expectDispatch(await solver.solve(), [50], 500);
    expectDispatch(await solver.solve({ loadScale: 2 }), [100], 1000);
    await solver.dispose();
  });
});
