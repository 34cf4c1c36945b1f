// The consensus constraints Ax = 0, (12), and the sums of the regions' replies.
import { Ints, Reals, record } from "../arrays";
import { Direction, Errors, Point } from "../ipm/newton";
import { Progress } from "../region/region";

/** The owner's shared quantity less its copy. Both are positions among all regions' shared quantities. */
@unmanaged
export class ConsensusRow {
  /** The power, per unit, that a mismatch of 1 stands for. */
  admittance: f64;
  owner: i32;
  copy: i32;
}

@unmanaged
export class Consensus {
  /** ‖Ax‖₂ at the iterate. */
  residual: f64;
  regionCount: i32;
  /** The first region whose local solve has failed, if any has. */
  firstFailure: i32;
  /** Where each region's shared quantities end. */
  sharedEnds: Ints;
  rowCount: i32;
  rows: ConsensusRow;
  /** λ and Δλ */
  multipliers: Reals;
  multiplierStep: Reals;
  /** The shared quantities, at the iterate and at the point last tried. */
  values: Reals;
  trialValues: Reals;
}

export function mismatch(row: ConsensusRow, values: Reals): f64 {
  return values[row.owner] - values[row.copy];
}

export function advanceMultipliers(consensus: Consensus, length: f64): void {
  for (let k = 0; k < consensus.rowCount; k++) consensus.multipliers[k] += length * consensus.multiplierStep[k];
}

/** Aᵀλ */
export function computePrices(consensus: Consensus, prices: Reals): void {
  prices.clear(consensus.sharedEnds[consensus.regionCount - 1]);
  for (let k = 0; k < consensus.rowCount; k++) {
    const row = record<ConsensusRow>(consensus.rows, k);
    prices[row.owner] += consensus.multipliers[k];
    prices[row.copy] -= consensus.multipliers[k];
  }
}

function clear<T>(sum: T): void {
  memory.fill(changetype<usize>(sum), 0, offsetof<T>());
}

function after<T>(first: T): Reals {
  return changetype<Reals>(changetype<usize>(first) + offsetof<T>());
}

function addPoint(sum: Point, point: Point): void {
  sum.cost += point.cost;
  sum.objective += point.objective;
  sum.logSlack += point.logSlack;
  sum.violation += point.violation;
}

/** Copies the shared quantities that end a region's row. Returns the next row. */
function readValues(consensus: Consensus, region: i32, source: Reals, values: Reals): Reals {
  const first = region > 0 ? consensus.sharedEnds[region - 1] : 0;
  const count = consensus.sharedEnds[region] - first;
  values.from(first).copy(source, count);
  return source.from(count);
}

export function sumTrials(consensus: Consensus, replies: Reals, sum: Point): void {
  clear(sum);
  for (let region = 0; region < consensus.regionCount; region++) {
    const point = changetype<Point>(replies);
    addPoint(sum, point);
    replies = readValues(consensus, region, after(point), consensus.trialValues);
  }
  for (let k = 0; k < consensus.rowCount; k++) {
    const row = record<ConsensusRow>(consensus.rows, k);
    sum.consensus += abs(mismatch(row, consensus.trialValues)) * row.admittance;
  }
}

function addErrors(sum: Errors, errors: Errors): void {
  sum.primal = max(sum.primal, errors.primal);
  sum.dual = max(sum.dual, errors.dual);
  sum.gap = max(sum.gap, errors.gap);
  sum.minProduct = min(sum.minProduct, errors.minProduct);
  sum.maxProduct = max(sum.maxProduct, errors.maxProduct);
  sum.productSum += errors.productSum;
  sum.weightSum += errors.weightSum;
  sum.averagePrice = max(sum.averagePrice, errors.averagePrice);
}

export function sumStates(consensus: Consensus, replies: Reals, point: Point, errors: Errors, sum: Progress): void {
  clear(point);
  clear(errors);
  clear(sum);
  errors.minProduct = Infinity;
  for (let region = 0; region < consensus.regionCount; region++) {
    const ownPoint = changetype<Point>(replies);
    const ownErrors = changetype<Errors>(after(ownPoint));
    const progress = changetype<Progress>(after(ownErrors));
    addPoint(point, ownPoint);
    addErrors(errors, ownErrors);
    sum.squaredConicResidual += progress.squaredConicResidual;
    sum.steps = max(sum.steps, progress.steps);
    if (sum.failures === 0) consensus.firstFailure = region;
    sum.failures += progress.failures;
    replies = readValues(consensus, region, after(progress), consensus.values);
  }
  let squares = 0.0;
  for (let k = 0; k < consensus.rowCount; k++) {
    const row = record<ConsensusRow>(consensus.rows, k);
    const difference = mismatch(row, consensus.values);
    point.consensus += abs(difference) * row.admittance;
    errors.primal = max(errors.primal, abs(difference) * row.admittance);
    squares += difference * difference;
  }
  consensus.residual = sqrt(squares);
}

export function sumDirections(count: i32, replies: Direction, sum: Direction): void {
  clear(sum);
  sum.maxPrimalLength = Infinity;
  sum.maxDualLength = Infinity;
  for (let region = 0; region < count; region++) {
    const direction = record<Direction>(replies, region);
    sum.maxPrimalLength = min(sum.maxPrimalLength, direction.maxPrimalLength);
    sum.maxDualLength = min(sum.maxDualLength, direction.maxDualLength);
    sum.objectiveSlope += direction.objectiveSlope;
    sum.logSlope += direction.logSlope;
    sum.gapPrimalSlope += direction.gapPrimalSlope;
    sum.gapDualSlope += direction.gapDualSlope;
    sum.gapCurvature += direction.gapCurvature;
  }
}
