// Loops over the columns of a grid's tables. A search gives the first position at which it finds something, or -1.
import { Ints, Reals } from "./arrays";

/** `column` points at the column's entry in the first row of a table of this width. */
export function gatherColumn(count: i32, rows: Ints, column: Reals, width: i32, unit: f64, target: Reals): void {
  for (let k = 0; k < count; k++) target[k] = column[rows[k] * width] / unit;
}

/** For a value that is not above `low` and at most `high`. */
export function findOutside(count: i32, values: Reals, low: f64, high: f64): i32 {
  for (let k = 0; k < count; k++) if (!(values[k] > low && values[k] <= high)) return k;
  return -1;
}

/** For limits that no finite value meets. */
export function findEmptyRange(count: i32, low: Reals, high: Reals): i32 {
  for (let k = 0; k < count; k++) if (!(low[k] <= high[k] && low[k] < Infinity && high[k] > -Infinity)) return k;
  return -1;
}

export function findEqual(count: i32, first: Ints, second: Ints): i32 {
  for (let k = 0; k < count; k++) if (first[k] === second[k]) return k;
  return -1;
}

/** Lists the impedances of less than this size, and returns their number. */
export function listSmall(count: i32, r: Reals, x: Reals, size: f64, list: Ints): i32 {
  let found = 0;
  for (let k = 0; k < count; k++) if (r[k] * r[k] + x[k] * x[k] < size * size) list[found++] = k;
  return found;
}

/** Replaces the values by which MATPOWER says "no transformer" and "no limit". Angles are in radians. */
export function resolvePlaceholders(
  count: i32,
  tap: Reals,
  rate: Reals,
  low: Reals,
  high: Reals,
  unlimited: f64,
): void {
  const fullTurn = 360 / (180 / Math.PI);
  for (let k = 0; k < count; k++) {
    if (tap[k] === 0) tap[k] = 1;
    if (rate[k] === 0 || rate[k] >= unlimited) rate[k] = Infinity;
    const isFree = low[k] === 0 && high[k] === 0;
    if (isFree || low[k] <= -fullTurn) low[k] = -Infinity;
    if (isFree || high[k] >= fullTurn) high[k] = Infinity;
  }
}

function rootOf(parent: Ints, node: i32): i32 {
  for (; parent[node] !== node; node = parent[node]) parent[node] = parent[parent[node]];
  return node;
}

/** Numbers a graph's components in the order of their first nodes, by union-find. Returns how many there are. */
export function labelComponents(nodes: i32, edges: i32, from: Ints, to: Ints, labels: Ints): i32 {
  for (let k = 0; k < nodes; k++) labels[k] = k;
  for (let k = 0; k < edges; k++) {
    const first = rootOf(labels, from[k]);
    const second = rootOf(labels, to[k]);
    labels[max(first, second)] = min(first, second);
  }
  let count = 0;
  for (let k = 0; k < nodes; k++) labels[k] = labels[k] === k ? count++ : labels[labels[k]];
  return count;
}
