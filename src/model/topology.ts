import { DEVICES, elementsOf } from "../devices/registry.js";
import type { PatternRecord } from "../generated/core-bindings.js";
import type { Islands } from "../grid/islands.js";
import type { Network } from "../grid/network.js";
import { analyzeGraph, orderNodes } from "../kernel/block-matrix.js";
import type { Core } from "../kernel/core.js";
import type { NetworkModel } from "../result.js";
import type { LocalGrid } from "./local-grid.js";

/**
 * With more ports than this, eliminating all other buses would leave a large dense block. So for every few ports, one
 * bus that separates them stays too: a junction.
 */
const MAX_DENSE_PORTS = 24;
const PORTS_PER_JUNCTION = 3;

/** The graph of one snapshot of a local grid, and its analysis. Its nodes are the buses, then the spans. */
export interface Topology {
  model: NetworkModel;
  nodes: number;
  /** Two nodes for each edge. */
  ends: Int32Array;
  /** Of this graph alone. */
  pattern: PatternRecord;
  /** Each node's place in its order of elimination. */
  position: Int32Array;
  /** The buses that come last in that order, whatever their order there. */
  terminals: number[];
  junctions: number[];
  /** For the branch-flow model, leaves first: each span's branch, and the bus that it feeds. */
  branchOfSpan: Int32Array;
  childOfSpan: Int32Array;
}

interface Analysis {
  ends: Int32Array;
  ports: number;
  topology: Topology;
}

/** Whether the branch-flow model can hold a network: it is a tree, and no device joins buses or needs their angles. */
export function isRadial(network: Network, islands: Islands): boolean {
  if (islands.count !== 1 || network.branches.count !== network.buses.count - 1) return false;
  return DEVICES.every((device) =>
    elementsOf(network, device).every((own) => own.buses.length === 1 && !own.needsVoltages),
  );
}

/** For each island, the bus eliminated last. It is well connected, so the other angles move least against it. */
export function centralBuses({ count, ofBus }: Islands, { position }: Topology): number[] {
  const buses: number[] = new Array(count).fill(-1);
  for (let bus = 0; bus < ofBus.length; bus++) {
    const best = buses[ofBus[bus]];
    if (best < 0 || position[bus] > position[best]) buses[ofBus[bus]] = bus;
  }
  return buses;
}

/** Analyzes each distinct graph once: a system often has many feeders of one design. */
export class TopologyCache {
  private readonly byHash = new Map<number, Analysis[]>();

  constructor(private readonly core: Core) {}

  /** The `terminals` are distinct buses, of which so many are `ports`. A branch-flow grid's root must be among them. */
  analyze(grid: LocalGrid, model: NetworkModel, terminals: number[], ports = 0): Topology {
    const ends = grid.edgeEnds();
    let hash = grid.busCount;
    // A sample tells designs apart well enough.
    for (let k = 0; k < ends.length; k += 1 + (ends.length >> 4)) hash = (Math.imul(hash, 31) + ends[k]) & 0x3fffffff;
    const alike = this.byHash.get(hash) ?? [];
    const known = alike.find(
      ({ topology, ports: knownPorts, ends: knownEnds }) =>
        topology.model === model &&
        topology.nodes - topology.branchOfSpan.length === grid.busCount &&
        knownPorts === ports &&
        sameNumbers(topology.terminals, terminals) &&
        sameNumbers(knownEnds, ends),
    );
    if (known) return known.topology;
    const analyze = model === "branch-flow" ? analyzeTree : analyzeMesh;
    const topology = analyze(this.core, grid, ends, [...terminals], ports > MAX_DENSE_PORTS ? ports : 0);
    this.byHash.set(hash, [...alike, { ends, ports, topology }]);
    return topology;
  }
}

function sameNumbers(first: ArrayLike<number>, second: ArrayLike<number>): boolean {
  if (first.length !== second.length) return false;
  for (let k = 0; k < first.length; k++) if (first[k] !== second[k]) return false;
  return true;
}

const NO_SPANS = { branchOfSpan: new Int32Array(0), childOfSpan: new Int32Array(0) };

function analyzeMesh(core: Core, grid: LocalGrid, ends: Int32Array, terminals: number[], ports: number): Topology {
  const nodes = grid.busCount;
  let trailing = terminals;
  let junctions: number[] = [];
  if (ports > 0) {
    // The buses that a free ordering leaves for last are the grid's separators.
    const order = Array.from(orderNodes(core, nodes, ends));
    const kept = new Set(terminals);
    junctions = order.filter((bus) => !kept.has(bus)).slice(-Math.floor(ports / PORTS_PER_JUNCTION));
    for (const bus of junctions) kept.add(bus);
    trailing = order.filter((bus) => kept.has(bus));
  }
  const pattern = analyzeGraph(core, nodes, ends, trailing);
  const position = core.intsAt(pattern.position, nodes).slice();
  return { model: "bus-injection", nodes, ends, pattern, position, terminals, junctions, ...NO_SPANS };
}

/** Peels leaves off the tree. A leaf's one remaining branch is the exclusive-or of the branches it has left. */
function peel(buses: number, ends: Int32Array, root: number): Pick<Topology, "branchOfSpan" | "childOfSpan"> {
  const degree = new Int32Array(buses);
  const branchesLeft = new Int32Array(buses);
  for (let k = 0; k < ends.length; k++) {
    degree[ends[k]]++;
    branchesLeft[ends[k]] ^= k >> 1;
  }
  const branchOfSpan = new Int32Array(buses - 1);
  const childOfSpan = new Int32Array(buses - 1);
  for (let first = buses - 1, span = 0; first >= 0; first--) {
    for (let bus = first; degree[bus] === 1 && bus !== root; span++) {
      const branch = branchesLeft[bus];
      const parent = ends[2 * branch] ^ ends[2 * branch + 1] ^ bus;
      branchOfSpan[span] = branch;
      childOfSpan[span] = bus;
      degree[bus] = 0;
      degree[parent]--;
      branchesLeft[parent] ^= branch;
      bus = parent;
    }
  }
  return { branchOfSpan, childOfSpan };
}

/** Each span goes just before the bus that it feeds, leaves first. In a tree, a junction is where kept buses meet. */
function analyzeTree(core: Core, grid: LocalGrid, busEnds: Int32Array, terminals: number[], ports: number): Topology {
  const { busCount, root } = grid;
  const spans = peel(busCount, busEnds, root);
  const nodes = 2 * busCount - 1;
  const ends = new Int32Array(6 * (busCount - 1));
  const isTerminal = new Set(terminals);
  const keptBelow = new Int32Array(busCount);
  const order: number[] = [];
  const trailing: number[] = [];
  const junctions: number[] = [];
  for (let span = 0; span < busCount - 1; span++) {
    const branch = spans.branchOfSpan[span];
    const child = spans.childOfSpan[span];
    const parent = busEnds[2 * branch] ^ busEnds[2 * branch + 1] ^ child;
    const inner = busCount + span;
    ends.set([inner, child, inner, parent, child, parent], 6 * span);
    const isJunction = ports > 0 && keptBelow[child] > PORTS_PER_JUNCTION && !isTerminal.has(child);
    const kept = isJunction || isTerminal.has(child);
    if (isJunction) junctions.push(child);
    keptBelow[parent] += kept ? 1 : keptBelow[child];
    order.push(inner);
    (kept ? trailing : order).push(child);
  }
  const pattern = analyzeGraph(core, nodes, ends, [...order, ...trailing, root]);
  const position = core.intsAt(pattern.position, nodes).slice();
  return { model: "branch-flow", nodes, ends, pattern, position, terminals, junctions, ...spans };
}
