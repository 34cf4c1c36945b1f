import { describe, expect, test } from "vitest";
import { formatSolvedCase } from "../../src/formats/matpower/solved.js";
import { Random } from "../../src/grid/random.js";
import {
  type Case,
  type FlowOptions,
  type FlowResult,
  generateSystem,
  parseCase,
  powerFlow,
  solve,
} from "../../src/index.js";
import { asinDegrees } from "../modelling/harness.js";
import { gridWithFeeder, smallCase, type TestGrid } from "../support/grids.js";
import { faultsOf } from "../support/power-flow.js";

const HOLDS = { type: 2 };

/** Solves to a point whose balances and flows an independent computation confirms. */
async function flowOf(grid: TestGrid, options?: FlowOptions, more: Partial<Case> = {}): Promise<FlowResult> {
  const source = { ...smallCase(grid), ...more };
  const result = await powerFlow(source, options);
  expect(result.status, result.message).toBe("converged");
  expect(
    faultsOf(source, result, "power", 1e-7).filter((fault) => /mismatch|(From|To) of branch|across/.test(fault)),
  ).toEqual([]);
  return result;
}

/** At the end of a lossless line from 1 per unit, per unit. */
function endVoltage(p: number, q: number, x: number): number {
  return Math.sqrt(0.5 - q * x + Math.sqrt(0.25 - q * x - (p * x) ** 2));
}

describe("a power flow", () => {
  test("needs no costs, and keeps the reference's angle", async () => {
    const { buses, generators } = await flowOf({
      buses: [{ va: 10 }, { pd: 100, qd: 30 }],
      generators: [{}],
      branches: [{}],
    });
    const vm = endVoltage(1, 0.3, 0.1);
    expect(buses[1]).toMatchObject({ vm: expect.closeTo(vm, 8), va: expect.closeTo(10 - asinDegrees(0.1 / vm), 6) });
    expect(generators[0].p).toBeCloseTo(100, 5);
  });

  const condenser: TestGrid = {
    buses: [{}, { ...HOLDS, pd: 100, qd: 60, vm: 0.97 }],
    generators: [{}, { bus: 2, qmax: 20, vg: 1.02 }],
    branches: [{}],
  };

  test("lets a voltage go at a reactive limit", async () => {
    const { buses, binding } = await flowOf(condenser);
    expect(buses[1].vm).toBeCloseTo(endVoltage(1, 0.4, 0.1), 8);
    expect(binding).toMatchObject([{ element: "generator 2", limit: "qmax" }]);
  });

  test.each<[FlowOptions, number]>([
    [{ reactiveLimits: false }, 1.02],
    [{ hold: "stored" }, 0.97],
  ])("with %o holds it, and lists the broken limit", async (options, vm) => {
    const { buses, generators, violations } = await flowOf(condenser, options);
    expect(buses[1].vm).toBeCloseTo(vm, 10);
    expect(violations).toMatchObject([
      { element: "generator 2", limit: "qmax", amount: expect.closeTo(generators[1].q - 20, 6) },
    ]);
  });

  test("holds a remote bus, with Q shared as the file says", async () => {
    const grid = {
      buses: [{}, HOLDS, HOLDS, { pd: 100, qd: 50 }],
      generators: [{}, { bus: 2, vg: 1.01 }, { bus: 3, vg: 1.01 }],
      branches: [1, 2, 3].map((from) => ({ from, to: 4, r: 0.01 })),
    };
    const voltageControl = { bus: Float64Array.of(1, 4, 4), share: Float64Array.of(1, 3, 1) };
    const { buses, generators } = await flowOf(grid, {}, { voltageControl });
    expect(buses[3].vm).toBeCloseTo(1.01, 10);
    expect(generators[1].q).toBeCloseTo(3 * generators[2].q, 6);
  });

  test("balances each island by itself, and shares the slack on request", async () => {
    const grid = {
      buses: [{}, { ...HOLDS, pd: 90 }, {}, { pd: 10 }],
      generators: [{ pmax: 200 }, { bus: 2, pmax: 100 }, { bus: 3 }],
      branches: [{}, { from: 3, to: 4 }],
    };
    const outputs = ({ generators }: FlowResult): number[] => generators.map(({ p }) => Number(p.toFixed(5)));
    const alone = await flowOf(grid);
    expect(outputs(alone)).toEqual([90, 0, 10]);
    expect(alone.warnings).toContainEqual(expect.stringContaining("generator 3 there balances it"));
    expect(outputs(await flowOf(grid, { sharedSlack: true }))).toEqual([60, 30, 10]);
  });

  test("reports each joined bus, and what the switches carry", async () => {
    const { buses, branches, violations } = await flowOf({
      buses: [{}, { pd: 10 }, { pd: 30 }, { pd: 60, qd: 30 }],
      generators: [{}],
      branches: [{}, { from: 2, to: 3, x: 0 }, { from: 4, to: 3, x: 0, rateA: 50 }],
    });
    expect(buses.slice(1).map(({ vm }) => vm)).toEqual(Array(3).fill(expect.closeTo(endVoltage(1, 0.3, 0.1), 8)));
    expect(branches.map(({ pFrom }) => pFrom)).toEqual([100, 90, -60].map((p) => expect.closeTo(p, 5)));
    expect(violations[0]).toMatchObject({ element: "branch 3", amount: expect.closeTo(Math.hypot(60, 30) - 50, 5) });
  });

  test("draws a constant current", async () => {
    const voltageDependentLoads = { pCurrent: Float64Array.of(0, 0), qCurrent: Float64Array.of(0, 50) };
    const { buses } = await flowOf(
      { buses: [{}, {}], generators: [{}], branches: [{}] },
      {},
      { voltageDependentLoads },
    );
    expect(buses[1].vm).toBeCloseTo(1 - 0.1 * 0.5, 8);
  });

  test("says where the voltage gives way", async () => {
    const grid = { buses: [{}, { pd: 10 }, { pd: 300 }], generators: [{}], branches: [{}, { from: 2, to: 3 }] };
    const { status, message } = await powerFlow(smallCase(grid));
    expect(status).toBe("not-converged");
    expect(message).toMatch(/gives way around bus 3/);
  });

  test("takes a system, whose feeders have no slack of their own", async () => {
    const { status, ties, branches } = await powerFlow(gridWithFeeder());
    const losses = branches.reduce((sum, { pFrom, pTo }) => sum + pFrom + pTo, 0);
    expect(status).toBe("converged");
    expect(-ties[0].pTo).toBeCloseTo(2 + losses, 5);
  });

  test("finds the voltages of a solve from its dispatch, also from a flat start", async () => {
    const system = generateSystem({ buses: 400, seed: 3 });
    const optimum = await solve(system, { tolerance: 1e-8 });
    const result = await powerFlow(parseCase(formatSolvedCase(system, optimum, "solved")), { flatStart: true });
    expect(result.violations).toEqual([]);
    expect(result.buses.map(({ vm, va }) => [vm, va])).toEqual(
      optimum.buses.map(({ vm, va }) => [expect.closeTo(vm, 5), expect.closeTo(va, 3)]),
    );
    expect(result.generators.map(({ p }) => p)).toEqual(optimum.generators.map(({ p }) => expect.closeTo(p, 2)));
  });

  test.each([1, 2, 3, 4, 5, 6])("balances a random mesh of lines, transformers and switches, seed %d", async (seed) => {
    const random = new Random(seed);
    const buses = Array.from({ length: 30 }, (_, k) =>
      k % 5 === 4 ? HOLDS : { pd: random.between(0, 20), qd: random.between(-3, 8), bs: random.below(3) },
    );
    const line = () => ({ r: random.between(0, 0.03), x: random.between(0.02, 0.1), b: random.between(0, 0.04) });
    const kinds = [
      line,
      line,
      () => ({ x: 0 }),
      () => ({ ...line(), tap: random.between(0.97, 1.03), shift: random.between(-3, 3) }),
    ];
    const branches = Array.from({ length: 40 }, (_, k) => {
      const to = 2 + (k % 29);
      return { from: 1 + random.below(to - 1), to, ...kinds[random.below(4)]() };
    });
    const generators = [{}, ...[5, 10, 15, 20, 25, 30].map((bus) => ({ bus, pg: 30, qmin: -10, qmax: 15 }))];
    const result = await flowOf({ buses, generators, branches });
    expect(result.iterations).toBeLessThan(20);
  });
});
