export interface Column<Row> {
  title: string;
  cell(row: Row): string;
  /** Numbers align right, the default. */
  align?: "left";
}

/** Text from a user's file, without the control characters that would steer a terminal or break a line. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, " ");
}

/** With thousands separators, and never "-0.00". */
export function fixed(value: number, digits: number): string {
  if (!Number.isFinite(value)) return "-";
  if (Math.abs(value) >= 1e15) return value.toExponential(2);
  const [whole, fraction] = Math.abs(value).toFixed(digits).split(".");
  const sign = value < 0 && Number(value.toFixed(digits)) !== 0 ? "-" : "";
  return sign + whole.replace(/\B(?=(\d{3})+$)/g, ",") + (fraction === undefined ? "" : `.${fraction}`);
}

/** Four significant digits, for amounts of any size. */
export function significant(value: number): string {
  const size = Math.abs(value);
  if (size >= 1000 || !Number.isFinite(value)) return fixed(value, 0);
  return size > 0 && size < 1e-4 ? value.toExponential(1) : value.toPrecision(4);
}

/** The decimals that give a value of this size so many significant digits, and no fewer than `least`. */
export function decimalsFor(size: number, digits: number, least: number): number {
  const needed = digits - 1 - Math.floor(Math.log10(Math.abs(size)));
  // What is smaller still is the solver's rounding.
  return needed > least && needed <= digits + 2 ? needed : least;
}

export function precise(value: number, digits: number, leastDecimals: number): string {
  return fixed(value, decimalsFor(value, digits, leastDecimals));
}

/** Cents for a country, and as many digits for a feeder. */
export function money(value: number): string {
  return precise(value, 6, 2);
}

export function percent(share: number, digits = 0): string {
  return `${fixed(100 * share, digits)}%`;
}

export function duration(seconds: number): string {
  return seconds < 1 ? `${fixed(seconds * 1000, seconds < 0.01 ? 2 : 0)} ms` : `${fixed(seconds, 2)} s`;
}

export function counted(count: number, one: string, several = `${one}s`): string {
  return `${fixed(count, 0)} ${count === 1 ? one : several}`;
}

/** Aligned lines: a heading, the columns' titles, and the rows. */
export function table<Row>(heading: string, columns: Column<Row>[], rows: Row[]): string[] {
  if (rows.length === 0) return [];
  const cells = [
    columns.map(({ title }) => title),
    ...rows.map((row) => columns.map(({ cell }) => printable(cell(row)))),
  ];
  const widths = columns.map((_, at) => cells.reduce((widest, line) => Math.max(widest, line[at].length), 0));
  const pad = (cell: string, at: number): string =>
    columns[at].align === "left" ? cell.padEnd(widths[at]) : cell.padStart(widths[at]);
  return [heading, ...cells.map((line) => `  ${line.map(pad).join("  ")}`.trimEnd())];
}

export interface Ranking<Row> {
  /** The most rows to show. */
  most: number;
  /** The rows for which this is greatest are shown. */
  weight(row: Row): number;
  /** Completes "the 10 … of 300". */
  adjective: string;
}

/** A table of all rows in their own order if they are few, otherwise of those that matter most. */
export function shortTable<Row>(heading: string, columns: Column<Row>[], rows: Row[], ranking: Ranking<Row>): string[] {
  const { most, weight, adjective } = ranking;
  if (rows.length <= most) return table(heading, columns, rows);
  const chosen = rows.toSorted((a, b) => weight(b) - weight(a)).slice(0, most);
  return table(`${heading}: the ${most} ${adjective} of ${fixed(rows.length, 0)}`, columns, chosen);
}

/** Joins groups of lines, with an empty line between them. */
export function paragraphs(groups: string[][]): string {
  return groups
    .filter((lines) => lines.length > 0)
    .map((lines) => `${lines.join("\n")}\n`)
    .join("\n");
}
