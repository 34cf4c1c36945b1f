import type { Descent } from "../../ipm/descent.js";
import {
  CENTRALITY,
  CURVED_GAIN,
  CURVED_LENGTH,
  HARMFUL_LENGTH,
  HOPELESS_LENGTH,
  LATE_BARRIER_FACTOR,
  LOCAL_TOLERANCE_SHARE,
  MAX_EXACT_STEPS,
  MAX_SMOOTHED_STEPS,
  PROBATION_ROUNDS,
  PROMISED_FEASIBILITY,
  TRUSTED_LENGTH,
  VANISHING_BARRIER,
  WANTED_LENGTH,
} from "../../ipm/settings.js";
import type { LocalGoal } from "../../region/script.js";
import type { Round } from "../../result.js";

/**
 * `active-set` rounds are Algorithm 1 as printed. `smoothed` ones keep a barrier in (16) and in the coupled QP.
 * `newton` rounds leave out step 1, and `elastic` ones are Newton rounds on the elastic problem.
 */
export type Phase = NonNullable<Round["phase"]>;

/** What a round has shown. */
type Event = "blocked" | "harmful" | "held" | "tightened" | "curved";

/** An event that is not listed changes nothing. */
const TRANSITIONS: Record<Phase, Partial<Record<Event, Phase>>> = {
  smoothed: { blocked: "newton", harmful: "newton", held: "newton", tightened: "newton" },
  newton: { curved: "smoothed" },
  "active-set": {},
  elastic: {},
};

/** What follows step 3: a coupled step at the barrier that is set, one at Mehrotra's, or the end of this start. */
export type Verdict = "step" | "predict" | "abandon";

/** The state machine that decides what kind of round comes next, and at which barrier. */
export class Phases {
  /** A start with local solves is given up if it goes badly within so many rounds. */
  private readonly probation: number;
  private rounds = 0;
  private lastLength = 1;
  private localBarrier = 0;
  private wereHarmful = false;
  private isHeld = false;

  constructor(
    readonly descent: Descent,
    public phase: Phase,
  ) {
    this.probation = phase === "smoothed" ? PROBATION_ROUNDS : 0;
  }

  /** Step 1's goal, or nothing for a round without local solves. */
  localGoal(): LocalGoal | undefined {
    const { barrier } = this.descent.newton.record;
    const tolerance = LOCAL_TOLERANCE_SHARE * this.descent.tolerance;
    if (this.phase === "active-set")
      return { barrier: VANISHING_BARRIER, tolerance, maxSteps: MAX_EXACT_STEPS, relax: true };
    if (this.phase !== "smoothed") return undefined;
    this.localBarrier = barrier;
    return { barrier, tolerance: Math.max(CENTRALITY * barrier, tolerance), maxSteps: MAX_SMOOTHED_STEPS };
  }

  /** Sets the barrier of the coupled QP, which is 0 for the active set. `failures` counts local solves. */
  beforeStep(failures: number): Verdict {
    const { record, errors, core } = this.descent.newton;
    if (this.phase === "active-set") {
      record.barrier = 0;
      return "step";
    }
    if (this.rounds++ < this.probation && (failures > 0 || this.lastLength < HOPELESS_LENGTH)) return "abandon";
    this.isHeld = this.descent.guardStep();
    if (this.isHeld || failures > 0) return "step";
    const isLate = errors.gap < LATE_BARRIER_FACTOR * record.minBarrier;
    if (this.phase !== "smoothed" && !isLate) return "predict";
    record.barrier = core.kernels.lowerBarrier(record.barrier, record.minBarrier);
    return "step";
  }

  /** Local solves follow a coupled step of at least this length. */
  get trustedLength(): number {
    if (this.phase === "active-set") return 0;
    return this.phase === "smoothed" && !this.isHeld ? TRUSTED_LENGTH : Infinity;
  }

  /** A shorter coupled step costs so much that a correction is worth trying, whatever the merit says. */
  get wantedLength(): number {
    return this.phase === "smoothed" ? WANTED_LENGTH : 0;
  }

  /** Whether the local solves have pressed the iterate against limits that the coupled step cannot get past. */
  undoesLocalSolves(): boolean {
    const { record, direction } = this.descent.newton;
    if (this.phase !== "smoothed" || this.rounds === 1 || direction.maxPrimalLength >= HARMFUL_LENGTH) return false;
    record.barrier = this.localBarrier;
    this.wereHarmful = true;
    this.on("harmful");
    return true;
  }

  afterStep(): void {
    const { record, current, trial, errors } = this.descent.newton;
    const { length } = record;
    const gain = 1 - (trial.violation + trial.consensus) / (current.violation + current.consensus);
    const isCurved = length >= CURVED_LENGTH && gain < CURVED_GAIN * length && errors.primal > PROMISED_FEASIBILITY;
    this.lastLength = length;
    if (this.isHeld) this.on("held");
    else if (length < TRUSTED_LENGTH) this.on("blocked");
    else if (isCurved && !this.wereHarmful) this.on("curved");
  }

  on(event: Event): undefined {
    this.phase = TRANSITIONS[this.phase][event] ?? this.phase;
  }
}
