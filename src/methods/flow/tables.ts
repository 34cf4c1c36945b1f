import { DEVICES, elementsOf } from "../../devices/registry.js";
import type { Element, Network } from "../../grid/network.js";
import { DEGREES_PER_RADIAN } from "../../grid/tables/columns.js";
import { addInputs, BUS_INPUTS, GENERATOR_INPUTS, type Inputs } from "../../model/inputs.js";
import { emptyTables, type FlowResult, type Tables } from "../../result.js";
import { apparentPower } from "./limits.js";
import type { Source } from "./set-points.js";
import type { GridState } from "./state.js";

export type FlowTables = Pick<FlowResult, keyof Tables>;

export function tablesOf(
  network: Network,
  inputs: Inputs,
  state: GridState,
  sources: Source[],
  currentLimits: boolean,
): FlowTables {
  const { buses, generators, regionNames, baseMVA } = network;
  const tables: FlowTables = emptyTables();
  addBuses(tables, network, state, inputs.buses);
  for (const { region, number, vm } of network.deadBuses ?? []) {
    const row = { region: regionNames[region], bus: number, vm, va: 0 };
    tables.buses.push(addInputs(row, BUS_INPUTS, inputs.buses, tables.buses.length));
  }
  for (let k = 0; k < generators.count; k++) {
    const { bus, p, q } = sources[k];
    const region = regionNames[buses.region[bus]];
    const row = { region, row: generators.row[k], bus: buses.number[bus], p: baseMVA * p, q: baseMVA * q };
    tables.generators.push(addInputs(row, GENERATOR_INPUTS, inputs.generators, k));
  }
  addBranches(tables, network, state, currentLimits, inputs.branches);
  const terminals = new Map<Element | undefined, Source[]>();
  for (const source of sources.slice(generators.count)) {
    terminals.set(source.element, [...(terminals.get(source.element) ?? []), source]);
  }
  for (const device of DEVICES) {
    for (const element of device.flow ? elementsOf(network, device) : []) {
      const values = device.flow?.values(terminals.get(element) ?? [], network, element) ?? [];
      const cells = Object.fromEntries((device.table?.columns ?? []).map((column, k) => [column, values[k]]));
      const region = regionNames[buses.region[element.buses[0]]];
      Reflect.get(tables, device.name).push({ region, row: element.row, ...cells });
    }
  }
  return tables;
}

/** Rows are written whole where they can be: adding fields to thousands of them costs more than a Newton step. */
function addBuses(
  tables: FlowTables,
  { buses, regionNames }: Network,
  { voltage }: GridState,
  inputs: Float64Array,
): void {
  const rows = inputs.length / BUS_INPUTS.length;
  for (let k = 0; k < buses.count; k++) {
    const region = regionNames[buses.region[k]];
    const bus = buses.number[k];
    const vm = voltage[2 * k + 1];
    const va = DEGREES_PER_RADIAN * voltage[2 * k];
    const vMin = inputs[2 * rows + k];
    const vMax = inputs[3 * rows + k];
    const baseKV = inputs[4 * rows + k];
    tables.buses.push(
      baseKV > 0 && baseKV + vMax - vMin < Infinity
        ? { region, bus, vm, va, pLoad: inputs[k], qLoad: inputs[rows + k], vMin, vMax, baseKV }
        : addInputs({ region, bus, vm, va }, BUS_INPUTS, inputs, k),
    );
  }
}

function addBranches(
  tables: FlowTables,
  { buses, branches, regionNames, baseMVA }: Network,
  { voltage, flows }: GridState,
  currentLimits: boolean,
  ratings: Float64Array,
): void {
  for (let k = 0; k < branches.count; k++) {
    const atFrom = apparentPower(flows, 4 * k) / (currentLimits ? voltage[2 * branches.from[k] + 1] : 1);
    const atTo = apparentPower(flows, 4 * k + 2) / (currentLimits ? voltage[2 * branches.to[k] + 1] : 1);
    const region = regionNames[buses.region[branches.from[k]]];
    const row = branches.row[k];
    const from = buses.number[branches.from[k]];
    const to = buses.number[branches.to[k]];
    const pFrom = baseMVA * flows[4 * k];
    const qFrom = baseMVA * flows[4 * k + 1];
    const pTo = baseMVA * flows[4 * k + 2];
    const qTo = baseMVA * flows[4 * k + 3];
    const loading = Math.max(atFrom, atTo) / branches.rate[k];
    const rating = ratings[k];
    if (row < 0) {
      const ends = { from: { region, bus: from }, to: { region: regionNames[buses.region[branches.to[k]]], bus: to } };
      tables.ties.push({
        from: ends.from,
        to: ends.to,
        pFrom,
        qFrom,
        pTo,
        qTo,
        loading,
        ...(rating < Infinity && { rating }),
      });
    } else if (rating < Infinity) {
      tables.branches.push({ region, row, from, to, pFrom, qFrom, pTo, qTo, loading, rating });
    } else {
      tables.branches.push({ region, row, from, to, pFrom, qFrom, pTo, qTo, loading });
    }
  }
}
