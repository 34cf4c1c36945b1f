import type { BlockMatrix } from "../kernel/block-matrix.js";
import { modules } from "../kernel/modules.js";
import type { SolveOptions } from "../options.js";
import { availableThreads } from "./workers/thread.js";
import type { ThreadedFactorizer } from "./workers/threaded-factorizer.js";

/** A few milliseconds. With less to do, a thread saves less than waking it and moving its columns costs. */
const MIN_FLOPS_PER_THREAD = 2.5e7;
/** The columns at the top of the tree leave no work for more. */
const MAX_THREADS = 4;

/** Gives a lone model's factorizations as many threads as the options say, or as pay. */
export class FactorThreads {
  private current: ThreadedFactorizer | undefined;
  private hasLost = false;
  private readonly dismissed: Promise<unknown>[] = [];

  constructor(private readonly options: Pick<SolveOptions, "workers" | "linearSolver">) {}

  /** Until `stop`, the core must factor no other matrix, and keep nothing that it allocates. */
  async start(matrix: BlockMatrix): Promise<void> {
    const { workers, linearSolver } = this.options;
    const useful = Math.min(Math.floor(matrix.pattern.flops / MIN_FLOPS_PER_THREAD), MAX_THREADS);
    if ((workers ?? useful) <= 1 || this.hasLost || linearSolver === "suitesparse" || !modules().isShared) return;
    const threads = workers ?? Math.min(useful, availableThreads());
    await Promise.all(this.dismissed.splice(0));
    if (threads <= 1) return;
    const { ThreadedFactorizer } = await import("./workers/channels.js");
    this.current = new ThreadedFactorizer(matrix, Math.min(threads, MAX_THREADS));
  }

  stop(): void {
    this.hasLost ||= this.current?.isLosing ?? false;
    if (this.current) this.dismissed.push(this.current.dismiss());
    this.current = undefined;
  }

  async close(): Promise<void> {
    this.stop();
    await Promise.all(this.dismissed.splice(0));
  }
}
