import { DEVICES } from "../../devices/registry.js";
import type { Case, Labels, Table } from "../../grid/system.js";
import { COLUMN_NAMES, FORMAT_2_COLUMNS, TABLE_NAMES, type TableName, withColumns } from "./tables.js";

export interface CaseExtras {
  /** Lines for the head of the file. */
  comments?: string[];
  /** Fields beside the tables, such as `f`. */
  scalars?: Record<string, number>;
}

const MAX_NAME_LENGTH = 63;

/** The nearest name that MATLAB accepts for a function. */
export function matlabName(name: string): string {
  const word = name.replace(/\W/g, "_");
  return (/^[A-Za-z]/.test(word) ? word : `case_${word}`).slice(0, MAX_NAME_LENGTH);
}

/** A line break would end a comment or a quoted name, and MATLAB would run what follows it. */
function oneLine(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029]/gu, " ");
}

function formatNumber(value: number): string {
  return String(value).replace("Infinity", "Inf");
}

function formatTable(name: TableName, table: Table): string {
  // MATPOWER expects a format 2 generator table in full.
  const full =
    name === "gen" && table.columns < FORMAT_2_COLUMNS.gen ? withColumns(table, FORMAT_2_COLUMNS.gen) : table;
  return `%\t${COLUMN_NAMES[name].slice(0, full.columns).join("\t")}\n${formatMatrix(name, full)}`;
}

function formatMatrix(name: string, { rows, columns, values }: Table): string {
  const lines = [`mpc.${name} = [`];
  for (let row = 0; row < rows; row++) {
    lines.push(`\t${Array.from(values.subarray(row * columns, (row + 1) * columns), formatNumber).join("\t")};`);
  }
  return `${lines.join("\n")}\n];`;
}

function formatDeviceFields({ fields = {} }: Case): string[] {
  return DEVICES.flatMap(({ fields: names = [], toggle }) => {
    const parts = names.filter((name) => fields[name]).map((name) => formatMatrix(name, fields[name]));
    return toggle && parts.length > 0 ? [...parts, `mpc = toggle_${toggle}(mpc, 'on');`] : parts;
  });
}

function formatLabels({ field, texts }: Labels): string {
  const quoted = texts.map((text) => `\t'${oneLine(text).replaceAll("'", "''")}';\n`);
  return `mpc.${matlabName(field)} = {\n${quoted.join("")}};`;
}

/** A case in MATPOWER's format 2, as plain numbers that read back exactly. */
export function formatCase(grid: Case, { comments = [], scalars = {} }: CaseExtras = {}): string {
  const isWritten = (name: TableName): boolean => grid[name].rows > 0 || name === "gen" || name === "branch";
  const assignments = Object.entries({ baseMVA: grid.baseMVA, ...scalars }).map(
    ([name, value]) => `mpc.${name} = ${formatNumber(value)};`,
  );
  const parts = [
    [`function mpc = ${matlabName(grid.name)}`, ...comments.map((line) => `% ${oneLine(line)}`)].join("\n"),
    ["mpc.version = '2';", ...assignments].join("\n"),
    ...TABLE_NAMES.filter(isWritten).map((name) => formatTable(name, grid[name])),
    ...formatDeviceFields(grid),
    ...(grid.labels ?? []).map(formatLabels),
  ];
  return `${parts.join("\n\n")}\n`;
}
