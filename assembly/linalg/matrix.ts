import { allocateBlocks, allocateInts, allocateReals, allocateRecord } from "../arena";
import { Ints, Reals } from "../arrays";
import { findBlock, Pattern } from "./pattern";

/**
 * A symmetric matrix of 4×4 blocks, factored in place.
 *
 * Column k is eliminated by a transform T and a pivot Δ, made of two 2×2 blocks, with T·A(k,k)·Tᵀ = Δ.
 * The factors keep T in `diagonal`, Δ⁻¹ in `inverse` and W = A(i,k)·Tᵀ in `below`. An explicit inverse of A(k,k)
 * would be cheaper, but squares the rounding error of a nearly active limit's large rank-one term.
 */
@unmanaged
export class Matrix {
  pattern: Pattern;
  /** A block per node. Only its lower triangle is read. */
  diagonal: Reals;
  /** A block per block of the pattern. It follows `diagonal` in memory. */
  below: Reals;
  /** 8 per node: the two 2×2 blocks of Δ⁻¹, by columns. */
  inverse: Reals;
  /** Workspace, one per node: the block that the current column has in each row. */
  blockInRow: Ints;
  /** Two more blocks of workspace. */
  scratch: Reals;
  /** Negative eigenvalues, and singular pivots, among the columns eliminated so far. */
  negative: i32;
  singular: i32;
  /** In threads: the columns before `awaited` may be used once `done` has this `pass` for them. See parallel.ts. */
  awaited: i32;
  pass: i32;
  done: Ints;
}

export function createMatrix(pattern: Pattern): Matrix {
  const matrix = allocateRecord<Matrix>();
  matrix.pattern = pattern;
  matrix.diagonal = allocateBlocks(pattern.nodes + pattern.blocks);
  matrix.below = matrix.diagonal.block(pattern.nodes);
  matrix.inverse = allocateReals(8 * pattern.nodes);
  matrix.blockInRow = allocateInts(pattern.nodes);
  matrix.scratch = allocateScratch();
  return matrix;
}

export function allocateScratch(): Reals {
  return allocateBlocks(2);
}

export function clearMatrix(matrix: Matrix): void {
  matrix.diagonal.clear(16 * (matrix.pattern.nodes + matrix.pattern.blocks));
}

/** Where the entry of two scalar unknowns lies, counted from `diagonal`, or -1 outside the pattern. */
export function entryIndex(matrix: Matrix, first: i32, second: i32): i32 {
  const row = max(first, second);
  const column = min(first, second);
  const inBlock = 4 * (column & 3) + (row & 3);
  if (row >> 2 === column >> 2) return 16 * (row >> 2) + inBlock;
  const block = findBlock(matrix.pattern, row >> 2, column >> 2);
  return block < 0 ? -1 : 16 * (matrix.pattern.nodes + block) + inBlock;
}

/** Writes the `entryIndex` of each pair of `unknowns`: the lower triangle of a dense matrix, by rows. */
export function indexTriangle(matrix: Matrix, count: i32, unknowns: Ints, indices: Ints): void {
  let next = 0;
  for (let row = 0; row < count; row++) {
    for (let column = 0; column <= row; column++) indices[next++] = entryIndex(matrix, unknowns[row], unknowns[column]);
  }
}

/** values[k] = source[indices[k]], or 0 for an index of -1. */
export function gather(source: Reals, count: i32, indices: Ints, values: Reals): void {
  for (let k = 0; k < count; k++) values[k] = indices[k] < 0 ? 0 : source[indices[k]];
}

/** target[indices[k]] += values[k] */
export function scatterAdd(target: Reals, count: i32, indices: Ints, values: Reals): void {
  for (let k = 0; k < count; k++) target[indices[k]] += values[k];
}
