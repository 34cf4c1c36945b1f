import {
  CENTRALITY,
  GUARD_MEMORY,
  HELD_BARRIER_SHARE,
  LIFTED_BARRIER_SHARE,
  MAX_LIFTED_BARRIER,
  RELEASE_FACTOR,
  STANDSTILL,
} from "./settings.js";

/**
 * A barrier chosen afresh at each step is quick, but nonconvexity can make it wander. Whenever the error stops
 * falling the barrier is held, so that the filter's guarantees apply, until its problem is solved.
 */
export class BarrierGuard {
  private errors: number[] = [];
  private memory = GUARD_MEMORY;

  /** `held` is a barrier to begin with holding. */
  constructor(
    private readonly minBarrier: number,
    private held?: number,
  ) {}

  /** The barrier to hold, or nothing if the caller may choose. `gap` is the average of the products s·z. */
  review(error: number, gap: number, errorAt: (barrier: number) => number): number | undefined {
    const { held, minBarrier } = this;
    if (held !== undefined && errorAt(held) < Math.max(CENTRALITY * held, RELEASE_FACTOR * minBarrier)) {
      this.release();
    } else if (held === undefined && this.errors.length >= this.memory) {
      const lifted = Math.min(LIFTED_BARRIER_SHARE * error, MAX_LIFTED_BARRIER);
      if (error > STANDSTILL * Math.max(...this.errors.slice(-this.memory)))
        this.held = Math.max(minBarrier, HELD_BARRIER_SHARE * gap, lifted);
    }
    this.errors.push(error);
    return this.held;
  }

  /** The held barrier's problem counts as solved. */
  release(): void {
    if (this.held === undefined) return;
    this.held = undefined;
    this.errors = [];
    // Or the same passing rise of the error could lead back to the same barrier for ever.
    this.memory *= 2;
  }
}
