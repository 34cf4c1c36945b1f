// Measurements that need a process to themselves: of cold code, of threads or of memory.
import { execFile, execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { warmUp } from "../src/cli/warm-up.js";
import { operate, type Problem, powerFlow, prepare, type Result, type SolveOptions, solve } from "../src/index.js";
import { load, type Source } from "./cases.js";
import { peakBytes } from "./machine.js";
import { median } from "./statistics.js";

interface Job {
  source: Source;
  options: SolveOptions;
  repeats: number;
}

/** Solves before those that count as warm: V8 has optimized the hot code by then, in every thread. */
const WARM_UP = 4;

const secondsOf = ({ timing }: Result): number => timing.solveSeconds;

function optimal(result: Result): Result {
  if (result.status !== "optimal") throw new Error(`a solve ended with the status ${result.status}`);
  return result;
}

/** As the command line solves: the time of each solve, and the peak memory by the end of the first. */
async function repeat({ source, options, repeats }: Job) {
  const idleBytes = peakBytes();
  warmUp();
  const problem = await load(source);
  const { status, objective, iterations, timing } = await solve(problem, options);
  const memory = { idleBytes, peakBytes: peakBytes() };
  const seconds = [timing.solveSeconds];
  while (seconds.length < repeats) seconds.push(secondsOf(await solve(problem, options)));
  return { status, objective, iterations, seconds, ...memory };
}

/** Warm solves in one thread and in two, in turn, so that both meet the same machine. */
async function compareThreads({ source, options, repeats }: Job) {
  const problem = await load(source);
  const seconds: [number[], number[]] = [[], []];
  // V8 goes on compiling for dozens of solves, on a core that the second thread needs.
  for (let run = -2 * repeats; run < repeats; run++) {
    for (const workers of [1, 2]) {
      const result = optimal(await solve(problem, { ...options, workers }));
      if (run >= 0) seconds[workers - 1].push(secondsOf(result));
    }
  }
  return { one: seconds[0], two: seconds[1] };
}

/** The median share of each phase in warm, profiled solves. */
async function shareOfPhases({ source, options, repeats }: Job): Promise<Record<string, number>> {
  const problem = await load(source);
  const shares = new Map<string, number[]>();
  for (let run = -WARM_UP; run < repeats; run++) {
    const result = optimal(await solve(problem, { ...options, profile: true }));
    for (const { name, seconds } of run >= 0 ? (result.profile?.phases ?? []) : []) {
      shares.set(name, [...(shares.get(name) ?? []), seconds / secondsOf(result)]);
    }
  }
  return Object.fromEntries([...shares].map(([name, values]) => [name, median(values)]));
}

/** Solves from scratch, in turn with a prepared solver whose loads go up by 2% and back. All code is warm. */
async function resolve({ source, options, repeats }: Job) {
  const problem = await load(source);
  const solver = await prepare(problem, options);
  // Only the figures are kept: hundreds of live results would make every collection slow.
  const figuresOf = (result: Result) => ({ seconds: secondsOf(optimal(result)), iterations: result.iterations });
  type Figures = ReturnType<typeof figuresOf>;
  const cold: Figures[] = [];
  const again: Figures[] = [];
  optimal(await solver.solve());
  for (let run = 0; run < 2 * WARM_UP + repeats; run++) {
    cold.push(figuresOf(await solve(problem, options)));
    again.push(figuresOf(await solver.solve({ loadScale: run % 2 === 0 ? 1.02 : 1 })));
  }
  await solver.dispose();
  const summary = (runs: Figures[]): Figures => ({
    seconds: median(runs.slice(-repeats).map(({ seconds }) => seconds)),
    iterations: median(runs.slice(-repeats).map(({ iterations }) => iterations)),
  });
  return { cold: summary(cold), again: summary(again) };
}

/** The steps of a receding horizon, as the command line takes them, and then the first again with all code warm. */
async function recede({ source, options, repeats }: Job) {
  warmUp();
  const problem = await load(source);
  const steps: { seconds: number; iterations: number }[] = [];
  for (const count of [repeats, 1]) {
    for await (const { window } of operate(problem, { ...options, steps: count })) {
      steps.push({ seconds: secondsOf(optimal(window)), iterations: window.iterations });
    }
  }
  return { steps: steps.slice(0, repeats), restart: steps[repeats].seconds };
}

/** A plain solve in turn with a power flow, or else with a solve under the options' risk. All code is warm. */
async function besideSolve({ source, options, repeats, flow }: Job & { flow?: boolean }) {
  const problem = await load(source);
  const runs: { seconds: number; iterations: number }[][] = [[], []];
  for (let run = -2 * WARM_UP; run < repeats; run++) {
    const plain = optimal(await solve(problem, { method: options.method }));
    const other = flow ? await powerFlow(problem, { sharedSlack: true }) : optimal(await solve(problem, options));
    if (other.status === "not-converged") throw new Error(other.message);
    for (const [k, { timing, iterations }] of run >= 0 ? [plain, other].entries() : []) {
      runs[k].push({ seconds: timing.solveSeconds, iterations });
    }
  }
  const [plain, other] = runs.map((own) => ({ ...own[0], seconds: median(own.map(({ seconds }) => seconds)) }));
  return { plain, other };
}

/** Memory after the first solves, and after `repeats` more. */
async function soak({ source, repeats, first }: Job & { first: number }) {
  const problem = await load(source);
  return { before: await memoryAfter(problem, first), after: await memoryAfter(problem, repeats) };
}

async function memoryAfter(problem: Problem, solves: number): Promise<{ live: number; resident: number }> {
  const ways: SolveOptions[] = [{ workers: 1 }, { workers: 2 }, { method: "central" }];
  for (let run = 0; run < solves; run++) optimal(await solve(problem, ways[run % ways.length]));
  // Finalizers run between collections.
  for (let pass = 0; pass < 3; pass++) {
    globalThis.gc?.();
    await new Promise((resume) => setTimeout(resume, 20));
  }
  const { heapUsed, external, rss } = process.memoryUsage();
  return { live: heapUsed + external, resident: rss };
}

export const TASKS = { repeat, compareThreads, shareOfPhases, resolve, recede, besideSolve, soak };

type Name = keyof typeof TASKS;
type JobOf<Task extends Name> = Parameters<(typeof TASKS)[Task]>[0];
type OutcomeOf<Task extends Name> = Awaited<ReturnType<(typeof TASKS)[Task]>>;

function wordsFor(task: Name, job: object): string[] {
  return ["--expose-gc", fileURLToPath(new URL("child.js", import.meta.url)), task, JSON.stringify(job)];
}

export function inFreshProcess<Task extends Name>(task: Task, job: JobOf<Task>): OutcomeOf<Task> {
  return JSON.parse(execFileSync(process.execPath, wordsFor(task, job), { encoding: "utf8" }));
}

/** The same job in two processes at once. */
export function sideBySide<Task extends Name>(task: Task, job: JobOf<Task>): Promise<OutcomeOf<Task>[]> {
  const run = async () => JSON.parse((await promisify(execFile)(process.execPath, wordsFor(task, job))).stdout);
  return Promise.all([run(), run()]);
}
