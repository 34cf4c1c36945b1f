// assembly/columns.ts, on passing copies. V8 would run these loops unoptimized for a process's first solves, where
// they would then take as long as half of the iterations.
import { Core } from "./core.js";

/** A core that has grown past this is not kept. */
const MAX_KEPT_BYTES = 1 << 25;

/** No solve has it, so it may grow while they hold views of theirs. */
let kept: Core | undefined;

/** Frees all that the task allocates. */
function borrowing<Value>(task: (core: Core) => Value): Value {
  const core = kept ?? new Core();
  const mark = core.bytesInUse;
  kept = undefined;
  const value = task(core);
  if (core.bytesInUse <= MAX_KEPT_BYTES) kept = core;
  core.kernels.arenaRelease(mark);
  return value;
}

/** A column of a table, what to divide it by, and where it goes. */
export type ColumnCopy = readonly [column: number, unit: number, target: Float64Array];

/**
 * Writes columns of the given rows into their targets from `start` on. `edit` may first change them in the core, where
 * `addresses` has one for each copy.
 */
export function copyColumns(
  table: { columns: number; values: Float64Array },
  rows: number[],
  copies: ColumnCopy[],
  start: number,
  edit?: (core: Core, addresses: number[]) => void,
): void {
  borrowing((core) => {
    const count = rows.length;
    const values = core.storeReals(table.values);
    const list = core.storeInts(rows);
    const first = core.allocate(8 * count * copies.length);
    const addresses = copies.map((copy, k) => {
      core.kernels.gatherColumn(count, list, values + 8 * copy[0], table.columns, copy[1], first + 8 * count * k);
      return first + 8 * count * k;
    });
    edit?.(core, addresses);
    for (let k = 0; k < copies.length; k++) copies[k][2].set(core.realsAt(addresses[k], count), start);
  });
}

export function findOutside(values: Float64Array, low: number, high: number): number {
  return borrowing((core) => core.kernels.findOutside(values.length, core.storeReals(values), low, high));
}

export function findEmptyRange(low: Float64Array, high: Float64Array): number {
  return borrowing((core) => core.kernels.findEmptyRange(low.length, core.storeReals(low), core.storeReals(high)));
}

export function findEqual(first: Int32Array, second: Int32Array): number {
  return borrowing((core) => core.kernels.findEqual(first.length, core.storeInts(first), core.storeInts(second)));
}

export function listSmall(r: Float64Array, x: Float64Array, size: number): number[] {
  return borrowing((core) => {
    const list = core.allocate(4 * r.length);
    const count = core.kernels.listSmall(r.length, core.storeReals(r), core.storeReals(x), size, list);
    return count > 0 ? Array.from(core.intsAt(list, count)) : [];
  });
}

/** Only the first `edges` count. */
export function labelComponents(
  nodes: number,
  edges: number,
  from: Int32Array,
  to: Int32Array,
): { count: number; labels: Int32Array } {
  return borrowing((core) => {
    const labels = core.allocate(4 * nodes);
    const count = core.kernels.labelComponents(nodes, edges, core.storeInts(from), core.storeInts(to), labels);
    return { count, labels: core.intsAt(labels, nodes).slice() };
  });
}
