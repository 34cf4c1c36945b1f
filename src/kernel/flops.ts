import { type Heap, type Kernels, MatrixRecord, ModelRecord, PatternRecord } from "../generated/core-bindings.js";

/** The flops of a kernel's call, from its first two arguments. */
export type FlopCount = (heap: Heap, address: number, count: number) => number;

/** As in assembly/linalg/pattern.ts: one block's update, its scaling, and a diagonal block's pivots. */
const BLOCK = { update: 128, scaling: 56, pivot: 50 };
/** A sweep multiplies and adds each entry of a block, and applies each node's transform and its two 2×2 pivots. */
const SWEEP = { block: 32, node: 40 };

/** Of eliminating the first `count` columns. Whole blocks count, with any zeros in them. */
export function factorFlops(pattern: PatternRecord, count: number): number {
  const starts = pattern.columnStart >>> 2;
  const { ints } = pattern.heap;
  let { flops } = pattern;
  for (let column = count; column < pattern.nodes; column++) {
    const height = ints[starts + column + 1] - ints[starts + column];
    flops -= BLOCK.pivot + height * (BLOCK.scaling + (BLOCK.update * (height + 1)) / 2);
  }
  return flops;
}

/** Of one substitution, forward or backward, over the first `count` columns. */
export function sweepFlops(pattern: PatternRecord, count: number): number {
  return SWEEP.node * count + SWEEP.block * pattern.heap.ints[(pattern.columnStart >>> 2) + count];
}

const ofMatrix =
  (flops: (pattern: PatternRecord, count: number) => number): FlopCount =>
  (heap, address, count) =>
    flops(new PatternRecord(heap, new MatrixRecord(heap, address).pattern), count);

/** Flops per element of each kind. `ratings` and `limits` are pairs of inequalities, and the first are among the second. */
type Rates = Partial<
  Record<
    "buses" | "nodes" | "lines" | "spans" | "edges" | "ratings" | "limits" | "injections" | "unknowns" | "slacks",
    number
  >
>;

/** An estimate: the rates are tallies of each loop's usual path. */
function ofModel(rates: Rates): FlopCount {
  const { buses = 0, nodes = 0, lines = 0, spans = 0, edges = 0 } = rates;
  const { ratings = 0, limits = 0, injections = 0, unknowns = 0, slacks = 0 } = rates;
  return (heap, address) => {
    const model = new ModelRecord(heap, address);
    const network = model.nodes * (nodes + (model.branchFlow ? 0 : buses)) + model.edgeCount * edges;
    const branches = model.lineCount * lines + model.spanCount * spans;
    const inequalities = model.firstLinearLimit * ratings + model.limitCount * limits + model.slacks * slacks;
    return network + branches + inequalities + model.injectionCount * injections + model.unknowns * unknowns;
  };
}

/** Kernels that only move data, or run once, have no count. */
export const FLOPS: Partial<Record<keyof Kernels, FlopCount>> = {
  factorColumns: ofMatrix(factorFlops),
  substituteForward: ofMatrix(sweepFlops),
  substituteBackward: ofMatrix(sweepFlops),
  linearize: ofModel({ buses: 70, nodes: 8, lines: 190, spans: 100, ratings: 120, injections: 16, slacks: 4 }),
  assemble: ofModel({ nodes: 4, edges: 12, limits: 60, injections: 4, unknowns: 1, slacks: 5 }),
  tryStep: ofModel({ buses: 60, nodes: 6, lines: 42, spans: 36, ratings: 12, injections: 7, unknowns: 2, slacks: 32 }),
  takeStep: ofModel({ slacks: 6 }),
  measureIterate: ofModel({ nodes: 2, slacks: 28 }),
  measureOptimality: ofModel({ nodes: 2, slacks: 4 }),
  newtonRightSide: ofModel({ slacks: 3 }),
  correctionRightSide: ofModel({ nodes: 6, slacks: 5 }),
  centeringRightSide: ofModel({ slacks: 12 }),
  refinementRightSide: ofModel({ nodes: 24, edges: 48, limits: 12, injections: 8, unknowns: 2, slacks: 2 }),
  condenseRightSide: ofModel({ limits: 12, injections: 3, slacks: 3 }),
  expandStep: ofModel({ limits: 12, injections: 7, slacks: 18 }),
};
