// Selected inversion (Takahashi's recurrence): the blocks of A⁻¹ that lie in the pattern of A's factor.
import { allocateBlocks, arenaMark, arenaRelease } from "../arena";
import { Reals } from "../arrays";
import { mix, sub } from "../simd";
import { Matrix } from "./matrix";

/** target −= a·b */
function subtractProduct(target: Reals, a: Reals, b: Reals): void {
  for (let at = 0; at < 16; at += 4) {
    const x0 = b.twice(at);
    const x1 = b.twice(at + 1);
    const x2 = b.twice(at + 2);
    const x3 = b.twice(at + 3);
    target.setPair(at, sub(target.pair(at), a.times(0, x0, x1, x2, x3)));
    target.setPair(at + 2, sub(target.pair(at + 2), a.times(2, x0, x1, x2, x3)));
  }
}

/** target −= aᵀ·b */
function subtractTransposedProduct(target: Reals, a: Reals, b: Reals): void {
  for (let at = 0; at < 16; at += 4) {
    const top = b.pair(at);
    const bottom = b.pair(at + 2);
    target.setPair(at, sub(target.pair(at), a.transposeTimes(0, top, bottom)));
    target.setPair(at + 2, sub(target.pair(at + 2), a.transposeTimes(2, top, bottom)));
  }
}

/** With L = A(i,k)·A(k,k)⁻¹: Z(i,k) = −Σ Z(i,j)·L(j,k), and Z(k,k) = A(k,k)⁻¹ − Σ L(i,k)ᵀ·Z(i,k). */
function invertColumn(matrix: Matrix, k: i32, inverse: Reals, scratch: Reals): void {
  const columnStart = matrix.pattern.columnStart;
  const rowOf = matrix.pattern.rowOf;
  const below = inverse.block(matrix.pattern.nodes);
  const first = columnStart[k];
  const end = columnStart[k + 1];
  const t = matrix.diagonal.block(k);
  const pivots = matrix.inverse.from(8 * k);
  // The first block of the scratch is −Δ⁻¹·T, and the column of L follows.
  for (let at = 0; at < 16; at += 2) {
    const pivot = pivots.from(2 * (at & 2));
    scratch.setPair(at, f64x2.neg(mix(pivot.pair(0), t.twice(at), pivot.pair(2), t.twice(at + 1))));
  }
  const l = scratch.block(1);
  l.clear(16 * (end - first));
  below.block(first).clear(16 * (end - first));
  for (let block = first; block < end; block++) {
    subtractProduct(l.block(block - first), matrix.below.block(block), scratch);
  }
  const own = inverse.block(k);
  own.clear(16);
  subtractTransposedProduct(own, t, scratch);
  for (let block = first; block < end; block++) {
    const j = rowOf[block];
    const lj = l.block(block - first);
    subtractProduct(below.block(block), inverse.block(j), lj);
    for (let other = block + 1, known = columnStart[j]; other < end; other++) {
      while (rowOf[known] < rowOf[other]) known++;
      subtractProduct(below.block(other), below.block(known), lj);
      subtractTransposedProduct(below.block(block), below.block(known), l.block(other - first));
    }
    subtractTransposedProduct(own, lj, below.block(block));
  }
}

/**
 * `inverse` is laid out like the matrix's `diagonal` and `below`, with whole diagonal blocks. This writes its first
 * `count` columns, from the factors of those and from its other columns, and returns it.
 */
export function invertColumns(matrix: Matrix, count: i32, inverse: Reals): Reals {
  const columnStart = matrix.pattern.columnStart;
  let height = 0;
  for (let k = 0; k < count; k++) height = max(height, columnStart[k + 1] - columnStart[k]);
  const mark = arenaMark();
  const scratch = allocateBlocks(height + 1);
  for (let k = count - 1; k >= 0; k--) invertColumn(matrix, k, inverse, scratch);
  arenaRelease(mark);
  return inverse;
}
