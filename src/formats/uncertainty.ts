import { InputError } from "../errors.js";
import { type Case, isSystem, type Problem, type Uncertainty } from "../grid/system.js";
import type { DecimalMark } from "./table/sheet.js";
import type { ReadFile } from "./text.js";

export interface HistorySource {
  file: string;
  /** These two settle what a file leaves ambiguous. */
  sheet?: string;
  decimal?: DecimalMark;
}

/** Forecast errors as a manifest gives them: the past ones are still in a file. */
export interface UncertaintySource extends Omit<Uncertainty, "history"> {
  history?: string | HistorySource;
}

export function historySourceOf({ history }: UncertaintySource = {}): HistorySource | undefined {
  return typeof history === "string" ? { file: history } : history;
}

export async function loadUncertainty(source: UncertaintySource, grid: Case, readFile: ReadFile): Promise<Uncertainty> {
  const { history: _, ...stated } = source;
  const history = historySourceOf(source);
  if (!history) return stated;
  const { file, ...options } = history;
  const [contents, { readBusColumns }] = await Promise.all([readFile(file), import("./series/index.js")]);
  return { ...stated, history: await readBusColumns(contents, file, options, grid) };
}

/** The problem with these errors. Of a system, every region's loads can be made uncertain, and nothing else. */
export async function withUncertainty(
  problem: Problem,
  source: UncertaintySource,
  readFile: ReadFile,
): Promise<Problem> {
  if (!isSystem(problem)) return { ...problem, uncertainty: await loadUncertainty(source, problem, readFile) };
  if (source.buses || source.history) {
    throw new InputError('errors at buses and past errors belong to a region. Give them in its "uncertainty".', {
      file: problem.file,
    });
  }
  return source.loads === undefined ? problem : withLoadErrors(problem, source.loads);
}

/** The problem with this standard deviation for every load, as a share of it. */
export function withLoadErrors(problem: Problem, loads: number): Problem {
  if (!isSystem(problem)) return { ...problem, uncertainty: { ...problem.uncertainty, loads } };
  return {
    ...problem,
    regions: problem.regions.map((region) => ({ ...region, uncertainty: { ...region.uncertainty, loads } })),
  };
}
