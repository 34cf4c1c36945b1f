// From the moments of a circuit to those of the limited quantities, and on to their margins.
import type { Islands } from "../../grid/islands.js";
import type { Network } from "../../grid/network.js";
import { ACTIVE, REACTIVE } from "../../kernel/circuit.js";
import type { Moments } from "../../kernel/moments.js";
import type { Margins, Spread, Watched } from "../../model/margins.js";
import type { PeriodResponse, Response } from "./response.js";

/** A margin has settled once it moves by less than this share of it, plus what a solve leaves open, per unit. */
const SETTLED_SHARE = 1e-3;
const SETTLED_AMOUNT = 1e-6;
/** A limit this near, per unit, may bind. */
const NEAR = 1e-4;

export interface Dispatched {
  watched: Watched;
  islands: Islands;
  snapshot: Network;
  /** Each generator's P, and then each one's Q. */
  outputs: Float64Array;
  /** Of each whole island. */
  ranges: number[];
}

export function spreadOf(
  response: Response,
  { circuit, weights }: PeriodResponse,
  moments: ReturnType<Moments["complete"]>,
  { watched, islands, snapshot, outputs, ranges }: Dispatched,
): Spread {
  const { nodeOf, reactiveShares, reactiveRanges } = response;
  const { generators } = snapshot;
  const [value, shift, deviation] = [0, 1, 2].map(() => new Float64Array(watched.count));
  const participation = new Float64Array(generators.count);
  const follow = (at: number, unknown: number, share: number): void => {
    if (share === 0) return;
    shift[at] = share * moments.shift[unknown];
    deviation[at] = share * Math.sqrt(Math.max(moments.variance[unknown], 0));
  };
  const voltage = circuit.view("voltage");
  for (let bus = 0; bus < watched.active; bus++) {
    const node = nodeOf[bus];
    value[bus] = voltage[2 * node + REACTIVE];
    follow(bus, 2 * node + REACTIVE, reactiveRanges[node] > 0 ? 0 : 1);
  }
  value.set(outputs, watched.active);
  for (let k = 0; k < generators.count; k++) {
    const island = islands.ofBus[generators.bus[k]];
    follow(watched.active + k, 2 * response.imbalanceOf(island) + ACTIVE, weights[k]);
    follow(watched.reactive + k, 2 * nodeOf[generators.bus[k]] + REACTIVE, reactiveShares[k]);
    if (weights[k] > 0) participation[k] = weights[k] / ranges[island];
  }
  // The deviations of p and q add up to a bound on the line's, whatever their correlation.
  const followLine = (first: number, k: number, slope: number): void => {
    const [p, q] = [watched.active + k, watched.reactive + k];
    value[first + k] = value[q] - slope * value[p];
    shift[first + k] = shift[q] - slope * shift[p];
    deviation[first + k] = deviation[q] + Math.abs(slope) * deviation[p];
  };
  for (const curve of watched.curves) {
    followLine(watched.lowerCurve, curve.generators[0], curve.lower.slope);
    followLine(watched.upperCurve, curve.generators[0], curve.upper.slope);
  }
  const { loadings } = moments;
  for (let end = 0, at = watched.loading; at < watched.count; end++, at++) {
    const first = 6 * (end >> 1) + (end & 1);
    value[at] = loadings[first];
    shift[at] = loadings[first + 2];
    deviation[at] = loadings[first + 4];
  }
  return { ...watched.limitsIn(snapshot), value, shift, deviation, participation };
}

/** None is negative, since the dispatch itself must keep its limits. */
export function marginsOf(spread: Spread, { count, loading }: Watched, factor: number): Margins {
  const { shift, deviation } = spread;
  const [below, above] = [new Float64Array(count), new Float64Array(count)];
  for (let at = 0; at < count; at++) {
    if (deviation[at] === 0) continue;
    if (at < loading) below[at] = Math.max(factor * deviation[at] - shift[at], 0);
    above[at] = Math.max(factor * deviation[at] + shift[at], 0);
  }
  return { spread, below, above };
}

/**
 * As a multiple of its tolerance: the most by which the dispatch oversteps a new margin, or by which an old one that
 * binds was too wide.
 */
export function changeOf({ spread, below, above }: Margins, old: Margins | undefined): number {
  const { low, high, value } = spread;
  let worst = 0;
  const compare = (room: number, margin: number, before: number): void => {
    const tolerance = SETTLED_SHARE * margin + SETTLED_AMOUNT;
    const excess = Math.max(margin - Math.max(room, before), room < before + NEAR ? before - margin : 0);
    worst = Math.max(worst, excess / tolerance);
  };
  for (let at = 0; at < value.length; at++) {
    compare(value[at] - low[at], below[at], old ? old.below[at] : 0);
    compare(high[at] - value[at], above[at], old ? old.above[at] : 0);
  }
  return worst;
}
