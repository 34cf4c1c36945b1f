// Typed pointers into linear memory. They carry no length and check no bounds.
import { add, mix, sub, totals } from "./simd";

@unmanaged
export class Ints {
  @inline
  @operator("[]")
  get(i: i32): i32 {
    return load<i32>(changetype<usize>(this) + ((<usize>i) << 2));
  }
  @inline
  @operator("[]=")
  set(i: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + ((<usize>i) << 2), value);
  }
  @inline
  from(i: i32): Ints {
    return changetype<Ints>(changetype<usize>(this) + ((<usize>i) << 2));
  }
}

@unmanaged
export class Reals {
  @inline
  @operator("[]")
  get(i: i32): f64 {
    return load<f64>(changetype<usize>(this) + ((<usize>i) << 3));
  }
  @inline
  @operator("[]=")
  set(i: i32, value: f64): void {
    store<f64>(changetype<usize>(this) + ((<usize>i) << 3), value);
  }
  /** Entries i and i + 1. */
  @inline
  pair(i: i32): v128 {
    return v128.load(changetype<usize>(this) + ((<usize>i) << 3));
  }
  @inline
  setPair(i: i32, value: v128): void {
    v128.store(changetype<usize>(this) + ((<usize>i) << 3), value);
  }
  @inline
  addPair(i: i32, value: v128): void {
    this.setPair(i, f64x2.add(this.pair(i), value));
  }
  /** Entry i in both lanes. */
  @inline
  twice(i: i32): v128 {
    return v128.load64_splat(changetype<usize>(this) + ((<usize>i) << 3));
  }
  @inline
  from(i: i32): Reals {
    return changetype<Reals>(changetype<usize>(this) + ((<usize>i) << 3));
  }
  /** The four entries of node k. */
  @inline
  node(k: i32): Reals {
    return changetype<Reals>(changetype<usize>(this) + ((<usize>k) << 5));
  }
  /** The k-th 4×4 block, stored by columns: entry (row, column) is at 4·column + row. */
  @inline
  block(k: i32): Reals {
    return changetype<Reals>(changetype<usize>(this) + ((<usize>k) << 7));
  }
  /** Of a block: column c −= (the block whose columns' halves are given)·(row c of `l`)ᵀ. */
  @inline
  subtractColumn(
    c: i32,
    l: Reals,
    t0: v128,
    b0: v128,
    t1: v128,
    b1: v128,
    t2: v128,
    b2: v128,
    t3: v128,
    b3: v128,
  ): void {
    const l0 = l.twice(c);
    const l1 = l.twice(4 + c);
    const l2 = l.twice(8 + c);
    const l3 = l.twice(12 + c);
    this.setPair(4 * c, sub(this.pair(4 * c), add(mix(t0, l0, t1, l1), mix(t2, l2, t3, l3))));
    this.setPair(4 * c + 2, sub(this.pair(4 * c + 2), add(mix(b0, l0, b1, l1), mix(b2, l2, b3, l3))));
  }
  /** Of a block: two rows, from `row` on, of its product with four values that fill both lanes. */
  @inline
  times(row: i32, x0: v128, x1: v128, x2: v128, x3: v128): v128 {
    return add(mix(this.pair(row), x0, this.pair(4 + row), x1), mix(this.pair(8 + row), x2, this.pair(12 + row), x3));
  }
  /** Of a block: two rows, from `row` on, of its transpose's product with the vector (top, bottom). */
  @inline
  transposeTimes(row: i32, top: v128, bottom: v128): v128 {
    const first = mix(this.pair(4 * row), top, this.pair(4 * row + 2), bottom);
    return totals(first, mix(this.pair(4 * row + 4), top, this.pair(4 * row + 6), bottom));
  }
  @inline
  clear(count: i32): void {
    memory.fill(changetype<usize>(this), 0, (<usize>count) << 3);
  }
  @inline
  copy(source: Reals, count: i32): void {
    memory.copy(changetype<usize>(this), changetype<usize>(source), (<usize>count) << 3);
  }
}

/** The k-th record of a packed array of unmanaged objects. */
export function record<T>(first: T, k: i32): T {
  return changetype<T>(changetype<usize>(first) + <usize>k * offsetof<T>());
}
