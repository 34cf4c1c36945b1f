import { describe, expect, it, onTestFinished } from "vitest";
import { generateSystem } from "../../src/grid/synthetic/index.js";
import type { Problem, RegionSpec, TieSpec } from "../../src/grid/system.js";
import { Core } from "../../src/kernel/core.js";
import { Coordinator } from "../../src/methods/coordinator/coordinator.js";
import { type CostModel, times, valueAt } from "../../src/methods/dcc/region/cost-model.js";
import { EXTENSIONS } from "../../src/methods/extensions.js";
import { STATE_HEADER } from "../../src/region/script.js";
import { prepare, solve } from "../../src/solve.js";
import { connectLocally } from "../../src/transport/connect.js";
import { chainFeeder, gridWithFeeder, price, smallCase, smallSystem, twoBuses } from "../support/grids.js";
import { activeFeeder, expectCentralOptimum, inexactRelaxation, shortOfPower, withGrid } from "./systems.js";

const DCC = { method: "dcc" } as const;

describe("a feeder's model of its cost", () => {
  const PENALTY = 3;

  async function lowerLayer(): Promise<(target: number[]) => Promise<CostModel>> {
    const connection = await connectLocally(activeFeeder(), {}, EXTENSIONS);
    const core = Core.acquire();
    onTestFinished(async () => {
      core.release();
      await connection.regions.close();
    });
    const coordinator = await Coordinator.connect(core, connection, false);
    coordinator.restate("start", { barrier: 1, warm: false, relaxed: true });
    const terms = { prices: [0, 0, 0], penalties: [PENALTY, PENALTY, PENALTY], barrier: 1e-11, tolerance: 1e-9 };
    return async (target) => {
      const call = { extension: "dcc", method: "solveLower", request: { ...terms, target } };
      const [{ state, model }] = await coordinator.messenger.ask("extend", () => call, [1]);
      expect(state[STATE_HEADER - 1], "failures").toBe(0);
      return model;
    };
  }

  it("has the slope and the curvature of central differences", async () => {
    const modelAt = await lowerLayer();
    const center = [1, 0.005, 0.004];
    const { slope, curvature = [] } = await modelAt(center);
    for (const [k, step] of [1e-2, 1e-4, 1e-4].entries()) {
      const axis = center.map((_, at) => (at === k ? 1 : 0));
      const above = await modelAt(center.map((value, at) => value + step * axis[at]));
      const below = await modelAt(center.map((value, at) => value - step * axis[at]));
      expect((above.cost - below.cost) / (2 * step)).toBeCloseTo(slope[k], 5);
      const column = above.slope.map((value, at) => expect.closeTo((value - below.slope[at]) / (2 * step), 2));
      expect(times(curvature, axis)).toEqual(column);
    }
  });

  it("rises by the penalty where the feeder cannot comply", async () => {
    const modelAt = await lowerLayer();
    // The generator's 5 MW less the load's 2 MW is all that the feeder can export.
    const [near, far] = [await modelAt([1, -0.05, 0.004]), await modelAt([1, -0.15, 0.004])];
    expect(near.slope[1]).toBeCloseTo(-PENALTY, 6);
    expect(far.cost - near.cost).toBeCloseTo(0.1 * PENALTY, 6);
  });

  it("gives planes that lie below the cost everywhere", async () => {
    const modelAt = await lowerLayer();
    const models: CostModel[] = [];
    for (const u of [0.7, 1, 1.3]) {
      for (const p of [-0.05, 0, 0.03]) for (const q of [-0.02, 0.004, 0.03]) models.push(await modelAt([u, p, q]));
    }
    for (const plane of models) {
      for (const { center, cost } of models) {
        expect(valueAt({ ...plane, curvature: undefined }, center)).toBeLessThan(cost + 1e-7);
      }
    }
  });
});

describe("DCC", () => {
  it("runs a feeder's generator up to the grid's price", async () => {
    const { status, generators } = await solve(activeFeeder(), DCC);
    // 2 + 10·p = 10 $/MWh, but for the small losses.
    expect([status, generators.at(-1)?.p]).toEqual(["optimal", expect.closeTo(0.8, 1)]);
  });

  it.each([1, 2, 3])("finds the central optimum of generated star %d", async (seed) => {
    const system = generateSystem({ buses: 80 * seed, seed, topology: "star" });
    await expectCentralOptimum(system, await solve(system, DCC));
  });

  it("serves two feeders at one bus, one of them tied from its own end", async () => {
    const { regions, ties } = activeFeeder();
    const reversed = { ...ties[0], from: { region: "E", bus: 1 }, to: ties[0].from };
    const second = { ...regions[1], name: "E", loadScale: 2 };
    const system = smallSystem([regions[1], regions[0], second], [reversed, ...ties]);
    const result = await solve(system, DCC);
    expect(result.status, result.message).toBe("optimal");
    expect(result.objective / (await solve(system, { method: "central" })).objective).toBeCloseTo(1, 5);
  });

  it("raises a penalty that is below the price of power", async () => {
    const generators = [
      { pmax: 45, cost: price(10) },
      { pmax: 45, cost: price(11) },
      { bus: 2, pmax: 50, cost: price(400) },
    ];
    const system = withGrid(activeFeeder(2, 1), { generators });
    await expectCentralOptimum(system, await solve(system, DCC));
  });

  it("follows changed loads", async () => {
    const solver = await prepare(activeFeeder(), DCC);
    onTestFinished(() => solver.dispose());
    const [before, after] = [await solver.solve(), await solver.solve({ loads: [{ region: "T", bus: 2, p: 110 }] })];
    expect(after.objective - before.objective).toBeCloseTo(10 * 10, 2);
  });

  it("does not call an inexact relaxation optimal", async () => {
    const relaxed = await solve(inexactRelaxation(), DCC);
    const central = await solve(inexactRelaxation(), { method: "central" });
    expect([relaxed.status, relaxed.message]).toEqual(["numerical-failure", expect.stringMatching(/not exact/)]);
    expect(relaxed.objective).toBeLessThan(central.objective - 1);
  });

  it("says that a mismatch remains where no dispatch exists", async () => {
    const { status, message } = await solve(shortOfPower(), DCC);
    expect([status, message]).toEqual(["numerical-failure", expect.stringMatching(/may be infeasible/)]);
  });

  it("returns its last iterate at the limit of rounds", async () => {
    const system = generateSystem({ buses: 100, topology: "star" });
    const { status, buses, objective, history } = await solve(system, { ...DCC, maxIterations: 2 });
    expect([status, history.length, buses.length]).toEqual(["iteration-limit", 2, 100]);
    expect(objective / history[1].objective).toBeCloseTo(1, 9);
  });
});

describe("DCC refuses", () => {
  const { regions, ties } = gridWithFeeder();
  const tie = (from: string, to: string, bus = 1): TieSpec => ({
    ...ties[0],
    from: { region: from, bus: 2 },
    to: { region: to, bus },
  });
  const ring = chainFeeder(3);
  ring.branches.push({ from: 1, to: 3, r: 0.01 });
  const another = (region: RegionSpec): RegionSpec[] => [...regions, { ...region, name: "E" }];

  it.each<[string, Problem]>([
    ["this problem has a single region", smallCase(twoBuses())],
    ["this system has 2 transmission grids", smallSystem(another(regions[0]), [...ties, tie("T", "E")])],
    ["E is supplied by the feeder D", smallSystem(another(regions[1]), [...ties, tie("D", "E")])],
    ["D is not supplied as a whole by exactly one tie", smallSystem(regions, [...ties, tie("T", "D", 3)])],
    ["D is meshed", gridWithFeeder({ case: smallCase(ring) })],
  ])("when %s", async (reason, problem) => {
    await expect(solve(problem, DCC)).rejects.toMatchObject({
      name: "InputError",
      message: expect.stringContaining(`but ${reason}.`),
    });
  });
});
