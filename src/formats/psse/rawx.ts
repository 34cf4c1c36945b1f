import { InputError } from "../../errors.js";
import { parseJson } from "../json.js";
import { NEWEST_VERSION, NOUNS, type Section } from "./layouts.js";
import { DataRecord, DEFAULT_ZERO_IMPEDANCE, type Field, Layout, MAX_RECORDS, type PsseData } from "./record.js";

/** The depth of a row: in the root, "network", a table and its "data". */
const ROW_DEPTH = 5;
export const MAX_RAWX_DEPTH = 16;
/** Other programs' names for a table. */
const ALIASES = new Map<string, Section>([["iatransfer", "iatrans"]]);
/** Settings of PSS/E's solvers, and parts of elements that another table names. */
const SKIPPED = /^(general|gauss|newton|adjust|tysl|solver|rating|ntermdc(conv|bus|link)|sub(node|term))$/;

/** Cuts the text of a RAWX file into the records that its RAW file would have. */
export function splitRawx(text: string, file: string): PsseData {
  const places = locateTables(text, file);
  const network = member(parse(text, file), "network");
  if (!isObject(network)) throw new InputError('the file has no "network". Check that it is a RAWX case.', { file });

  const records: PsseData["records"] = {};
  const warnings: string[] = [];
  const read = (key: string, section: Section): DataRecord[] =>
    readTable(network[key], key, section, file, places.get(key));
  for (const key of Object.keys(network)) {
    const section = ALIASES.get(key) ?? (Object.hasOwn(NOUNS, key) ? (key as Section) : undefined);
    const data = member(network[key], "data");
    if (section !== undefined) records[section] = read(key, section);
    else if (!SKIPPED.test(key) && !(Array.isArray(data) && data.length === 0)) {
      warnings.push(`${file}: the table "${key}" is unknown; the solution ignores it`);
    }
  }
  if (!records.caseid?.length) warnings.push(`${file}: there is no "caseid", so the base is taken to be 100 MVA`);
  const header = records.caseid?.[0] ?? new DataRecord(new Layout(file, "caseid", []), [{ fields: [] }]);
  const version = header.number("rev", NEWEST_VERSION);
  if (version > NEWEST_VERSION)
    warnings.push(`${file}: version ${version} is read as ${NEWEST_VERSION}; newer fields are ignored`);
  const general = Object.hasOwn(network, "general") ? read("general", "caseid")[0] : undefined;
  const zeroImpedance = general?.number("thrshz", DEFAULT_ZERO_IMPEDANCE) ?? DEFAULT_ZERO_IMPEDANCE;
  return { format: `PSS/E RAWX ${version}`, header, zeroImpedance, records, warnings };
}

function parse(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // Slower, but it names the line, and puts up with comments and trailing commas.
    return parseJson(text, file).value;
  }
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

function member(value: unknown, key: string): unknown {
  return isObject(value) ? value[key] : undefined;
}

function readTable(table: unknown, key: string, section: Section, file: string, lines: number[] = []): DataRecord[] {
  const [fields, data] = [member(table, "fields"), member(table, "data") ?? []];
  if (!Array.isArray(fields) || !Array.isArray(data) || fields.some((name) => typeof name !== "string")) {
    throw new InputError(`the table "${key}" needs a list of names in "fields" and a list of rows in "data".`, {
      file,
      line: lines[0],
    });
  }
  const layout = new Layout(file, section, [fields.map((name: string) => name.trim().toLowerCase())]);
  if (layout.places.size < fields.length) {
    throw new InputError(`the table "${key}" lists a field twice. Remove one.`, { file, line: lines[0] });
  }
  // A table of one row may be that row.
  const rows: unknown[] = data.length === 0 || Array.isArray(data[0]) ? data : [data];
  return rows.map((row, at) => {
    const number = lines[at + 1] ?? lines[0];
    if (
      !Array.isArray(row) ||
      row.length > fields.length ||
      row.some((value) => isObject(value) || Array.isArray(value))
    ) {
      const rule = `must be a list of at most ${fields.length} numbers and texts, one for each of its fields`;
      throw new InputError(`row ${at + 1} of the table "${key}" ${rule}.`, { file, line: number });
    }
    return new DataRecord(layout, [{ number, fields: row.map(toField) }]);
  });
}

function toField(value: string | number | boolean | null): Field {
  return typeof value === "boolean" ? Number(value) : (value ?? undefined);
}

/** For each table, its line and then those of its rows, which `JSON.parse` forgets. It also enforces the limits. */
function locateTables(text: string, file: string): Map<string, number[]> {
  const tables = new Map<string, number[]>();
  const keys: string[] = [];
  let [line, depth, rowCount] = [1, 0, 0];
  const refuse = (fault: string): never => {
    throw new InputError(fault, { file, line });
  };
  let lines: number[] = [];
  for (let at = 0; at < text.length; at++) {
    const character = text[at];
    if (character === "\n") line++;
    else if (character === "}" || character === "]") depth--;
    else if (character === '"') {
      const start = at + 1;
      for (at++; at < text.length && text[at] !== '"' && text[at + 1] !== "\n"; at++) if (text[at] === "\\") at++;
      if (depth === 1 || depth === 2) keys[depth] = text.slice(start, at);
    } else if (character === "{" || character === "[") {
      if (++depth > MAX_RAWX_DEPTH)
        refuse(`the JSON nests deeper than the limit of ${MAX_RAWX_DEPTH}. Check that it is a RAWX case.`);
      if (++rowCount > MAX_RECORDS)
        refuse(`the file has more records than the limit of ${MAX_RECORDS}. Check that it is the right file.`);
      if (keys[1] !== "network") continue;
      if (depth === ROW_DEPTH) lines.push(line);
      if (depth !== 3 || keys[2] === undefined) continue;
      if (tables.has(keys[2])) refuse(`the table "${keys[2]}" is given twice. Remove one.`);
      lines = [line];
      tables.set(keys[2], lines);
    }
  }
  if (depth > 0) refuse("the file ends inside the JSON, so it seems cut short. Copy it again, or close its brackets.");
  return tables;
}
