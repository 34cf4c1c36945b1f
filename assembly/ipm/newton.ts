// The state of one Newton step of a primal-dual interior-point method.
//
// The rules of a step never touch a problem. They name an `Action`, a system performs it and writes down what it
// measured, and they go on from there. So the same rules drive a lone model in the core (alone.ts) and, across
// messages, the coupled QP of many regions.
import { allocateReals, allocateRecord } from "../arena";
import { Reals } from "../arrays";

export enum Action {
  /** The stage is complete, or cannot be completed. */
  done,
  fail,
  /** Factor the KKT matrix with `primalShift` and `dualShift`, and count `excessNegatives` and `singular`. */
  factor,
  /** Solve for the products s·z = `target`·weight − `corrector`·ds·dz of the last solve, and fill `direction`. */
  solve,
  /** Add the centrality corrector for `length` and `dualLength` to the step, and fill `direction`. */
  center,
  /** Measure the `residual` that the step leaves of its equations. */
  measureResidual,
  /** Add the solution for that residual to the step, and fill `direction`. */
  refine,
  /** Fill `trial` at `length`, add the correction (33) for that point to the step, and fill `direction`. */
  correct,
  /** Take the last addition back. */
  revert,
  /** Fill `trial` at `length`. */
  evaluate,
  /** Move by `length` and `dualLength`. Unless `isTried`, that is not the point last evaluated. */
  move,
}

/** What the line search knows of a point. */
@unmanaged
export class Point {
  /** Of generation. */
  cost: f64;
  /** What is minimized: the cost, the terms of (16) or, in an elastic problem, the oversteps. */
  objective: f64;
  /** Σ weight·log s */
  logSlack: f64;
  /** The 1-norms of the constraints' residuals, and of Ax as power. */
  violation: f64;
  consensus: f64;
}

/** How far an iterate is from optimal. Of several regions, each error is the worst. */
@unmanaged
export class Errors {
  primal: f64;
  /** The gradient of the Lagrangian, relative to the multipliers where those are large. */
  dual: f64;
  /** The average of s·z / weight: about the relative gap of the objective. */
  gap: f64;
  minProduct: f64;
  maxProduct: f64;
  /** Σ s·z and Σ weight */
  productSum: f64;
  weightSum: f64;
  /** The average size of the equations' multipliers. */
  averagePrice: f64;
}

@unmanaged
export class Direction {
  /** The step lengths at which the first slack, and the first multiplier, reach zero. */
  maxPrimalLength: f64;
  maxDualLength: f64;
  /** The directional derivatives of the objective and of Σ weight·log s. */
  objectiveSlope: f64;
  logSlope: f64;
  /** Σ z·ds, Σ s·dz and Σ ds·dz */
  gapPrimalSlope: f64;
  gapDualSlope: f64;
  gapCurvature: f64;
}

@unmanaged
export class Filter {
  /** Of the entries' merits. */
  barrier: f64;
  /** Of the first point that it saw, but at least 1; until then 0. */
  startViolation: f64;
  /** A ring of (violation, merit), and how many were ever added. */
  entries: Reals;
  count: i32;
  rejections: i32;
  creepingSteps: i32;
}

@unmanaged
export class Newton {
  // Set by the caller.
  /** 0 asks for an active-set step, which is taken in full. */
  barrier: f64;
  /** The predictor-corrector goes no lower. */
  minBarrier: f64;
  minShift: f64;
  /** Steps are refined from the first barrier down, but not beyond the second residual. */
  refinedBarrier: f64;
  minResidual: f64;
  /** A shorter step is corrected, whatever the point at its end is like. */
  wantedLength: f64;
  /** If above 0, a step is also corrected if it raises the merit function (15) with these weights. */
  zeta: f64;
  xi: f64;
  /** 0 turns the second-order correction off. */
  corrects: i32;
  /** The most centrality correctors in a step. Only a lone model has them. */
  maxCenterings: i32;

  // Set by the rules, for the system.
  isTried: i32;
  primalShift: f64;
  dualShift: f64;
  target: f64;
  corrector: f64;
  length: f64;
  dualLength: f64;

  // Set by the system.
  residual: f64;
  excessNegatives: i32;
  singular: i32;
  current: Point;
  errors: Errors;
  direction: Direction;
  trial: Point;

  // The rules' own.
  lastShift: f64;
  predictedLength: f64;
  lastResidual: f64;
  firstLength: f64;
  stage: i32;
  attempts: i32;
  filter: Filter;
  /** The step before its last addition, and its first trial. */
  plain: Direction;
  uncorrected: Point;
  isRefused: i32;
  isCorrected: i32;
}

export const FILTER_CAPACITY = 256;

export function createNewton(): Newton {
  const newton = allocateRecord<Newton>();
  newton.current = allocateRecord<Point>();
  newton.errors = allocateRecord<Errors>();
  newton.direction = allocateRecord<Direction>();
  newton.trial = allocateRecord<Point>();
  newton.plain = allocateRecord<Direction>();
  newton.uncorrected = allocateRecord<Point>();
  newton.filter = allocateRecord<Filter>();
  newton.filter.entries = allocateReals(2 * FILTER_CAPACITY);
  newton.corrects = 1;
  return newton;
}

export function copyRecord<T>(target: T, source: T): void {
  memory.copy(changetype<usize>(target), changetype<usize>(source), offsetof<T>());
}

/** How far the iterate is from the solution of this barrier's problem. */
export function barrierError(errors: Errors, barrier: f64): f64 {
  return max(max(errors.primal, errors.dual), max(errors.maxProduct - barrier, barrier - errors.minProduct));
}
