import { InputError } from "../errors.js";
import { checkProblem } from "../grid/check-problem.js";
import { enumerate } from "../grid/messages.js";
import { type Case, isSystem, type Table } from "../grid/system.js";
import { BRANCH, BUS, BUS_TYPE, DCLINE, GEN } from "../grid/tables/columns.js";
import { cell } from "../grid/tables/table.js";
import { ANY, BOOLEAN, checkKeys, type Rules } from "../keys.js";
import { formatCase } from "./matpower/write.js";

export interface ConvertOptions {
  /** The name of the file's function. Default: the case's. */
  name?: string;
  /** Raises bus numbers until the lowest is 1, and gives branches without impedance a little, as MATPOWER needs. */
  forMatpower?: boolean;
}

export interface Conversion {
  /** The contents of a .m file. */
  text: string;
  /** What the reader left out, and what the format cannot hold. They also head the text, as comments. */
  warnings: string[];
}

const RULES: Rules<ConvertOptions> = { name: ANY, forMatpower: BOOLEAN };
/** Small enough to change no digit that a file stores, and large enough for Newton's method. */
const JOINING_REACTANCE = 1e-7;

/** A case of any format as a MATPOWER case, which has the same power flow at the stored voltages. */
export function convert(source: Case, options: ConvertOptions = {}): Conversion {
  const unknownKeys = [...checkKeys(options, RULES, "the options of convert"), ...checkProblem(source)];
  if (isSystem(source)) throw new InputError("convert takes one case, and this is a system. Give it a region's case.");
  const { name = source.name, forMatpower = false } = options;
  const [bus, gen, branch, dcline] = [source.bus, source.gen, source.branch, source.dcline].map((table) => ({
    ...table,
    values: table.values.slice(),
  }));
  const grid = { ...source, name, bus, gen, branch, dcline };
  const changes = [
    ...freezeCurrentLoads(grid),
    ...holdOwnBuses(grid),
    ...numberFromOne(grid, forMatpower),
    ...giveImpedance(grid, forMatpower),
  ];
  const warnings = [...unknownKeys, ...source.warnings, ...changes.map((change) => `${source.file}: ${change}`)];
  const origin = `Converted from ${source.file} (${source.inventory?.format ?? "MATPOWER"}).`;
  return { text: formatCase(grid, { comments: [origin, ...warnings] }), warnings };
}

function rowsWhere({ rows }: Table, holds: (row: number) => boolean): number[] {
  return Array.from({ length: rows }, (_, row) => row).filter(holds);
}

function setCell(table: Table, row: number, column: number, value: number): void {
  table.values[row * table.columns + column] = value;
}

/** "generators 1 and 2", from zero-based rows. */
function listed(singular: string, plural: string, rows: number[]): string {
  const numbers = rows.map((row) => row + 1);
  return enumerate(singular, plural, numbers);
}

function freezeCurrentLoads({ bus, voltageDependentLoads: loads }: Case): string[] {
  if (loads === undefined) return [];
  const rows = rowsWhere(bus, (row) => loads.pCurrent[row] !== 0 || loads.qCurrent[row] !== 0);
  for (const row of rows) {
    const vm = cell(bus, row, BUS.vm);
    setCell(bus, row, BUS.pd, cell(bus, row, BUS.pd) + loads.pCurrent[row] * vm);
    setCell(bus, row, BUS.qd, cell(bus, row, BUS.qd) + loads.qCurrent[row] * vm);
  }
  const numbers = rows.map((row) => cell(bus, row, BUS.number));
  const where = enumerate("bus", "buses", numbers);
  return rows.length > 0 ? [`the constant-current load of ${where} is written as its power at the stored voltage`] : [];
}

function holdOwnBuses({ bus, gen, voltageControl }: Case): string[] {
  if (voltageControl === undefined) return [];
  const busRows = new Map(rowsWhere(bus, () => true).map((row) => [cell(bus, row, BUS.number), row]));
  const busOf = (row: number): number => busRows.get(cell(gen, row, GEN.bus)) ?? 0;
  const controlling = rowsWhere(
    gen,
    (row) => cell(gen, row, GEN.status) > 0 && cell(bus, busOf(row), BUS.type) !== BUS_TYPE.load,
  );
  const holdsNone = (row: number): boolean => Number.isNaN(voltageControl.bus[row]);
  const remote = controlling.filter((row) => !holdsNone(row) && voltageControl.bus[row] !== cell(gen, row, GEN.bus));
  for (const row of remote) setCell(gen, row, GEN.vg, cell(bus, busOf(row), BUS.vm));

  const setPoints = new Map(
    controlling.filter((row) => !holdsNone(row)).map((row) => [busOf(row), cell(gen, row, GEN.vg)]),
  );
  const sharing = controlling.filter((row) => holdsNone(row) && setPoints.has(busOf(row)));
  for (const row of controlling.filter(holdsNone)) {
    const setPoint = setPoints.get(busOf(row));
    if (setPoint !== undefined) setCell(gen, row, GEN.vg, setPoint);
    else if (cell(bus, busOf(row), BUS.type) === BUS_TYPE.generator) setCell(bus, busOf(row), BUS.type, BUS_TYPE.load);
  }
  const changes: [number[], string][] = [
    [remote, "remote voltage control is written as control of the own bus, at its stored voltage,"],
    [sharing, "fixed Q is written as a share in the control of the bus's voltage"],
  ];
  return changes.flatMap(([rows, change]) =>
    rows.length > 0 ? `${change} for ${listed("generator", "generators", rows)}` : [],
  );
}

function numberFromOne({ bus, gen, branch, dcline }: Case, isWanted: boolean): string[] {
  const offset = rowsWhere(bus, () => true).reduce((most, row) => Math.max(most, 1 - cell(bus, row, BUS.number)), 0);
  if (offset === 0) return [];
  if (!isWanted) return ["MATPOWER itself takes no bus number below 1; --for-matpower raises them"];
  const numbers: [Table, number[]][] = [
    [bus, [BUS.number]],
    [gen, [GEN.bus]],
    [branch, [BRANCH.from, BRANCH.to]],
    [dcline, [DCLINE.from, DCLINE.to]],
  ];
  for (const [table, columns] of numbers) {
    for (let row = 0; row < table.rows; row++) {
      for (const column of columns) setCell(table, row, column, cell(table, row, column) + offset);
    }
  }
  return [`every bus number is raised by ${offset}`];
}

function giveImpedance({ branch }: Case, isWanted: boolean): string[] {
  const rows = rowsWhere(branch, (row) => cell(branch, row, BRANCH.r) === 0 && cell(branch, row, BRANCH.x) === 0);
  if (rows.length === 0) return [];
  const which = listed("branch", "branches", rows);
  if (!isWanted) return [`MATPOWER itself cannot solve ${which}, without impedance; --for-matpower gives some`];
  for (const row of rows) setCell(branch, row, BRANCH.x, JOINING_REACTANCE);
  return [`a reactance of ${JOINING_REACTANCE} is written for ${which}, without impedance`];
}
