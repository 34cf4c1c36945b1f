import type { Graph } from "../kernel/ordering.js";
import type { SymmetricMatrix } from "./triplets.js";

/** Each sweep halves the spread of the rows' exponents, so this covers the range of a double. */
const MAX_SCALING_SWEEPS = 16;

/** Sorts the items 0 to `keys.length` − 1 by key. Those with key i lie from `starts[i]` up to `starts[i + 1]`. */
export function bucketByKey(keys: Int32Array, keyCount: number): { starts: Int32Array; items: Int32Array } {
  const starts = new Int32Array(keyCount + 1);
  for (const key of keys) starts[key + 1]++;
  for (let key = 0; key < keyCount; key++) starts[key + 1] += starts[key];
  const next = starts.slice();
  const items = new Int32Array(keys.length);
  for (let item = 0; item < keys.length; item++) items[next[keys[item]]++] = item;
  return { starts, items };
}

/** S·A·S for the user's matrix A, where the diagonal S brings the largest entry of every row near 1. */
export class ScaledMatrix {
  readonly size: number;
  /** The distinct entries of one triangle. Entry i < `size` is the i-th diagonal entry. */
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly values: Float64Array;
  readonly graph: Graph;
  /** The entry behind each of the graph's neighbours. */
  readonly edgeEntries: Int32Array;
  /** S. It holds powers of two, so that scaling rounds nothing. */
  readonly scale: Float64Array;
  /** The largest sum of a row's magnitudes. */
  norm = 0;
  /** The entry that each of the user's triplets adds to. */
  private readonly targets: Int32Array;

  constructor({ size, rows, columns, values }: SymmetricMatrix) {
    this.size = size;
    this.targets = new Int32Array(rows.length);
    const distinctRows = new Int32Array(size + rows.length).map((_, i) => i);
    const distinctColumns = distinctRows.slice();
    const byColumn = bucketByKey(Int32Array.from(columns), size);
    const lastInRow = new Int32Array(size).map((_, i) => i);
    let count = size;
    for (const k of byColumn.items) {
      const row = rows[k];
      if (row !== columns[k] && distinctColumns[lastInRow[row]] !== columns[k]) {
        distinctRows[count] = row;
        distinctColumns[count] = columns[k];
        lastInRow[row] = count++;
      }
      this.targets[k] = row === columns[k] ? row : lastInRow[row];
    }
    this.rows = distinctRows.slice(0, count);
    this.columns = distinctColumns.slice(0, count);
    this.values = new Float64Array(count);
    this.scale = new Float64Array(size);

    const edges = count - size;
    const ends = new Int32Array(2 * edges);
    ends.set(this.rows.subarray(size));
    ends.set(this.columns.subarray(size), edges);
    const { starts, items } = bucketByKey(ends, size);
    this.graph = { count: size, starts, neighbours: items.map((end) => ends[(end + edges) % ends.length]) };
    this.edgeEntries = items.map((end) => size + (end % edges));
    this.load(values);
  }

  get tripletCount(): number {
    return this.targets.length;
  }

  /** Takes new values for the user's triplets. */
  load(tripletValues: ArrayLike<number>): void {
    const { size, values, targets } = this;
    values.fill(0);
    for (let k = 0; k < targets.length; k++) values[targets[k]] += tripletValues[k];
    this.scale.fill(1);
    for (let sweep = 0; sweep < MAX_SCALING_SWEEPS && this.equilibrate(); sweep++);
    this.norm = largestMagnitude(this.magnitudesTimes(new Float64Array(size).fill(1)));
  }

  /** The largest magnitude in each row. */
  rowMaxima(): Float64Array {
    const { rows, columns, values } = this;
    const maxima = new Float64Array(this.size);
    for (let k = 0; k < values.length; k++) {
      const magnitude = Math.abs(values[k]);
      if (magnitude > maxima[rows[k]]) maxima[rows[k]] = magnitude;
      if (magnitude > maxima[columns[k]]) maxima[columns[k]] = magnitude;
    }
    return maxima;
  }

  /** residual = b − S·A·S·x, where `residual` may be `b`. */
  findResidual(b: Float64Array, x: Float64Array, residual: Float64Array): void {
    const { size, rows, columns, values } = this;
    for (let i = 0; i < size; i++) residual[i] = b[i] - values[i] * x[i];
    for (let k = size; k < values.length; k++) {
      residual[rows[k]] -= values[k] * x[columns[k]];
      residual[columns[k]] -= values[k] * x[rows[k]];
    }
  }

  /** The least relative change of each entry of the matrix and of b that makes x exact (Oettli and Prager). */
  backwardError(b: Float64Array, x: Float64Array, residual: Float64Array): number {
    const ratios = this.magnitudesTimes(x);
    for (let i = 0; i < ratios.length; i++) ratios[i] = residual[i] && residual[i] / (ratios[i] + Math.abs(b[i]));
    return largestMagnitude(ratios);
  }

  /** |S·A·S|·|x| */
  private magnitudesTimes(x: Float64Array): Float64Array {
    const { size, rows, columns, values } = this;
    const sums = new Float64Array(size);
    for (let k = 0; k < values.length; k++) {
      sums[rows[k]] += Math.abs(values[k] * x[columns[k]]);
      if (k >= size) sums[columns[k]] += Math.abs(values[k] * x[rows[k]]);
    }
    return sums;
  }

  /** One sweep of Ruiz's method. Returns whether any row was still far from 1. */
  private equilibrate(): boolean {
    const { size, rows, columns, values, scale } = this;
    const factors = this.rowMaxima();
    let changed = false;
    for (let i = 0; i < size; i++) {
      const largest = factors[i];
      const isSettled = largest === 0 || (largest >= 0.5 && largest <= 2);
      factors[i] = isSettled ? 1 : 2 ** -Math.round(Math.log2(largest) / 2);
      scale[i] *= factors[i];
      changed ||= !isSettled;
    }
    if (changed) for (let k = 0; k < values.length; k++) values[k] = values[k] * factors[rows[k]] * factors[columns[k]];
    return changed;
  }
}

/** The infinity norm; NaN if any entry is. */
export function largestMagnitude(vector: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < vector.length; i++) largest = Math.max(largest, Math.abs(vector[i]));
  return largest;
}
