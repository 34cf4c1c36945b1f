// A trial point must improve on each earlier one in violation or in merit (Wächter and Biegler 2006, section 2.3).
import {
  ARMIJO_SHARE,
  CREEPING_REJECTIONS,
  MAX_CREEPING_STEPS,
  MAX_VIOLATION_FACTOR,
  MERIT_MARGIN,
  MERIT_NOISE,
  SLOPE_POWER,
  SMALL_VIOLATION_FACTOR,
  VIOLATION_MARGIN,
  VIOLATION_POWER,
} from "../../src/ipm/settings";
import { FILTER_CAPACITY, Filter, Point } from "./newton";

/** Forgets all, after the problem has changed. */
export function resetFilter(filter: Filter): void {
  filter.startViolation = 0;
  filter.count = 0;
  filter.rejections = 0;
  filter.creepingSteps = 0;
}

function violationOf(point: Point): f64 {
  return point.violation + point.consensus;
}

function improves(filter: Filter, current: Point, trial: Point, slope: f64, length: f64): bool {
  const violation = violationOf(current);
  const merit = current.objective - filter.barrier * current.logSlack;
  const trialViolation = violationOf(trial);
  const trialMerit = trial.objective - filter.barrier * trial.logSlack - MERIT_NOISE * max(1, abs(merit));
  for (let k = 0; k < min(filter.count, FILTER_CAPACITY); k++) {
    if (trialViolation >= filter.entries[2 * k] && trialMerit >= filter.entries[2 * k + 1]) return false;
  }
  const descentMatters =
    violation < SMALL_VIOLATION_FACTOR * filter.startViolation &&
    slope < 0 &&
    length * (-slope) ** SLOPE_POWER > violation ** VIOLATION_POWER;
  if (descentMatters) return trialMerit <= merit + ARMIJO_SHARE * length * slope;
  if (trialViolation > (1 - VIOLATION_MARGIN) * violation && trialMerit > merit - MERIT_MARGIN * violation)
    return false;
  const entry = filter.entries.from(2 * (filter.count++ % FILTER_CAPACITY));
  entry[0] = violation;
  entry[1] = merit;
  return true;
}

/** `slope` is the merit's derivative along the step. An accepted trial must be taken. */
export function filterAccepts(
  filter: Filter,
  current: Point,
  trial: Point,
  barrier: f64,
  slope: f64,
  length: f64,
): bool {
  if (filter.startViolation === 0) filter.startViolation = max(1, violationOf(current));
  // Merits of different barriers cannot be compared.
  if (barrier !== filter.barrier) filter.count = 0;
  filter.barrier = barrier;
  const isSound =
    violationOf(trial) <= MAX_VIOLATION_FACTOR * filter.startViolation && isFinite(trial.objective + trial.logSlack);
  const leaps = filter.creepingSteps >= MAX_CREEPING_STEPS;
  if (!isSound || !(leaps || improves(filter, current, trial, slope, length))) {
    filter.rejections++;
    return false;
  }
  if (leaps) filter.count = 0;
  filter.creepingSteps = !leaps && filter.rejections >= CREEPING_REJECTIONS ? filter.creepingSteps + 1 : 0;
  filter.rejections = 0;
  return true;
}
