import { checkOptions, SOLVE_RULES } from "../check-options.js";
import { InputError } from "../errors.js";
import { checkProblem } from "../grid/check-problem.js";
import { isSystem, type Problem } from "../grid/system.js";
import { DEFAULT_TOLERANCE } from "../ipm/settings.js";
import { FUNCTION, type Rules } from "../keys.js";
import { NotAStarError } from "../methods/dcc/star.js";
import { buildTies } from "../network/build.js";
import { restate } from "../network/restate.js";
import type { SolveOptions } from "../options.js";
import type { Method, Result } from "../result.js";
import { solve } from "../solve.js";
import type { Comparison, MethodReport } from "./comparison.js";
import { observe } from "./observe.js";
import { Optimum } from "./optimum.js";

export interface CompareOptions
  extends Omit<SolveOptions, "method" | "risk" | "ambiguity" | "samples" | "profile" | "onProgress"> {
  /** Called as each method starts, and once more before all are timed. */
  onStage?: (stage: Method | "timing") => void;
}

const {
  method: _method,
  profile: _profile,
  onProgress: _onProgress,
  risk: _risk,
  ambiguity: _ambiguity,
  samples: _samples,
  ...SHARED_RULES
} = SOLVE_RULES;
const RULES: Rules<CompareOptions> = { ...SHARED_RULES, onStage: FUNCTION };

const METHODS: Method[] = ["central", "aladin-cor", "aladin-std", "dcc", "admm"];
/** x* is sought at these shares of the tolerance, in turn, so that its own error does not show in the others'. */
const REFERENCE_SHARES = [1e-5, 1e-4, 1e-3, 1e-2, 1e-1];
/** Each method is timed so often, but only until its solves have taken this long. */
const MAX_TIMINGS = 10;
const TIMING_SECONDS = 1.5;

/** Runs every method that applies, with the same options, and measures each against the central optimum. */
export async function compare(given: Problem, asked: CompareOptions = {}): Promise<Comparison> {
  // The reference solve repeats the warnings.
  checkOptions(asked, RULES);
  checkProblem(given);
  const { onStage, ...options } = asked;
  const problem = restate(given, options);
  if ((!isSystem(problem) || problem.regions.length === 1) && (options.regions ?? 1) === 1) {
    const { file } = problem;
    throw new InputError("a comparison needs several regions, and this has one. Split it with --regions.", { file });
  }
  const reference = await solveReference(problem, options);
  const { status, message, objective, buses, warnings } = reference;
  const periods = reference.horizon?.periods;
  const comparison: Comparison = {
    format: 1,
    name: problem.name,
    reference: { status, message, objective },
    complete: false,
    buses: buses.length,
    ...(periods !== undefined && { periods }),
    methods: [],
    skipped: [],
    warnings,
  };
  if (status !== "optimal") return comparison;

  const optimum = new Optimum(problem, reference);
  for (const method of METHODS) {
    if (periods !== undefined && (method === "dcc" || method === "admm")) {
      comparison.skipped.push({ method, reason: "it cannot plan a horizon." });
      continue;
    }
    onStage?.(method);
    try {
      const report = await study(problem, { ...options, method }, optimum);
      if (options.signal?.aborted) return comparison;
      comparison.methods.push(report);
    } catch (error) {
      if (!(error instanceof NotAStarError)) throw error;
      comparison.skipped.push({ method, reason: error.reason });
    }
  }
  onStage?.("timing");
  await retime(problem, options, comparison.methods);
  return { ...comparison, complete: !options.signal?.aborted };
}

/** The limits on rounds and time are for the methods under study. */
async function solveReference(problem: Problem, options: SolveOptions): Promise<Result> {
  const unlimited: SolveOptions = { ...options, method: "central", maxIterations: undefined, timeLimit: undefined };
  const reference = await solve(problem, unlimited);
  for (const share of reference.status === "optimal" ? REFERENCE_SHARES : []) {
    const tolerance = share * Math.min(options.tolerance ?? Infinity, DEFAULT_TOLERANCE);
    const closer = await solve(problem, { ...unlimited, tolerance });
    if (closer.status === "optimal") return closer;
  }
  return reference;
}

async function study(problem: Problem, options: SolveOptions, optimum: Optimum): Promise<MethodReport> {
  const timed = await solve(problem, options);
  const { method, status, message, iterations } = timed;
  const outcome = { method, status, message, rounds: iterations, seconds: timed.timing.solveSeconds };
  if (method === "central") {
    const accuracy = optimum.accuracyOf(timed, isSystem(problem) ? buildTies(problem) : []);
    return { ...outcome, objective: timed.objective, ...accuracy, conicResidual: 0, history: [] };
  }
  // Slower runs must end in the round in which the timed one ran out of time.
  const replay = { ...options, timeLimit: undefined, ...(status === "time-limit" && { maxIterations: iterations }) };
  const { result, accuracy, history, bytes } = await observe(problem, replay, optimum);
  return {
    ...outcome,
    objective: result.objective,
    ...accuracy,
    conicResidual: history.at(-1)?.conicResidual ?? 0,
    ...(method === "aladin-cor" && { correctedRounds: history.filter(({ corrected }) => corrected).length }),
    bytes,
    roundTrips: timed.roundTrips,
    history,
  };
}

/** The methods share their code, so they take turns. Otherwise the first would pay for compiling it. */
async function retime(problem: Problem, options: SolveOptions, reports: MethodReport[]): Promise<void> {
  const spent = reports.map(({ seconds }) => seconds);
  for (let turn = 0; turn < MAX_TIMINGS; turn++) {
    for (const [k, report] of reports.entries()) {
      const { method, correctedRounds, correctionSeconds = Infinity } = report;
      if (turn > 0 && spent[k] > TIMING_SECONDS) continue;
      const { timing } = await solve(problem, { ...options, method });
      const profiled =
        correctedRounds === undefined ? undefined : await solve(problem, { ...options, method, profile: true });
      // A quick solve may never reach the event loop, where a cancellation is noticed.
      await new Promise((resume) => setTimeout(resume));
      if (options.signal?.aborted) return;
      spent[k] += timing.solveSeconds;
      report.seconds = Math.min(report.seconds, timing.solveSeconds);
      const phase = profiled?.profile?.phases.find(({ name }) => name === "correction");
      if (profiled) report.correctionSeconds = Math.min(correctionSeconds, phase?.seconds ?? 0);
    }
  }
}
