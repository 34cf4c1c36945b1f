import type { FlowResult, Limit, Result, Tables } from "../result.js";

// biome-ignore format: one row per group of columns
const COLUMNS = [
  "table", "region", "row", "bus", "toRegion", "toBus",
  "vm", "va", "lmp", "lmq", "p", "q",
  "pFrom", "qFrom", "pTo", "qTo", "loading", "lmpFrom", "lmpTo",
  "cost", "model", "status", "element", "limit", "price", "amount",
  "name", "baseKV", "pLoad", "qLoad", "vMin", "vMax", "fuel", "pMin", "pMax", "qMin", "qMax", "marginalCost", "rating",
  "bound", "value", "charge", "discharge", "energy", "reserve",
  "participation", "reserveUp", "reserveDown", "margin", "frequency", "worst", "period",
] as const;

type CsvRow = Partial<Record<(typeof COLUMNS)[number], string | number>>;

/** One field. Text that a spreadsheet would run as a formula gets a leading apostrophe, which keeps it text. */
export function csvField(value: string | number | undefined): string {
  if (typeof value !== "string") return Number.isFinite(value) ? String(value) : "";
  // Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
  const text = value.replace(/(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g, "$1'");
  return /[",;\s]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

function limitRow(table: string, limit: Limit): CsvRow {
  return { table, ...limit, [limit.kind === "bus" ? "bus" : "row"]: limit.id };
}

/** How many rows are turned into text at a time. */
const PIECE_ROWS = 2000;

function* linesOf<Item>(items: Item[], rowOf: (item: Item, at: number) => CsvRow, period?: number): Generator<string> {
  const lineOf = (row: CsvRow): string =>
    `${COLUMNS.map((column) => csvField(column === "period" ? (row.period ?? period) : row[column])).join(",")}\n`;
  for (let start = 0; start < items.length; start += PIECE_ROWS) {
    const piece = items.slice(start, start + PIECE_ROWS);
    yield piece.map((item, k) => lineOf(rowOf(item, start + k))).join("");
  }
}

function* elementLines(tables: Pick<FlowResult, keyof Tables>, period?: number): Generator<string> {
  yield* linesOf(tables.buses, (bus) => ({ table: "bus", ...bus }), period);
  yield* linesOf(tables.generators, (generator) => ({ table: "generator", ...generator }), period);
  yield* linesOf(tables.branches, (row) => ({ table: "branch", ...row, bus: row.from, toBus: row.to }), period);
  yield* linesOf(
    tables.ties,
    ({ from, to, ...tie }, at) => ({ table: "tie", row: at + 1, ...from, toRegion: to.region, toBus: to.bus, ...tie }),
    period,
  );
  yield* linesOf(tables.dclines, (line) => ({ table: "dcline", ...line, bus: line.from, toBus: line.to }), period);
  yield* linesOf(tables.storage, (unit) => ({ table: "storage", ...unit }), period);
  yield* linesOf(tables.reserves ?? [], (offer) => ({ table: "reserve", ...offer }), period);
}

/** A result as one rectangular table, whose first column says what each row describes, a few rows at a time. */
export function* csvPieces(result: Result | FlowResult): Generator<string> {
  const optimum = result.method === "power-flow" ? undefined : result;
  const { regions, buses, generators, branches, dclines, storage, binding, violations } = result;
  // Without the mark, Excel reads UTF-8 in the local code page.
  const mark = [regions, buses, generators, branches, dclines, storage].some(holdsNonAscii) ? "\ufeff" : "";
  yield `${mark}${COLUMNS.join(",")}\n`;
  yield* linesOf([result], ({ status }) => ({ table: "system", cost: optimum?.objective, status }));
  yield* linesOf(regions, ({ name, ...region }) => ({ table: "region", region: name, ...region }));
  if (!optimum?.periods) yield* elementLines(result);
  for (const [at, period] of optimum?.periods?.entries() ?? []) {
    yield* linesOf([period], ({ objective }) => ({ table: "period", cost: objective }), at + 1);
    yield* elementLines(period, at + 1);
  }
  yield* linesOf(binding, (limit) => limitRow("binding", limit));
  yield* linesOf(violations, (limit) => limitRow("violation", limit));
  yield* linesOf(result.samples?.limits ?? [], (limit) => limitRow("sampled", limit));
}

function holdsNonAscii(rows: object[]): boolean {
  return rows.some((row) => Object.values(row).some((value) => typeof value === "string" && /\P{ASCII}/u.test(value)));
}

export function formatCsv(result: Result | FlowResult): string {
  return [...csvPieces(result)].join("");
}
