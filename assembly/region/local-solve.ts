// Step 1 of Algorithm 1: the decoupled NLP (16).
import { FROZEN, MAX_REENTRY_BARRIER, MIN_CONE_PRICE } from "../../src/ipm/settings";
import { Reals, record } from "../arrays";
import { linearize, measureIterate, measureOptimality } from "../dispatch";
import { refresh } from "../ipm/alone";
import { followCentralPath } from "../ipm/central-path";
import { Newton } from "../ipm/newton";
import { recenter, worstCrossing } from "../kkt/active-set";
import { closeCones, minConePrice, openCones } from "../model/cones";
import { repriceShared } from "../model/evaluate";
import { Model, Shared } from "../model/model";
import { restoreIterate, saveIterate } from "../model/workspace";
import { Instruction, Progress, Region, Staleness } from "./region";

function quantity(shared: Shared, unknown: f64): f64 {
  return shared.squared ? unknown * unknown : unknown;
}

export function writeSharedValues(model: Model, point: Reals, values: Reals): void {
  for (let k = 0; k < model.sharedCount; k++) {
    const shared = record<Shared>(model.shared, k);
    values[k] = quantity(shared, point[shared.unknown]);
  }
}

/** The Lagrangian of (14), which has no proximal term. */
function setCouplingTerms(model: Model, prices: Reals): void {
  for (let k = 0; k < model.sharedCount; k++) {
    const shared = record<Shared>(model.shared, k);
    shared.price = prices[k];
    shared.weight = shared.unknown < 4 * model.nodes ? 0 : FROZEN;
    shared.center = quantity(shared, model.state[shared.unknown]);
  }
}

/** The objective of (16). */
function setLocalTerms(region: Region, prices: Reals): void {
  const model = region.model;
  for (let k = 0; k < model.sharedCount; k++) {
    const shared = record<Shared>(model.shared, k);
    const rest = region.remainingLength > 0 ? region.remainingLength * model.step[shared.unknown] : 0;
    shared.price = prices[k];
    shared.weight = region.weights[k];
    shared.center = region.hasCenters ? region.centers[k] : quantity(shared, model.state[shared.unknown] + rest);
  }
}

function update(region: Region): void {
  const model = region.model;
  if (region.staleness === Staleness.none) repriceShared(model);
  else linearize(model);
  if (region.staleness === Staleness.all) measureIterate(model);
  measureOptimality(model);
  region.staleness = Staleness.none;
}

/** Evaluates the iterate at these prices Aᵀλ, as the coupled QP needs it. */
export function measure(region: Region, prices: Reals): void {
  setCouplingTerms(region.model, prices);
  update(region);
}

/** Imposes (5) as an equation, at an iterate that has been evaluated. */
export function imposeCones(model: Model): void {
  if (!model.conesOpen) return;
  closeCones(model);
  measureIterate(model);
  measureOptimality(model);
}

/** Goes back to the saved iterate if it fails. */
function descend(region: Region, newton: Newton, goal: Instruction, startBarrier: f64, progress: Progress): bool {
  newton.barrier = startBarrier;
  newton.lastShift = region.lastShift;
  const steps = followCentralPath(newton, region.model, goal.barrier, goal.tolerance, goal.maxSteps);
  region.lastShift = newton.lastShift;
  progress.steps += steps < 0 ? ~steps : steps;
  if (steps >= 0) return true;
  restoreIterate(region.model);
  refresh(region.model);
  return false;
}

function solveFrom(region: Region, newton: Newton, goal: Instruction, givenBarrier: f64, progress: Progress): bool {
  const model = region.model;
  // An active-set step ignores the inactive limits and the signs of the multipliers, so it may cross either.
  const crossing = region.isSnapped ? worstCrossing(model) : 0;
  const natural = max(min(crossing * crossing, MAX_REENTRY_BARRIER), region.startBarrier);
  const barrier = max(goal.barrier, givenBarrier > 0 ? givenBarrier : natural);
  // A cone's multiplier is the price of its branch's losses. Where losses are free, or pay, it does not close.
  const opens = goal.relax && region.hasCones && !model.conesOpen && minConePrice(model) >= MIN_CONE_PRICE;
  const recenters = region.isSnapped || givenBarrier > 0;
  if (opens) openCones(model, barrier);
  if (recenters) recenter(model, barrier);
  if (opens || recenters) region.staleness = Staleness.all;
  update(region);
  region.isSnapped = 0;
  region.startBarrier = 0;
  saveIterate(model);
  let isSolved = descend(region, newton, goal, barrier, progress);
  if (isSolved ? model.conesOpen && minConePrice(model) < MIN_CONE_PRICE : opens) {
    imposeCones(model);
    isSolved = descend(region, newton, goal, goal.barrier, progress);
  }
  if (opens) imposeCones(model);
  return isSolved;
}

/** A solve that fails leaves the iterate as it was. Either way it is left as `measure` leaves it. */
export function solveLocal(region: Region, newton: Newton, goal: Instruction, progress: Progress): void {
  setLocalTerms(region, goal.input);
  const isSolved =
    solveFrom(region, newton, goal, goal.startBarrier, progress) ||
    (goal.retryBarrier > 0 && solveFrom(region, newton, goal, goal.retryBarrier, progress));
  progress.failures = isSolved ? 0 : 1;
  region.remainingLength = 0;
  measure(region, goal.input);
}
