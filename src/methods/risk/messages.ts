import type { IslandResponse } from "./grounding.js";

/**
 * A region's power flow and errors, condensed onto its border: the buses at its ties, the junctions between many of
 * those, and last the imbalance of each tied island. A node has four entries: its two unknowns and its two balances.
 */
export interface Condensed {
  /** Whether the region has any forecast error. */
  isUncertain: boolean;
  /** For each node: whether its second unknown is the Q that holds its voltage. */
  isHeld: boolean[];
  /** For each tie: the nodes at its own end and at its far end, or −1. */
  own: number[];
  far: number[];
  /** The row and the column of each 4×4 block of the lower triangle. */
  blocks: Int32Array;
  periods: CondensedPeriod[];
}

export interface CondensedPeriod {
  /** The blocks of the Schur complement of [0 Jᵀ; J −C]. */
  values: Float64Array;
  islands: IslandResponse[];
  /** Only in the parts of a split case, which share one history: a right-hand side for each of its rows. */
  sides: Float64Array;
}

/** What the whole system makes of a region's border, in one period. */
export interface Inverted {
  /** The same blocks of the inverse. They begin with the covariances of the unknowns. */
  values: Float64Array;
  /** Those of the whole islands. */
  ranges: number[];
  solutions: Float64Array;
}

export interface Verdict {
  /** Whether the Jacobian is. */
  isRegular: boolean;
  /** The most by which a margin that matters differs from the one that was solved with, as a multiple of its tolerance. */
  change: number;
  /** The greatest factor at which no margins cross. */
  maxFactor: number;
}

/** What a solve under forecast errors asks of a region. The first three follow an optimum, in this order. */
export type MarginService = {
  condense(request: null): Condensed;
  /** Finds the covariances. Gives, for each period, the condensed right-hand side for the shift of the mean. */
  spread(request: { periods: Inverted[] }): Float64Array[];
  /** Finds the margins for this many standard deviations. */
  measure(request: { shifts: Float64Array[]; factor: number }): Verdict;
  /** From the next start on, margins lie this share of the way from the present ones to those of the factor. */
  tighten(request: { factor: number; share: number }): null;
  /** Has the report give the margins just measured. */
  settle(request: { factor: number }): null;
  /** From the next start on, there are no margins. */
  release(request: null): null;
};

export type MarginMethod = keyof MarginService;
export type MarginRequest<Method extends MarginMethod> = Parameters<MarginService[Method]>[0];
export type MarginReply<Method extends MarginMethod> = ReturnType<MarginService[Method]>;
