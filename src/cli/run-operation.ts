import { InputError } from "../errors.js";
import { jsonPieces } from "../formats/json-pieces.js";
import { isSystem, type Problem } from "../grid/system.js";
import { journalIn, removeJournal } from "../node/journal.js";
import { formatOperation, STEP_HEADER, stepLine } from "../report/summary-steps.js";
import { counted } from "../report/summary-table.js";
import type { Result } from "../result.js";
import type { Journal, OperateOptions, Operation } from "../studies/operate/operation.js";
import { readLocalProblem } from "./local-problem.js";
import { checkOutputs } from "./outputs.js";
import { type RemoteFlags, readOutline, remoteOptionsOf } from "./remote-job.js";
import { type RunFlags, writeOutputs } from "./run-solve.js";
import { solveOptionsOf } from "./solve-flags.js";
import { EXIT, interruptible, print, printPieces, tell, warn } from "./terminal.js";

export interface OperateFlags extends RunFlags, RemoteFlags {
  steps: number;
  journal?: string;
}

interface OperateJob {
  /** Absent where the grids stay with remote agents. */
  problem?: Problem;
  operate(options: OperateOptions): Operation;
}

/** A day, for the built-in system. */
const DEFAULT_PERIODS = 24;

/** Operates, shows and writes as the flags ask. Returns the exit code. */
export async function runOperation(file: string | undefined, flags: OperateFlags): Promise<number> {
  const { steps, out = [] } = flags;
  const job = flags.nats === undefined ? await localJob(file, flags) : await remoteJob(file, flags.nats, flags);
  await checkOutputs(flags, file, job.problem);
  const folder = flags.journal ?? (out.length > 0 ? `${out[0]}.steps` : undefined);
  const options = { ...solveOptionsOf(flags), steps, journal: folder === undefined ? undefined : announced(folder) };
  const result = await interruptible((signal) => follow(job.operate({ ...options, signal }), flags));
  if (flags.loadScale !== undefined) result.provenance.options.loadScale = flags.loadScale;

  if (flags.json) await printPieces(jsonPieces(result));
  else print(formatOperation(result, steps));
  if (flags.json && result.status !== "optimal") tell(`${result.status}: ${result.message}`);
  await writeOutputs({ result, problem: job.problem }, flags);
  const applied = result.periods?.length ?? 0;
  if (folder !== undefined && applied > 0 && applied < steps) {
    tell(`${folder} holds ${counted(applied, "step")}. The same command goes on from there.`);
  }
  if (folder !== undefined && flags.journal === undefined && applied === steps) await removeJournal(folder);
  return result.status === "optimal" ? EXIT.optimal : EXIT.notSolved;
}

async function localJob(file: string | undefined, flags: OperateFlags): Promise<OperateJob> {
  const defaults = file === undefined ? { periods: DEFAULT_PERIODS } : {};
  const problem = await readLocalProblem(file, { ...defaults, ...flags }, flags.steps - 1);
  checkReach(problem, flags.steps);
  const { operate } = await import("../studies/operate/index.js");
  return { problem, operate: (options) => operate(problem, options) };
}

async function remoteJob(file: string | undefined, url: string, flags: OperateFlags): Promise<OperateJob> {
  const outline = await readOutline(file, flags);
  const { operateRemotely } = await import("../remote/index.js");
  return { operate: (options) => operateRemotely(outline, { ...options, ...remoteOptionsOf(url, flags) }) };
}

/** Finds before the first step that the series end before the last window does. */
function checkReach(problem: Problem, steps: number): void {
  if (!isSystem(problem) || !problem.horizon) return;
  const { periods } = problem.horizon;
  const reaches = problem.regions.flatMap(({ name, series = [] }) =>
    series.map(({ values, columns = {}, sets, end }) => {
      const length = Object.values(columns).reduce(
        (least, list) => Math.min(least, list.length),
        values?.length ?? Infinity,
      );
      return { length, what: `the ${sets} series of region ${name}`, end };
    }),
  );
  const [shortest] = reaches.sort((a, b) => a.length - b.length);
  if (!shortest || shortest.length >= steps + periods - 1) return;
  const { length, what, end } = shortest;
  const need = `${counted(steps, "step")} with a horizon of ${periods} need ${steps + periods - 1} periods`;
  const cure = `Take at most ${counted(length - periods + 1, "step")}, or extend the series.`;
  throw new InputError(`${need}, but ${what} has ${length}. ${cure}${end ? ` The next period fails at ${end}` : ""}`);
}

function announced(folder: string): Journal {
  const journal = journalIn(folder);
  return {
    ...journal,
    async open(identity) {
      const saved = await journal.open(identity);
      const { length } = saved.records;
      if (length > 0) tell(`resuming after step ${length}; to start anew, remove ${folder}`);
      return saved;
    },
  };
}

/** Shows each step, and each warning when it first appears. */
async function follow(operation: Operation, { json, quiet }: OperateFlags): Promise<Result> {
  const show = quiet ? undefined : json ? tell : (line: string) => print(`${line}\n`);
  const warned = new Set<string>();
  const warnOnce = (warnings: string[]): void => {
    warn(warnings.filter((warning) => !warned.has(warning)));
    for (const warning of warnings) warned.add(warning);
  };
  let started = false;
  for await (const step of operation) {
    warnOnce(step.window.warnings);
    if (!started) show?.(STEP_HEADER);
    started = true;
    show?.(stepLine(step));
  }
  if (started) show?.("");
  const result = operation.result();
  warnOnce(result.warnings);
  return result;
}
