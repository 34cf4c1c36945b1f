import type { PatternRecord } from "../generated/core-bindings.js";
import { analyzeGraph } from "../kernel/block-matrix.js";
import type { Core } from "../kernel/core.js";
import type { NetworkModel } from "../result.js";
import type { LocalGrid } from "./local-grid.js";

/** How a local grid's buses map to the nodes of its KKT matrix. It depends on the graph alone. */
export interface Topology {
  model: NetworkModel;
  pattern: PatternRecord;
  nodeOfBus: Int32Array;
  /** For the branch-flow model: the branch that feeds each span's child, leaves first. Span k owns node 2k. */
  branchOfSpan: number[];
}

interface Analysis {
  ends: number[];
  terminals: number[];
  topology: Topology;
}

/** Analyzes each distinct graph once: a system often has many feeders of one design. */
export class TopologyCache {
  private readonly byHash = new Map<number, Analysis[]>();

  constructor(private readonly core: Core) {}

  /** The `terminals` are eliminated last, in their order. A branch-flow grid has just one: its root. */
  analyze(grid: LocalGrid, model: NetworkModel, terminals: number[]): Topology {
    const ends = grid.edgeEnds();
    let hash = grid.busCount;
    for (let k = 0; k < ends.length; k++) hash = (Math.imul(hash, 31) + ends[k]) & 0x3fffffff;
    const alike = this.byHash.get(hash) ?? [];
    const known = alike.find(
      (analysis) =>
        analysis.topology.model === model &&
        analysis.topology.nodeOfBus.length === grid.busCount &&
        sameNumbers(analysis.terminals, terminals) &&
        sameNumbers(analysis.ends, ends),
    );
    if (known) return known.topology;
    const topology =
      model === "branch-flow"
        ? analyzeTree(this.core, grid.busCount, ends, grid.root)
        : analyzeMesh(this.core, grid.busCount, ends, terminals);
    this.byHash.set(hash, [...alike, { ends, terminals, topology }]);
    return topology;
  }
}

function sameNumbers(first: number[], second: number[]): boolean {
  if (first.length !== second.length) return false;
  for (let k = 0; k < first.length; k++) if (first[k] !== second[k]) return false;
  return true;
}

function analyzeMesh(core: Core, buses: number, ends: number[], terminals: number[]): Topology {
  const pattern = analyzeGraph(core, buses, ends, terminals);
  return { model: "bus-injection", pattern, nodeOfBus: core.intsAt(pattern.position, buses).slice(), branchOfSpan: [] };
}

/** Peels leaves off the tree. A leaf's one remaining branch is the exclusive-or of the branches it has left. */
function analyzeTree(core: Core, buses: number, ends: number[], root: number): Topology {
  const degree = new Int32Array(buses);
  const branchesLeft = new Int32Array(buses);
  for (let k = 0; k < ends.length; k++) {
    degree[ends[k]]++;
    branchesLeft[ends[k]] ^= k >> 1;
  }
  const nodeOfBus = new Int32Array(buses);
  const branchOfSpan: number[] = [];
  const parents: number[] = [];
  for (let first = buses - 1; first >= 0; first--) {
    for (let bus = first; degree[bus] === 1 && bus !== root; ) {
      const branch = branchesLeft[bus];
      const parent = ends[2 * branch] ^ ends[2 * branch + 1] ^ bus;
      nodeOfBus[bus] = 2 * branchOfSpan.length + 1;
      branchOfSpan.push(branch);
      parents.push(parent);
      degree[bus] = 0;
      degree[parent]--;
      branchesLeft[parent] ^= branch;
      bus = parent;
    }
  }
  const nodes = 2 * branchOfSpan.length + 1;
  nodeOfBus[root] = nodes - 1;
  const nodeEnds: number[] = [];
  parents.forEach((parent, k) => {
    nodeEnds.push(2 * k, 2 * k + 1, 2 * k, nodeOfBus[parent], 2 * k + 1, nodeOfBus[parent]);
  });
  const order = Array.from({ length: nodes }, (_, node) => node);
  return { model: "branch-flow", pattern: analyzeGraph(core, nodes, nodeEnds, order), nodeOfBus, branchOfSpan };
}
