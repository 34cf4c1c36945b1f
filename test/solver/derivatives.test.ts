import { describe, expect, test } from "vitest";
import { Random } from "../../src/grid/random.js";
import { smallCase } from "../support/grids.js";
import { differentiate, worstDifference } from "./differences.js";
import { type Probe, startRegions } from "./internals.js";
import { meshedGrid, mixed } from "./systems.js";

const SEEDS = [1, 2, 3];

function lagrangian(probe: Probe, point: number[]): number {
  const { objective, equations, inequalities } = probe.valuesAt(point);
  const ofEquations = equations.reduce((sum, value, k) => sum + point[k] * value, 0);
  return probe.rows.reduce((sum, { dual }, row) => sum + dual * inequalities[row], objective + ofEquations);
}

/** Differences of the gradient hold the Hessian and the equations' Jacobian. Inequalities and injections then go. */
function expectedMatrix(probe: Probe): number[][] {
  const { point, rows, anchors, nodeUnknowns } = probe;
  const kkt = differentiate((at) => probe.gradientAt(at), point);
  const add = (vector: number[], factor: number) => {
    for (const [i, entry] of vector.entries()) kkt[i] = kkt[i].map((value, j) => value + factor * entry * vector[j]);
  };
  for (const [k, stiffness] of anchors.entries()) kkt[k][k] += stiffness;
  const gradients = differentiate((at) => probe.valuesAt(at).inequalities, point);
  for (const [row, gradient] of gradients.entries()) add(gradient, 1 / rows[row].compliance);
  for (let k = nodeUnknowns; k < point.length; k++) add(kkt[k], -1 / kkt[k][k]);
  return kkt;
}

/** Unknowns that hold a DC line's and a dispatchable load's power enter two equations at once. */
function gridWithCoupledInjections(seed: number) {
  const grid = meshedGrid(new Random(seed), 5);
  grid.generators.push({ bus: 4, pmin: -20, pmax: 0, qmin: -8, qmax: 0 });
  return smallCase({ ...grid, dclines: [{ from: 2, to: 5, loss0: 1, loss1: 0.05 }] });
}

describe.each([
  ["the bus-injection model with power ratings", "bus-injection", mixed, {}],
  ["the bus-injection model with current ratings", "bus-injection", mixed, { flowLimit: "current" }],
  ["DC lines and power factors", "bus-injection", gridWithCoupledInjections, { constantPowerFactor: true }],
  ["the branch-flow model with power ratings", "branch-flow", mixed, {}],
  ["the branch-flow model with current ratings", "branch-flow", mixed, { flowLimit: "current" }],
  ["the branch-flow model with open cones", "branch-flow", mixed, { cones: "open" }],
])("%s", (_, model, makeProblem, options) => {
  async function scatteredProbes(seed: number) {
    const { probes, models } = await startRegions(makeProblem(seed), options);
    const random = new Random(seed);
    for (const probe of probes) probe.scatter(random);
    expect(models).toContain(model);
    return probes.filter((_, k) => models[k] === model);
  }

  test.each(SEEDS)("the gradient of the Lagrangian equals its differences, seed %d", async (seed) => {
    for (const probe of await scatteredProbes(seed)) {
      const { point, free } = probe;
      const [expected] = differentiate((at) => [lagrangian(probe, at)], point);
      const entries = (gradient: number[]) => free.map((k) => gradient[k]);
      expect(worstDifference(entries(probe.gradientAt(point)), entries(expected))).toBeLessThan(1e-8);
    }
  });

  test.each(SEEDS)("every entry of the KKT matrix equals its differences, seed %d", async (seed) => {
    for (const probe of await scatteredProbes(seed)) {
      const free = probe.free.filter((k) => k < probe.nodeUnknowns);
      const entries = (matrix: number[][]) => free.flatMap((i) => free.map((j) => matrix[i][j]));
      expect(worstDifference(entries(probe.assembled()), entries(expectedMatrix(probe)))).toBeLessThan(1e-8);
    }
  });
});

test("a region's matrix is the same after the other regions have used the memory that they share", async () => {
  const { probes } = await startRegions(mixed(1), {});
  const random = new Random(1);
  const fresh = probes.map((probe) => {
    probe.scatter(random);
    return probe.assembled();
  });
  expect(probes.length).toBeGreaterThan(2);
  expect(probes.map((probe) => probe.assembled())).toEqual(fresh);
});
