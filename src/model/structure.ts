import type { Quantity, Row, Term } from "../devices/quantity.js";
import type { Statement } from "../devices/statement.js";
import type { PatternRecord } from "../generated/core-bindings.js";
import { copyShifted } from "../grid/tables/table.js";
import { analyzeCheapest, NODE_SIZE } from "../kernel/block-matrix.js";
import type { Core } from "../kernel/core.js";
import { SLOT } from "../kernel/program.js";
import type { Topology } from "./topology.js";

/** How a matrix divides into what a region eliminates and what it shows the coordinator. */
export interface BoundaryNodes {
  /** The region eliminates so many nodes, which come first. */
  interior: number;
  /** All the others: the terminals snapshot by snapshot, then the links by period, then the junctions likewise. */
  nodes: Int32Array;
  /** The period of each of those that holds a single link, in its first half. */
  halfLinks: Map<number, number>;
}

/** From a row's value to its multiplier. */
export const ROW_MULTIPLIER = 2;

/**
 * Minimum degree eliminates a link's chain of periods first, which fills in across time. Where a period has few links
 * against the number of periods, going through the periods one by one is far cheaper. Between these ratios, both are tried.
 */
const FEW_LINKS = 1.5;
const MANY_LINKS = 12;

/** The lists of nodes that are worth keeping for last: these links, which come by period, or none. */
export function linkOrderings(links: number[], periods: number): number[][] {
  const ratio = links.length / periods ** 2;
  return ratio < FEW_LINKS ? [links] : ratio < MANY_LINKS ? [links, []] : [[]];
}

/**
 * The nodes of a subproblem's matrix. In its graph, the snapshots' nodes come one snapshot after the other, and then
 * those that hold two rows each. A half without a row has the equation −w = 0.
 */
export class Structure {
  readonly pattern: PatternRecord;
  /** The matrix's node for each of the graph's. */
  readonly position: Int32Array;
  readonly boundary: BoundaryNodes;
  /** The rows that are stated. */
  readonly rows: Row[];
  /** By a row's id: twice its node in the graph, plus its half. */
  private readonly places = new Map<number, number>();
  private readonly links: number[] = [];
  /** By their nodes in the graph. */
  private readonly halfLinks = new Map<number, number>();
  private readonly firstRowNode: number;
  private nodes: number;

  constructor(
    core: Core,
    readonly topology: Topology,
    statement: Statement,
  ) {
    const { periods } = statement;
    this.rows = statement.rows.filter((row) => !row.omitted);
    this.firstRowNode = periods * topology.nodes;
    this.nodes = this.firstRowNode;
    this.packRows(statement);
    const edges = this.deviceEdges(statement);
    const { terminals, junctions } = topology;
    const inSnapshots = (buses: number[]): number[] => this.inSnapshots(buses, periods);
    // Without terminals nobody coordinates, and links need not stay.
    const links = terminals.length > 0 ? this.links : [];
    if (this.nodes === topology.nodes && edges.length === 0) {
      this.pattern = topology.pattern;
      this.position = topology.position;
    } else {
      const kept = [...terminals, ...junctions].sort(
        (first, second) => topology.position[first] - topology.position[second],
      );
      const trailing = [...inSnapshots(kept), ...links];
      const order = topology.model === "branch-flow" ? this.treeOrder(periods, trailing) : trailing;
      const orders = terminals.length > 0 ? [order] : linkOrderings(this.links, periods);
      this.pattern = analyzeCheapest(core, this.nodes, this.allEnds(periods, edges), orders);
      this.position = core.intsAt(this.pattern.position, this.nodes).slice();
    }
    const trailing = [...inSnapshots(terminals), ...links, ...inSnapshots(junctions)];
    this.boundary = {
      interior: this.nodes - trailing.length,
      nodes: new Int32Array(trailing.map((node) => this.position[node])),
      halfLinks: new Map(
        links.length > 0 ? Array.from(this.halfLinks, ([node, period]) => [this.position[node], period]) : [],
      ),
    };
  }

  unknownOf(bus: number, slot: number, snapshot: number): number {
    return NODE_SIZE * this.position[snapshot * this.topology.nodes + bus] + slot;
  }

  /** The unknown that is the value of the row with this id, or -1 if that is not stated. */
  valueOf(id: number): number {
    const place = this.places.get(id);
    return place === undefined ? -1 : NODE_SIZE * this.position[place >> 1] + (place & 1);
  }

  /** The multiplier of the equation that a term is in. */
  equationOf({ quantity, row, bus, reactive }: Term): number {
    if (row) return this.valueOf(row.id) + ROW_MULTIPLIER;
    return this.unknownOf(bus, reactive ? SLOT.reactive : SLOT.active, quantity.period);
  }

  /** The unknowns that are values of rows, idle halves included. */
  rowValues(): number[] {
    const values: number[] = [];
    for (let node = this.firstRowNode; node < this.nodes; node++) {
      values.push(NODE_SIZE * this.position[node], NODE_SIZE * this.position[node] + 1);
    }
    return values;
  }

  /** Links of one period share nodes, as they all meet in the factor anyway. Other rows share within an element. */
  private packRows(statement: Statement): void {
    let link: Row | undefined;
    let local: Row | undefined;
    const sameOwner = (first: Row, second: Row): boolean =>
      statement.ownerOf(first).element === statement.ownerOf(second).element;
    for (const row of this.rows) {
      const { isLink } = row;
      const waiting = isLink ? link : local;
      const shares = waiting?.period === row.period && (isLink || sameOwner(waiting, row));
      if (isLink && shares) this.halfLinks.delete(this.nodeOf(waiting));
      if (isLink && !shares) {
        this.links.push(this.nodes);
        this.halfLinks.set(this.nodes, row.period);
      }
      this.places.set(row.id, shares ? 2 * this.nodeOf(waiting) + 1 : 2 * this.nodes++);
      if (isLink) link = shares ? undefined : row;
      else local = shares ? undefined : row;
    }
  }

  private nodeOf({ id, voltage, period }: Quantity): number {
    return voltage ? period * this.topology.nodes + voltage.bus : (this.places.get(id) ?? -1) >> 1;
  }

  /** -1 for a row that is not stated. */
  private nodeOfEquation({ quantity, row, bus }: Term): number {
    return row ? this.nodeOf(row) : quantity.period * this.topology.nodes + bus;
  }

  private deviceEdges({ variables }: Statement): number[] {
    const ends: number[] = [];
    const joinAll = (nodes: number[]): void => {
      for (let i = 1; i < nodes.length; i++) {
        for (let j = 0; j < i; j++)
          if (nodes[i] !== nodes[j] && nodes[i] >= 0 && nodes[j] >= 0) ends.push(nodes[i], nodes[j]);
      }
    };
    // Eliminating a variable joins all of its equations.
    for (let k = 0; k < variables.length; k++) {
      const { uses } = variables[k];
      if (uses.length > 1 && !variables[k].isFixed) joinAll(uses.map((term) => this.nodeOfEquation(term)));
    }
    for (const row of this.rows) {
      const node = this.nodeOf(row);
      for (const term of row.uses) joinAll([node, this.nodeOfEquation(term)]);
      for (const { quantity } of row.terms) if (quantity.voltage) joinAll([node, this.nodeOf(quantity)]);
      if (!row.squares) continue;
      const { first, second, bus } = row.squares;
      const busNode = bus === undefined ? -1 : row.period * this.topology.nodes + bus;
      joinAll([node, this.nodeOf(first), this.nodeOf(second), busNode]);
    }
    return ends;
  }

  private inSnapshots(nodes: number[], periods: number): number[] {
    const all: number[] = [];
    for (let period = 0; period < periods; period++)
      for (const node of nodes) all.push(period * this.topology.nodes + node);
    return all;
  }

  private allEnds(periods: number, deviceEdges: number[]): Int32Array {
    const { ends, nodes } = this.topology;
    const all = new Int32Array(periods * ends.length + deviceEdges.length);
    for (let period = 0; period < periods; period++) copyShifted(ends, period * nodes, all, period * ends.length);
    all.set(deviceEdges, periods * ends.length);
    return all;
  }

  /** A span must go before its buses, which rules a free ordering out. Its rows hang on single buses, and go first. */
  private treeOrder(periods: number, trailing: number[]): number[] {
    const { nodes, position, terminals, junctions } = this.topology;
    const links = new Set(this.links);
    const rows = Array.from({ length: this.nodes - this.firstRowNode }, (_, k) => this.firstRowNode + k);
    const order: number[] = new Array(nodes);
    for (let node = 0; node < nodes; node++) order[position[node]] = node;
    const interior = order.slice(0, nodes - terminals.length - junctions.length);
    return rows.filter((node) => !links.has(node)).concat(this.inSnapshots(interior, periods), trailing);
  }
}
