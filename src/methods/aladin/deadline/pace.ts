import type { Newton } from "../../../ipm/newton.js";

/** A region may miss so many rounds in a row. With more, it has so far to catch up that the solve takes longer. */
const MOST_STALE_ROUNDS = 3;
/** Below this barrier, local solves follow only a step this long. Poor prices would throw a region far off. */
const SAFE_BARRIER = 5e-4;
const TRUSTED_LENGTH = 0.8;
/** They are undone, and given up, if they raise the violation by this factor all the same. */
const HARMFUL_RISE = 10;
/** The barrier stays after a step shorter than the first length. After one shorter than the second, all is given up. */
const CENTERED_LENGTH = 0.3;
const HOPELESS_LENGTH = 1e-3;
/** It also stays while the violation is this multiple of its root, as it is when regions lag. */
const VIOLATION_GATE = 30;
/** Progress is an error this far below the least so far. */
const PROGRESS = 0.9;
/** After so many rounds without progress, rounds wait for all; and then they are given up. */
const IMPATIENT_ROUNDS = 4;
const FUTILE_ROUNDS = 8;
/** With this error at the last barrier, the next round is likely the last, which needs all replies anyway. */
const NEARLY_DONE = 1e-3;

/** Chooses the barrier, and how long to wait, in rounds that have no line search to guard them. */
export class Pace {
  /** The shortest length that a region took in the last step. */
  length = 1;
  private leastError = Infinity;
  private idleRounds = 0;
  private lastViolation = Infinity;
  private wereHarmful = false;

  constructor(private readonly newton: Newton) {}

  /** Call it once in each round, before its step. Returns whether the rounds are still worth going on with. */
  review(): boolean {
    const { record, errors, core } = this.newton;
    const error = Math.max(errors.primal, errors.dual, errors.gap);
    const isProgress = error < PROGRESS * this.leastError;
    this.idleRounds = isProgress ? 0 : this.idleRounds + 1;
    if (isProgress) this.leastError = error;
    this.lastViolation = errors.primal;
    const isCentered = this.length >= CENTERED_LENGTH && errors.primal < VIOLATION_GATE * Math.sqrt(record.barrier);
    if (isCentered) record.barrier = core.kernels.lowerBarrier(record.barrier, record.minBarrier);
    return Number.isFinite(error) && this.length >= HOPELESS_LENGTH && this.idleRounds < FUTILE_ROUNDS;
  }

  get solvesLocally(): boolean {
    return !this.wereHarmful && (this.newton.record.barrier >= SAFE_BARRIER || this.length > TRUSTED_LENGTH);
  }

  /** Whether the local solves that led here are to be undone. */
  undoesLocalSolves(): boolean {
    const { record, errors } = this.newton;
    if (this.wereHarmful || record.barrier >= SAFE_BARRIER) return false;
    this.wereHarmful = errors.primal > HARMFUL_RISE * this.lastViolation;
    return this.wereHarmful;
  }

  get isNearlyDone(): boolean {
    const { record, errors } = this.newton;
    return record.barrier <= record.minBarrier && Math.max(errors.primal, errors.dual) < NEARLY_DONE;
  }

  /** How many rounds may go on without a region. */
  get allowedStaleness(): number {
    return this.isNearlyDone || this.idleRounds >= IMPATIENT_ROUNDS ? 0 : MOST_STALE_ROUNDS;
  }
}
