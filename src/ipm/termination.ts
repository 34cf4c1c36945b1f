import type { Ending } from "../model/assemble-result.js";
import {
  ACCEPTABLE_FACTOR,
  DAMPING_SHIFT,
  FINAL_BARRIER_SHARE,
  GAP_TOLERANCE_SHARE,
  MAX_ACCEPTABLE_STEPS,
  MAX_PRIMAL_TOLERANCE,
  MAX_SADDLE_STEPS,
  PRIMAL_TOLERANCE_SHARE,
} from "./settings.js";

/** How far an iterate is from optimal, in scaled units. assembly/ipm/newton.ts defines them. */
export interface Errors {
  readonly primal: number;
  readonly dual: number;
  readonly gap: number;
}

function isStationary({ dual, gap }: Errors, tolerance: number, factor = 1): boolean {
  return dual <= factor * tolerance && gap <= GAP_TOLERANCE_SHARE * tolerance;
}

export function isConverged(errors: Errors, tolerance: number): boolean {
  const isFeasible = errors.primal <= Math.min(PRIMAL_TOLERANCE_SHARE * tolerance, MAX_PRIMAL_TOLERANCE);
  return isFeasible && isStationary(errors, tolerance);
}

/** The least primal shift of the next step. */
export function dampingShift(errors: Errors, tolerance: number): number {
  return isStationary(errors, tolerance) ? DAMPING_SHIFT : 0;
}

export function finalBarrier(tolerance: number): number {
  return FINAL_BARRIER_SHARE * tolerance;
}

/** `isConverged`, with what only the course of a descent can tell. */
export class TerminationTest {
  private saddleSteps = 0;
  private acceptableSteps = 0;
  private lastDual = 0;

  constructor(private readonly tolerance: number) {}

  /** How the descent ends at this iterate, if it does. `lastShift` is the primal shift of the step that led here. */
  review(errors: Errors, lastShift: number): Ending | undefined {
    if (!isConverged(errors, this.tolerance)) return this.reviewAcceptable(errors);
    // A saddle meets the tolerance too. But its matrix needs a shift, and each further step raises its gradient.
    const rises = lastShift > DAMPING_SHIFT && errors.dual > this.lastDual;
    this.lastDual = errors.dual;
    if (!rises) return { status: "optimal" };
    if (this.saddleSteps++ < MAX_SADDLE_STEPS) return undefined;
    return {
      status: "optimal",
      reducedAccuracy:
        `The point meets the tolerance, but its curvature shows a saddle that ${MAX_SADDLE_STEPS} steps did not ` +
        "leave, so a slightly cheaper dispatch may lie near it.",
    };
  }

  private reviewAcceptable(errors: Errors): Ending | undefined {
    const { tolerance } = this;
    const isFeasible = errors.primal <= ACCEPTABLE_FACTOR * Math.min(tolerance, MAX_PRIMAL_TOLERANCE);
    if (!isFeasible || !isStationary(errors, tolerance, ACCEPTABLE_FACTOR)) return undefined;
    if (++this.acceptableSteps <= MAX_ACCEPTABLE_STEPS) return undefined;
    return {
      status: "optimal",
      reducedAccuracy:
        `The tolerance of ${tolerance} was not met: the solve ended with a violation of ` +
        `${errors.primal.toExponential(1)} per unit and a gradient of ${errors.dual.toExponential(1)}, as happens on ` +
        "the very edge of feasibility.",
    };
  }
}
