// How far a dispatch stays inside each limit, so that forecast errors seldom carry it past.
import { type Curve, capabilityCurves } from "../devices/capability-curve.js";
import { elementsOf } from "../devices/registry.js";
import type { Network } from "../grid/network.js";
import type { LimitName } from "../result.js";

/** What this file needs of a local grid, which holds its margins. */
interface TiedGrid {
  network: Network;
  ownBuses: number;
  branchCount: number;
  root: number;
  ties: { from: number; to: number; rate: number }[];
}

/**
 * The quantities that forecast errors move, in one list: the own buses' voltages, the generators' P, their Q, their
 * q − slope·p for the lower and for the upper line of a capability curve if any has one, and what a rating bounds at
 * the from end and at the to end of each branch.
 */
export class Watched {
  readonly active: number;
  readonly reactive: number;
  readonly curves: Curve[];
  readonly lowerCurve: number;
  readonly upperCurve: number;
  readonly loading: number;
  readonly count: number;

  constructor(private readonly grid: TiedGrid) {
    const { count } = grid.network.generators;
    this.curves = elementsOf(grid.network, capabilityCurves);
    const lines = this.curves.length > 0 ? count : 0;
    this.active = grid.ownBuses;
    this.reactive = this.active + count;
    this.lowerCurve = this.reactive + count;
    this.upperCurve = this.lowerCurve + lines;
    this.loading = this.upperCurve + lines;
    this.count = this.loading + 2 * grid.branchCount;
  }

  /** A loading's lower limit is zero, and keeps no margin. The far end of a tie is limited by the region that holds its balances. */
  limitsIn({ buses, generators, branches }: Network): Record<"low" | "high", Float64Array> {
    const { grid, active, reactive, loading, count } = this;
    const [low, high] = [new Float64Array(count), new Float64Array(count)];
    low.set(buses.vmin);
    low.set(generators.pmin, active);
    low.set(generators.qmin, reactive);
    high.set(buses.vmax);
    high.set(generators.pmax, active);
    high.set(generators.qmax, reactive);
    low.fill(-Infinity, this.lowerCurve, loading);
    high.fill(Infinity, this.lowerCurve, loading);
    for (const curve of this.curves) {
      low[this.lowerCurve + curve.generators[0]] = curve.lower.intercept;
      high[this.upperCurve + curve.generators[0]] = curve.upper.intercept;
    }
    for (let end = 0; end < 2 * branches.count; end++) high[loading + end] = branches.rate[end >> 1];
    grid.ties.forEach(({ from, to, rate }, k) => {
      const rates = [from, to].map((bus) => (bus < grid.ownBuses || bus === grid.root ? rate : Infinity));
      high.set(rates, loading + 2 * (branches.count + k));
    });
    return { low, high };
  }

  /** Of a quantity with two limits, or a loading: the element with its position, and the names of its lower and its upper limit. */
  describe(at: number): { element: "bus" | "generator" | "branch"; position: number; limits: [LimitName, LimitName] } {
    const { active, reactive, loading } = this;
    if (at < active) return { element: "bus", position: at, limits: ["vmin", "vmax"] };
    if (at < reactive) return { element: "generator", position: at - active, limits: ["pmin", "pmax"] };
    if (at < loading) return { element: "generator", position: at - reactive, limits: ["qmin", "qmax"] };
    const limit = (at - loading) & 1 ? "rating-to" : "rating-from";
    return { element: "branch", position: (at - loading) >> 1, limits: [limit, limit] };
  }
}

/** What the errors do to one period's dispatch. All lists but the last are in the order of `Watched`, per unit. */
export interface Spread {
  low: Float64Array;
  high: Float64Array;
  value: Float64Array;
  /** How far the mean lies from the value. */
  shift: Float64Array;
  deviation: Float64Array;
  /** Each generator's share of its island's imbalance. */
  participation: Float64Array;
}

/** One period's, with the spread that was last measured. */
export interface Margins {
  spread: Spread;
  below: Float64Array;
  above: Float64Array;
}

/** A narrower range counts as none, per unit. */
export const MIN_ROOM = 1e-7;

/** By how much two margins overlap, or one passes a rating. Positive where they leave no room. */
export function overlapAt({ spread, below, above }: Margins, at: number): number {
  const both = below[at] + above[at];
  return both > 0 ? both + MIN_ROOM - (spread.high[at] - spread.low[at]) : -Infinity;
}

/** The network with the limits that its generators keep to. */
export function withGeneratorMargins(network: Network, watched: Watched, margins: Margins | undefined): Network {
  if (!margins) return network;
  const { below, above } = margins;
  const { generators } = network;
  const { active, reactive, lowerCurve, upperCurve, loading } = watched;
  const tightened = {
    pmin: generators.pmin.map((limit, k) => limit + below[active + k]),
    pmax: generators.pmax.map((limit, k) => limit - above[active + k]),
    qmin: generators.qmin.map((limit, k) => limit + below[reactive + k]),
    qmax: generators.qmax.map((limit, k) => limit - above[reactive + k]),
    lowerCurve: below.subarray(lowerCurve, upperCurve),
    upperCurve: above.subarray(upperCurve, loading),
  };
  return { ...network, generators: { ...generators, tightened } };
}

/**
 * A branch has one rating for both ends. Less this, it binds at the more loaded end just where the end that is nearer
 * to its own margin meets that.
 */
export function ratingMargin({ spread, above }: Margins, fromEnd: number): number {
  const { value, high } = spread;
  const [from, to] = [fromEnd, fromEnd + 1];
  if (high[from] !== high[to]) return above[high[from] < high[to] ? from : to];
  return Math.max(value[from] + above[from], value[to] + above[to]) - Math.max(value[from], value[to]);
}
