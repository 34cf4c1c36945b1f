import type { BusResult, Flows, Limit } from "../result.js";
import { DEVICE_TABLES, type DeviceRow, type DeviceTable, deviceRows, isLink } from "./device-tables.js";
import type { Viewed } from "./viewed.js";

export interface Edge extends Flows {
  /** A link is a device between two buses. */
  kind: "branch" | "tie" | "link";
  noun: string;
  /** The result's table that lists it. */
  table: string;
  /** A row, or a tie's 1-based position. */
  id: number;
  /** Positions in `Topology.nodes`. */
  from: number;
  to: number;
  loading: number;
}

/** A breadth-first spanning tree of one region, from where it is fed. */
export interface RegionTree {
  name: string;
  /** Parents come before their children. */
  nodes: number[];
  isRadial: boolean;
}

/** Where something is on the map: at a node, or along an edge. */
export type Place = ({ node: number; edge?: undefined } | { edge: number; node?: undefined }) & {
  /** Of something that holds in one period only, counted from 1. */
  period?: number;
};

export function isSamePlace(first: Place | undefined, second: Place | undefined): boolean {
  return first?.node === second?.node && first?.edge === second?.edge;
}

/** The graph that a result describes. Of a region that keeps its interior to itself, it holds the ends of the ties. */
export class Topology {
  /** A value that is unknown, or that means nothing away from an optimum, is NaN. */
  readonly nodes: BusResult[] = [];
  readonly edges: Edge[] = [];
  readonly regions: RegionTree[];
  /** By node: its region's position, its neighbours in that region, and its parent (or -1) and depth in the tree. */
  readonly regionOf: number[] = [];
  readonly neighbours: number[][] = [];
  readonly parent: number[] = [];
  readonly depth: number[] = [];
  private readonly byRegion = new Map<string, { position: number; buses: Map<number, number> }>();
  private readonly byRow = new Map<string, Place>();

  constructor(result: Viewed) {
    const price = (value: number): number => (result.status === "optimal" ? value : Number.NaN);
    for (const { name } of result.regions) this.region(name);
    for (const bus of result.buses) {
      const vm = bus.vm > 0 ? bus.vm : Number.NaN;
      this.addNode({ ...bus, vm, lmp: price(bus.lmp), lmq: price(bus.lmq) });
    }
    for (const [at, tie] of result.ties.entries()) {
      const [from, to] = [tie.from, tie.to].map((end, side) => {
        const lmp = price(side === 0 ? tie.lmpFrom : tie.lmpTo);
        return this.nodeAt(end.region, end.bus) ?? this.addNode({ ...end, ...UNKNOWN_STATE, lmp });
      });
      this.edges.push({ ...flowsOf(tie), kind: "tie", noun: "tie", table: "ties", id: at + 1, from, to });
    }
    this.addBranches(result);
    for (const { region, row, bus } of result.generators) {
      const node = this.nodeAt(region, bus);
      if (node !== undefined) this.byRow.set(rowKey("generator", region, row), { node });
    }
    for (const device of DEVICE_TABLES) this.addDevices(device, deviceRows(result, device));
    this.regions = this.growTrees();
  }

  nodeAt(region: string, bus: number): number | undefined {
    return this.byRegion.get(region)?.buses.get(bus);
  }

  placeOf({ kind, region, id }: Pick<Limit, "kind" | "region" | "id">): Place | undefined {
    if (kind === "tie") return this.edges[id - 1]?.kind === "tie" ? { edge: id - 1 } : undefined;
    if (kind !== "bus") return this.byRow.get(rowKey(kind, region, id));
    const node = this.nodeAt(region, id);
    return node === undefined ? undefined : { node };
  }

  private region(name: string): { position: number; buses: Map<number, number> } {
    const region = this.byRegion.get(name) ?? { position: this.byRegion.size, buses: new Map() };
    this.byRegion.set(name, region);
    return region;
  }

  private addNode(bus: BusResult): number {
    const { position, buses } = this.region(bus.region);
    buses.set(bus.bus, this.nodes.length);
    this.regionOf.push(position);
    this.neighbours.push([]);
    return this.nodes.push(bus) - 1;
  }

  private addBranches({ branches, ties }: Viewed): void {
    // A branch that a split cuts is among the ties too, and is drawn once, as that tie.
    const cutKey = (from: number, to: number, { pFrom }: Flows): string => `${from} ${to} ${pFrom}`;
    const cuts = new Map(ties.map((tie, edge) => [cutKey(tie.from.bus, tie.to.bus, tie), edge]));
    for (const branch of branches) {
      const from = this.nodeAt(branch.region, branch.from);
      const to = this.nodeAt(branch.region, branch.to);
      const isInside = from !== undefined && to !== undefined;
      const edge = isInside ? this.edges.length : cuts.get(cutKey(branch.from, branch.to, branch));
      if (edge === undefined) continue;
      // A cut branch's limit belongs to the region at the end where it binds.
      const regions = isInside ? [branch.region] : [ties[edge].from.region, ties[edge].to.region];
      for (const region of regions) this.byRow.set(rowKey("branch", region, branch.row), { edge });
      if (!isInside) continue;
      this.edges.push({
        ...flowsOf(branch),
        kind: "branch",
        noun: "branch",
        table: "branches",
        id: branch.row,
        from,
        to,
      });
      if (from === to || this.neighbours[from].includes(to)) continue;
      this.neighbours[from].push(to);
      this.neighbours[to].push(from);
    }
  }

  private addDevices({ name, kind, noun }: DeviceTable, rows: DeviceRow[]): void {
    for (const each of rows) {
      const [node, from, to] = [each.bus, each.from, each.to].map((bus = Number.NaN) => this.nodeAt(each.region, bus));
      const key = rowKey(kind, each.region, each.row);
      if (node !== undefined) this.byRow.set(key, { node });
      if (!isLink(each) || from === undefined || to === undefined) continue;
      this.byRow.set(key, { edge: this.edges.length });
      this.edges.push({ ...flowsOf({ ...each, loading: 0 }), kind: "link", noun, table: name, id: each.row, from, to });
    }
  }

  private growTrees(): RegionTree[] {
    const fedAt = new Map<number, number>();
    for (const { kind, to } of this.edges) {
      if (kind === "tie" && !fedAt.has(this.regionOf[to])) fedAt.set(this.regionOf[to], to);
    }
    this.depth.length = this.parent.length = this.nodes.length;
    this.depth.fill(-1);
    return Array.from(this.byRegion, ([name, { position, buses }]) => {
      const members = [...buses.values()];
      const fed = fedAt.get(position);
      // Each piece grows from its supply, or else from its reference bus, or else from any.
      const references = members.filter((node) => this.nodes[node].va === 0);
      const pieces = [...(fed === undefined ? [] : [fed]), ...references, ...members].map((start) =>
        this.growTree(start),
      );
      const count = pieces.filter((piece) => piece.length > 0).length;
      const links = members.reduce((sum, node) => sum + this.neighbours[node].length, 0) / 2;
      return { name, nodes: pieces.flat(), isRadial: links > 0 && links === members.length - count };
    });
  }

  private growTree(root: number): number[] {
    const { parent, depth, neighbours } = this;
    if (depth[root] >= 0) return [];
    parent[root] = -1;
    depth[root] = 0;
    const order = [root];
    for (const node of order) {
      for (const next of neighbours[node]) {
        if (depth[next] >= 0) continue;
        parent[next] = node;
        depth[next] = depth[node] + 1;
        order.push(next);
      }
    }
    return order;
  }
}

const UNKNOWN_STATE = { vm: Number.NaN, va: Number.NaN, lmq: Number.NaN };

function flowsOf({ pFrom, qFrom, pTo, qTo, loading }: Flows & { loading: number }): Flows & { loading: number } {
  return { pFrom, qFrom, pTo, qTo, loading };
}

function rowKey(kind: string, region: string, row: number): string {
  return `${kind} ${row} ${region}`;
}
