// A whole solve of a lone model, without leaving the core.
import { CENTRALITY, LOCAL_REFINED_BARRIER, MAX_SHORT_STEPS, SHORT_STEP } from "../../src/ipm/settings";
import { Model } from "../model/model";
import { observeAlone, performAlone } from "./alone";
import { beginDirection, continueDirection, lowerBarrier } from "./direction";
import { resetFilter } from "./filter";
import { beginSearch, continueSearch } from "./line-search";
import { Action, barrierError, Newton } from "./newton";

function takeNewtonStep(newton: Newton, model: Model): bool {
  for (let action = beginDirection(newton, false); action !== Action.done; action = continueDirection(newton)) {
    if (action === Action.fail) return false;
    performAlone(newton, model, action);
  }
  for (let action = beginSearch(newton); action !== Action.done; action = continueSearch(newton)) {
    performAlone(newton, model, action);
  }
  return true;
}

/**
 * Follows the central path from `newton.barrier` down to `barrier`, until the residuals are within the tolerance.
 * The iterate must have been evaluated. Returns the number of steps, or its complement if they did not get there.
 */
export function followCentralPath(newton: Newton, model: Model, barrier: f64, tolerance: f64, maxSteps: i32): i32 {
  const errors = newton.errors;
  newton.refinedBarrier = LOCAL_REFINED_BARRIER;
  newton.minResidual = 0.1 * tolerance;
  resetFilter(newton.filter);
  observeAlone(newton, model);
  let steps = 0;
  for (let shortSteps = 0; ; steps++) {
    while (newton.barrier > barrier && barrierError(errors, newton.barrier) < CENTRALITY * newton.barrier) {
      newton.barrier = lowerBarrier(newton.barrier, barrier);
    }
    const isCentered = errors.maxProduct < CENTRALITY * barrier && errors.minProduct > barrier / CENTRALITY;
    if (newton.barrier <= barrier && max(errors.primal, errors.dual) <= tolerance && isCentered) return steps;
    if (steps >= maxSteps || shortSteps >= MAX_SHORT_STEPS || !takeNewtonStep(newton, model)) break;
    shortSteps = newton.length < SHORT_STEP ? shortSteps + 1 : 0;
  }
  return ~steps;
}
