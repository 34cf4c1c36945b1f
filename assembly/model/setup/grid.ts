// A local grid's data, column by column, and what follows from it for all snapshots alike.
import { allocateInts, allocateReals, allocateRecord } from "../../arena";
import { Ints, Reals } from "../../arrays";

/** The load per bus, per unit, from which a grid counts as full-sized. */
const FULL_LOAD = 0.05;
const MIN_WEIGHT = 1e-3;

/** src/grid/network.ts documents the columns. Ties come after the branches, and copies after the own buses. */
@unmanaged
export class Grid {
  baseMVA: f64;
  /** From a multiplier to $/MWh. */
  priceScale: f64;
  ownBuses: i32;
  buses: i32;
  /** The copy that has balances, or -1. */
  root: i32;
  branches: i32;
  /** 0 in the bus-injection model. */
  spans: i32;

  // One entry per own bus.
  region: Ints;
  number: Reals;
  gs: Reals;
  bs: Reals;
  vmin: Reals;
  vmax: Reals;
  /** The barrier weight of its region. */
  weight: Reals;
  /** Of the snapshot at hand. */
  pd: Reals;
  qd: Reals;
  /** 1 where equal voltage limits may be overstepped like any others. */
  yielding: Ints;

  // One entry per branch.
  row: Ints;
  from: Ints;
  to: Ints;
  r: Reals;
  x: Reals;
  b: Reals;
  tap: Reals;
  shift: Reals;
  rate: Reals;
  angleMin: Reals;
  angleMax: Reals;

  /** Leaves first. In a snapshot, span k's own node is number `buses` + k. */
  branchOfSpan: Ints;
  childOfSpan: Ints;

  // Written by `findLimits`, and by `addSnapshot`.
  ratedCount: i32;
  angleLimitedCount: i32;
  /** One per branch: 1 where this region imposes its angle limits. */
  angleLimited: Ints;
  fixedCount: i32;
  fixedBuses: Ints;

  /** One per bus, of the snapshot at hand. */
  vm: Reals;
  va: Reals;
}

export function createGrid(ownBuses: i32, buses: i32, branches: i32, spans: i32): Grid {
  const grid = allocateRecord<Grid>();
  grid.ownBuses = ownBuses;
  grid.buses = buses;
  grid.branches = branches;
  grid.spans = spans;
  grid.region = allocateInts(ownBuses);
  grid.yielding = allocateInts(ownBuses);
  grid.fixedBuses = allocateInts(ownBuses);
  grid.number = allocateReals(ownBuses);
  grid.gs = allocateReals(ownBuses);
  grid.bs = allocateReals(ownBuses);
  grid.vmin = allocateReals(ownBuses);
  grid.vmax = allocateReals(ownBuses);
  grid.weight = allocateReals(ownBuses);
  grid.pd = allocateReals(ownBuses);
  grid.qd = allocateReals(ownBuses);
  grid.row = allocateInts(branches);
  grid.from = allocateInts(branches);
  grid.to = allocateInts(branches);
  grid.angleLimited = allocateInts(branches);
  grid.r = allocateReals(branches);
  grid.x = allocateReals(branches);
  grid.b = allocateReals(branches);
  grid.tap = allocateReals(branches);
  grid.shift = allocateReals(branches);
  grid.rate = allocateReals(branches);
  grid.angleMin = allocateReals(branches);
  grid.angleMax = allocateReals(branches);
  grid.branchOfSpan = allocateInts(spans);
  grid.childOfSpan = allocateInts(spans);
  grid.vm = allocateReals(buses);
  grid.va = allocateReals(buses);
  return grid;
}

/** Whether this region holds the bus's balances, and with them the ratings at that end of its branches. */
export function balances(grid: Grid, bus: i32): bool {
  return bus < grid.ownBuses || bus === grid.root;
}

/**
 * An inequality's share of the barrier, in proportion to the power it governs. With equal shares, a barrier that
 * barely moves a power station would pin a rooftop generator to the middle of its range.
 */
export function weightOfRange(range: f64): f64 {
  return min(max(range, MIN_WEIGHT), 1);
}

/** Weighs each bus by the load per bus of its region. A region's buses are consecutive. Returns the total load. */
export function weighBuses(grid: Grid): f64 {
  let total = 0.0;
  for (let first = 0, end = 0; first < grid.ownBuses; first = end) {
    let load = 0.0;
    for (; end < grid.ownBuses && grid.region[end] === grid.region[first]; end++) {
      load += abs(grid.pd[end]) + abs(grid.qd[end]);
      total += grid.pd[end];
    }
    const weight = weightOfRange(load / <f64>(end - first) / FULL_LOAD);
    for (let bus = first; bus < end; bus++) grid.weight[bus] = weight;
  }
  return total;
}

/** The rating at the to end bounds the series current, and with it the sine of the angle across the impedance. */
function ratingImpliesAngles(grid: Grid, k: i32): bool {
  if (grid.to[k] >= grid.ownBuses) return false;
  const vmin = min(max(grid.vmin[grid.to[k]], 0), 1);
  const current = grid.rate[k] / (vmin * vmin) + abs(grid.b[k]) / 2;
  const widest = Math.asin(sqrt(grid.r[k] * grid.r[k] + grid.x[k] * grid.x[k]) * current);
  return grid.shift[k] - widest > grid.angleMin[k] && grid.shift[k] + widest < grid.angleMax[k];
}

/** Counts the branches' limits. Where ratings may be overstepped, they imply nothing. */
export function findLimits(grid: Grid, elastic: bool): void {
  grid.ratedCount = 0;
  grid.angleLimitedCount = 0;
  for (let k = 0; k < grid.branches; k++) {
    const limited = grid.angleMin[k] > -Infinity || grid.angleMax[k] < Infinity;
    grid.angleLimited[k] = <i32>(limited && balances(grid, grid.from[k]) && (elastic || !ratingImpliesAngles(grid, k)));
    grid.angleLimitedCount += grid.angleLimited[k];
    grid.ratedCount += <i32>(grid.rate[k] < Infinity);
  }
}
