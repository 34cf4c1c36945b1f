import { expect, test } from "vitest";
import { Random } from "../../src/grid/random.js";
import { solve } from "../../src/solve.js";
import { BUILD_WARNINGS } from "../support/build.js";
import { smallCase } from "../support/grids.js";
import { solveOverheard } from "./internals.js";
import { meshedGrid, mixed, star } from "./systems.js";

/** Its first feeder has more load than its tie may carry, so every start is given up in turn. */
function overloaded() {
  const system = star(1, 2, 6);
  system.ties[0].rateA = 0.2;
  return system;
}

test.each([
  ["a system", mixed(1, 6), {}, "optimal"],
  ["a split case", smallCase(meshedGrid(new Random(4), 12)), { regions: 3 }, "optimal"],
  ["an infeasible system", overloaded(), {}, "infeasible"],
])("the counts of %s are those of its messages", async (_, problem, options, status) => {
  const { result, messages, exchanges } = await solveOverheard(problem, options);
  const ofRegion = (region: number, method: string) =>
    messages.filter((m) => m.region === region && m.method === method);
  expect([result.status, result.roundTrips]).toEqual([status, exchanges]);

  // A round ends with a move, or with the end of its start. Moves made on trust may be taken back.
  const starts = ofRegion(0, "start").length + ofRegion(0, "reformulate").length;
  expect(result.iterations).toBeGreaterThanOrEqual(ofRegion(0, "move").length - ofRegion(0, "undo").length + 1);
  expect(starts > 3, "whether starts were abandoned").toBe(status === "infeasible");

  const solves = result.regions.map((_, region) => ofRegion(region, "solveLocal"));
  const column = (round: number, back: number) =>
    solves.map((own) => own[round].reply.at(-own[round].request.input.length - back));
  const smoothed = result.history.filter(({ phase }) => phase === "smoothed");
  expect(smoothed.map(({ localSteps, localFailures }) => [localSteps, localFailures])).toEqual(
    solves[0].map((_, round) => [Math.max(...column(round, 2)), column(round, 1).filter(Boolean).length]),
  );
});

test("only an optimum has an accuracy", async () => {
  const system = mixed(1, 6);
  expect(await solve(system)).toMatchObject({ accuracy: "full", warnings: BUILD_WARNINGS });
  expect(await solve(system, { maxIterations: 1 })).not.toHaveProperty("accuracy");
  expect(await solve(system, { method: "central" })).toMatchObject({ accuracy: "full", roundTrips: 0 });
});
