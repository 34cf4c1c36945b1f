import { checkCall, checkOptions, SAMPLE_RULES } from "./check-options.js";
import { InputError } from "./errors.js";
import { checkProblem } from "./grid/check-problem.js";
import { isSystem, type Problem } from "./grid/system.js";
import { Workspace } from "./kernel/workspace.js";
import { CentralSolver } from "./methods/central.js";
import { DistributedSolver } from "./methods/distributed.js";
import { EXTENSIONS } from "./methods/extensions.js";
import type { Solver } from "./methods/method.js";
import { NO_UNCERTAINTY } from "./methods/risk/passes.js";
import { Run } from "./methods/run.js";
import { assembleResult } from "./model/assemble-result.js";
import { addNames } from "./model/names.js";
import { applyChanges } from "./network/changes.js";
import { checkSplit } from "./network/decompose.js";
import { restate } from "./network/restate.js";
import type { Changes, FlowOptions, RunOptions, SampleOptions, SolveOptions } from "./options.js";
import { CentralProfiler } from "./profile/central.js";
import { provenanceOf } from "./provenance.js";
import type { FlowResult, Result, SamplesResult } from "./result.js";
import { connectLocally } from "./transport/connect.js";

/** A solve under a risk is several, so by default it may take so many times the iterations. */
const RISK_ITERATIONS = 4;

/** A problem that can be solved again and again with new data. */
export interface PreparedSolver {
  /** Starts from the last optimum, if there is one. Calls run one after the other. */
  solve(changes?: Changes, run?: RunOptions): Promise<Result>;
  /** Frees its memory and its workers. */
  dispose(): Promise<void>;
}

/** Finds the cheapest dispatch. Bad input rejects with an `InputError`; every other outcome is in `status`. */
export async function solve(problem: Problem, options: SolveOptions = {}): Promise<Result> {
  const startedAt = performance.now();
  const warnings = [...checkOptions(options), ...checkProblem(problem)];
  const sampled = await samplerOf(problem, options);
  const solver = await createSolver(problem, options).then(forOneSolve);
  try {
    return withWarnings(
      await sampled(await runSolver(solver, options, undefined, startedAt, problem), options),
      warnings,
    );
  } finally {
    await solver.dispose();
  }
}

/** Lets go of a solver as soon as it has its outcome, so that a large result can be built in the memory that it held. */
function forOneSolve(given: Solver): Solver {
  if (given.profiler) return given;
  const held = [given];
  const dispose = async (): Promise<void> => held.pop()?.dispose();
  return {
    defaultIterations: given.defaultIterations,
    solve: (run, changes) => held[0].solve(run, changes).finally(dispose),
    dispose,
  };
}

/** Solves the AC power flow of the dispatch that the files hold. Bad input rejects with an `InputError`. */
export async function powerFlow(problem: Problem, options: FlowOptions = {}): Promise<FlowResult> {
  const result = await (await import("./methods/flow/power-flow.js")).powerFlow(problem, options);
  return (await samplerOf(problem, options, true))(result, options, { loadScale: options.loadScale });
}

/** Counts how often each limit breaks in AC power flows around a result's dispatch, under the problem's errors. */
export async function sample(
  problem: Problem,
  result: Result | FlowResult,
  options: SampleOptions = {},
): Promise<SamplesResult> {
  checkOptions(options, SAMPLE_RULES);
  checkProblem(problem);
  if (result?.status !== "optimal" && result?.status !== "converged") {
    throw new InputError(
      "only a result that is optimal, or a power flow that has converged, has a dispatch to sample.",
    );
  }
  const { sampleDispatch, uncertainNetwork } = await import("./methods/risk/samples.js");
  return sampleDispatch(uncertainNetwork(problem, options, result.method === "power-flow"), result, options);
}

type Sampler = <Solved extends Result | FlowResult>(
  result: Solved,
  options: SampleOptions,
  changes?: Changes,
) => Promise<Solved>;

/** Adds the samples that the options ask for to each result. It refuses a problem without errors at once. */
async function samplerOf(problem: Problem, given: SampleOptions, ofFlow = false): Promise<Sampler> {
  if (given.samples === undefined) return async (result) => result;
  const { addSamples, uncertainNetwork } = await import("./methods/risk/samples.js");
  const network = uncertainNetwork(problem, given, ofFlow);
  return async (result, options, changes) => {
    await addSamples(changes ? applyChanges(network, changes) : network, result, options);
    return result;
  };
}

/** Validates the problem once, for solves that keep its analysis and start from each other's optimum. */
export async function prepare(problem: Problem, options: SolveOptions = {}): Promise<PreparedSolver> {
  const warnings = [...checkOptions(options), ...checkProblem(problem)];
  const sampled = await samplerOf(problem, options);
  const solver = await createSolver(problem, options);
  return inTurns({
    async solve(changes = {}, run = {}) {
      const all = [...warnings, ...checkCall(changes, run)];
      await solver.profiler?.reset();
      const given = { ...options, ...run };
      const result = await runSolver(solver, given, changes, performance.now(), problem);
      return withWarnings(await sampled(result, given, changes), all);
    },
    dispose: () => solver.dispose(),
  });
}

/** Makes a solver's calls wait for each other, and refuses solves once it is disposed. */
export function inTurns(solver: PreparedSolver): PreparedSolver {
  let queue: Promise<unknown> = Promise.resolve();
  let disposed = false;
  const enqueue = <Value>(task: () => Promise<Value>): Promise<Value> => {
    const done = queue.then(task);
    queue = done.catch(() => undefined);
    return done;
  };
  return {
    solve: (changes, run) =>
      enqueue(async () => {
        if (disposed) throw new Error("this solver has been disposed; prepare a new one");
        return solver.solve(changes, run);
      }),
    dispose: () =>
      enqueue(async () => {
        if (!disposed) await solver.dispose();
        disposed = true;
      }),
  };
}

export function withWarnings(result: Result, warnings: string[]): Result {
  return { ...result, warnings: [...warnings, ...result.warnings] };
}

async function createSolver(given: Problem, options: SolveOptions): Promise<Solver> {
  const problem = restate(given, options);
  checkSplit(problem, options.regions);
  const holders = isSystem(problem) ? problem.regions.flatMap((region) => [region, region.case]) : [problem];
  if (options.risk !== undefined && !holders.some(({ uncertainty }) => uncertainty)) {
    throw new InputError(`a risk is given, but ${NO_UNCERTAINTY}`, { file: problem.file });
  }
  const split = options.regions !== undefined && options.regions !== 1;
  const severalRegions = split || (isSystem(problem) && problem.regions.length > 1);
  if (options.method ? options.method !== "central" : severalRegions) {
    return DistributedSolver.open(await connectLocally(problem, options, EXTENSIONS), options);
  }
  const workspace = await Workspace.open(options.linearSolver, options.profile);
  const { meter } = workspace.core;
  try {
    return Object.assign(
      new CentralSolver(problem, options, workspace),
      meter && { profiler: new CentralProfiler(meter) },
    );
  } catch (error) {
    workspace.dispose();
    throw error;
  }
}

/** Runs one solve and times it. `problem` gives the rows their names. */
export async function runSolver(
  solver: Solver,
  options: SolveOptions,
  changes: Changes | undefined,
  startedAt: number,
  problem?: Problem,
): Promise<Result> {
  const defaultIterations = solver.defaultIterations * (options.risk === undefined ? 1 : RISK_ITERATIONS);
  const run = new Run(options, options.maxIterations ?? defaultIterations, startedAt);
  const provenance = provenanceOf(options);
  const result = assembleResult(await solver.solve(run, changes), provenance);
  if (problem) addNames(result, problem);
  if (options.ambiguity && options.risk === undefined)
    result.warnings.push("the ambiguity has no effect without a risk");
  const endedAt = performance.now();
  const solveSeconds = (endedAt - startedAt) / 1000;
  result.timing = { solveSeconds, repeats: [solveSeconds] };
  if (solver.profiler) result.profile = await solver.profiler.take(startedAt, endedAt);
  return result;
}
