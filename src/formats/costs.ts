import { InputError } from "../errors.js";
import type { Case, GeneratorCost } from "../grid/system.js";
import { COST, COST_MODEL, GEN, INPUT_COLUMNS } from "../grid/tables/columns.js";
import { costRow } from "../grid/tables/rows.js";
import { cell, tableOf } from "../grid/tables/table.js";
import { someNames } from "./inventory.js";
import type { DataTable } from "./table/index.js";

/** Stands for every generator that nothing else names. */
const OTHERS = "*";
/** PSS/E's default for a generator's least MW. */
const OPEN_MINIMUM = -9999;
const MAX_DEGREE = 9;
const COEFFICIENTS = Array.from({ length: MAX_DEGREE + 1 }, (_, degree) => `c${degree}`);
const COLUMNS = ["generator", "bus", "id", "mw", "cost", ...COEFFICIENTS];

interface Entry extends Omit<GeneratorCost, "cost"> {
  /** A row of `gencost`. */
  row: number[];
  /** An error about this entry. */
  fault(message: string): InputError;
}

/** The case with the costs of a CSV or .xlsx table in place of its own. */
export async function withCostTable(grid: Case, source: string | Uint8Array, file: string): Promise<Case> {
  const { quoted, readTable } = await import("./table/index.js");
  const table = await readTable(source, file, { expected: COLUMNS });
  const known = COLUMNS.map((name) => table.findColumn(name));
  const unknown = table.header.filter((name, column) => name !== "" && !known.includes(column)).map(quoted);
  const warnings = unknown.map(
    (name) => `${file}: the column ${name} is ignored; costs are in c2, c1 and c0, or in mw and cost`,
  );
  const priced = withEntries(grid, entriesOf(table), (message) => new InputError(message, { file }));
  return { ...priced, builtOn: [...(grid.builtOn ?? []), file], warnings: [...priced.warnings, ...warnings] };
}

/** The case with the costs that a manifest lists for `region` in place of its own. */
export function withCostList(grid: Case, costs: GeneratorCost[], region: string, file: string): Case {
  const fault = (message: string): InputError => new InputError(`region "${region}", "costs": ${message}`, { file });
  return withEntries(
    grid,
    costs.map(({ cost, ...whose }) => ({ ...whose, row: costRow(cost), fault })),
    fault,
  );
}

function entriesOf(table: DataTable): Entry[] {
  const [generator, bus, id, mw] = ["generator", "bus", "id", "mw"].map((name) => table.findColumn(name));
  const coefficients = COEFFICIENTS.map((name) => table.findColumn(name));
  while (coefficients.length > 0 && coefficients.at(-1) === undefined) coefficients.pop();
  if ((generator ?? bus) === undefined || (coefficients.length === 0 && mw === undefined)) {
    throw table.error(
      'the header needs "generator", or "bus" and "id", and then "c2", "c1" and "c0", or "mw" and "cost".',
    );
  }
  const entries: Entry[] = [];
  const curves = new Map<string, number[]>();
  for (let row = 0; row < table.rowCount; row++) {
    const text = (column?: number): string | undefined =>
      column === undefined ? undefined : table.text(row, column) || undefined;
    const fault = (message: string): InputError => table.error(message, row);
    const whose =
      text(bus) === OTHERS
        ? { generator: OTHERS }
        : {
            generator: text(generator),
            id: text(id),
            bus: bus !== undefined && text(bus) ? table.number(row, bus) : undefined,
          };
    const hasCoefficients = coefficients.some((column) => text(column) !== undefined);
    if (mw === undefined || text(mw) === undefined) {
      if (!hasCoefficients) throw fault("this row has no cost. Write 0 for generation that is free.");
      const values = coefficients.map((column) =>
        column !== undefined && text(column) ? table.number(row, column) : 0,
      );
      entries.push({ ...whose, row: costRow(values.reverse()), fault });
      continue;
    }
    if (hasCoefficients) throw fault("this row has both coefficients and a point. Remove one or the other.");
    const key = JSON.stringify(whose);
    const curve = curves.get(key) ?? [COST_MODEL.piecewise, 0, 0, 0];
    if (!curves.has(key)) entries.push({ ...whose, row: curve, fault });
    curves.set(key, curve);
    const power = table.number(row, mw);
    if (curve[COST.count]++ > 0 && power <= curve[curve.length - 2])
      throw fault("a generator's points must rise in mw. Sort them.");
    curve.push(power, table.number(row, table.column("cost")));
  }
  const lone = entries.find(({ row }) => row[COST.model] === COST_MODEL.piecewise && row[COST.count] < 2);
  if (lone) throw lone.fault("this is its generator's only point. Give at least two.");
  return entries;
}

function withEntries(grid: Case, entries: Entry[], fault: Entry["fault"]): Case {
  const { gen, gencost } = grid;
  const names = grid.labels?.find(({ field }) => field === "gen_name")?.texts ?? [];
  const nameOf = (row: number): string => names[row] || String(row + 1);
  const find = generatorFinder(grid, names);
  const chosen = new Map<number | typeof OTHERS, Entry>();
  for (const entry of entries) {
    for (const row of entry.generator === OTHERS ? ([OTHERS] as const) : find(entry)) {
      if (chosen.has(row))
        throw entry.fault(`generator ${row === OTHERS ? row : nameOf(row)} has a cost already. Remove one of the two.`);
      chosen.set(row, entry);
    }
  }
  const own = Array.from({ length: gencost.rows }, (_, row) => [
    ...gencost.values.subarray(row * gencost.columns, (row + 1) * gencost.columns),
  ]);
  const rows = Array.from(
    { length: gen.rows },
    (_, row): number[] | undefined => (chosen.get(row) ?? chosen.get(OTHERS))?.row ?? own[row],
  );
  const lacking = [...rows.keys()].filter((row) => rows[row] === undefined && cell(gen, row, GEN.status) > 0);
  if (lacking.length > 0) {
    const noun = lacking.length === 1 ? "generator" : "generators";
    throw fault(
      `there is no cost for ${noun} ${someNames(lacking.map(nameOf))}. Add one for each, or one for "${OTHERS}", which stands for all others.`,
    );
  }
  const all = [...rows.map((row) => row ?? costRow([0])), ...own.slice(gen.rows)];
  const warnings = [...grid.warnings, ...bottomlessWarnings(grid, nameOf)];
  return { ...grid, gencost: tableOf(all, INPUT_COLUMNS.gencost), warnings };
}

/** A file that was made for power flows often leaves PB open, and then the cheapest plant feeds the dearest. */
function bottomlessWarnings({ gen, file, inventory }: Case, nameOf: (row: number) => string): string[] {
  if (!inventory?.format.startsWith("PSS/E")) return [];
  const rows = Array.from({ length: gen.rows }, (_, row) => row).filter(
    (row) => cell(gen, row, GEN.status) > 0 && cell(gen, row, GEN.pmin) <= OPEN_MINIMUM,
  );
  if (rows.length === 0) return [];
  return [
    `${file}: PB is ${OPEN_MINIMUM} MW or less for ${rows.length === 1 ? "generator" : "generators"} ${someNames(rows.map(nameOf))}, ` +
      "so a solve may draw power there and count its cost as income; set PB to the least real output",
  ];
}

/** The zero-based rows that an entry means. A name counts before a row's number, as it does in a series. */
function generatorFinder({ gen, file }: Case, names: string[]): (entry: Entry) => number[] {
  const rowsBy = new Map<string | number, number[]>();
  for (let row = 0; row < gen.rows; row++) {
    for (const key of [cell(gen, row, GEN.bus), (names[row] ?? "").toUpperCase()]) {
      if (!rowsBy.has(key)) rowsBy.set(key, []);
      rowsBy.get(key)?.push(row);
    }
  }
  return ({ generator, bus, id, fault }) => {
    const wanted = generator ?? (bus !== undefined && id !== undefined ? `${bus}_${id}` : undefined);
    if (wanted === undefined && bus === undefined)
      throw fault("this cost names neither a generator nor a bus. Add one.");
    const named = typeof wanted === "number" ? undefined : rowsBy.get(wanted?.toUpperCase() ?? bus ?? "");
    const row = Number(wanted) - 1;
    const rows = named ?? (Number.isInteger(row) && row >= 0 && row < gen.rows ? [row] : []);
    const found = rows.filter((each) => bus === undefined || cell(gen, each, GEN.bus) === bus);
    if (found.length > 0) return found;
    const what = `${wanted === undefined ? "" : ` "${wanted}"`}${bus === undefined ? "" : ` at bus ${bus}`}`;
    const known = names.some(Boolean) ? `${someNames(names.filter(Boolean))}, or rows` : "rows";
    throw fault(`${file} has no generator${what}. Its generators are ${known} 1 to ${gen.rows}.`);
  };
}
