// Bunch-Parlett pivoting inside one 4×4 diagonal block.
import { Reals } from "../arrays";
import { Matrix } from "./matrix";

/** (1 + √17) / 8 bounds the growth of the entries best. */
const ONE_BY_ONE_THRESHOLD = 0.6404;

/** Row `row` −= multiplier · row `pivot`, in the block and in its transform. Both are stored by rows here. */
function subtractRow(work: Reals, row: i32, pivot: i32, multiplier: f64): void {
  const factor = f64x2.splat(-multiplier);
  const transform = work.block(1);
  for (let half = 0; half < 4; half += 2) {
    work.addPair(4 * row + half, f64x2.mul(factor, work.pair(4 * pivot + half)));
    transform.addPair(4 * row + half, f64x2.mul(factor, transform.pair(4 * pivot + half)));
  }
}

function storeTransformRow(block: Reals, row: i32, source: Reals): void {
  for (let column = 0; column < 4; column++) block[4 * column + row] = source[column];
}

/** Replaces the diagonal block of column k by its transform, stores Δ⁻¹ and counts the inertia. */
export function pivotCompletely(matrix: Matrix, k: i32): void {
  const block = matrix.diagonal.block(k);
  const inverse = matrix.inverse.from(8 * k);
  const work = matrix.scratch;
  const transform = work.block(1);
  for (let i = 0; i < 4; i++) {
    for (let j = 0; j < 4; j++) {
      work[4 * i + j] = block[4 * min(i, j) + max(i, j)];
      transform[4 * i + j] = i === j ? 1 : 0;
    }
    inverse.setPair(2 * i, f64x2.splat(0));
  }

  // 2×2 pivots fill T's rows from the top and 1×1 pivots from the bottom, so that no 2×2 straddles the middle.
  let nextPair = 0;
  let nextSingle = 3;
  let remaining = 15;
  while (remaining) {
    let single = ctz(remaining);
    let first = 0;
    let second = 0;
    let largestDiagonal = 0.0;
    let largestOther = 0.0;
    for (let rows = remaining; rows; rows &= rows - 1) {
      const i = ctz(rows);
      if (abs(work[5 * i]) > largestDiagonal) {
        largestDiagonal = abs(work[5 * i]);
        single = i;
      }
      for (let others = rows & (rows - 1); others; others &= others - 1) {
        const j = ctz(others);
        if (abs(work[4 * j + i]) > largestOther) {
          largestOther = abs(work[4 * j + i]);
          first = i;
          second = j;
        }
      }
    }

    if (largestDiagonal >= ONE_BY_ONE_THRESHOLD * largestOther) {
      const pivot = work[5 * single];
      const usable = largestDiagonal > 1e-300 && isFinite(pivot);
      const reciprocal = usable ? 1 / pivot : 0;
      if (!usable) matrix.singular++;
      if (reciprocal < 0) matrix.negative++;
      remaining &= ~(1 << single);
      for (let rows = remaining; rows; rows &= rows - 1) {
        subtractRow(work, ctz(rows), single, work[4 * ctz(rows) + single] * reciprocal);
      }
      inverse[2 * nextSingle + (nextSingle & 1)] = reciprocal;
      storeTransformRow(block, nextSingle--, transform.node(single));
    } else {
      const a = work[5 * first];
      const b = work[4 * second + first];
      const c = work[5 * second];
      const scale = 1 / (a * c - b * b);
      if (!isFinite(scale)) matrix.singular++;
      matrix.negative++;
      remaining &= ~((1 << first) | (1 << second));
      for (let rows = remaining; rows; rows &= rows - 1) {
        const row = ctz(rows);
        const u = work[4 * row + first];
        const v = work[4 * row + second];
        subtractRow(work, row, first, (u * c - v * b) * scale);
        subtractRow(work, row, second, (v * a - u * b) * scale);
      }
      const pair = inverse.from(2 * nextPair);
      pair[0] = c * scale;
      pair[1] = -b * scale;
      pair[2] = -b * scale;
      pair[3] = a * scale;
      storeTransformRow(block, nextPair++, transform.node(first));
      storeTransformRow(block, nextPair++, transform.node(second));
    }
  }
}
