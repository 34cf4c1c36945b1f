import { JoinForest } from "../../grid/joins.js";
import type { Circuit } from "../../kernel/circuit.js";
import type { NodalGrid } from "./nodal-grid.js";

/** The voltages and flows of a network, per unit. */
export interface GridState {
  /** The angle and the magnitude of each bus. */
  voltage: Float64Array;
  /** P and Q into each branch at its from end, and at its to end. */
  flows: Float64Array;
  /** The joins whose flows are one choice among many. */
  looped: Set<number>;
}

/** At the point that the circuit last evaluated, with these injections. */
export function stateOf(
  circuit: Circuit,
  grid: NodalGrid,
  sources: { bus: number; p: number; q: number }[],
): GridState {
  const { buses, branches } = grid.network;
  const atNodes = circuit.view("voltage");
  const flows = circuit.flows().slice();
  if (grid.branches.length === 0) return { voltage: atNodes.slice(0, 2 * buses.count), flows, looped: new Set() };

  const voltage = new Float64Array(2 * buses.count).map((_, at) => atNodes[2 * grid.nodeOf[at >> 1] + (at & 1)]);
  const surplus = new Float64Array(2 * buses.count);
  const add = (bus: number, p: number, q: number): void => {
    surplus[2 * bus] += p;
    surplus[2 * bus + 1] += q;
  };
  const { pd, qd, gs, bs, dependent } = buses;
  for (let bus = 0; bus < buses.count; bus++) {
    const v = voltage[2 * bus + 1];
    add(bus, -pd[bus] - gs[bus] * v * v, bs[bus] * v * v - qd[bus]);
    if (dependent) add(bus, -dependent.pCurrent[bus] * v, -dependent.qCurrent[bus] * v);
  }
  for (const { bus, p, q } of sources) add(bus, p, q);
  for (let k = 0; k < branches.count; k++) {
    add(branches.from[k], -flows[4 * k], -flows[4 * k + 1]);
    add(branches.to[k], -flows[4 * k + 2], -flows[4 * k + 3]);
  }
  const forest = new JoinForest(branches, grid.branches);
  forest.addFlows(surplus, flows);
  return { voltage, flows, looped: forest.looped };
}
