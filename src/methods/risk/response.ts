// How a dispatched grid answers forecast errors. Generators of transmission regions share each island's imbalance in
// proportion to Pmax − Pmin, and hold their voltages where they have a range of Q. All else keeps its P and Q.
import type { PatternRecord } from "../../generated/core-bindings.js";
import type { Islands } from "../../grid/islands.js";
import type { Network } from "../../grid/network.js";
import { ACTIVE, Circuit, type Lines, REACTIVE, type Share } from "../../kernel/circuit.js";
import type { Core } from "../../kernel/core.js";
import type { LocalGrid } from "../../model/local-grid.js";
import { variancesOf } from "../../network/uncertainty.js";
import { addLoads, busName, type NodalGrid, nodalGrid, rangeOf } from "../flow/nodal-grid.js";
import { grounding, type IslandResponse } from "./grounding.js";

/** What a region leaves to the coordinator. */
export interface Border {
  /** Own buses and copies. */
  buses: number[];
  /** Those that ties reach. */
  islands: number[];
  /** Whether the matrix has room for any coupling between them. */
  isDense: boolean;
}

const NO_BORDER: Border = { buses: [], islands: [], isDense: false };

/** The response in one period. */
export interface PeriodResponse {
  /** Evaluated at the dispatch. Its demand lacks the dispatch itself, on which no derivative depends. */
  circuit: Circuit;
  /** By how much each generator's P moves with its island's imbalance. */
  weights: Float64Array;
  /** Of the independent errors at each node. */
  variances: Float64Array;
  islands: IslandResponse[];
}

/** Its nodes are the own buses, then the copies, then each island's imbalance. */
export class Response {
  readonly nodal: NodalGrid;
  readonly nodes: number;
  /** Of own buses and copies. */
  readonly nodeOf: Int32Array;
  /** The nodes that the region does not eliminate, in the matrix's order. */
  readonly border: number[];
  /** Each generator's part in the change of Q at its node, and the sum of their ranges at each node. */
  readonly reactiveShares: Float64Array;
  readonly reactiveRanges: Float64Array;
  private readonly firstImbalance: number;
  private readonly lines: Lines;
  private readonly responding: number[] = [];
  private readonly last: number[];
  private readonly couplings: number[] = [];
  private pattern: PatternRecord | undefined;

  /** With `position`, that order of the buses is kept as far as the border allows. */
  constructor(
    private readonly core: Core,
    grid: LocalGrid,
    private readonly islands: Islands,
    private readonly tied: Border = NO_BORDER,
    position?: Int32Array,
  ) {
    const { network, ownBuses, busCount } = grid;
    const { buses, generators, regionKinds } = network;
    const nodal = nodalGrid(network);
    this.nodal = nodal;
    this.nodeOf = new Int32Array(busCount);
    this.nodeOf.set(nodal.nodeOf);
    for (let copy = ownBuses; copy < busCount; copy++) this.nodeOf[copy] = nodal.nodes + copy - ownBuses;
    this.firstImbalance = nodal.nodes + busCount - ownBuses;
    this.nodes = this.firstImbalance + islands.count;
    this.lines = withTies(nodal.lines, grid, this.nodeOf);

    this.reactiveShares = new Float64Array(generators.count);
    this.reactiveRanges = new Float64Array(this.nodes);
    for (let k = 0; k < generators.count; k++) {
      if (regionKinds[buses.region[generators.bus[k]]] !== "transmission") continue;
      this.responding.push(k);
      if (Number.isNaN(generators.qPerP[k])) this.reactiveShares[k] = rangeOf(generators.qmin[k], generators.qmax[k]);
      this.reactiveRanges[this.nodeOf[generators.bus[k]]] += this.reactiveShares[k];
    }
    for (const k of this.responding) this.reactiveShares[k] /= this.reactiveRanges[this.nodeOf[generators.bus[k]]] || 1;

    const ordered = position ? nodesInOrder(this.nodeOf, position) : [];
    const kept = new Set(tied.buses.map((bus) => this.nodeOf[bus]));
    const imbalances = Array.from({ length: islands.count }, (_, island) => this.imbalanceOf(island));
    this.border = [...ordered.filter((node) => kept.has(node)), ...tied.islands.map((island) => imbalances[island])];
    this.last = ordered
      .filter((node) => !kept.has(node))
      .concat(
        imbalances.filter((_, island) => !tied.islands.includes(island)),
        this.border,
      );
    // Eliminating the first then couples all the others.
    if (tied.isDense) for (const node of this.border) this.couplings.push(this.border[0], node);
  }

  imbalanceOf(island: number): number {
    return this.firstImbalance + island;
  }

  /** `vm` and `va` have the own buses and the copies. `shares` replace the generators' ranges where they are numbers. */
  at(snapshot: Network, vm: Float64Array, va: Float64Array, shares?: Float64Array): PeriodResponse {
    const { core, nodes, lines, last, couplings, pattern, nodeOf } = this;
    const { generators } = snapshot;
    const { ofBus } = this.islands;
    const weights = new Float64Array(generators.count);
    const variances = new Float64Array(nodes);
    const islands = Array.from({ length: this.islands.count }, () => {
      return { range: 0, holdsVoltage: false, isUncertain: false };
    });
    const atBuses = variancesOf(snapshot.buses);
    for (let bus = 0; bus < atBuses.length; bus++) {
      variances[nodeOf[bus]] += atBuses[bus];
      if (atBuses[bus] > 0 || snapshot.buses.errors?.history[bus]) islands[ofBus[bus]].isUncertain = true;
    }
    const entries: Share[] = [];
    const held = new Set<number>();
    for (const k of this.responding) weights[k] = rangeOf(generators.pmin[k], generators.pmax[k]);
    for (const k of shares ? shares.keys() : this.responding) {
      const [node, island] = [nodeOf[generators.bus[k]], ofBus[generators.bus[k]]];
      const imbalance = 2 * this.imbalanceOf(island) + ACTIVE;
      if (shares && shares[k] >= 0) weights[k] = shares[k];
      const weight = weights[k];
      islands[island].range += weight;
      entries.push({ held: imbalance, balance: 2 * node + ACTIVE, weight });
      const qPerP = generators.qPerP[k];
      if (qPerP) entries.push({ held: imbalance, balance: 2 * node + REACTIVE, weight: weight * qPerP });
      if (this.reactiveShares[k] === 0) continue;
      islands[island].holdsVoltage = true;
      held.add(2 * node + REACTIVE);
    }
    for (const at of held) entries.push({ held: at, balance: at, weight: 1 });
    islands.forEach((own, island) => {
      if (this.tied.islands.includes(island)) return;
      const bus = ofBus.indexOf(island);
      entries.push(...grounding(nodeOf[bus], this.imbalanceOf(island), own, () => busName(snapshot, bus)));
    });

    const circuit = new Circuit(core, { nodes, lines, shares: entries, couplings, last, pattern });
    this.pattern = circuit.matrix.pattern;
    const [voltage, moving] = [circuit.view("voltage"), circuit.view("moving")];
    for (let bus = 0; bus < nodeOf.length; bus++) {
      voltage[2 * nodeOf[bus] + ACTIVE] = va[bus];
      voltage[2 * nodeOf[bus] + REACTIVE] = vm[bus];
    }
    for (const at of held) moving[at] = 0;
    moving.fill(0, 2 * this.firstImbalance);
    addLoads(circuit, { ...this.nodal, network: snapshot });
    circuit.evaluate();
    return { circuit, weights, variances, islands };
  }
}

function nodesInOrder(nodeOf: Int32Array, position: Int32Array): number[] {
  const byPosition = new Int32Array(position.length).fill(-1);
  const isPlaced = new Uint8Array(nodeOf.length);
  for (let bus = 0; bus < nodeOf.length; bus++) {
    if (!isPlaced[nodeOf[bus]]) byPosition[position[bus]] = nodeOf[bus];
    isPlaced[nodeOf[bus]] = 1;
  }
  const nodes: number[] = [];
  for (let at = 0; at < byPosition.length; at++) if (byPosition[at] >= 0) nodes.push(byPosition[at]);
  return nodes;
}

function withTies(own: Lines, { ties, branchCount: count }: LocalGrid, nodeOf: Int32Array): Lines {
  if (ties.length === 0) return own;
  const lines = { ...own, count };
  for (const name of ["from", "to"] as const) {
    lines[name] = new Int32Array(count);
    lines[name].set(own[name]);
    for (let k = 0; k < ties.length; k++) lines[name][own.count + k] = nodeOf[ties[k][name]];
  }
  for (const name of ["r", "x", "b", "tap", "shift"] as const) {
    lines[name] = new Float64Array(count);
    lines[name].set(own[name]);
    for (let k = 0; k < ties.length; k++) lines[name][own.count + k] = ties[k][name];
  }
  return lines;
}
