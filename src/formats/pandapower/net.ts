import { InputError } from "../../errors.js";
import { isMembers, type Members, PythonJson, toFlag, toNumber, toText, unwrap } from "./python-json.js";

const VERSIONS = { oldest: 2, newest: 3 } as const;
const MAX_ROWS = 2_000_000;
const SAVE_AGAIN = "Save the network again with pandapower's to_json.";

interface Frame {
  name: string;
  file: string;
  columns: Map<string, number>;
}

/** One element: a row of one of the network's tables. */
export class Row {
  constructor(
    private readonly frame: Frame,
    readonly index: number,
    private readonly cells: unknown[],
  ) {}

  get table(): string {
    return this.frame.name;
  }

  /** Such as "line 5". */
  get id(): string {
    return `${this.frame.name} ${this.index}`;
  }

  get name(): string {
    return this.text("name") || this.id;
  }

  get inService(): boolean {
    return this.flag("in_service", true);
  }

  hasColumn(column: string): boolean {
    return this.frame.columns.has(column);
  }

  cell(column: string): unknown {
    return this.cells[this.frame.columns.get(column) ?? -1] ?? undefined;
  }

  text(column: string): string {
    return toText(this.cell(column));
  }

  flag(column: string, fallback: boolean): boolean {
    const cell = this.cell(column);
    const flag = cell === undefined ? fallback : toFlag(cell);
    if (flag === undefined) throw this.badValue(column, "true or false");
    return flag;
  }

  /** A number that may be missing or infinite. */
  optional(column: string, fallback = Number.NaN): number {
    const value = toNumber(this.cell(column));
    if (value === undefined) throw this.badValue(column, "a number");
    return Number.isNaN(value) ? fallback : value;
  }

  /** A finite number, which only an element out of service may lack. */
  number(column: string, fallback = Number.NaN): number {
    const value = this.optional(column, fallback);
    if (!Number.isFinite(value) && this.inService) throw this.badValue(column, "a finite number");
    return value;
  }

  positive(column: string, fallback = Number.NaN): number {
    const value = this.number(column, fallback);
    if (value <= 0 && this.inService) throw this.badValue(column, "a positive number");
    return value;
  }

  /** One of a few words, or `fallback` where there is none. */
  choice<Word extends string>(column: string, words: readonly Word[], fallback?: Word): Word {
    const text = this.text(column);
    const word = ["", "None", "nan"].includes(text) ? fallback : words.find((known) => known === text);
    if (word === undefined) throw this.badValue(column, `one of ${words.join(", ")}`);
    return word;
  }

  /** `fault` continues a sentence that begins with the element's name. */
  error(fault: string): InputError {
    const name = this.text("name");
    return new InputError(`${this.id}${name && ` ("${name.slice(0, 60)}")`} ${fault}.`, { file: this.frame.file });
  }

  private badValue(column: string, wanted: string): InputError {
    const cell = this.cell(column);
    const shown = typeof cell === "number" ? String(cell) : JSON.stringify(cell)?.slice(0, 40);
    return this.error(`has ${cell === undefined ? `no ${column}` : `${column} = ${shown}`}; give it ${wanted}`);
  }
}

/** A saved pandapowerNet. A table is decoded when it is first asked for. */
export class Net {
  readonly json: PythonJson;
  readonly version: string;
  private readonly members: Members;
  private readonly tables = new Map<string, Row[]>();
  private readonly results = new Map<string, Map<number, Row>>();

  constructor(
    text: string,
    readonly file: string,
  ) {
    this.json = new PythonJson(file);
    let saved = this.json.parse(text);
    // The text of to_json may itself have been saved as a JSON string.
    if (typeof saved === "string") saved = this.json.open(saved, "the network");
    const members = this.json.open(saved, "the network");
    if (!isMembers(members) || !("bus" in members)) throw this.error(`the network has no bus table. ${SAVE_AGAIN}`);
    this.members = members;
    this.version = this.checkVersion("version");
    if ("format_version" in members) this.checkVersion("format_version");
  }

  get majorVersion(): number {
    return Number.parseInt(this.version, 10);
  }

  get name(): string {
    return toText(this.members.name);
  }

  /** What `set_user_pf_options` stored. */
  get options(): Members {
    const options = this.json.open(this.members.user_pf_options, "user_pf_options");
    return isMembers(options) ? options : {};
  }

  /** A positive number that holds for the whole network. */
  parameter(name: string, fallback = Number.NaN): number {
    const value = name in this.members ? toNumber(this.members[name]) : fallback;
    if (value !== undefined && value > 0 && value < Infinity) return value;
    throw this.error(`the network's ${name} is not a positive number. Give it one.`);
  }

  /** A table that the file lacks has no rows. */
  rows(table: string): Row[] {
    const rows = this.tables.get(table) ?? this.decode(table);
    this.tables.set(table, rows);
    return rows;
  }

  /** An element's row in the results that were saved with the network. */
  resultOf(table: string, index: number): Row | undefined {
    const results = this.results.get(table) ?? new Map(this.rows(`res_${table}`).map((row) => [row.index, row]));
    this.results.set(table, results);
    return results.get(index);
  }

  /** The tables that have not been asked for. */
  unreadTables(): string[] {
    return Object.keys(this.members).filter((name) => {
      const saved = this.members[name];
      return !this.tables.has(name) && isMembers(saved) && saved._class === "DataFrame";
    });
  }

  /** A table's columns, whatever its index. */
  columnsOf(table: string): string[] {
    const saved = this.json.open(this.members[table], `the ${table} table`);
    return isMembers(saved) && Array.isArray(saved.columns) ? saved.columns.map(toText) : [];
  }

  error(message: string): InputError {
    return new InputError(message, { file: this.file });
  }

  private checkVersion(field: string): string {
    const version = toText(this.members[field]).slice(0, 40);
    const major = Number.parseInt(version, 10);
    if (major >= VERSIONS.oldest && major <= VERSIONS.newest) return version;
    if (Number.isNaN(major)) throw this.error(`the network states no pandapower ${field}. ${SAVE_AGAIN}`);
    const cure =
      major < VERSIONS.oldest
        ? "Load it with from_json in a later pandapower, which converts it, and save it again."
        : "Export it with pandapower's to_mpc, and give that MAT-file.";
    const source = field === "version" ? "pandapower" : "pandapower's format";
    throw this.error(`this network is from ${source} ${version}, and only 2.x and 3.x are read. ${cure}`);
  }

  private decode(name: string): Row[] {
    if (unwrap(this.members[name] ?? null) === null) return [];
    const { columns, index, data } = asSplit(this.json.open(this.members[name], `the ${name} table`));
    const damaged = (fault: string): InputError => this.error(`the ${name} table ${fault}. ${SAVE_AGAIN}`);
    if (!Array.isArray(columns) || !Array.isArray(index) || !Array.isArray(data)) throw damaged("is no pandas table");
    if (index.length !== data.length) throw damaged(`has ${index.length} indices for ${data.length} rows`);
    if (index.length > MAX_ROWS) {
      throw this.error(`the ${name} table is past the limit of ${MAX_ROWS.toLocaleString("en-US")} rows.`);
    }
    const frame = { name, file: this.file, columns: new Map(columns.map((column, at) => [toText(column), at])) };
    return data.map((cells, at) => {
      const number = toNumber(index[at]) ?? Number.NaN;
      if (!Number.isSafeInteger(number)) throw damaged(`has no whole number as the index of its row ${at + 1}`);
      if (!Array.isArray(cells) || cells.length !== columns.length) {
        throw damaged(`lacks one value for each of its ${columns.length} columns at index ${number}`);
      }
      return new Row(frame, number, cells);
    });
  }
}

/** pandas' "split" layout, which pandapower writes, from that or from the "columns" layout of its first releases. */
function asSplit(table: unknown): Members {
  if (!isMembers(table)) return {};
  const series = Object.values(table);
  if (!series.every(isMembers)) return table;
  const index = Object.keys(series[0] ?? {});
  if (series.some((cells) => Object.keys(cells).length !== index.length)) return {};
  return { columns: Object.keys(table), index, data: index.map((key) => series.map((cells) => cells[key])) };
}

/** A table's elements by their index, which must then be unique. */
export function byIndex(rows: Row[]): Map<number, Row> {
  const found = new Map<number, Row>();
  for (const row of rows) {
    if (found.has(row.index)) throw row.error("is listed twice; give each its own index");
    found.set(row.index, row);
  }
  return found;
}
