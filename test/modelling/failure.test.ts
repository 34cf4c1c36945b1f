import { describe, expect, test } from "vitest";
import { InputError } from "../../src/errors.js";
import type { Problem } from "../../src/grid/system.js";
import type { SolveOptions } from "../../src/options.js";
import type { Violation } from "../../src/result.js";
import { solve } from "../../src/solve.js";
import { chainFeeder, gridWithFeeder, price, smallCase, type TestGrid, twoBuses } from "../support/grids.js";
import { asinDegrees, PINNED, WAYS_TO_SOLVE } from "./harness.js";

async function worstViolation(problem: Problem, options: SolveOptions): Promise<Violation> {
  const { status, message, violations } = await solve(problem, options);
  expect(status, message).toBe("infeasible");
  return violations[0];
}

describe.each(WAYS_TO_SOLVE)("solved %s", (_, options) => {
  const source = { cost: price(10) };
  const condenser = { bus: 2, pmax: 0 };
  const regionOfBus = (bus: number): string => (options.regions ? `R${bus}` : "grid");

  test.each<[string, Partial<TestGrid>, RegExp]>([
    ["Pmin above Pmax", { generators: [{ ...source, pmin: 400 }] }, /generator 1 .* Pmin = 400 above Pmax = 300/],
    ["a ratio without impedance", { branches: [{ x: 0, tap: 1.05 }] }, /branch 1 .* zero impedance/],
    ["an unknown bus", { branches: [{ to: 5 }] }, /branch 1 ends at bus 5/],
    ["a loaded island without generation", { generators: [source], branches: [] }, /bus 2 has load/],
    ["a case without costs", { generators: [{}] }, /cost/],
  ])("%s is refused before solving", async (_name, changes, message) => {
    const solving = solve(smallCase(twoBuses(changes)), options);
    await expect(solving).rejects.toThrow(InputError);
    await expect(solving).rejects.toThrow(message);
  });

  test("a voltage that sags too far is named, with the shortfall", async () => {
    const grid = twoBuses({ buses: [PINNED, { pd: 100, qd: 50, vmin: 0.95 }], generators: [source] });
    const half = 0.5 - 0.1 * 0.5;
    const vm = Math.sqrt(half + Math.sqrt(half ** 2 - 0.1 ** 2 * 1.25));
    expect(await worstViolation(smallCase(grid), options)).toMatchObject({
      region: regionOfBus(2),
      element: "bus 2",
      limit: "vmin",
      amount: expect.closeTo(0.95 - vm, 3),
    });
  });

  test("a voltage that is fixed at a load is named, and not the power that would hold it", async () => {
    const grid = twoBuses({ buses: [PINNED, { pd: 100, qd: 50, ...PINNED }], generators: [source] });
    const half = 0.5 - 0.1 * 0.5;
    expect(await worstViolation(smallCase(grid), options)).toMatchObject({
      element: "bus 2",
      limit: "vmin",
      amount: expect.closeTo(1 - Math.sqrt(half + Math.sqrt(half ** 2 - 0.1 ** 2 * 1.25)), 3),
    });
  });

  test("a lack of generation is named, with the missing MW", async () => {
    const violation = await worstViolation(smallCase(twoBuses({ generators: [{ ...source, pmax: 70 }] })), options);
    expect(violation).toMatchObject({
      region: regionOfBus(1),
      element: "generator 1",
      limit: "pmax",
      amount: expect.closeTo(30, 1),
    });
  });

  test("a rating that is too low is named, with the missing MVA", async () => {
    const buses = [PINNED, { pd: 100, ...PINNED }];
    const grid = { buses, generators: [source, condenser], branches: [{ rateA: 80 }] };
    const needed = (100 * 2 * Math.sin(Math.asin(0.1) / 2)) / 0.1;
    expect(await worstViolation(smallCase(grid), options)).toMatchObject({
      element: "branch 1",
      limit: expect.stringMatching(/^rating/),
      amount: expect.closeTo(needed - 80, 1),
    });
  });

  test("an angle limit that is too tight is named, with the missing degrees", async () => {
    const buses = [PINNED, { pd: 100, ...PINNED }];
    const grid = { buses, generators: [source, condenser], branches: [{ angmax: 4 }] };
    expect(await worstViolation(smallCase(grid), options)).toMatchObject({
      element: "branch 1",
      limit: "angmax",
      amount: expect.closeTo(asinDegrees(0.1) - 4, 1),
    });
  });
});

describe.each(["central", "aladin-cor"] as const)("a system solved by %s", (method) => {
  test("names the region of a voltage that cannot be held", async () => {
    // The feeder's two lines carry no reactive power at their far end, so p = v²·sin 2δ / 2x there.
    const feeder = smallCase({
      ...chainFeeder(3),
      buses: [{}, {}, { pd: 10, vmin: 0.99 }],
      branches: [{}, { from: 2, to: 3 }],
    });
    const system = gridWithFeeder({ case: feeder }, { r: 0, x: 1 });
    system.regions[0].case = smallCase(twoBuses({ buses: [{}, { pd: 100, ...PINNED }] }));
    const vm = Math.cos(Math.asin(2 * 0.3) / 2);
    expect(await worstViolation(system, { method })).toMatchObject({
      region: "D",
      element: "bus 3",
      limit: "vmin",
      amount: expect.closeTo(0.99 - vm, 3),
    });
  });

  test("names a tie that is too weak for its feeder", async () => {
    const violation = await worstViolation(gridWithFeeder({}, { rateA: 1 }), { method });
    // The feeder takes 2 MW and 0.8 MVAr, and less than 2% more for its losses.
    expect(violation).toMatchObject({ kind: "tie", id: 1, limit: expect.stringMatching(/^rating/) });
    expect(violation.amount).toBeCloseTo(Math.hypot(2, 0.8) - 1, 1);
  });
});
