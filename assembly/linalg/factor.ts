// The numeric phase: a left-looking block LDLᵀ. It allocates nothing.
import { Reals } from "../arrays";
import { add, lanes, mix, mul, splat, sub } from "../simd";
import { Matrix } from "./matrix";
import { pivotCompletely } from "./pivot";

/** The quick pivot order is refused when a determinant cancels to less than this share of its terms... */
const MIN_DETERMINANT = 1e-3;
/** ...or when the second pivot's terms grow by more than this. Both tests ignore the scaling of the unknowns. */
const MAX_GROWTH = 1e4;

/** scaled = w·Δ⁻¹ */
function scaleBlock(scaled: Reals, w: Reals, inverse: Reals): void {
  for (let pair = 0; pair < 2; pair++) {
    const source = w.from(8 * pair);
    const target = scaled.from(8 * pair);
    const a = inverse.twice(4 * pair);
    const b = inverse.twice(4 * pair + 1);
    const c = inverse.twice(4 * pair + 3);
    target.setPair(0, mix(source.pair(0), a, source.pair(4), b));
    target.setPair(2, mix(source.pair(2), a, source.pair(6), b));
    target.setPair(4, mix(source.pair(0), b, source.pair(4), c));
    target.setPair(6, mix(source.pair(2), b, source.pair(6), c));
  }
}

/** Subtracts from column j the updates of the columns before `sourceEnd`. */
export function updateColumn(matrix: Matrix, j: i32, sourceEnd: i32): void {
  const pattern = matrix.pattern;
  const columnStart = pattern.columnStart;
  const rowOf = pattern.rowOf;
  const blocks = matrix.diagonal;
  const below = matrix.below;
  const blockInRow = matrix.blockInRow;
  const nodes = pattern.nodes;
  const l = matrix.scratch;
  const awaited = matrix.awaited;
  blockInRow[j] = j;
  for (let block = columnStart[j], end = columnStart[j + 1]; block < end; block++) {
    blockInRow[rowOf[block]] = nodes + block;
  }
  for (let entry = pattern.rowStart[j], rowEnd = pattern.rowStart[j + 1]; entry < rowEnd; entry++) {
    const k = pattern.rowColumn[entry];
    if (k >= sourceEnd) break;
    while (k < awaited && atomic.load<i32>(changetype<usize>(matrix.done.from(k))) !== matrix.pass) {}
    let block = pattern.rowBlock[entry];
    scaleBlock(l, below.block(block), matrix.inverse.from(8 * k));
    for (const end = columnStart[k + 1]; block < end; block++) {
      // target −= w·lᵀ, with w held in eight registers.
      const w = below.block(block);
      const target = blocks.block(blockInRow[rowOf[block]]);
      const top0 = w.pair(0);
      const bottom0 = w.pair(2);
      const top1 = w.pair(4);
      const bottom1 = w.pair(6);
      const top2 = w.pair(8);
      const bottom2 = w.pair(10);
      const top3 = w.pair(12);
      const bottom3 = w.pair(14);
      target.subtractColumn(0, l, top0, bottom0, top1, bottom1, top2, bottom2, top3, bottom3);
      target.subtractColumn(1, l, top0, bottom0, top1, bottom1, top2, bottom2, top3, bottom3);
      target.subtractColumn(2, l, top0, bottom0, top1, bottom1, top2, bottom2, top3, bottom3);
      target.subtractColumn(3, l, top0, bottom0, top1, bottom1, top2, bottom2, top3, bottom3);
    }
  }
}

/**
 * Eliminates column k with the pivots (0, 2) and (1, 3), which pair each primal unknown with its own equation.
 * Returns false, with nothing changed, where that order would be unstable.
 */
export function eliminateByPairs(matrix: Matrix, k: i32): bool {
  const d = matrix.diagonal.block(k);
  const a = d[0];
  const b = d[2];
  const c = d[10];
  const determinant = a * c - b * b;
  if (!(abs(determinant) > MIN_DETERMINANT * b * b)) return false;
  const scale = 1 / determinant;
  const m10 = (d[1] * c - d[6] * b) * scale;
  const m12 = (d[6] * a - d[1] * b) * scale;
  const m30 = (d[3] * c - d[11] * b) * scale;
  const m32 = (d[11] * a - d[3] * b) * scale;
  const u11 = m10 * d[1] + m12 * d[6];
  const u31 = m30 * d[1] + m32 * d[6];
  const u33 = m30 * d[3] + m32 * d[11];
  const a2 = d[5] - u11;
  const b2 = d[7] - u31;
  const c2 = d[15] - u33;
  const determinant2 = a2 * c2 - b2 * b2;
  if (!(abs(determinant2) > MIN_DETERMINANT * b2 * b2)) return false;
  if (!(abs(u11 * u33) + u31 * u31 <= MAX_GROWTH * (abs(d[5] * d[15]) + d[7] * d[7]))) return false;
  const scale2 = 1 / determinant2;
  matrix.negative += <i32>(determinant < 0) + 2 * <i32>(determinant > 0 && a < 0);
  matrix.negative += <i32>(determinant2 < 0) + 2 * <i32>(determinant2 > 0 && a2 < 0);

  const inverse = matrix.inverse.from(8 * k);
  inverse.setPair(0, mul(lanes(c, -b), splat(scale)));
  inverse.setPair(2, mul(lanes(-b, a), splat(scale)));
  inverse.setPair(4, mul(lanes(c2, -b2), splat(scale2)));
  inverse.setPair(6, mul(lanes(-b2, a2), splat(scale2)));
  d.setPair(0, f64x2(1, 0));
  d.setPair(2, lanes(-m10, -m30));
  d.setPair(4, f64x2(0, 0));
  d.setPair(6, f64x2(1, 0));
  d.setPair(8, f64x2(0, 1));
  d.setPair(10, lanes(-m12, -m32));
  d.setPair(12, f64x2(0, 0));
  d.setPair(14, f64x2(0, 1));

  const columnStart = matrix.pattern.columnStart;
  for (let block = columnStart[k], end = columnStart[k + 1]; block < end; block++) {
    for (let half = 0; half < 4; half += 2) {
      const w = matrix.below.block(block).from(half);
      const column0 = w.pair(0);
      const column1 = w.pair(4);
      const column2 = w.pair(8);
      w.setPair(4, column2);
      w.setPair(8, sub(column1, mix(column0, splat(m10), column2, splat(m12))));
      w.setPair(12, sub(w.pair(12), mix(column0, splat(m30), column2, splat(m32))));
    }
  }
  return true;
}

export function eliminateWithSearch(matrix: Matrix, k: i32): void {
  pivotCompletely(matrix, k);
  const t = matrix.diagonal.block(k);
  const columnStart = matrix.pattern.columnStart;
  for (let block = columnStart[k], end = columnStart[k + 1]; block < end; block++) {
    for (let half = 0; half < 4; half += 2) {
      const w = matrix.below.block(block).from(half);
      const column0 = w.pair(0);
      const column1 = w.pair(4);
      const column2 = w.pair(8);
      const column3 = w.pair(12);
      for (let row = 0; row < 4; row++) {
        const left = mix(column0, t.twice(row), column1, t.twice(4 + row));
        w.setPair(4 * row, add(left, mix(column2, t.twice(8 + row), column3, t.twice(12 + row))));
      }
    }
  }
}

/** Eliminates the first `count` columns, and leaves their Schur complement in the others. */
export function factorColumns(matrix: Matrix, count: i32): void {
  matrix.negative = 0;
  matrix.singular = 0;
  for (let j = 0; j < count; j++) {
    updateColumn(matrix, j, j);
    if (!eliminateByPairs(matrix, j)) eliminateWithSearch(matrix, j);
  }
  formSchurComplement(matrix, count);
}

/** Applies the first `count` columns, already eliminated, to the others. */
export function formSchurComplement(matrix: Matrix, count: i32): void {
  for (let j = count; j < matrix.pattern.nodes; j++) updateColumn(matrix, j, count);
}
