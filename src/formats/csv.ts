import type { FlowResult, Limit, Result } from "../result.js";

// biome-ignore format: one row per group of columns
const COLUMNS = [
  "table", "region", "row", "bus", "toRegion", "toBus",
  "vm", "va", "lmp", "lmq", "p", "q",
  "pFrom", "qFrom", "pTo", "qTo", "loading", "lmpFrom", "lmpTo",
  "cost", "model", "status", "element", "limit", "price", "amount",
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

/** A result as one rectangular table, whose first column says what each row describes. */
export function formatCsv(result: Result | FlowResult): string {
  const rows: CsvRow[] = [
    { table: "system", cost: "objective" in result ? result.objective : undefined, status: result.status },
    ...result.regions.map(({ name, ...region }) => ({ table: "region", region: name, ...region })),
    ...result.buses.map((bus) => ({ table: "bus", ...bus })),
    ...result.generators.map((generator) => ({ table: "generator", ...generator })),
    ...result.branches.map((branch) => ({ table: "branch", ...branch, bus: branch.from, toBus: branch.to })),
    ...result.ties.map(({ from, to, ...tie }, at) => ({
      table: "tie",
      row: at + 1,
      ...from,
      toRegion: to.region,
      toBus: to.bus,
      ...tie,
    })),
    ...result.dclines.map((line) => ({ table: "dcline", ...line })),
    ...result.binding.map((limit) => limitRow("binding", limit)),
    ...result.violations.map((limit) => limitRow("violation", limit)),
  ];
  const lines = rows.map((row) => COLUMNS.map((column) => csvField(row[column])).join(","));
  const text = `${COLUMNS.join(",")}\n${lines.join("\n")}\n`;
  // Without the mark, Excel reads UTF-8 in the local code page.
  return /\P{ASCII}/u.test(text) ? `\ufeff${text}` : text;
}
