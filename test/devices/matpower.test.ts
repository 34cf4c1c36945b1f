import { describe, expect, test } from "vitest";
import { parseCase } from "../../src/formats/matpower/index.js";
import { formatSolvedCase } from "../../src/formats/matpower/solved.js";
import type { Case } from "../../src/grid/system.js";
import { mergeSystem } from "../../src/network/merge.js";
import { powerFlow, solve } from "../../src/solve.js";
import { expectDispatch, sinDegrees, solveGrid, WAYS_TO_SOLVE } from "../modelling/harness.js";
import { caseText, gridWithFeeder, price, smallCase, type TestGrid, twoBuses } from "../support/grids.js";

/** `twoBuses` at 1 per unit, with a spur that a split can cut off. */
const GRID = twoBuses({
  buses: [{ vmin: 1, vmax: 1 }, { pd: 100, vmin: 1, vmax: 1 }, {}],
  branches: [{}, { from: 2, to: 3 }],
});

const withLines = (lines: string, grid: TestGrid = GRID): Case => parseCase(caseText(grid) + lines, "grid.m");
const RESERVES = "mpc.reserves.zones = [1 0]; mpc.reserves.req = 240; mpc.reserves.cost = 2;";

describe.each(WAYS_TO_SOLVE)("solved %s", (_, options) => {
  test("a user constraint on outputs holds, at its price", async () => {
    const result = await solve(withLines("mpc.A = [0 0 0 0 0 0 1 -1 0 0]; mpc.u = 0.4;"), options);
    expectDispatch(result, [70, 30], 1600);
    expect(result.binding).toContainEqual(
      expect.objectContaining({ element: "user constraint 1", price: expect.closeTo(1000, 0) }),
    );
  });

  test("a user constraint on one angle counts from the reference bus", async () => {
    const result = await solve(withLines("mpc.A = [0 1 0 0 0 0 0 0 0 0]; mpc.l = -3 * pi / 180;"), options);
    const sent = 1000 * sinDegrees(3);
    expectDispatch(result, [sent, 100 - sent], 3000 - 20 * sent);
  });

  test("an interface bounds its flow in the DC model", async () => {
    const lines = "mpc.if.map = [1 -1]; mpc.if.lims = [1 -60 10]; mpc = toggle_iflims(mpc, 'on');";
    const sent = 1000 * Math.sin(0.06);
    expectDispatch(await solve(withLines(lines), options), [sent, 100 - sent], 3000 - 20 * sent);
  });

  test("reserves keep headroom free, and survive a solved case", async () => {
    const source = withLines(`${RESERVES} mpc = toggle_reserves(mpc, 'on');`);
    const result = await solve(source, options);
    expectDispatch(result, [60, 40], 1800 + 480);
    expect(result.reserves).toMatchObject([{ row: 1, reserve: expect.closeTo(240, 2) }]);
    expectDispatch(await solve(parseCase(formatSolvedCase(source, result, "again")), options), [60, 40], 2280);
  });

  test("a DC line's negative limit acts at its to end, and a gain brings a warning", async () => {
    const dclines = [{ from: 2, to: 1, pmin: -40, pmax: 0, loss1: 0.1 }];
    const result = await solveGrid({ ...GRID, branches: [{ from: 2, to: 3 }], dclines }, options);
    expect(result.dclines).toMatchObject([{ pFrom: expect.closeTo(-40 / 0.9, 2), pTo: expect.closeTo(40, 2) }]);
    expect(result.warnings).toEqual([expect.stringContaining("losses of DC line 1 come out negative")]);
  });
});

test("what a toggle has not switched on has no effect", async () => {
  const result = await solve(withLines(RESERVES));
  expectDispatch(result, [100, 0], 1000);
  expect(result.warnings[0]).toContain("without mpc = toggle_reserves(mpc, 'on')");
  expect(withLines("mpc = toggle_dcline(mpc, 'off');", { ...GRID, dclines: [{}] }).dcline.rows).toBe(0);
  expect(() => withLines("mpc = toggle_softlims(mpc, 'on');")).toThrow("soft limits, which are not modelled");
  expect(() => withLines("mpc = toggle_iflims(mpc, 'on');")).toThrow("has no if.map");
});

test("a split says which rows keep it from more regions", async () => {
  const source = withLines("mpc.A = [1 -1 0 0 0 0 0 0 0 0]; mpc.u = 1;");
  await expect(solve(source, { regions: 3 })).rejects.toThrow(
    "allow 2 at most, since the buses of each user constraint",
  );
});

test("a region's DC lines and reactive costs count, as in its merged case", async () => {
  const feeder = smallCase({
    baseMVA: 10,
    buses: [{}, { pd: 2, qd: 1 }, { pd: 3 }],
    generators: [{ cost: price(20) }, { bus: 2, pmax: 0, qmin: 0.5, qmax: 2, cost: price(0), reactiveCost: price(4) }],
    branches: [{}],
    dclines: [{ from: 2, to: 3, qminFrom: 0, qmaxFrom: 0, loss0: 1 }],
  });
  const system = gridWithFeeder({ case: feeder }, { r: 0 });
  for (const problem of [system, mergeSystem(system).case]) {
    const result = await solve(problem);
    expect([result.objective, result.dclines[0].pFrom]).toEqual([expect.closeTo(1060 + 2, 2), expect.closeTo(4, 3)]);
  }
});

test("a second reference bus and unknown branch columns bring warnings, and a warning explains an error", async () => {
  const { warnings } = await solve(withLines("mpc.bus(2, 2) = 3; mpc.branch(1, 23) = 1;"));
  expect(warnings.join()).toMatch(/branch table has 23 columns.*more than one reference bus.* bus 2 /);
  const cut = withLines("mpc.switch = [2 3 0 0 1 200 1];", { ...GRID, buses: [{}, {}, { pd: 1 }], branches: [{}] });
  await expect(solve(cut)).rejects.toThrow(/bus 3 has load.*This may be the cause: grid.m: switches/s);
});

describe("a power flow", () => {
  test("lists a broken capability curve, interface and user constraint", async () => {
    // 100 MW cross x = 0.1 between two buses at 1 per unit.
    const angle = Math.asin(0.1);
    const curve = { pc1: 0, pc2: 200, qc1min: -300, qc2min: -300, qc1max: 4, qc2max: 0 };
    const grid = twoBuses({ buses: [{}, { type: 2, pd: 100 }], generators: [curve, { bus: 2 }] });
    const lines = `mpc.if.map = [7 -1]; mpc.if.lims = [7 -60 10]; mpc = toggle_iflims(mpc, 'on');
      mpc.A = [0 0 0 0 3 -3 0 0; 0 0 1 -1 0 0 0 0]; mpc.u = [1.2; 0.1];`;
    const { violations } = await powerFlow(withLines(lines, grid));
    expect(violations).toMatchObject([
      { element: "user constraint 1", limit: "upper", amount: expect.closeTo(1.8, 6) },
      { element: "interface 7", limit: "lower", amount: expect.closeTo(1000 * angle - 60, 5) },
      { element: "generator 1", limit: "capability-max", amount: expect.closeTo(1000 * (1 - Math.cos(angle)) - 2, 5) },
    ]);
  });

  test("of sampled errors breaks a binding interface half of the time", async () => {
    const source = withLines("mpc.if.map = [1 1]; mpc.if.lims = [1 -10 60]; mpc = toggle_iflims(mpc, 'on');");
    const { samples } = await solve({ ...source, uncertainty: { loads: 0.05 } }, { samples: 1000 });
    expect(samples?.limits).toMatchObject([{ element: "interface 1", frequency: expect.closeTo(0.5, 1) }]);
  });
});
