import { DEVICES, elementsOf } from "../../devices/registry.js";
import type { Element, Network } from "../../grid/network.js";
import { DEGREES_PER_RADIAN } from "../../grid/tables/columns.js";
import { addInputs, asGiven, tabulateInputs } from "../../model/inputs.js";
import { emptyTables, type FlowResult, type Tables } from "../../result.js";
import { apparentPower } from "./limits.js";
import type { Source } from "./set-points.js";
import type { GridState } from "./state.js";

export type FlowTables = Pick<FlowResult, keyof Tables>;

export function tablesOf(network: Network, state: GridState, sources: Source[], currentLimits: boolean): FlowTables {
  const { buses, generators, regionNames, baseMVA } = network;
  const { voltage } = state;
  const tables: FlowTables = emptyTables();
  for (let bus = 0; bus < buses.count; bus++) {
    const va = DEGREES_PER_RADIAN * voltage[2 * bus];
    tables.buses.push({ region: regionNames[buses.region[bus]], bus: buses.number[bus], vm: voltage[2 * bus + 1], va });
  }
  for (const { region, number, vm } of network.deadBuses ?? []) {
    tables.buses.push({ region: regionNames[region], bus: number, vm, va: 0 });
  }
  for (let k = 0; k < generators.count; k++) {
    const { bus, p, q } = sources[k];
    const region = regionNames[buses.region[bus]];
    tables.generators.push({ region, row: generators.row[k], bus: buses.number[bus], p: baseMVA * p, q: baseMVA * q });
  }
  addBranches(tables, network, state, currentLimits);
  addInputs(tables, tabulateInputs(network));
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

function addBranches(
  tables: FlowTables,
  network: Network,
  { voltage, flows }: GridState,
  currentLimits: boolean,
): void {
  const { buses, branches, regionNames, baseMVA } = network;
  for (let k = 0; k < branches.count; k++) {
    const from = branches.from[k];
    const to = branches.to[k];
    const atFrom = apparentPower(flows, 4 * k) / (currentLimits ? voltage[2 * from + 1] : 1);
    const atTo = apparentPower(flows, 4 * k + 2) / (currentLimits ? voltage[2 * to + 1] : 1);
    const branch = {
      region: regionNames[buses.region[from]],
      row: branches.row[k],
      from: buses.number[from],
      to: buses.number[to],
      pFrom: baseMVA * flows[4 * k],
      qFrom: baseMVA * flows[4 * k + 1],
      pTo: baseMVA * flows[4 * k + 2],
      qTo: baseMVA * flows[4 * k + 3],
      loading: Math.max(atFrom, atTo) / branches.rate[k],
    };
    if (branch.row > 0) {
      tables.branches.push(branch);
      continue;
    }
    const { region, row: _, ...tie } = branch;
    tables.ties.push({
      ...tie,
      ...(branches.rate[k] < Infinity && { rating: asGiven(baseMVA * branches.rate[k]) }),
      from: { region, bus: tie.from },
      to: { region: regionNames[buses.region[to]], bus: tie.to },
    });
  }
}
