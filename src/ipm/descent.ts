import type { Ending } from "../model/assemble-result.js";
import { BarrierGuard } from "./barrier-guard.js";
import type { Newton } from "./newton.js";
import {
  DOUBTFUL_EXCESS,
  ELASTIC_TOLERANCE,
  OMISSION_CHECK_FACTOR,
  SETTLED_EXCESS_SHARE,
  SETTLED_EXCESS_STEPS,
  SETTLED_GAP_SHARE,
  WARM_BARRIER,
} from "./settings.js";
import { type Patience, StallWatch } from "./stall-watch.js";
import { dampingShift, finalBarrier, TerminationTest } from "./termination.js";

/** Where a descent begins: at a cold start, an earlier optimum, the elastic problem's start, or its solution. */
export type Origin = "cold" | "warm" | "elastic" | "restored";

const PATIENCE: Record<Origin, Patience> = { cold: "short", warm: "brief", elastic: "long", restored: "long" };

/** The limits that a statement of the problem leaves out until an iterate needs them. */
export interface Omissions {
  /** The most by which the iterate breaks one, per unit. With `final`, the iterate is about to be the answer. */
  excess(final: boolean): number | Promise<number>;
  /** States those that it breaks or comes near, and moves the iterate to this barrier. */
  tighten(final: boolean, barrier: number): void;
}

/** The safeguards around one run of Newton steps, whoever takes the steps. */
export class Descent {
  readonly tolerance: number;
  private guard!: BarrierGuard;
  private watch!: StallWatch;
  private termination!: TerminationTest;
  /** The gap at which the omissions were last checked. */
  private checkedGap = 0;
  /** The elastic problem's objective at each iterate. */
  private excesses: number[] = [];

  constructor(
    readonly newton: Newton,
    readonly origin: Origin,
    barrier: number,
    private readonly askedTolerance: number,
    private readonly omissions: Omissions,
    private readonly patience = PATIENCE[origin],
  ) {
    this.tolerance = origin === "elastic" ? ELASTIC_TOLERANCE : askedTolerance;
    this.restart(barrier);
  }

  /** How the descent ends at the iterate, if it does. If the problem has been tightened, the iterate has moved. */
  async review(): Promise<Ending | "tightened" | undefined> {
    const { errors, record } = this.newton;
    const ending = this.termination.review(errors, record.primalShift) ?? this.reviewExcess();
    const final = ending !== undefined;
    if (!final && errors.gap * OMISSION_CHECK_FACTOR >= this.checkedGap) return undefined;
    this.checkedGap = errors.gap;
    if (!((await this.omissions.excess(final)) > this.askedTolerance)) return ending;
    const barrier = Math.max(errors.gap, WARM_BARRIER);
    this.omissions.tighten(final, barrier);
    this.restart(barrier);
    return "tightened";
  }

  /** Call it once before a barrier step. Returns whether the barrier is held, and has then set it. */
  guardStep(): boolean {
    const { record, errors, core } = this.newton;
    const error = Math.max(errors.primal, errors.dual, errors.gap);
    const held = this.guard.review(error, errors.gap, (barrier) => core.kernels.barrierError(errors.address, barrier));
    record.minShift = dampingShift(errors, this.tolerance);
    if (held !== undefined) record.barrier = held;
    return held !== undefined;
  }

  /** Call it after each step. */
  isStalled(): boolean {
    const { record, current, errors } = this.newton;
    const violation = current.violation + current.consensus;
    return this.watch.isStalled(violation, record.length, errors.averagePrice, record.barrier);
  }

  private reviewExcess(): Ending | undefined {
    if (this.origin !== "elastic") return undefined;
    const { current, errors } = this.newton;
    const excess = current.objective;
    if (this.excesses.push(excess) <= SETTLED_EXCESS_STEPS || excess < DOUBTFUL_EXCESS) return undefined;
    const recent = this.excesses.slice(-1 - SETTLED_EXCESS_STEPS);
    const drift = Math.max(Math.max(...recent) - Math.min(...recent), current.violation + current.consensus);
    if (drift < SETTLED_GAP_SHARE * errors.productSum) this.guard.release();
    return Math.max(drift, errors.productSum) < SETTLED_EXCESS_SHARE * excess ? { status: "optimal" } : undefined;
  }

  private restart(barrier: number): void {
    const minBarrier = finalBarrier(this.tolerance);
    // A feasible point that ignores the cost is far from the central path.
    this.guard = new BarrierGuard(minBarrier, this.origin === "restored" ? barrier : undefined);
    this.watch = new StallWatch(this.patience, minBarrier);
    this.termination = new TerminationTest(this.tolerance);
    this.checkedGap = barrier;
    this.excesses = [];
    this.newton.restart(barrier, minBarrier);
  }
}
