import type { Outcome } from "../model/assemble-result.js";
import type { Changes } from "../options.js";
import type { Profiler } from "../profile/profiler.js";
import type { Run } from "./run.js";

/** A method bound to a problem. It keeps its symbolic analysis between solves. */
export interface Solver {
  readonly defaultIterations: number;
  /** Only with the option `profile`. */
  readonly profiler?: Profiler;
  /** With `changes`, even empty ones, it also keeps the optimum as the next solve's start. */
  solve(run: Run, changes: Changes | undefined): Promise<Outcome>;
  dispose(): Promise<void>;
}
