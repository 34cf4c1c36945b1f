import { InputError } from "../../errors.js";
import type { Case, Labels, Table } from "../../grid/system.js";
import { BRANCH, BUS, BUS_TYPE } from "../../grid/tables/columns.js";
import { Folder, parseSource, type SourceFile } from "../matlab/folder.js";
import { run } from "../matlab/interpreter.js";
import { describe, type Value } from "../matlab/values.js";
import { besideFile, fileStem, type ReadFile } from "../text.js";
import { isToggled, readDeviceFields } from "./device-fields.js";
import { caseFields, type Fields } from "./returned.js";
import {
  COLUMN_NAMES,
  FORMAT_2_COLUMNS,
  REQUIRED_COLUMNS,
  TABLE_NAMES,
  type TableName,
  withColumns,
} from "./tables.js";
import { MATPOWER_TOOLBOX } from "./toolbox.js";
import { extraColumnWarnings, unmodelledWarnings } from "./unmodelled.js";

/** The widths of format 1 tables that end in results. A branch's flows lie where format 2 has its angle limits. */
const FORMAT_1_SOLVED = { gen: 14, branchWithFlows: 15, branchWithPrices: 17 };
const NO_ANGLE_LIMIT = 360;

/**
 * Reads a MATPOWER case as MATLAB would run it, in an interpreter that reaches nothing outside the file.
 * `file` names it in messages. Throws an `InputError` with the line of any statement that it cannot follow.
 */
export function parseCase(source: string | Uint8Array, file = "case"): Case {
  return runCase(parseSource(source, file), new Folder());
}

/** Like `parseCase`, for a case that may build on others. `readNeighbour` gives a file of its folder by its name. */
export function loadCase(source: string | Uint8Array, file: string, readNeighbour: ReadFile): Promise<Case> {
  const main = parseSource(source, file);
  const folder = new Folder(async (name) => {
    const neighbour = await readNeighbour(name).catch(() => undefined);
    return neighbour === undefined ? undefined : parseSource(neighbour, besideFile(file, name));
  });
  return folder.provide(() => runCase(main, folder));
}

function runCase(main: SourceFile, folder: Folder): Case {
  const { program, file } = main;
  const { variables, contents, warnings } = run(program, file, MATPOWER_TOOLBOX, folder);
  const grid = caseOfFields(caseFields(program, variables, file), contents, program.name ?? fileStem(file), file);
  const { sources } = folder;
  if (sources.length > 0) grid.builtOn = sources.map((source) => source.file);
  return { ...grid, warnings: [...[main, ...sources].flatMap(decimalCommaWarnings), ...warnings, ...grid.warnings] };
}

/** The case that the fields of a MATPOWER struct make. `contents` holds what their cell arrays refer to. */
export function caseOfFields(fields: Fields, contents: readonly Value[], name: string, file: string): Case {
  const [bus, gen, branch, gencost, dcline, dclinecost] = TABLE_NAMES.map((name) => readTable(fields, name, file));
  if (bus.rows === 0) throw new InputError("the bus table is empty. Give it a row for each bus.", { file });

  const { branchWithFlows, branchWithPrices } = FORMAT_1_SOLVED;
  const looksOld = gen.columns === FORMAT_1_SOLVED.gen || branch.columns === branchWithFlows;
  const version = readVersion(fields, file) ?? (looksOld ? 1 : 2);
  const hasOldGenResults = version === 1 && gen.columns < FORMAT_2_COLUMNS.gen;
  const hasOldFlows = version === 1 && [branchWithFlows, branchWithPrices].includes(branch.columns);
  const typed = withBusTypes(bus, file);
  const devices = readDeviceFields(fields, file);
  return {
    name,
    file,
    baseMVA: readBase(fields, file),
    bus: typed.bus,
    gen: hasOldGenResults ? withColumns(gen, REQUIRED_COLUMNS.gen) : gen,
    branch: withAngleLimits(hasOldFlows ? withColumns(branch, REQUIRED_COLUMNS.branch) : branch),
    gencost,
    dcline: isToggled(fields, "dcline") === false ? { ...dcline, rows: 0, values: new Float64Array() } : dcline,
    dclinecost,
    ...(devices.tables && { fields: devices.tables }),
    labels: readLabels(fields, contents),
    warnings: [
      ...typed.warnings,
      ...devices.warnings,
      ...extraColumnWarnings(branch, file),
      ...unmodelledWarnings(devices.others, file),
    ],
  };
}

function decimalCommaWarnings({ program: { decimalCommaLine: line }, file }: SourceFile): string[] {
  if (line === undefined) return [];
  return [`${file}, line ${line}: a comma is read as parting two numbers; if it is a decimal comma, write a point`];
}

/** Some programs write type 0 for a plain bus. An optimal power flow tells only the types 3 and 4 from the others. */
function withBusTypes(bus: Table, file: string): { bus: Table; warnings: string[] } {
  const untyped: number[] = [];
  for (let row = 0; row < bus.rows; row++) if (bus.values[row * bus.columns + BUS.type] === 0) untyped.push(row);
  if (untyped.length === 0) return { bus, warnings: [] };
  const values = bus.values.slice();
  for (const row of untyped) values[row * bus.columns + BUS.type] = BUS_TYPE.load;
  const place = bus.lines ? `${file}, line ${bus.lines[untyped[0]]}` : file;
  const which = `bus ${values[untyped[0] * bus.columns]} ${untyped.length > 1 ? `and ${untyped.length - 1} more have` : "has"}`;
  const warning = `${place}: ${which} type 0, which is read as type 1 (PQ); write 4 if that means out of service`;
  return { bus: { ...bus, values }, warnings: [warning] };
}

function readVersion(fields: Fields, file: string): number | undefined {
  const value = fields.get("version");
  if (value === undefined) return undefined;
  const version = value.kind === "text" ? value.text : value.kind === "number" ? value.values.join() : describe(value);
  if (Number(version) === 1 || Number(version) === 2) return Number(version);
  throw new InputError(`the case format's version is "${version}". Save the case as version '2'.`, { file });
}

function readBase(fields: Fields, file: string): number {
  const value = fields.get("baseMVA");
  const base = value?.kind === "number" && value.values.length === 1 ? value.values[0] : NaN;
  if (base > 0 && base < Infinity) return base;
  const fault = value === undefined ? "is missing" : "must be one positive number";
  throw new InputError(`baseMVA ${fault}. Set it like mpc.baseMVA = 100.`, { file });
}

function readTable(fields: Fields, name: TableName, file: string): Table {
  const value = fields.get(name);
  const required = REQUIRED_COLUMNS[name];
  if (value === undefined && (name === "bus" || name === "gen" || name === "branch")) {
    const cure = name === "bus" ? "Add mpc.bus." : `Add mpc.${name}, as [] if it has no rows.`;
    throw new InputError(`the case has no ${name} table. ${cure}`, { file });
  }
  if (value?.kind === "mixed") {
    throw new InputError(`the ${name} table mixes text and numbers. Write only numbers, without quotes.`, value.place);
  }
  if (value?.kind === "complex") {
    const row = Math.floor(value.imaginary.values.findIndex((entry) => entry !== 0) / value.real.columns);
    throw new InputError(`row ${row + 1} of the ${name} table holds a complex number. Check what computes it.`, {
      file,
      line: value.real.lines?.[row],
    });
  }
  if (value !== undefined && value.kind !== "number") {
    throw new InputError(`the ${name} table is ${describe(value)}. Write it as numbers between "[" and "]".`, { file });
  }
  if (value === undefined || value.values.length === 0) {
    return { rows: 0, columns: required, values: new Float64Array() };
  }
  const { rows, columns, values, lines } = value;
  if (columns < required) {
    const missing = COLUMN_NAMES[name].slice(columns, required).join(", ");
    throw new InputError(`the ${name} table has ${columns} columns and needs ${required}. Add ${missing}.`, {
      file,
      line: lines?.[0],
    });
  }
  return lines?.length === rows ? { rows, columns, values, lines } : { rows, columns, values };
}

/** The fields that are lists of texts. */
function readLabels(fields: Fields, contents: readonly Value[]): Labels[] {
  return [...fields].flatMap(([field, value]) => {
    if (value.kind !== "cell") return [];
    // RTS-GMLC puts each generator's type and fuel beside its name, and its series go by that name.
    const isList = Math.min(value.rows, value.columns) === 1;
    if (!isList && (field !== "gen_name" || value.columns === 0)) return [];
    const listAt = (name: string, column: number): Labels[] => {
      const handles = isList ? value.values : value.values.filter((_, at) => at % value.columns === column);
      const entries = Array.from(handles, (handle) => contents[handle]);
      const isText = entries.every((entry) => entry.kind === "text");
      return isText ? [{ field: name, texts: entries.map(({ text }) => text) }] : [];
    };
    const hasFuels = !isList && value.columns === 3 && !fields.has("genfuel");
    return [...listAt(field, 0), ...(hasFuels ? listAt("genfuel", 2) : [])];
  });
}

function withAngleLimits(branch: Table): Table {
  if (branch.columns >= FORMAT_2_COLUMNS.branch) return branch;
  const widened = withColumns(branch, FORMAT_2_COLUMNS.branch);
  for (let start = 0; start < widened.values.length; start += widened.columns) {
    if (branch.columns <= BRANCH.angmin) widened.values[start + BRANCH.angmin] = -NO_ANGLE_LIMIT;
    widened.values[start + BRANCH.angmax] = NO_ANGLE_LIMIT;
  }
  return widened;
}
