import {
  LAST_STALL_DISTANCE,
  LAST_STALL_PRICE,
  LAST_STALL_STEPS,
  LATE_BARRIER_FACTOR,
  MAX_LATE_STEPS,
  PROMISED_FEASIBILITY,
  STALL_DISTANCE,
  STALL_PRICE,
  STALL_STEPS,
  STANDSTILL,
  TAKEOFF_SHARE,
  WARM_STALL_DISTANCE,
  WARM_STALL_STEPS,
} from "./settings.js";

const PATIENCE = {
  /** For a warm start, which must pay at once. */
  brief: { steps: WARM_STALL_STEPS, distance: WARM_STALL_DISTANCE, price: STALL_PRICE, lateSteps: MAX_LATE_STEPS },
  /** Where there is something better to try. */
  short: { steps: STALL_STEPS, distance: STALL_DISTANCE, price: STALL_PRICE, lateSteps: MAX_LATE_STEPS },
  long: { steps: LAST_STALL_STEPS, distance: LAST_STALL_DISTANCE, price: LAST_STALL_PRICE, lateSteps: Infinity },
};

export type Patience = keyof typeof PATIENCE;

/** Notices when Newton's method no longer gets closer to feasibility, as on an infeasible problem. */
export class StallWatch {
  private readonly violations: number[] = [];
  private readonly lengths: number[] = [];
  private lateSteps = 0;

  constructor(
    private readonly patience: Patience,
    private readonly finalBarrier: number,
  ) {}

  /** Call it after every step. */
  isStalled(violation: number, stepLength: number, averagePrice: number, barrier: number): boolean {
    const { violations, lengths } = this;
    const { steps, distance, price, lateSteps } = PATIENCE[this.patience];
    violations.push(violation);
    lengths.push(stepLength);
    if (this.lateSteps > 0 || barrier < LATE_BARRIER_FACTOR * this.finalBarrier) this.lateSteps++;
    if (this.lateSteps > lateSteps) return true;
    if (!(averagePrice < price && violation < Infinity)) return true;
    if (violations.length <= steps || violation < 0.5 * violations[violations.length - 1 - steps]) return false;
    const recent = violations.slice(-1 - steps);
    const isStuck = violation > PROMISED_FEASIBILITY && Math.min(...recent) > STANDSTILL * Math.max(...recent);
    const travelled = (count: number): number => lengths.slice(-count).reduce((sum, length) => sum + length);
    const isSpeedingUp = travelled(steps / 2) > TAKEOFF_SHARE * travelled(steps);
    return isStuck || (travelled(steps) < distance && !isSpeedingUp);
  }
}
