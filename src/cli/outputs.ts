import { extname, resolve } from "node:path";
import { InputError } from "../errors.js";
import { jsonPieces } from "../formats/json-pieces.js";
import { fileStem } from "../formats/text.js";
import { type Case, isSystem, type Problem } from "../grid/system.js";
import { casePath, checkWritable } from "../node/files.js";
import type { Text } from "../node/pieces.js";
import type { FlowResult, Result } from "../result.js";
import { warn } from "./terminal.js";

export interface Outcome {
  result: Result | FlowResult;
  /** Absent where the grids stay with remote agents. */
  problem?: Problem;
}

interface OutputFormat {
  needsProblem?: boolean;
  render(outcome: Outcome, path: string): Promise<Text>;
}

/** What `--out` writes, by extension. */
const FORMATS: Record<string, OutputFormat> = {
  ".json": { render: async ({ result }) => jsonPieces(result) },
  ".csv": { render: async ({ result }) => (await import("../formats/csv.js")).csvPieces(result) },
  ".html": {
    async render({ result, problem }, path) {
      return (await import("../report/html/report.js")).formatReport(result, problem?.name ?? fileStem(path));
    },
  },
  ".m": {
    needsProblem: true,
    async render({ result, problem }, path) {
      if (problem === undefined) throw needsGridsFault(path);
      if ("periods" in result && result.periods && result.periods.length > 1) {
        warn([`${path} holds only the first of ${result.periods.length} periods; .json and .csv hold all`]);
      }
      return (await import("../formats/matpower/solved.js")).formatSolvedCase(problem, result, fileStem(path));
    },
  },
};

export const OUTPUT_EXTENSIONS: string = Object.keys(FORMATS).join(", ");

export function formatJson(value: unknown): string {
  return `${JSON.stringify(value)}\n`;
}

function needsGridsFault(file: string): InputError {
  return new InputError("this format holds the grids, which stay with their agents. Write .json or .csv.", { file });
}

function formatOf(path: string): OutputFormat {
  const format = FORMATS[extname(path).toLowerCase()];
  if (format) return format;
  throw new InputError(`the extension names no format. End the name in one of ${OUTPUT_EXTENSIONS}.`, { file: path });
}

/** The files that a problem was read from, which no output may replace. */
export function inputFiles(file: string | undefined, problem: Problem | undefined): string[] {
  if (file === undefined) return [];
  if (problem === undefined || !isSystem(problem)) return [file, ...(problem?.builtOn ?? []), ...historyFile(problem)];
  const written = problem.regions.flatMap(({ case: grid, series = [], uncertainty }) => [
    ...historyFile({ uncertainty: uncertainty ?? grid.uncertainty }),
    ...[grid, ...series].flatMap((read) => read.file ?? []),
    ...(grid.builtOn ?? []),
  ]);
  // The files of a lone case with a horizon are named from the working folder.
  const isLoneCase = problem.regions[0].case.file === file;
  return [file, ...new Set(written.map((path) => (isLoneCase ? path : casePath(file, path))))];
}

function historyFile(holder: Pick<Case, "uncertainty"> | undefined): string[] {
  const file = holder?.uncertainty?.history?.file;
  return file === undefined ? [] : [file];
}

/** Finds before a long solve what would keep its results from being written. */
export async function checkOutputs(
  { out = [], trace }: { out?: string[]; trace?: string },
  file: string | undefined,
  problem: Problem | undefined,
): Promise<void> {
  for (const path of out) {
    if (formatOf(path).needsProblem && problem === undefined) throw needsGridsFault(path);
    if (trace !== undefined && resolve(trace) === resolve(path)) {
      throw new InputError("--out and --trace name the same file. Give each its own.", { file: path });
    }
  }
  const inputs = inputFiles(file, problem);
  for (const path of trace === undefined ? out : [...out, trace]) await checkWritable(path, inputs);
}

export async function renderOutput(path: string, outcome: Outcome): Promise<Text> {
  try {
    return await formatOf(path).render(outcome, path);
  } catch (error) {
    if (!(error instanceof RangeError && /string length/.test(error.message))) throw error;
    throw new InputError("the result is too large for this format. Write .json or .csv.", { file: path });
  }
}
