import type { Newton } from "../../../ipm/newton.js";
import {
  FUTILE_LENGTH,
  FUTILE_ROUNDS,
  HARMFUL_RISE,
  IMPATIENT_ROUNDS,
  JAMMED_LENGTH,
  MAX_STALE_ROUNDS,
  PROGRESS,
  SAFE_BARRIER,
  TRUSTED_LENGTH,
} from "../../../ipm/settings.js";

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
    if (this.length >= JAMMED_LENGTH) record.barrier = core.kernels.lowerBarrier(record.barrier, record.minBarrier);
    return Number.isFinite(error) && this.length >= FUTILE_LENGTH && this.idleRounds < FUTILE_ROUNDS;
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

  /** At the last barrier, the next round is likely the last, which needs all replies anyway. */
  get isNearlyDone(): boolean {
    const { record } = this.newton;
    return record.barrier <= record.minBarrier;
  }

  /** How many rounds may go on without a region. */
  get allowedStaleness(): number {
    return this.isNearlyDone || this.idleRounds >= IMPATIENT_ROUNDS ? 0 : MAX_STALE_ROUNDS;
  }
}
