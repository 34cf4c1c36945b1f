import type { Cost, Network } from "../grid/network.js";
import type { BusInputs, GeneratorInputs } from "../result.js";

/**
 * The loads, limits and costs that one period was solved with, in the result's units, row by row as its tables list
 * them. They cross threads, but never leave an agent, not even one that shares its results.
 */
export type Inputs = Record<"buses" | "generators" | "branches", Float64Array>;

/** pLoad, qLoad, vMin and vMax. */
export const BUS_INPUTS = 4;
const GENERATOR_INPUTS = 5;

/** `outputOf` gives a generator's MW. Without it there are no marginal costs. */
export function tabulateInputs(network: Network, outputOf?: (generator: number) => number): Inputs {
  const { buses, generators, branches, baseMVA } = network;
  const { dependent } = buses;
  const inputs = {
    buses: new Float64Array(BUS_INPUTS * buses.count),
    generators: new Float64Array(GENERATOR_INPUTS * generators.count),
    branches: new Float64Array(branches.count),
  };
  for (let k = 0, at = 0, table = inputs.buses; k < buses.count; k++) {
    table[at++] = asGiven(baseMVA * (buses.pd[k] + (dependent ? dependent.pCurrent[k] + dependent.pAdmittance[k] : 0)));
    table[at++] = asGiven(baseMVA * (buses.qd[k] + (dependent ? dependent.qCurrent[k] + dependent.qAdmittance[k] : 0)));
    table[at++] = buses.vmin[k];
    table[at++] = buses.vmax[k];
  }
  for (let k = 0, at = 0, table = inputs.generators; k < generators.count; k++) {
    table[at++] = asGiven(baseMVA * generators.pmin[k]);
    table[at++] = asGiven(baseMVA * generators.pmax[k]);
    table[at++] = asGiven(baseMVA * generators.qmin[k]);
    table[at++] = asGiven(baseMVA * generators.qmax[k]);
    table[at++] = outputOf ? slopeAt(generators.activeCost[k], outputOf(k) / baseMVA) / baseMVA : Number.NaN;
  }
  for (let k = 0; k < branches.count; k++) inputs.branches[k] = asGiven(baseMVA * branches.rate[k]);
  return inputs;
}

/** Undoes the rounding of the way to per unit and back, which would show 7 MW as 7.000000000000001. */
export function asGiven(value: number): number {
  const rounded = Math.round(value * 1e9) / 1e9;
  return Math.abs(rounded - value) <= 1e-15 * Math.abs(value) ? rounded : value;
}

/** A limit that is infinite stays absent, since JSON could not hold it. So do the inputs of a dead island's buses. */
export function addBusInputs(bus: BusInputs, table: Float64Array, row: number): void {
  const at = BUS_INPUTS * row;
  if (at >= table.length) return;
  bus.pLoad = table[at];
  bus.qLoad = table[at + 1];
  if (table[at + 2] > -Infinity) bus.vMin = table[at + 2];
  if (table[at + 3] < Infinity) bus.vMax = table[at + 3];
}

export function addGeneratorInputs(generators: GeneratorInputs[], first: number, inputs: Inputs): void {
  for (let k = first, at = 0, table = inputs.generators; at < table.length; k++, at += GENERATOR_INPUTS) {
    const generator = generators[k];
    if (table[at] > -Infinity) generator.pMin = table[at];
    if (table[at + 1] < Infinity) generator.pMax = table[at + 1];
    if (table[at + 2] > -Infinity) generator.qMin = table[at + 2];
    if (table[at + 3] < Infinity) generator.qMax = table[at + 3];
    if (Number.isFinite(table[at + 4])) generator.marginalCost = table[at + 4];
  }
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
