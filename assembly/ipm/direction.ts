// The first stage of a step: inertia correction, the choice of the barrier, centering, and iterative refinement.
import {
  BARRIER_DECREASE,
  BARRIER_POWER,
  CENTERED_LENGTH,
  CENTERING_FACTOR,
  CENTERING_STRIDE,
  DUAL_SHIFT,
  DUAL_SHIFT_INCREASE,
  FIRST_SHIFT,
  FIRST_SHIFT_INCREASE,
  MAX_FIRST_SHIFT,
  MAX_REFINEMENTS,
  MAX_SHIFT,
  MIN_CENTERING_GAIN,
  MIN_CORRECTOR_GAIN,
  MIN_SHIFT,
  REFINEMENT_SHARE,
  SHIFT_DECREASE,
  SHIFT_INCREASE,
} from "../../src/ipm/settings";
import { Action, copyRecord, Direction, Newton } from "./newton";

/** What the last action has done. */
enum Stage {
  factoredForBarrier,
  factoredForPredictor,
  predicted,
  corrected,
  solved,
  centered,
  uncentered,
  measured,
  refined,
  complete,
}

/** The monotone rule, for a barrier whose problem is solved. */
export function lowerBarrier(barrier: f64, minBarrier: f64): f64 {
  return max(minBarrier, min(BARRIER_DECREASE * barrier, barrier ** BARRIER_POWER));
}

/** With `predicts`, Mehrotra's rule chooses the barrier. Otherwise it stays as it is. */
export function beginDirection(newton: Newton, predicts: bool): Action {
  newton.primalShift = newton.minShift;
  newton.dualShift = 0;
  newton.stage = predicts ? Stage.factoredForPredictor : Stage.factoredForBarrier;
  return Action.factor;
}

export function continueDirection(newton: Newton): Action {
  switch (newton.stage) {
    case Stage.factoredForBarrier:
    case Stage.factoredForPredictor:
      if (newton.excessNegatives !== 0 || newton.singular) return raiseShifts(newton);
      if (newton.primalShift > newton.minShift) newton.lastShift = newton.primalShift;
      if (newton.stage === Stage.factoredForPredictor) return solve(newton, 0, 0, Stage.predicted);
      return solve(newton, newton.barrier, 0, Stage.solved);
    case Stage.predicted:
      predictBarrier(newton);
      return solve(newton, newton.barrier, 1, Stage.corrected);
    case Stage.corrected:
      if (shorterLength(newton.direction) >= MIN_CORRECTOR_GAIN * newton.predictedLength) return beginCentering(newton);
      return solve(newton, newton.barrier, 0, Stage.solved);
    case Stage.solved:
      return beginCentering(newton);
    case Stage.centered:
      if (lengthProduct(newton.direction) > MIN_CENTERING_GAIN * lengthProduct(newton.plain)) return center(newton);
      copyRecord(newton.direction, newton.plain);
      newton.stage = Stage.uncentered;
      return Action.revert;
    case Stage.uncentered:
      return beginRefinement(newton);
    case Stage.measured:
      return refine(newton);
    case Stage.refined:
      newton.stage = Stage.measured;
      return Action.measureResidual;
    default:
      return Action.done;
  }
}

/** Chooses the shifts for the next attempt at the inertia of a minimum. */
function raiseShifts(newton: Newton): Action {
  const lacksNegatives = newton.excessNegatives < 0;
  const last = newton.lastShift;
  if ((newton.singular || lacksNegatives) && newton.dualShift === 0) {
    newton.dualShift = DUAL_SHIFT;
  } else if (newton.primalShift === 0) {
    newton.primalShift = last === 0 ? FIRST_SHIFT : min(max(MIN_SHIFT, last / SHIFT_DECREASE), MAX_FIRST_SHIFT);
  } else {
    newton.primalShift *= last === 0 ? FIRST_SHIFT_INCREASE : SHIFT_INCREASE;
    if (lacksNegatives) newton.dualShift *= DUAL_SHIFT_INCREASE;
  }
  return newton.primalShift < MAX_SHIFT ? Action.factor : Action.fail;
}

function solve(newton: Newton, target: f64, corrector: f64, next: Stage): Action {
  newton.target = target;
  newton.corrector = corrector;
  newton.stage = next;
  return Action.solve;
}

function shorterLength(direction: Direction): f64 {
  return min(1, min(direction.maxPrimalLength, direction.maxDualLength));
}

/** The average product, times the cube of the share of it that the predictor would leave. */
function predictBarrier(newton: Newton): void {
  const direction = newton.direction;
  const errors = newton.errors;
  const primal = min(1, direction.maxPrimalLength);
  const dual = min(1, direction.maxDualLength);
  const change = primal * (direction.gapPrimalSlope + dual * direction.gapCurvature) + dual * direction.gapDualSlope;
  const left = min(max(1 + change / errors.productSum, 0), 1);
  const barrier = errors.weightSum > 0 ? (errors.productSum / errors.weightSum) * left * left * left : 0;
  newton.barrier = max(newton.minBarrier, barrier);
  newton.predictedLength = shorterLength(direction);
}

function lengthProduct(direction: Direction): f64 {
  return min(1, direction.maxPrimalLength) * min(1, direction.maxDualLength);
}

function beginCentering(newton: Newton): Action {
  newton.attempts = 0;
  return center(newton);
}

/** Gondzio's (1996) correctors lengthen a short step, for a substitution each. */
function center(newton: Newton): Action {
  const direction = newton.direction;
  if (newton.attempts++ >= newton.maxCenterings || shorterLength(direction) > CENTERED_LENGTH)
    return beginRefinement(newton);
  copyRecord(newton.plain, direction);
  newton.length = min(1, CENTERING_FACTOR * direction.maxPrimalLength + CENTERING_STRIDE);
  newton.dualLength = min(1, CENTERING_FACTOR * direction.maxDualLength + CENTERING_STRIDE);
  newton.stage = Stage.centered;
  return Action.center;
}

function beginRefinement(newton: Newton): Action {
  if (newton.barrier >= newton.refinedBarrier) return Action.done;
  newton.attempts = 0;
  newton.stage = Stage.measured;
  return Action.measureResidual;
}

/** Goes on until the step's equations hold well enough, or refinement stops helping. */
function refine(newton: Newton): Action {
  const errors = newton.errors;
  const residual = newton.residual;
  if (newton.attempts > 0 && !(residual < newton.lastResidual)) {
    copyRecord(newton.direction, newton.plain);
    newton.stage = Stage.complete;
    return Action.revert;
  }
  const helps = newton.attempts === 0 || residual < 0.5 * newton.lastResidual;
  const wanted = max(newton.minResidual, REFINEMENT_SHARE * min(max(errors.primal, max(errors.dual, errors.gap)), 1));
  if (!(helps && residual > wanted && newton.attempts++ < MAX_REFINEMENTS)) return Action.done;
  copyRecord(newton.plain, newton.direction);
  newton.lastResidual = residual;
  newton.stage = Stage.refined;
  return Action.refine;
}
