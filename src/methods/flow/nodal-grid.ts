import { DisjointSets } from "../../grid/disjoint-sets.js";
import { findJoins, type Joins } from "../../grid/joins.js";
import type { Network } from "../../grid/network.js";
import type { Circuit, Lines } from "../../kernel/circuit.js";

/** A network in which joined buses are one node. Its lines are the network's branches, in their order. */
export interface NodalGrid extends Joins {
  network: Network;
  lines: Lines;
  islands: number;
  islandOf: Int32Array;
}

export function nodalGrid(network: Network): NodalGrid {
  const joins = findJoins(network);
  const { branches } = network;
  const nodesAt = (ends: Int32Array): Int32Array => ends.map((bus) => joins.nodeOf[bus]);
  const lines =
    joins.branches.length === 0 ? branches : { ...branches, from: nodesAt(branches.from), to: nodesAt(branches.to) };
  const sets = new DisjointSets(joins.nodes);
  for (let k = 0; k < lines.count; k++) sets.join(lines.from[k], lines.to[k]);
  const { count, labels } = sets.intoLabels();
  return { ...joins, network, lines, islands: count, islandOf: labels };
}

/** Adds the buses' loads and shunts to a circuit whose first nodes are the grid's. */
export function addLoads(circuit: Circuit, { network, nodeOf }: NodalGrid): void {
  const { pd, qd, gs, bs, dependent } = network.buses;
  addToNodes(circuit.view("demand"), nodeOf, pd, qd, 1);
  addToNodes(circuit.view("shunt"), nodeOf, gs, bs, -1);
  if (dependent) addToNodes(circuit.view("current"), nodeOf, dependent.pCurrent, dependent.qCurrent, 1);
}

function addToNodes(pairs: Float64Array, nodeOf: Int32Array, p: Float64Array, q: Float64Array, qSign: number): void {
  for (let bus = 0; bus < nodeOf.length; bus++) {
    pairs[2 * nodeOf[bus]] += p[bus];
    pairs[2 * nodeOf[bus] + 1] += qSign * q[bus];
  }
}

/** "bus 7", or "bus 7 of T1" where there are several regions. */
export function busName({ buses, regionNames }: Network, bus: number): string {
  return `bus ${buses.number[bus]}${regionNames.length > 1 ? ` of ${regionNames[buses.region[bus]]}` : ""}`;
}

/** Per unit. A range without end counts as this, so that those who have one share nearly all among themselves. */
const MAX_RANGE = 1e6;

/** What a generator's share of an imbalance is in proportion to. */
export function rangeOf(low: number, high: number): number {
  return Math.min(high - low, MAX_RANGE);
}
