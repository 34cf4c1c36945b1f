import { InputError } from "../../errors.js";
import type { Case, Labels, Table } from "../../grid/system.js";
import { BRANCH } from "../../grid/tables/columns.js";
import { run } from "../matlab/interpreter.js";
import { parseProgram } from "../matlab/parse-program.js";
import type { Program } from "../matlab/syntax.js";
import { describe, type Value } from "../matlab/values.js";
import { decodeText, fileStem } from "../text.js";
import {
  COLUMN_NAMES,
  FORMAT_2_COLUMNS,
  REQUIRED_COLUMNS,
  TABLE_NAMES,
  type TableName,
  withColumns,
} from "./tables.js";
import { MATPOWER_TOOLBOX } from "./toolbox.js";
import { unmodelledWarnings } from "./unmodelled.js";

type Fields = ReadonlyMap<string, Value>;

/** What a format 1 file returns, in order. With five outputs there is no `areas`. */
const FORMAT_1_OUTPUTS = ["baseMVA", "bus", "gen", "branch", "areas", "gencost"];
/** The widths of format 1 tables that end in results. A branch's flows lie where format 2 has its angle limits. */
const FORMAT_1_SOLVED = { gen: 14, branchWithFlows: 15, branchWithPrices: 17 };
const NO_ANGLE_LIMIT = 360;

/**
 * Reads a MATPOWER case as MATLAB would run it, in an interpreter that reaches nothing outside the file.
 * `file` names it in messages. Throws an `InputError` with the line of any statement that it cannot follow.
 */
export function parseCase(source: string | Uint8Array, file = "case"): Case {
  // Letters beyond ASCII can stand only in comments and names, which no figure depends on.
  const program = parseProgram(decodeText(source, file, "assume-western"), file);
  const { variables, contents } = run(program, file, MATPOWER_TOOLBOX);
  const fields = caseFields(program, variables, file);
  const [bus, gen, branch, gencost, dcline, dclinecost] = TABLE_NAMES.map((name) => readTable(fields, name, file));
  if (bus.rows === 0) throw new InputError("the bus table is empty. Give it a row for each bus.", { file });

  const { branchWithFlows, branchWithPrices } = FORMAT_1_SOLVED;
  const looksOld = gen.columns === FORMAT_1_SOLVED.gen || branch.columns === branchWithFlows;
  const version = readVersion(fields, file) ?? (looksOld ? 1 : 2);
  const hasOldGenResults = version === 1 && gen.columns < FORMAT_2_COLUMNS.gen;
  const hasOldFlows = version === 1 && [branchWithFlows, branchWithPrices].includes(branch.columns);
  return {
    name: program.name ?? fileStem(file),
    file,
    baseMVA: readBase(fields, file),
    bus,
    gen: hasOldGenResults ? withColumns(gen, REQUIRED_COLUMNS.gen) : gen,
    branch: withAngleLimits(hasOldFlows ? withColumns(branch, REQUIRED_COLUMNS.branch) : branch),
    gencost,
    dcline,
    dclinecost,
    labels: readLabels(fields, contents),
    warnings: [...decimalCommaWarnings(program, file), ...unmodelledWarnings(fields, file)],
  };
}

function decimalCommaWarnings({ decimalCommaLine: line }: Program, file: string): string[] {
  if (line === undefined) return [];
  return [`${file}, line ${line}: a comma is read as parting two numbers; if it is a decimal comma, write a point`];
}

/** The struct that the file returns, or what stands for it in a script or a format 1 file. */
function caseFields({ outputs }: Program, variables: Fields, file: string): Fields {
  if (outputs.length === 1) {
    const returned = variables.get(outputs[0]);
    if (returned?.kind === "struct") return returned.fields;
    const [name] = outputs;
    throw new InputError(`the function returns "${name}", but never sets ${name}.bus. Check that it is a case.`, {
      file,
    });
  }
  if (outputs.length > 1) {
    const roles = FORMAT_1_OUTPUTS.filter((role) => role !== "areas" || outputs[4] !== "gencost");
    return pick(variables, roles, outputs);
  }
  const cases = [...variables.values()].filter((value) => value.kind === "struct" && value.fields.has("bus"));
  const found = cases.length === 1 ? cases[0] : variables.get("mpc");
  if (found?.kind === "struct") return found.fields;
  if (cases.length === 0 && variables.has("bus")) return pick(variables, ["baseMVA", ...TABLE_NAMES]);
  const fault = cases.length === 0 ? "no case" : "several cases";
  throw new InputError(`the file defines ${fault}. Set mpc.baseMVA, mpc.bus, mpc.gen and mpc.branch.`, { file });
}

function pick(variables: Fields, roles: string[], names: string[] = roles): Fields {
  const fields = new Map<string, Value>();
  for (const [at, role] of roles.entries()) {
    const value = variables.get(names[at]);
    if (value) fields.set(role, value);
  }
  return fields;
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
    const handles = isList ? value.values : value.values.filter((_, at) => at % value.columns === 0);
    const entries = Array.from(handles, (handle) => contents[handle]);
    return entries.every((entry) => entry.kind === "text") ? [{ field, texts: entries.map(({ text }) => text) }] : [];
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
