import { DEVICES } from "../../devices/registry.js";
import { STORAGE } from "../../devices/storage-data.js";
import { type Case, isSystem, type Problem, type Table } from "../../grid/system.js";
import { BRANCH, BUS, DCLINE, GEN } from "../../grid/tables/columns.js";
import { cell } from "../../grid/tables/table.js";
import { type MergedCase, mergeSystem } from "../../network/merge.js";
import { restate } from "../../network/restate.js";
import type { ElementKind, FlowResult, Flows, LimitName, Result } from "../../result.js";
import { fixedOutputMultipliers } from "./fixed-outputs.js";
import { mergedExtras } from "./merged.js";
import { COLUMN_NAMES, FORMAT_2_COLUMNS, withColumns } from "./tables.js";
import { formatCase } from "./write.js";

type SolvedTable = keyof typeof FORMAT_2_COLUMNS;

/** The row of a case that holds an element of a result, given its bus number, row or position as `id`. */
type RowFinder = (kind: ElementKind, region: string, id: number) => number | undefined;

const TABLE_OF: Record<string, SolvedTable> = {
  bus: "bus",
  generator: "gen",
  branch: "branch",
  tie: "branch",
  dcline: "dcline",
};

/** MATPOWER's multipliers have the units of `BindingLimit.price`. */
const MULTIPLIER_COLUMNS: Record<SolvedTable, Partial<Record<LimitName, number>>> = {
  bus: { vmax: BUS.muVmax, vmin: BUS.muVmin },
  gen: { pmax: GEN.muPmax, pmin: GEN.muPmin, qmax: GEN.muQmax, qmin: GEN.muQmin },
  branch: { "rating-from": BRANCH.muFrom, "rating-to": BRANCH.muTo, angmin: BRANCH.muAngmin, angmax: BRANCH.muAngmax },
  dcline: {
    pmin: DCLINE.muPmin,
    pmax: DCLINE.muPmax,
    "qmin-from": DCLINE.muQminFrom,
    "qmax-from": DCLINE.muQmaxFrom,
    "qmin-to": DCLINE.muQminTo,
    "qmax-to": DCLINE.muQmaxTo,
  },
};

/** The case, or a system's merged case, with the result in MATPOWER's result columns. `name` names its function. */
export function formatSolvedCase(given: Problem, result: Result | FlowResult, name: string): string {
  // The prices and multipliers are those of the costs and limits that were solved for.
  const problem = restate(given, result.provenance?.options ?? {});
  const outcome = `Solved by aladin-opf with the method ${result.method}. Status: ${result.status}.`;
  const success = Number(result.status === "optimal" || result.status === "converged");
  const scalars: Record<string, number> =
    "objective" in result ? { f: (result.periods?.[0] ?? result).objective, success } : { success };
  if (!isSystem(problem)) {
    return formatCase({ ...withResult(problem, result, rowsOfCase(problem)), name }, { comments: [outcome], scalars });
  }
  const merged = mergeSystem(problem);
  const { comments, labels } = mergedExtras(problem, merged);
  const solved = withResult(merged.case, result, rowsOfMerged(merged, problem.regions));
  if (problem.horizon) comments.push(`This is the first of ${problem.horizon.periods} periods.`);
  return formatCase({ ...solved, name, labels }, { comments: [outcome, ...comments], scalars });
}

function busRows(bus: Table): Map<number, number> {
  return new Map(Array.from({ length: bus.rows }, (_, row) => [cell(bus, row, BUS.number), row]));
}

/** Regions play no part, and the ties of a split are among the branches. */
function rowsOfCase({ bus }: Case): RowFinder {
  const rows = busRows(bus);
  return (kind, _region, id) => (kind === "bus" ? rows.get(id) : kind === "tie" ? undefined : id - 1);
}

function rowsOfMerged({ buses, generators, branches, devices }: MergedCase, regions: unknown[]): RowFinder {
  // A lone region may have been split into parts of other names, whose ties are among the branches.
  const key = (kind: ElementKind, region: string, id: number): string =>
    kind === "tie" ? `${kind} ${id}` : `${kind} ${id} ${regions.length > 1 ? region : ""}`;
  const tables = [
    buses.map(({ region, bus }) => key("bus", region, bus)),
    generators.map(({ region, row }) => key("generator", region, row)),
    branches.map((origin) => ("tie" in origin ? key("tie", "", origin.tie) : key("branch", origin.region, origin.row))),
    ...DEVICES.map(({ name, kind }) => (devices[name] ?? []).map(({ region, row }) => key(kind, region, row))),
  ];
  const rows = new Map(tables.flatMap((keys) => keys.map((each, row) => [each, row] as const)));
  return (kind, region, id) => rows.get(key(kind, region, id));
}

/** A copy with empty result columns, and with zeros in the columns that the result fills only for rows in service. */
function cleared(grid: Case, name: SolvedTable, outputs: number[] = []): Table {
  const table = withColumns(withColumns(grid[name], FORMAT_2_COLUMNS[name]), COLUMN_NAMES[name].length);
  for (let start = 0; start < table.values.length; start += table.columns) {
    for (const column of outputs) table.values[start + column] = 0;
  }
  return table;
}

function withResult(grid: Case, result: Result | FlowResult, findRow: RowFinder): Case {
  const tables: Record<SolvedTable, Table> = {
    bus: cleared(grid, "bus"),
    gen: cleared(grid, "gen", [GEN.pg, GEN.qg]),
    branch: cleared(grid, "branch"),
    dcline: cleared(grid, "dcline", [DCLINE.pFrom, DCLINE.pTo, DCLINE.qFrom, DCLINE.qTo]),
  };
  const put = (kind: ElementKind, region: string, id: number, cells: Record<number, number>): void => {
    const row = findRow(kind, region, id);
    const { columns, values } = tables[TABLE_OF[kind]];
    if (row === undefined) return;
    for (const [column, value] of Object.entries(cells)) values[row * columns + Number(column)] = value;
  };

  for (const row of result.buses) {
    put("bus", row.region, row.bus, { [BUS.vm]: row.vm, [BUS.va]: row.va });
    if ("lmp" in row) put("bus", row.region, row.bus, { [BUS.lamP]: row.lmp, [BUS.lamQ]: row.lmq });
  }
  const rowOfBus = busRows(tables.bus);
  const voltageAt = (bus: number): number => cell(tables.bus, rowOfBus.get(bus) ?? NaN, BUS.vm);
  for (const { region, row, bus, p, q } of result.generators) {
    const busRow = findRow("bus", region, bus) ?? NaN;
    const [vm, ...prices] = [BUS.vm, BUS.lamP, BUS.lamQ].map((column) => cell(tables.bus, busRow, column));
    put("generator", region, row, { [GEN.pg]: p, [GEN.qg]: q, [GEN.vg]: vm });
    if (result.status !== "optimal") continue;
    put("generator", region, row, fixedOutputMultipliers(grid, findRow("generator", region, row) ?? NaN, prices));
  }
  for (const branch of result.branches) put("branch", branch.region, branch.row, branchCells(branch));
  for (const [at, tie] of result.ties.entries()) put("tie", tie.from.region, at + 1, branchCells(tie));
  for (const { region, row, pFrom, qFrom, pTo, qTo } of result.dclines) {
    // MATPOWER counts PT, QF and QT from the line into the bus.
    put("dcline", region, row, {
      [DCLINE.pFrom]: pFrom,
      [DCLINE.pTo]: -pTo,
      [DCLINE.qFrom]: -qFrom,
      [DCLINE.qTo]: -qTo,
      [DCLINE.vFrom]: voltageAt(cell(tables.dcline, findRow("dcline", region, row) ?? NaN, DCLINE.from)),
      [DCLINE.vTo]: voltageAt(cell(tables.dcline, findRow("dcline", region, row) ?? NaN, DCLINE.to)),
    });
  }
  for (const { kind, region, id, limit, price, period = 1 } of result.method === "power-flow" ? [] : result.binding) {
    const column = MULTIPLIER_COLUMNS[TABLE_OF[kind]]?.[limit];
    if (column !== undefined && period === 1) put(kind, region, id, { [column]: price });
  }
  const storage = grid.fields?.storage && { ...grid.fields.storage, values: grid.fields.storage.values.slice() };
  for (const { region, row, p, q } of result.storage ?? []) {
    const at = findRow("storage", region, row);
    // PowerModels counts a unit's power as a load.
    if (at !== undefined) storage?.values.set([-p, -q], at * storage.columns + STORAGE.p);
  }
  return { ...grid, ...tables, ...(storage && { fields: { ...grid.fields, storage } }) };
}

function branchCells({ pFrom, qFrom, pTo, qTo }: Flows): Record<number, number> {
  return { [BRANCH.pFrom]: pFrom, [BRANCH.qFrom]: qFrom, [BRANCH.pTo]: pTo, [BRANCH.qTo]: qTo };
}
