import { describe, expect, onTestFinished, test } from "vitest";
import { BarrierGuard } from "../../src/ipm/barrier-guard.js";
import { Newton } from "../../src/ipm/newton.js";
import { solveWithRestoration } from "../../src/ipm/restoration.js";
import { StallWatch } from "../../src/ipm/stall-watch.js";
import { TerminationTest } from "../../src/ipm/termination.js";
import { Core } from "../../src/kernel/core.js";

describe("the line search", () => {
  /** Searches once for each function, which gives a trial's violation and objective. Returns the lengths taken. */
  async function lengthsOf(...trials: ((length: number) => [number, number])[]) {
    const core = Core.acquire();
    onTestFinished(() => core.release());
    const newton = new Newton(core);
    newton.restart(1e-3, 1e-9);
    newton.record.corrects = 0;
    Object.assign(newton.current, { violation: 1, objective: 1 });
    Object.assign(newton.direction, { maxPrimalLength: 2, maxDualLength: 2, objectiveSlope: -1 });
    const lengths: number[] = [];
    for (const trial of trials) {
      await newton.search({
        perform() {
          [newton.trial.violation, newton.trial.objective] = trial(newton.record.length);
        },
      });
      lengths.push(newton.record.length);
    }
    return lengths;
  }
  /** A step that gains only once it has been halved three times. */
  const creep =
    (step: number, beyond = 2) =>
    (length: number) =>
      length > 1 / 8 ? [beyond, 2] : [0.99 - step / 100, 1];

  test("takes one full step on trust after two creeping ones", async () => {
    expect(await lengthsOf(creep(0), creep(1), creep(2), creep(3))).toEqual([1 / 8, 1 / 8, 1, 1 / 8]);
  });

  test("never trusts a point that cannot be evaluated", async () => {
    expect(await lengthsOf(creep(0), creep(1), creep(2, NaN))).toEqual([1 / 8, 1 / 8, 1 / 8]);
  });
});

describe("a descent whose violation stops moving", () => {
  const outcomes = <Value>(check: () => Value) => Array.from({ length: 40 }, check);

  test("ends as optimal if that is well within the promise, but not at once", () => {
    const termination = new TerminationTest(1e-6);
    const endings = outcomes(() => termination.review({ primal: 1e-6, dual: 1e-6, gap: 1e-9 }, 0));
    expect(endings.findIndex(Boolean)).toBe(15);
    expect(endings[15]).toEqual({ status: "optimal", reducedAccuracy: expect.stringContaining("was not met") });
  });

  test.each([1e-6, 1e-2])("never does at the promise's limit, with the tolerance %d", (tolerance) => {
    const termination = new TerminationTest(tolerance);
    expect(outcomes(() => termination.review({ primal: 1e-5, dual: 0, gap: 0 }, 0)).some(Boolean)).toBe(false);
  });

  test("has stalled beyond it, even with full steps", () => {
    const watch = new StallWatch("short", 1e-9);
    expect(outcomes(() => watch.isStalled(1e-4, 1, 1, 1e-3)).indexOf(true)).toBe(10);
  });
});

test("short steps are a stall, unless they are getting longer", () => {
  const stallOf = (growth: number) => {
    const watch = new StallWatch("short", 1e-9);
    return Array.from({ length: 15 }, (_, k) => watch.isStalled(30 - k / 2, 1e-3 * growth ** k, 1, 1)).indexOf(true);
  };
  expect([stallOf(1), stallOf(1.3)]).toEqual([10, -1]);
});

test("a barrier far below an error that stops falling is lifted", () => {
  const guard = new BarrierGuard(1e-9);
  const held = Array.from({ length: 7 }, () => guard.review(10, 1e-8, () => 10));
  expect(held).toEqual([...new Array(6).fill(undefined), expect.closeTo(1e-4, 12)]);
});

test("a barrier that was held once gets twice as long before it is held again", () => {
  const guard = new BarrierGuard(1e-9, 1e-3);
  expect(guard.review(1e-3, 1e-3, () => 1e-3)).toBeUndefined();
  const held = Array.from({ length: 12 }, () => guard.review(10, 1e-8, () => 10));
  expect(held).toEqual([...new Array(11).fill(undefined), expect.closeTo(1e-4, 12)]);
});

test("a tiny held barrier is released near the final tolerance, and no sooner", () => {
  const guard = new BarrierGuard(1e-9, 3e-8);
  expect(guard.review(2e-5, 3e-8, () => 2e-5)).toBe(3e-8);
  expect(guard.review(9e-6, 3e-8, () => 9e-6)).toBeUndefined();
});

test("a descent that wanders at its last barrier gives way after 100 steps, unless nothing else is left", () => {
  const stallOf = (watch: StallWatch) =>
    Array.from({ length: 200 }, (_, k) => watch.isStalled(k % 2 ? 1e-3 : 1e-6, 0.5, 1, k === 20 ? 1e-9 : 1e-5));
  expect(stallOf(new StallWatch("short", 1e-9)).indexOf(true)).toBe(120);
  expect(stallOf(new StallWatch("long", 1e-9))).not.toContain(true);
});

test("the count of those steps starts near the final barrier, whatever the tolerance makes that", () => {
  const stallAt = (finalBarrier: number) => {
    const watch = new StallWatch("short", finalBarrier);
    return Array.from({ length: 200 }, (_, k) => watch.isStalled(k % 2 ? 1e-3 : 1e-6, 0.5, 1, 1e-6)).indexOf(true);
  };
  expect([stallAt(1e-6), stallAt(1e-9)]).toEqual([100, -1]);
});

test("a saddle that 50 steps do not leave ends with reduced accuracy", () => {
  const termination = new TerminationTest(1e-6);
  const endings = Array.from({ length: 60 }, (_, k) =>
    termination.review({ primal: 0, dual: 1e-9 * (k + 1), gap: 0 }, 1),
  );
  expect(endings.findIndex(Boolean)).toBe(50);
  expect(endings[50]).toEqual({ status: "optimal", reducedAccuracy: expect.stringContaining("saddle") });
});

test.each([
  ["a slight excess that a second search removes", [1e-3, 0], "optimal", [true, true, false]],
  ["a slight excess that stays", [1e-3, 1e-3], "infeasible", [true, true]],
  ["a large excess", [0.2], "infeasible", [true]],
])("restoration after %s", async (_, excesses, status, elasticTurns) => {
  const turns: boolean[] = [];
  const ending = await solveWithRestoration({
    async descend(origin) {
      if (origin === "cold") return undefined;
      turns.push(origin === "elastic");
      return { status: "optimal" };
    },
    worstExcess: async () => excesses[turns.length - 1],
  });
  expect([ending.status, turns]).toEqual([status, elasticTurns]);
});

test("a search for a feasible point that stalls is tried once more, from another barrier", async () => {
  const statusAfter = async (stalls: number) => {
    const ending = await solveWithRestoration({
      descend: async (origin) => (origin === "elastic" && stalls-- <= 0 ? { status: "optimal" } : undefined),
      worstExcess: async () => 1,
    });
    return ending.status;
  };
  expect([await statusAfter(1), await statusAfter(2)]).toEqual(["infeasible", "numerical-failure"]);
});
