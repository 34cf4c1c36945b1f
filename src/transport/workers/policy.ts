import type { Workload } from "./balance.js";

/** A thread with less work than this saves less than its messages cost. */
const MIN_SHARE = 4000;
/** What a worker's start and its cold code cost, as the work that takes as long. */
const START_COST = 60_000;
/** In a process's first solve it costs less, since this thread's code is just as cold. */
const FIRST_START_COST = 12_000;
/** The share of a solve that threads do not shorten: the coordinator's work, and the messages. */
const SERIAL_SHARE = 0.55;
/** Beyond this many, the coordinator's serial work sets the pace. */
const MAX_THREADS = 8;

/**
 * Chooses how many threads solve regions where the user does not. A solve starts workers if it is large enough to
 * repay that by itself, or once the solves before it would have, had they started them.
 */
export class ThreadPolicy {
  /** The work that running workers would have saved. */
  private forgone = 0;
  private startCost = FIRST_START_COST;
  private usable = true;

  choose(workloads: Workload[], available: number, idleWorkers: number): number {
    const total = workloads.reduce((sum, { cost }) => sum + cost, 0);
    const largest = workloads.reduce((most, { cost }) => Math.max(most, cost), 0);
    const useful = Math.min(available, MAX_THREADS, Math.floor(total / MIN_SHARE), Math.round(total / largest));
    const { startCost } = this;
    this.startCost = START_COST;
    if (useful <= 1 || !this.usable) return 1;
    if (idleWorkers + 1 >= useful) return useful;
    this.forgone += total * (1 - SERIAL_SHARE) * (1 - 1 / useful);
    if (this.forgone < startCost) return idleWorkers + 1;
    this.forgone = 0;
    return useful;
  }

  /** Workers cannot start here. */
  giveUp(): void {
    this.usable = false;
  }
}
