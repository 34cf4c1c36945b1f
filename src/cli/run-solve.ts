import { jsonPieces } from "../formats/json-pieces.js";
import type { Problem } from "../grid/system.js";
import { writeAtomically } from "../node/files.js";
import type { SolveOptions } from "../options.js";
import { formatSummary } from "../report/summary.js";
import { formatProfile } from "../report/summary-profile.js";
import { PROGRESS_HEADER, progressLine } from "../report/summary-progress.js";
import type { Result, Round } from "../result.js";
import { checkOutputs, type Outcome, renderOutput } from "./outputs.js";
import { type SolveFlags, solveOptionsOf } from "./solve-flags.js";
import { EXIT, interruptible, print, printPieces, tell, warn } from "./terminal.js";

export interface RunFlags extends SolveFlags {
  json?: boolean;
  quiet?: boolean;
  out?: string[];
  repeat?: number;
  trace?: string;
}

/** Something to solve, here or elsewhere. */
export interface SolveJob {
  /** The path that the user gave. */
  file?: string;
  /** Absent where the grids stay with remote agents. */
  problem?: Problem;
  solve(options: SolveOptions): Promise<Result>;
}

/** Solves, shows and writes as the flags ask. Returns the exit code. */
export async function runSolve(job: SolveJob, flags: RunFlags): Promise<number> {
  await checkOutputs(flags, job.file, job.problem);
  const options = solveOptionsOf(flags);
  if (flags.trace !== undefined) options.profile = true;
  const result = await interruptible((signal) => solveRepeatedly(job, { ...options, signal }, flags));
  if (flags.loadScale !== undefined && result.provenance) result.provenance.options.loadScale = flags.loadScale;

  if (!flags.quiet && result.history.length > 0) tell("");
  warn(result.warnings);
  if (flags.json) {
    await printPieces(jsonPieces(result));
    if (result.status !== "optimal") tell([result.status, result.message].filter(Boolean).join(": "));
  } else {
    print(formatSummary(result));
    if (flags.profile && result.profile) print(`\n${formatProfile(result.profile, result.timing.solveSeconds)}`);
  }

  await writeOutputs({ result, problem: job.problem }, flags);
  if (flags.trace !== undefined) {
    await writeAtomically(flags.trace, jsonPieces({ traceEvents: result.profile?.trace ?? [], displayTimeUnit: "ms" }));
    if (!flags.quiet) tell(`wrote ${flags.trace}`);
  }
  return result.status === "optimal" ? EXIT.optimal : EXIT.notSolved;
}

export async function writeOutputs(outcome: Outcome, { out = [], quiet }: RunFlags): Promise<void> {
  for (const path of out) {
    await writeAtomically(path, await renderOutput(path, outcome));
    if (!quiet) tell(`wrote ${path}`);
  }
}

/** The last solve's result, with the time of each. Only the first shows its progress. */
async function solveRepeatedly(job: SolveJob, options: SolveOptions, { repeat = 1, quiet }: RunFlags): Promise<Result> {
  const repeats: number[] = [];
  /** Gives only the last result, since one that is kept would burden the next solve's garbage collections. */
  const solveOnce = async (): Promise<Result | undefined> => {
    const result = await job.solve(
      quiet || repeats.length > 0 ? options : { ...options, onProgress: progressPrinter() },
    );
    const isLast = repeats.push(result.timing.solveSeconds) >= repeat || result.status === "cancelled";
    return isLast ? { ...result, timing: { ...result.timing, repeats } } : undefined;
  };
  for (;;) {
    const result = await solveOnce();
    if (result) return result;
    // A quick solve may never reach the event loop, where Ctrl-C is noticed.
    await new Promise(setImmediate);
  }
}

function progressPrinter(): (round: Round) => void {
  let started = false;
  return (round) => {
    if (!started) tell(PROGRESS_HEADER);
    started = true;
    tell(progressLine(round));
  };
}
