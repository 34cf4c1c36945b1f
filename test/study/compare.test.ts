import { describe, expect, it } from "vitest";
import { generateSystem } from "../../src/grid/synthetic/index.js";
import { solve } from "../../src/solve.js";
import { compare } from "../../src/studies/compare.js";
import { observe, payloadBytes } from "../../src/studies/observe.js";
import { Optimum } from "../../src/studies/optimum.js";
import { smallCase, twoBuses } from "../support/grids.js";
import { activeFeeder, shortOfPower } from "./systems.js";

const star = generateSystem({ buses: 60, topology: "star" });

describe("measuring", () => {
  it("counts bytes without names", () => {
    expect(payloadBytes([{ values: [1, 2], solved: true, action: "save", weights: undefined }, null])).toBe(21);
  });

  it("measures a result that was moved by known amounts", async () => {
    const system = activeFeeder();
    const best = await solve(system, { method: "central" });
    const moved = structuredClone(best);
    moved.objective *= 0.99;
    moved.buses[4].vm += 0.03;
    moved.generators[0].q += 4;
    for (const bus of moved.buses) bus.lmp += 2;
    expect(new Optimum(system, best).accuracyOf(moved, [])).toMatchObject({
      distance: expect.closeTo(0.05, 12),
      gap: expect.closeTo(0.01, 12),
      priceError: expect.closeTo(2, 12),
    });
  });

  it.each(["aladin-cor", "dcc", "admm"] as const)("sees each round of %s, and changes none", async (method) => {
    const best = await solve(star, { method: "central" });
    const { result, history } = await observe(star, { method }, new Optimum(star, best));
    expect(result.history).toEqual((await solve(star, { method })).history);
    // The method's own cost of a round shows whether the observer looked at the same iterate.
    const gaps = result.history.map(({ objective }) => expect.closeTo(Math.abs(objective / best.objective - 1), 10));
    expect(history.map(({ gap }) => gap)).toEqual(gaps);
  });
});

describe("compare", () => {
  it("runs all five methods on a star, and all reach the optimum", async () => {
    const { complete, methods, skipped } = await compare(star);
    expect([complete, skipped]).toEqual([true, []]);
    expect(methods.map(({ method }) => method)).toEqual(["central", "aladin-cor", "aladin-std", "dcc", "admm"]);
    for (const { method, status, rounds, history, distance, gap, couplingError, bytes, roundTrips } of methods) {
      expect(status, method).toBe("optimal");
      expect(Math.max(distance / 100, gap, couplingError / 10), method).toBeLessThan(1e-5);
      if (method === "central") continue;
      expect(history).toHaveLength(rounds);
      expect(history[0].couplingError).toBeGreaterThan(couplingError);
      expect(bytes).toBeGreaterThan(rounds * 3 * 8);
      expect(roundTrips).toBe((await solve(star, { method })).roundTrips);
    }
  });

  it("leaves out DCC on a split case, and matches buses across the split", async () => {
    const { methods, skipped } = await compare(smallCase(twoBuses({ branches: [{ r: 0.01 }] })), { regions: 2 });
    expect(skipped).toEqual([{ method: "dcc", reason: expect.stringContaining("2 transmission grids") }]);
    expect(methods.find(({ method }) => method === "aladin-cor")?.distance).toBeLessThan(1e-4);
  });

  it("applies a limit to the methods and not to the reference", async () => {
    const { reference, methods } = await compare(star, { maxIterations: 2 });
    expect(reference.status).toBe("optimal");
    expect(methods.map(({ status, rounds }) => [status, rounds])).toEqual(new Array(5).fill(["iteration-limit", 2]));
  });

  it("keeps the finished methods when cancelled", async () => {
    const controller = new AbortController();
    const onStage = (stage: string): void => void (stage === "dcc" && controller.abort());
    const { complete, methods } = await compare(star, { signal: controller.signal, onStage });
    expect([complete, methods.length]).toEqual([false, 3]);
  });

  it("runs nothing without a central optimum", async () => {
    const comparison = await compare(shortOfPower());
    expect(comparison).toMatchObject({ reference: { status: "infeasible" }, complete: false, methods: [] });
  });
});

describe("a horizon", () => {
  const day = generateSystem({ buses: 20, periods: 2 });

  it("is measured in every period", async () => {
    const best = await solve(day, { method: "central" });
    const moved = structuredClone(best);
    for (const bus of moved.periods?.[1].buses.slice(0, 1) ?? []) bus.vm += 0.03;
    expect(new Optimum(day, best).accuracyOf(moved, []).distance).toBeCloseTo(0.03, 12);
  });

  it("is compared by the methods that can plan it", async () => {
    const { methods, skipped, periods } = await compare(day);
    expect([periods, ...skipped.map(({ method }) => method)]).toEqual([2, "dcc", "admm"]);
    expect(methods.map(({ status, gap }) => [status, gap < 1e-6])).toEqual(Array(3).fill(["optimal", true]));
  });
});
