import type { Buses, Network } from "../grid/network.js";
import type { VoltageDependentLoads } from "../grid/system.js";
import type { Selection } from "../grid/tables/selection.js";

const PARTS = ["pCurrent", "qCurrent", "pAdmittance", "qAdmittance"] as const;

type Columns = Required<VoltageDependentLoads>;

function columnsOf(make: (part: keyof Columns) => Float64Array): Columns {
  return Object.fromEntries(PARTS.map((part) => [part, make(part)])) as Columns;
}

/** After the region's shunts, which it scales with the load. */
export function writeDependentLoads({ buses, baseMVA }: Network, selection: Selection, start: number): void {
  const { case: source, loadScale = 1 } = selection.spec;
  if (!source.voltageDependentLoads) return;
  buses.dependent ??= columnsOf(() => new Float64Array(buses.count));
  const { rows } = selection.buses;
  for (const part of PARTS) {
    const column = source.voltageDependentLoads[part];
    for (let k = 0; column && k < rows.length; k++) buses.dependent[part][start + k] = column[rows[k]] / baseMVA;
  }
  for (let k = 0; k < rows.length; k++) scaleDependentLoad(buses, start + k, loadScale);
}

/** The buses with columns of their own for all that `scaleDependentLoad` changes. */
export function withOwnDependentLoads(buses: Buses): Buses {
  const { dependent, gs, bs } = buses;
  if (!dependent) return buses;
  return { ...buses, gs: gs.slice(), bs: bs.slice(), dependent: columnsOf((part) => dependent[part].slice()) };
}

export function scaleDependentLoad({ dependent, gs, bs }: Buses, bus: number, factor: number): void {
  if (!dependent) return;
  gs[bus] += (factor - 1) * dependent.pAdmittance[bus];
  bs[bus] -= (factor - 1) * dependent.qAdmittance[bus];
  for (const part of PARTS) dependent[part][bus] *= factor;
}

export function pickDependentLoads({ dependent }: Buses, picked: number[]): Buses["dependent"] {
  return dependent && columnsOf((part) => Float64Array.from(picked, (bus) => dependent[part][bus]));
}
