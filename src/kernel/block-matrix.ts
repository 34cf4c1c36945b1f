import { GraphRecord, MatrixRecord, PatternRecord } from "../generated/core-bindings.js";
import type { Core } from "./core.js";
import { orderGraph } from "./ordering.js";

/** Unknowns per node: a block is 4×4. */
export const NODE_SIZE = 4;

/** Computes the numeric factors of one matrix. */
export interface Factorizer {
  /**
   * Eliminates the first `count` nodes in place, in the form that assembly/linalg/matrix.ts describes, leaves their
   * Schur complement in the others, and sets the record's `negative` and `singular`.
   */
  factor(count: number): void;
}

/** Makes a matrix's factorizer. Whoever supplies it frees what it holds. */
export type FactorizerSource = (matrix: BlockMatrix) => Factorizer;

export const blockFactorizer: FactorizerSource = ({ core, address }) => ({
  factor: (count) => core.kernels.factorColumns(address, count),
});

function storeGraph(core: Core, nodes: number, ends: ArrayLike<number>): GraphRecord {
  const endsAddress = core.storeInts(ends);
  return new GraphRecord(
    core,
    core.allocating((kernels) => kernels.buildGraph(nodes, ends.length / 2, endsAddress)),
  );
}

function findOrder(core: Core, graph: GraphRecord, nodes: number, last: ArrayLike<number>): Int32Array {
  const starts = core.intsAt(graph.starts, nodes + 1);
  const neighbours = core.intsAt(graph.neighbours, starts[nodes]);
  const find = (): Int32Array => orderGraph({ count: nodes, starts, neighbours }, Int32Array.from(last));
  return core.meter ? core.meter.time("orderGraph", 0, find) : find();
}

/** A fill-reducing order of the graph whose edges are the pairs in `ends`. It leaves nothing in the core. */
export function orderNodes(core: Core, nodes: number, ends: ArrayLike<number>): Int32Array {
  const mark = core.bytesInUse;
  const order = findOrder(core, storeGraph(core, nodes, ends), nodes, []);
  core.kernels.arenaRelease(mark);
  return order;
}

/** Orders and analyzes such a graph. `order` is either the whole elimination order, or the nodes that must come last. */
export function analyzeGraph(
  core: Core,
  nodes: number,
  ends: ArrayLike<number>,
  order: ArrayLike<number>,
): PatternRecord {
  const graph = storeGraph(core, nodes, ends);
  const orderAddress = core.storeInts(findOrder(core, graph, nodes, order));
  return new PatternRecord(
    core,
    core.allocating((kernels) => kernels.analyzePattern(graph.address, orderAddress)),
  );
}

/** The same with whichever list of last nodes gives the cheapest factorization. */
export function analyzeCheapest(
  core: Core,
  nodes: number,
  ends: ArrayLike<number>,
  choices: number[][],
): PatternRecord {
  const patterns = choices.map((last) => analyzeGraph(core, nodes, ends, last));
  return patterns.reduce((best, pattern) => (pattern.flops < best.flops ? pattern : best));
}

/** A symmetric matrix of 4×4 blocks in the core. Nodes and unknowns are numbered in elimination order. */
export class BlockMatrix {
  readonly record: MatrixRecord;
  readonly address: number;
  readonly nodes: number;
  private readonly factorizer: Factorizer;

  constructor(
    readonly core: Core,
    readonly pattern: PatternRecord,
    factorizerSource: FactorizerSource = blockFactorizer,
  ) {
    this.address = core.allocating((kernels) => kernels.createMatrix(pattern.address));
    this.record = new MatrixRecord(core, this.address);
    this.nodes = pattern.nodes;
    this.factorizer = factorizerSource(this);
  }

  /** The index in `core.reals` of the entry of two unknowns, which must lie in the pattern. */
  entry(row: number, column: number): number {
    return (this.record.diagonal >>> 3) + this.core.kernels.entryIndex(this.address, row, column);
  }

  clear(): void {
    this.core.kernels.clearMatrix(this.address);
  }

  factor(count: number = this.nodes): void {
    this.factorizer.factor(count);
  }

  /** Overwrites the vector at this address with the solution. */
  solve(vector: number): void {
    this.core.kernels.substituteForward(this.address, this.nodes, vector);
    this.core.kernels.substituteBackward(this.address, this.nodes, vector);
  }
}
