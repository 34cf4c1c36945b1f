import { InputError } from "../../errors.js";
import type { Case, ErrorHistory, Horizon, Series } from "../../grid/system.js";
import { nameKey } from "../table/header.js";
import { type DataTable, quoted, readTable, type TableOptions } from "../table/index.js";
import { parseNumber } from "../table/numbers.js";
import { type Alignment, align } from "./align.js";
import { MAX_SERIES_PERIODS, MAX_SERIES_VALUES, type SeriesSource } from "./source.js";
import { readTimeColumns, TIME_NAMES } from "./time-columns.js";
import { formatTime } from "./timestamps.js";

interface SeriesFile {
  table: DataTable;
  valueColumns: number[];
  /** The rows of each period, as far as they are sound. */
  periods: number[][];
  /** Why there are no more. */
  end?: InputError;
  lists: Map<number, Column>;
}

interface Column {
  values: Float64Array;
  end?: InputError;
}

/** Turns series files into lists with an entry for each period. Each file and each column is read once. */
export class SeriesReader {
  private readonly files = new Map<string, SeriesFile>();
  private first: { file: string; begin: NonNullable<Alignment["begin"]> } | undefined;

  /** `sources` are all that will be asked for. Lists outlast the horizon by up to `lookahead` periods. */
  constructor(
    private readonly horizon: Horizon,
    private readonly sources: readonly SeriesSource[],
    private readonly lookahead = MAX_SERIES_PERIODS,
  ) {}

  /** Adds to `grid.warnings` what it had to assume. */
  async read(source: SeriesSource, grid: Case, contents: () => Promise<string | Uint8Array>): Promise<Series> {
    const { sets, column, generators, file } = source;
    const key = JSON.stringify([file, source.sheet, source.dates, source.decimal]);
    const opened = this.files.get(key) ?? (await this.open(source, await contents(), grid.warnings));
    this.files.set(key, opened);
    const { table } = opened;
    const series: Series = { sets, file, line: table.headerLine };
    const positions = column === undefined ? opened.valueColumns : [table.column(column)];
    if (positions.length === 0) throw table.error("the header names no column of values. Add one.");
    if (positions.length * this.horizon.periods > MAX_SERIES_VALUES) {
      throw table.error(`the series would hold more than ${MAX_SERIES_VALUES} values. Plan fewer periods.`);
    }
    const length = Math.min(opened.periods.length, Math.floor(MAX_SERIES_VALUES / positions.length));
    const lists = positions.map((position) => this.column(opened, position, length));
    const shortest = lists.reduce((a, b) => (b.values.length < a.values.length ? b : a));
    const end = shortest.end ?? (length === opened.periods.length ? opened.end : undefined);
    if (end && shortest.values.length < this.horizon.periods) throw end;
    if (end) series.end = end.message;

    if (column !== undefined) return { ...series, values: lists[0].values, ...(generators && { generators }) };
    const names = elementNames(table, positions, sets, grid);
    return { ...series, columns: Object.fromEntries(names.map((name, k) => [name, lists[k].values])) };
  }

  private async open(
    { file, sheet, dates, decimal }: SeriesSource,
    contents: string | Uint8Array,
    warnings: string[],
  ): Promise<SeriesFile> {
    const named = [
      ...new Set(
        this.sources.flatMap((other) => (other.file === file && other.sheet === sheet ? (other.column ?? []) : [])),
      ),
    ];
    const table = await readTable(contents, file, { expected: [...named, ...TIME_NAMES], sheet, decimal });
    const wanted = named.map((name) => table.column(name));
    const timeColumns = readTimeColumns(table, wanted, dates);
    const alignment = align(table, timeColumns, this.horizon);
    warnings.push(...alignment.warnings, ...this.compareBeginnings(table, alignment));

    const valueColumns = columnsBesides(table, timeColumns.columns);
    const length = Math.min(this.horizon.periods + this.lookahead, MAX_SERIES_PERIODS);
    const periods: number[][] = [];
    const end = faultOf(() => {
      while (periods.length < length) periods.push(alignment.rowsOf(periods.length));
    });
    return { table, valueColumns, periods, end, lists: new Map() };
  }

  private column({ table, periods, lists }: SeriesFile, position: number, length: number): Column {
    const known = lists.get(position);
    if (known) return known;
    const values = new Float64Array(length);
    let period = 0;
    const end = faultOf(() => {
      for (; period < length; period++) {
        let sum = 0;
        for (const row of periods[period]) sum += table.number(row, position);
        values[period] = sum / periods[period].length;
      }
    });
    const column = { values: end ? values.slice(0, period) : values, end };
    lists.set(position, column);
    return column;
  }

  /** Files that disagree on when the first period is would put noon beside night. */
  private compareBeginnings(table: DataTable, { begin }: Alignment): string[] {
    if (!begin) return [];
    // A file with offsets says more than one without.
    const first = this.first ?? { file: table.file, begin };
    if (!this.first || (first.begin.offset === undefined && begin.offset !== undefined))
      this.first = { file: table.file, begin };
    const shift = (begin.offset ?? Number.NaN) - (first.begin.offset ?? Number.NaN) || 0;
    if (begin.local - shift === first.begin.local) return [];
    if (this.horizon.start === undefined) {
      const fault = `this file begins at ${formatTime(begin.local - shift)} and ${first.file} at ${formatTime(first.begin.local)}`;
      return [
        table.error(`${fault}, and each gives the first period. Set the horizon's "start" to align them.`, 0).message,
      ];
    }
    const cure = `Add an offset such as +02:00 to the horizon's "start"`;
    throw table.error(`this file's times have another offset from UTC than those of ${first.file}. ${cure}.`, 0);
  }
}

/** All rows of a table with a column for each bus. Its times, if it has any, play no part. */
export async function readBusColumns(
  contents: string | Uint8Array,
  file: string,
  options: TableOptions,
  grid: Case,
): Promise<ErrorHistory> {
  const table = await readTable(contents, file, { ...options, expected: TIME_NAMES });
  const times = readTimeColumns(table, [], "day-first").columns;
  const positions = columnsBesides(table, times);
  if (positions.length === 0) throw table.error("the header names no bus. Add a column for each.");
  const names = elementNames(table, positions, "pLoad", grid);
  const rows = [...Array(table.rowCount).keys()];
  const lists = positions.map((column) => Float64Array.from(rows, (row) => table.number(row, column)));
  // Rows are not matched to periods, so nothing else would tell a total or a mean from a past error.
  const hasTime = (row: number): boolean => times.some((column) => /\d/.test(table.text(row, column)));
  const isTotal =
    times.length === 0 && lists.length > 1 && lists.every(endsInTotal) && lists.some((list) => list.at(-1));
  const stray = isTotal ? rows.at(-1) : hasTime(0) ? rows.find((row) => !hasTime(row)) : undefined;
  if (stray !== undefined) {
    throw table.error(
      `this row ${isTotal ? "is the sum of the others" : "has no time"}. Keep only the past errors.`,
      stray,
    );
  }
  return { columns: Object.fromEntries(names.map((name, k) => [name, lists[k]])), file, line: table.headerLine };
}

function endsInTotal(list: Float64Array): boolean {
  const last = list[list.length - 1];
  return Math.abs(list.reduce((rest, value) => rest - value, 2 * last)) <= 1e-9 * (1 + Math.abs(last));
}

function columnsBesides(table: DataTable, times: number[]): number[] {
  const isBlank = (column: number): boolean => table.header[column] === "" && table.isEmpty(column);
  return [...table.header.keys()].filter((k) => !times.includes(k) && !isBlank(k));
}

/** A fault ends a list, and is an error only if the list is then too short. */
function faultOf(read: () => void): InputError | undefined {
  try {
    read();
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

const PREFIXES = { areaLoad: "area", pLoad: "bus", qLoad: "bus" } as Partial<Record<Series["sets"], string>>;

/** Headers as the case spells them: "Bus 05" is 5, and a generator's name may be in any letter case. */
function elementNames(table: DataTable, positions: number[], sets: Series["sets"], grid: Case): string[] {
  const prefix = PREFIXES[sets];
  const labels = prefix ? [] : (grid.labels?.find(({ field }) => field === "gen_name")?.texts ?? []);
  const [exact, spellings] = [new Set(labels), new Map(labels.map((label) => [nameKey(label), label]))];
  const numberIn = (key: string): string | undefined => {
    const number = parseNumber(
      key.replace(new RegExp(`^(${prefix ?? "generator|gen"}) ?`), "").replace(/,0{1,2}$/, ""),
      ".",
    );
    return Number.isInteger(number) && !/[.,]\d{3}$/.test(key) ? String(number) : undefined;
  };
  const seen = new Set<string>();
  return positions.map((position) => {
    const header = table.header[position];
    const key = nameKey(header);
    const name = exact.has(header)
      ? header
      : (spellings.get(key) ?? (header.startsWith("-") ? undefined : numberIn(key)));
    if (name === undefined) {
      const expected = prefix ? `${prefix} number` : `generator's row or name in ${grid.file}`;
      throw table.error(`column ${position + 1}, ${quoted(header)}, is no ${expected}. Rename it or remove it.`);
    }
    if (seen.has(name)) throw table.error(`two columns are for ${prefix ?? "generator"} ${name}. Remove one.`);
    seen.add(name);
    return name;
  });
}
