import type { Ending } from "../model/assemble-result.js";
import type { SolveOptions } from "../options.js";
import type { Round } from "../result.js";

/** A solve that can be cancelled lets the event loop run this often, in milliseconds. */
const PAUSE_INTERVAL = 40;

/** The history of one solve, and the limits that the user set on it. */
export class Run {
  readonly history: Round[] = [];
  private readonly deadline: number;
  private lastPause: number;

  constructor(
    private readonly options: Pick<SolveOptions, "onProgress" | "signal" | "timeLimit">,
    private readonly maxIterations: number,
    startedAt: number,
  ) {
    this.deadline = startedAt + 1000 * (options.timeLimit ?? Infinity);
    this.lastPause = startedAt;
  }

  /** Numbers the round and reports it. */
  record(round: Omit<Round, "iteration">): void {
    const numbered = { iteration: this.history.length + 1, ...round };
    this.history.push(numbered);
    this.options.onProgress?.(numbered);
  }

  /** Why no further round may start, if there is a reason. */
  async interruption(): Promise<Ending | undefined> {
    const { signal, timeLimit } = this.options;
    if (signal && performance.now() - this.lastPause > PAUSE_INTERVAL) {
      await new Promise((resume) => setTimeout(resume));
      this.lastPause = performance.now();
    }
    if (signal?.aborted) return { status: "cancelled", message: "The solve was cancelled." };
    if (performance.now() > this.deadline) {
      return { status: "time-limit", message: `The time limit of ${timeLimit} s ran out.` };
    }
    if (this.history.length >= this.maxIterations) {
      return { status: "iteration-limit", message: `The limit of ${this.maxIterations} iterations was reached.` };
    }
    return undefined;
  }
}
