import type { Cost, Network } from "../grid/network.js";
import type { Core } from "../kernel/core.js";
import type { BusInputs, GeneratorInputs } from "../result.js";

/**
 * The loads, limits and costs that one period was solved with, in the result's units. Each table holds one column after
 * the other. They cross threads, but never leave an agent, not even one that shares its results.
 */
export type Inputs = Record<"buses" | "generators" | "branches", Float64Array>;

/** The powers come first. */
export const BUS_INPUTS = ["pLoad", "qLoad", "vMin", "vMax", "baseKV"] as const;
export const GENERATOR_INPUTS = ["pMin", "pMax", "qMin", "qMax", "marginalCost"] as const;

/** `outputOf` gives a generator's MW. Without it there are no marginal costs. Dead buses have only their kV. */
export function tabulateInputs(core: Core, network: Network, outputOf?: (generator: number) => number): Inputs {
  const { buses, generators, branches, baseMVA, deadBuses = [] } = network;
  const { pd, qd, dependent } = buses;
  const rows = buses.count + deadBuses.length;
  const firstGenerator = BUS_INPUTS.length * rows;
  const firstBranch = firstGenerator + GENERATOR_INPUTS.length * generators.count;
  const address = core.allocate(8 * (firstBranch + branches.count));
  const table = core.realsAt(address, firstBranch + branches.count).fill(Number.NaN);
  const write = (first: number, stride: number, columns: Float64Array[], powers: number): void => {
    for (let k = 0; k < columns.length; k++) table.set(columns[k], first + k * stride);
    core.kernels.restoreUnits(powers * stride, address + 8 * first, baseMVA);
  };
  const p = dependent ? pd.map((load, k) => load + dependent.pCurrent[k] + dependent.pAdmittance[k]) : pd;
  const q = dependent ? qd.map((load, k) => load + dependent.qCurrent[k] + dependent.qAdmittance[k]) : qd;
  write(0, rows, [p, q, buses.vmin, buses.vmax, buses.baseKV], 2);
  write(firstGenerator, generators.count, [generators.pmin, generators.pmax, generators.qmin, generators.qmax], 4);
  write(firstBranch, branches.count, [branches.rate], 1);
  for (let k = 0; k < deadBuses.length; k++) table[firstGenerator - deadBuses.length + k] = deadBuses[k].baseKV;
  for (let k = 0, at = firstBranch - generators.count; outputOf && k < generators.count; k++) {
    table[at + k] = slopeAt(generators.activeCost[k], outputOf(k) / baseMVA) / baseMVA;
  }
  const copy = table.slice();
  core.kernels.arenaRelease(address);
  return {
    buses: copy.subarray(0, firstGenerator),
    generators: copy.subarray(firstGenerator, firstBranch),
    branches: copy.subarray(firstBranch),
  };
}

/** Adds row k of a table of inputs. What is not finite stays absent, since JSON could not hold it, as does 0 kV. */
export function addInputs<Row extends object>(
  row: Row,
  names: readonly (keyof BusInputs | keyof GeneratorInputs)[],
  table: Float64Array,
  k: number,
): Row {
  const rows = table.length / names.length;
  for (let column = 0; column < names.length; column++) {
    const value = table[column * rows + k];
    if (Number.isFinite(value) && (value > 0 || names[column] !== "baseKV")) Reflect.set(row, names[column], value);
  }
  return row;
}

function slopeAt(cost: Cost, power: number): number {
  if (cost.kind === "piecewise") {
    const values = cost.slopes.map((slope, k) => slope * power + cost.intercepts[k]);
    return cost.slopes[values.indexOf(Math.max(...values))];
  }
  let slope = 0;
  for (let k = cost.coefficients.length - 1; k > 0; k--) slope = slope * power + k * cost.coefficients[k];
  return slope;
}
