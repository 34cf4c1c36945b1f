import type { FlowResult, Limit, Result, Tables } from "../result.js";

// biome-ignore format: one row per group of columns
const COLUMNS = [
  "table", "region", "row", "bus", "toRegion", "toBus",
  "vm", "va", "lmp", "lmq", "p", "q",
  "pFrom", "qFrom", "pTo", "qTo", "loading", "lmpFrom", "lmpTo",
  "cost", "model", "status", "element", "limit", "price", "amount",
  "name", "baseKV", "pLoad", "qLoad", "vMin", "vMax", "fuel", "pMin", "pMax", "qMin", "qMax", "marginalCost", "rating",
  "bound", "value", "charge", "discharge", "energy",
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

function elementRows(tables: Pick<FlowResult, keyof Tables>): CsvRow[] {
  return [
    ...tables.buses.map((bus) => ({ table: "bus", ...bus })),
    ...tables.generators.map((generator) => ({ table: "generator", ...generator })),
    ...tables.branches.map((branch) => ({ table: "branch", ...branch, bus: branch.from, toBus: branch.to })),
    ...tables.ties.map(({ from, to, ...tie }, at) => ({
      table: "tie",
      row: at + 1,
      ...from,
      toRegion: to.region,
      toBus: to.bus,
      ...tie,
    })),
    ...tables.dclines.map((line) => ({ table: "dcline", ...line })),
    ...tables.storage.map((unit) => ({ table: "storage", ...unit })),
  ];
}

function linesOf(rows: CsvRow[], period?: number): string {
  const field = (row: CsvRow, column: keyof CsvRow): string =>
    csvField(column === "period" ? (row.period ?? period) : row[column]);
  return rows.map((row) => `${COLUMNS.map((column) => field(row, column)).join(",")}\n`).join("");
}

/** A result as one rectangular table, whose first column says what each row describes. */
export function formatCsv(result: Result | FlowResult): string {
  const optimum = result.method === "power-flow" ? undefined : result;
  const elements = optimum?.periods?.map((period, at) =>
    linesOf([{ table: "period", cost: period.objective }, ...elementRows(period)], at + 1),
  );
  const text = [
    `${COLUMNS.join(",")}\n`,
    linesOf([{ table: "system", cost: optimum?.objective, status: result.status }]),
    linesOf(result.regions.map(({ name, ...region }) => ({ table: "region", region: name, ...region }))),
    ...(elements ?? [linesOf(elementRows(result))]),
    linesOf(result.binding.map((limit) => limitRow("binding", limit))),
    linesOf(result.violations.map((limit) => limitRow("violation", limit))),
    linesOf(result.samples?.limits.map((limit) => limitRow("sampled", limit)) ?? []),
  ].join("");
  // Without the mark, Excel reads UTF-8 in the local code page.
  return /\P{ASCII}/u.test(text) ? `\ufeff${text}` : text;
}
