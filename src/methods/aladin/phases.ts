import type { Descent } from "../../ipm/descent.js";
import {
  CAUTIOUS_WANTED_LENGTH,
  CENTRALITY,
  CONSENSUS_GATE,
  EARLY_ROUNDS,
  HARMFUL_LENGTH,
  HARMFUL_RISE,
  HARMFUL_VIOLATION,
  HOPELESS_LENGTH,
  LOCAL_TOLERANCE_SHARE,
  MAX_ACTIVE_SET_STEPS,
  MAX_EXACT_STEPS,
  MAX_SMOOTHED_STEPS,
  PROBATION_ROUNDS,
  SETTLED_BARRIER,
  SETTLED_CHANGES,
  SETTLED_LENGTH,
  TRUSTED_LENGTH,
  VANISHING_BARRIER,
} from "../../ipm/settings.js";
import { dampingShift } from "../../ipm/termination.js";
import type { LocalGoal } from "../../region/script.js";
import type { Round } from "../../result.js";
import type { Consensus } from "../coordinator/consensus.js";

export type Phase = NonNullable<Round["phase"]>;

/**
 * `printed` is Algorithm 1 as it stands in the paper. `bold` begins with local solves, and gives up if they begin badly.
 * `cautious` begins with Newton rounds, and `newton` keeps to them.
 */
export type Strategy = "printed" | "bold" | "cautious" | "newton";

type Event = "trusted" | "distrusted" | "settled" | "diverging" | "tightened";

/** A kind of round that does badly hands back to Newton rounds. An event that is not listed changes nothing. */
const TRANSITIONS: Record<Phase, Partial<Record<Event, Phase>>> = {
  newton: { trusted: "smoothed" },
  smoothed: { distrusted: "newton", settled: "active-set", tightened: "newton" },
  "active-set": { diverging: "newton", tightened: "newton" },
  elastic: {},
};

/** What follows step 3: a coupled step at a given barrier or at Mehrotra's, a return to a checkpoint, or the end. */
export type Verdict = "step" | "predict" | "keep" | "resume" | "abandon";

/** The state machine that decides what kind of round comes next, and at which barrier. */
export class Phases {
  phase: Phase;
  private rounds = 0;
  private lastLength = 1;
  private lastViolation = Infinity;
  private violationRose = false;
  private localBarrier = 0;
  /** Trusted steps that must still pass before the next local solves, and the number after the next setback. */
  private wait = 0;
  private nextWait = 0;
  private mayTryActiveSet = true;
  private activeSetErrors: number[] = [];

  constructor(
    readonly descent: Descent,
    private readonly consensus: Consensus,
    private readonly strategy: Strategy,
  ) {
    const first = { printed: "active-set", bold: "smoothed", cautious: "newton", newton: "newton" } as const;
    this.phase = descent.origin === "elastic" ? "elastic" : first[strategy];
  }

  /** Step 1's goal, or nothing for a round without local solves. */
  localGoal(): LocalGoal | undefined {
    const { barrier } = this.descent.newton.record;
    const tolerance = LOCAL_TOLERANCE_SHARE * this.descent.tolerance;
    if (this.phase === "active-set") {
      const maxSteps = this.strategy === "printed" ? MAX_EXACT_STEPS : MAX_ACTIVE_SET_STEPS;
      return { barrier: VANISHING_BARRIER, tolerance, maxSteps, relax: true };
    }
    if (this.phase !== "smoothed") return undefined;
    this.localBarrier = barrier;
    return { barrier, tolerance: Math.max(CENTRALITY * barrier, tolerance), maxSteps: MAX_SMOOTHED_STEPS, relax: true };
  }

  /** Sets the barrier of the coupled QP, which is 0 for the active set. */
  afterLocalSolves(): Verdict {
    const { record, errors, core } = this.descent.newton;
    const { failures } = this.consensus.progress;
    this.violationRose = errors.primal > Math.max(HARMFUL_RISE * this.lastViolation, HARMFUL_VIOLATION);
    this.lastViolation = errors.primal;
    if (this.phase === "active-set") return this.reviewActiveSet();
    const isOnProbation = this.rounds++ < PROBATION_ROUNDS && this.strategy === "bold";
    if (isOnProbation && (failures > 0 || this.lastLength < HOPELESS_LENGTH)) return "abandon";
    if (this.descent.guardStep()) {
      this.wait = Math.max(this.wait, 1);
      return "step";
    }
    if (this.phase !== "smoothed") return "predict";
    if (failures > 0 || this.consensus.record.residual >= CONSENSUS_GATE * Math.sqrt(record.barrier)) return "step";
    if (!this.hasSettled()) {
      record.barrier = core.kernels.lowerBarrier(record.barrier, record.minBarrier);
      return "step";
    }
    this.on("settled");
    this.activeSetErrors = [Math.max(errors.primal, errors.dual)];
    record.barrier = 0;
    return "keep";
  }

  /** Local solves follow a coupled step of at least this length. */
  get trustedLength(): number {
    if (this.phase === "active-set") return 0;
    return this.phase === "elastic" || this.strategy === "newton" || this.wait > 0 ? Infinity : TRUSTED_LENGTH;
  }

  /** A shorter coupled step costs so much that a correction is worth trying, whatever the merit says. */
  get wantedLength(): number {
    if (this.phase !== "smoothed") return 0;
    return this.strategy !== "bold" ? CAUTIOUS_WANTED_LENGTH : this.rounds <= EARLY_ROUNDS ? TRUSTED_LENGTH : 0;
  }

  /** Whether the local solves have done such harm, by the length of the coupled step, that they are to be undone. */
  undoesLocalSolves(): boolean {
    const { record, direction } = this.descent.newton;
    const minLength = this.violationRose ? TRUSTED_LENGTH : HARMFUL_LENGTH;
    if (this.phase !== "smoothed" || this.strategy === "bold" || direction.maxPrimalLength >= minLength) return false;
    record.barrier = this.localBarrier;
    this.wait = this.nextWait + 1;
    this.nextWait = 2 * this.wait;
    this.on("distrusted");
    return true;
  }

  afterStep(): void {
    const { length } = this.descent.newton.record;
    const isTrusted = length >= this.trustedLength;
    this.lastLength = length;
    if (length >= TRUSTED_LENGTH) {
      this.wait = Math.max(this.wait - 1, 0);
    } else if (this.phase === "smoothed") {
      this.wait = this.nextWait;
      this.nextWait = 2 * this.nextWait + 1;
    }
    this.on(isTrusted ? "trusted" : "distrusted");
  }

  afterTightening(): undefined {
    if (this.strategy !== "printed") this.on("tightened");
  }

  private on(event: Event): void {
    this.phase = TRANSITIONS[this.phase][event] ?? this.phase;
  }

  private hasSettled(): boolean {
    const { progress, record } = this.consensus;
    const isCalm =
      this.lastLength >= SETTLED_LENGTH && progress.activeSetChanges <= SETTLED_CHANGES * record.regionCount;
    return this.mayTryActiveSet && isCalm && this.descent.newton.record.barrier <= SETTLED_BARRIER;
  }

  /** The first step may raise the error, as it drops the barrier at once. Each later one must halve it. */
  private reviewActiveSet(): Verdict {
    const { record, errors } = this.descent.newton;
    const error = Math.max(errors.primal, errors.dual);
    const earlier = this.activeSetErrors;
    const converges = error < (earlier.length === 1 ? 1 : 0.5 * earlier[earlier.length - 1]);
    earlier.push(error);
    record.barrier = 0;
    record.minShift = this.strategy === "printed" ? 0 : dampingShift(errors, this.descent.tolerance);
    if (this.strategy === "printed" || (converges && this.consensus.progress.failures === 0)) return "step";
    this.mayTryActiveSet = false;
    record.barrier = this.localBarrier;
    this.on("diverging");
    return "resume";
  }
}
