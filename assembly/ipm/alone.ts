// A lone model as the system of Newton's method.
import {
  assemble,
  centeringRightSide,
  condenseRightSide,
  correctionRightSide,
  expandStep,
  factorColumns,
  linearize,
  measureIterate,
  measureOptimality,
  newtonRightSide,
  refinementRightSide,
  revertStep,
  substituteBackward,
  substituteForward,
  takeStep,
  tryStep,
} from "../dispatch";
import { Model, Quality } from "../model/model";
import { Action, Direction, Errors, Newton, Point } from "./newton";

/** Evaluates everything at the iterate. */
export function refresh(model: Model): void {
  linearize(model);
  measureIterate(model);
  measureOptimality(model);
}

/** Without the terms of (16). */
export function describePoint(model: Model, quality: Quality, point: Point): void {
  point.cost = quality.cost;
  point.objective = model.costWeight * quality.cost + model.penalty * quality.stretch;
  point.logSlack = quality.logSlack;
  point.violation = quality.violation;
}

export function describeErrors(model: Model, errors: Errors): void {
  errors.averagePrice = model.multiplierSum / model.nodes;
  errors.primal = model.current.worstViolation;
  errors.dual = model.dualError / max(1, errors.averagePrice);
  errors.gap = model.slacks === 0 ? 0 : model.gap / model.weightSum;
  errors.minProduct = model.minProduct;
  errors.maxProduct = model.maxProduct;
  errors.productSum = model.gap;
  errors.weightSum = model.weightSum;
}

/** Without the terms of (16). */
export function describeDirection(model: Model, direction: Direction): void {
  direction.maxPrimalLength = model.maxPrimalLength;
  direction.maxDualLength = model.maxDualLength;
  direction.objectiveSlope = model.costSlope;
  direction.logSlope = model.logSlope;
  direction.gapPrimalSlope = model.gapPrimalSlope;
  direction.gapDualSlope = model.gapDualSlope;
  direction.gapCurvature = model.gapCurvature;
}

/** Eliminates the first `count` nodes. Returns their negative eigenvalues beyond one for each equation. */
export function factorModel(model: Model, count: i32, primalShift: f64, dualShift: f64, maxCurvature: f64): i32 {
  const negativeInjections = assemble(model, primalShift, dualShift, maxCurvature);
  factorColumns(model.matrix, count);
  return negativeInjections + model.matrix.negative - 2 * count;
}

/** Tells the rules of an iterate that has been evaluated. */
export function observeAlone(newton: Newton, model: Model): void {
  describePoint(model, model.current, newton.current);
  newton.current.objective += model.current.sharedCost;
  describeErrors(model, newton.errors);
}

function solve(newton: Newton, model: Model, addToStep: bool): void {
  condenseRightSide(model);
  substituteForward(model.matrix, model.nodes, model.work);
  substituteBackward(model.matrix, model.nodes, model.work);
  expandStep(model, addToStep);
  describeDirection(model, newton.direction);
  newton.direction.objectiveSlope += model.sharedSlope;
}

function evaluate(newton: Newton, model: Model): void {
  tryStep(model, newton.length);
  describePoint(model, model.tried, newton.trial);
  newton.trial.objective += model.tried.sharedCost;
}

export function performAlone(newton: Newton, model: Model, action: Action): void {
  switch (action) {
    case Action.factor:
      newton.excessNegatives = factorModel(model, model.nodes, newton.primalShift, newton.dualShift, Infinity);
      newton.singular = model.matrix.singular;
      break;
    case Action.solve:
      newtonRightSide(model, newton.target, newton.corrector);
      solve(newton, model, false);
      break;
    case Action.center:
      centeringRightSide(model, newton.barrier, newton.length, newton.dualLength);
      solve(newton, model, true);
      break;
    case Action.measureResidual:
      newton.residual = refinementRightSide(model);
      break;
    case Action.refine:
      solve(newton, model, true);
      break;
    case Action.correct:
      if (!newton.isRefused) evaluate(newton, model);
      correctionRightSide(model, newton.length, newton.corrector * newton.length);
      solve(newton, model, true);
      break;
    case Action.revert:
      revertStep(model);
      break;
    case Action.evaluate:
      evaluate(newton, model);
      break;
    case Action.move:
      if (!newton.isTried) tryStep(model, newton.length);
      takeStep(model, newton.dualLength, newton.barrier);
      linearize(model);
      measureOptimality(model);
      observeAlone(newton, model);
  }
}
