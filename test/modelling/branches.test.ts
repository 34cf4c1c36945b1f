import { describe, expect, test } from "vitest";
import type { Result } from "../../src/result.js";
import { price, type TestBranch, type TestGrid, twoBuses } from "../support/grids.js";
import { asinDegrees, busOf, expectDispatch, PINNED, sinDegrees, solveGrid, WAYS_TO_SOLVE } from "./harness.js";

function pinnedPair(branches: TestBranch[], vm = 1): TestGrid {
  const limits = { vmin: vm, vmax: vm };
  return twoBuses({ buses: [limits, { pd: 100, ...limits }], branches });
}

/** The cheap generator sends so many MW, and the dear one covers the rest. */
function expectTransfer(result: Result, megawatts: number): void {
  expectDispatch(result, [megawatts, 100 - megawatts], 10 * megawatts + 30 * (100 - megawatts));
}

describe.each(WAYS_TO_SOLVE)("solved %s", (_, options) => {
  test("a line loses r·|I|²", async () => {
    const [r, x, p, q] = [0.02, 0.1, 1, 0.3];
    const grid = { buses: [PINNED, { pd: 100, qd: 30 }], generators: [{ cost: price(10) }], branches: [{ r, x }] };
    const result = await solveGrid(grid, options);
    const half = 0.5 - (r * p + x * q);
    const vmSquared = half + Math.sqrt(half ** 2 - (r * r + x * x) * (p * p + q * q));
    const sent = 100 * (p + (r * (p * p + q * q)) / vmSquared);
    expectDispatch(result, [sent], 10 * sent);
    expect(busOf(result, 2)?.vm).toBeCloseTo(Math.sqrt(vmSquared), 5);
  });

  test("a coupler of next to no impedance carries the load", async () => {
    expectTransfer(await solveGrid(twoBuses({ branches: [{ x: 1e-8 }] }), options), 100);
  });

  test("charging lifts the open end of a line", async () => {
    const grid = { buses: [{ pd: 10, ...PINNED }, {}], generators: [{ cost: price(10) }], branches: [{ b: 0.8 }] };
    expect(busOf(await solveGrid(grid, options), 2)?.vm).toBeCloseTo(1 / (1 - 0.1 * 0.4), 5);
  });

  test("parallel transformers share by their impedances and ratios", async () => {
    const result = await solveGrid(pinnedPair([{ tap: 1.05 }, { tap: 0.95, x: 0.2 }]), options);
    const share = 1 / 0.105 / (1 / 0.105 + 1 / 0.19);
    expectTransfer(result, 100);
    expect(result.branches.find(({ row }) => row === 1)?.pFrom).toBeCloseTo(100 * share, 2);
  });

  test("opposed transformers drive reactive power round their loop", async () => {
    const tap = 1.05;
    const result = await solveGrid(pinnedPair([{ tap }, { from: 2, to: 1, tap }]), options);
    const cosine = Math.sqrt(1 - (0.5 * 0.1 * tap) ** 2);
    const qFrom = expect.closeTo((100 * (1 / tap ** 2 - cosine / tap)) / 0.1, 2);
    expect(result.branches.toSorted((a, b) => a.row - b.row)).toMatchObject([
      { pFrom: expect.closeTo(50, 2), qFrom },
      { pFrom: expect.closeTo(-50, 2), qFrom },
    ]);
  });

  test.each([150, -150, 30])("a shift of %d° turns the far bus by as much", async (shift) => {
    const result = await solveGrid(pinnedPair([{ shift }]), options);
    expectTransfer(result, 100);
    expect(busOf(result, 2)?.va).toBeCloseTo(-shift - asinDegrees(0.1), 3);
  });

  test("a shift of 150° carries on down a radial chain", async () => {
    const branches = [{}, { from: 2, to: 3, shift: 150 }, { from: 3, to: 4 }];
    const grid = { buses: [PINNED, {}, {}, { pd: 50 }], generators: [{ cost: price(10) }], branches };
    const result = await solveGrid(grid, options);
    // With no reactive load, p = sin 2δ / 2x over the whole reactance.
    expectDispatch(result, [50], 500);
    expect(busOf(result, 4)?.va).toBeCloseTo(-150 - asinDegrees(2 * 0.3 * 0.5) / 2, 3);
  });

  test("a rating of zero is no limit", async () => {
    const result = await solveGrid(pinnedPair([{ rateA: 0 }]), options);
    expectTransfer(result, 100);
    expect(result.branches[0].loading).toBe(0);
  });

  // Between two buses at v, the current is 2v·sin(δ/2) / x and the power v²·sin δ / x.
  test.each([
    ["power", 0.6 / 1.05],
    ["current", 0.6],
  ] as const)("a rating can bound %s", async (flowLimit, current) => {
    const result = await solveGrid(pinnedPair([{ rateA: 60 }], 1.05), { ...options, flowLimit });
    const angle = 2 * asinDegrees((current * 0.1) / (2 * 1.05));
    expectTransfer(result, (100 * 1.05 ** 2 * sinDegrees(angle)) / 0.1);
    expect(result.branches[0].loading).toBeCloseTo(1, 4);
    expect([busOf(result, 1)?.lmp, busOf(result, 2)?.lmp]).toEqual([expect.closeTo(10, 2), expect.closeTo(30, 2)]);
  });

  test.each<[string, TestBranch, number]>([
    ["an upper angle limit binds", { angmin: -30, angmax: 3 }, 1000 * sinDegrees(3)],
    ["a lower angle limit binds", { from: 2, to: 1, angmin: -3, angmax: 360 }, 1000 * sinDegrees(3)],
    ["an angle limit includes the shift", { shift: 10, angmax: 13 }, 1000 * sinDegrees(3)],
    ["an angle limit of 0 alone binds", { shift: -2, angmin: -30, angmax: 0 }, 1000 * sinDegrees(2)],
    ["angle limits of 0 and 0 are none", { angmin: 0, angmax: 0 }, 100],
  ])("%s", async (_name, branch, megawatts) => {
    expectTransfer(await solveGrid(pinnedPair([branch]), options), megawatts);
  });

  describe("a DC line", () => {
    const twoIslands: TestGrid = {
      buses: [{}, {}, {}, { pd: 100 }],
      generators: [
        { bus: 1, cost: price(10) },
        { bus: 4, cost: price(30) },
      ],
      branches: [{}, { from: 3, to: 4 }],
    };
    const line = { from: 2, to: 3, pmin: 5, pmax: 80, loss0: 1, loss1: 0.02 };

    test("joins islands up to its limit, less its losses", async () => {
      const result = await solveGrid({ ...twoIslands, dclines: [line] }, options);
      expectDispatch(result, [80, 22.6], 800 + 30 * 22.6);
      expect(result.dclines).toMatchObject([{ row: 1, pFrom: expect.closeTo(80, 2), pTo: expect.closeTo(-77.4, 2) }]);
    });

    test("has its own cost", async () => {
      const result = await solveGrid({ ...twoIslands, dclines: [{ ...line, cost: price(25) }] }, options);
      expectDispatch(result, [5, 96.1], 35 * 5 + 30 * 96.1);
    });

    test("injects reactive power within its limits, and can alone supply an island", async () => {
      const dclines = [{ pmax: 200, qminTo: 0, qmaxTo: 30 }];
      const generators = [{ cost: price(10) }];
      const result = await solveGrid(
        { buses: [{}, { pd: 100, qd: 25 }, {}], generators, branches: [{ to: 3 }], dclines },
        options,
      );
      expectDispatch(result, [100], 1000);
      expect(result.dclines[0].qTo).toBeCloseTo(-25, 2);
    });
  });
});
