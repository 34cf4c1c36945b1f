import { InputError } from "../../errors.js";
import { decodeText } from "../text.js";
import { parseDelimited } from "./delimited.js";
import { cleanCell, findHeader, headerNames, nameKey, valueColumns } from "./header.js";
import { marksInUse, parseNumber } from "./numbers.js";
import { type DecimalMark, isFilled, MAX_TABLE_BYTES, MAX_TABLE_COLUMNS, SAMPLE_ROWS, type Sheet } from "./sheet.js";

export interface TableOptions {
  /** Names that the header is likely to hold. They tell it from titles. */
  expected?: readonly string[];
  /** The decimal mark, for a file whose numbers do not tell. */
  decimal?: DecimalMark;
  /** Of a workbook. Default: the one that holds the most `expected` names. */
  sheet?: string;
}

/** Digits that mean the same wherever they were written; "1.234" does not. */
const PLAIN_NUMBER = /^-?(\d{1,15}|\d{1,15}\.(\d{1,2}|\d{4,20})|0\.\d{3})$/;
const PLAIN_TEXT = /^\w(?:[\w :.+-]{0,40}\w)?$/;
/** A row of these under the header changes nothing. Any other unit there is refused as no number. */
const OWN_UNIT = /^[[(]?(|-|MW|MVAr|p\.?u\.?|(\$|€|£|USD|EUR)\/MWh)[\])]?$/i;

/** Reads an .xlsx file, or CSV as people save it: any usual separator, encoding and decimal mark, under any titles. */
export async function readTable(
  source: string | Uint8Array,
  file: string,
  options: TableOptions = {},
): Promise<DataTable> {
  if (source.length > MAX_TABLE_BYTES) {
    const limit = `${MAX_TABLE_BYTES / 2 ** 20} MiB`;
    throw new InputError(`the table is larger than the limit of ${limit}. Keep only the rows needed.`, { file });
  }
  const startsWith = (...bytes: number[]): boolean => bytes.every((byte, at) => source[at] === byte);
  if (startsWith(0xd0, 0xcf, 0x11, 0xe0)) {
    throw new InputError("this is an old .xls file, or has a password. Save it as plain .xlsx or as CSV.", { file });
  }
  if (typeof source !== "string" && startsWith(0x50, 0x4b, 3, 4)) {
    const { parseWorkbook } = await import("./workbook.js");
    return new DataTable(chooseSheet(await parseWorkbook(source, file), file, options), file, options);
  }
  if (options.sheet !== undefined) throw new InputError('only an .xlsx file has sheets. Remove "sheet".', { file });
  const text = decodeText(source, file, "assume-western", "a header and rows");
  return new DataTable(parseDelimited(text, file), file, options);
}

function chooseSheet(sheets: Map<string, Sheet>, file: string, { sheet, expected = [] }: TableOptions): Sheet {
  const keys = new Set(expected.map(nameKey));
  const score = (name: string, { rows }: Sheet): number => {
    if (sheet !== undefined) return nameKey(name) === nameKey(sheet) ? 0 : -1;
    const named = new Set(
      rows
        .slice(0, SAMPLE_ROWS)
        .flat()
        .map(nameKey)
        .filter((key) => keys.has(key)),
    );
    return valueColumns(rows).length > 0 ? 1 + named.size : 0;
  };
  const [best, second] = Array.from(sheets, ([name, cells]) => ({ cells, score: score(name, cells) })).sort(
    (a, b) => b.score - a.score,
  );
  if (!best) throw new InputError("the workbook is empty. Give a header and rows.", { file });
  if (best.score > (second?.score ?? -1)) return best.cells;
  const names = [...sheets.keys()].map(quoted).join(", ");
  const fault = sheet === undefined ? "several sheets could hold the table" : `there is no sheet ${quoted(sheet)}`;
  throw new InputError(`${fault}. Set "sheet" to one of ${names}.`, { file });
}

/** Dashes alone could be a first period's missing values, unless the rows have times. */
function holdsUnits(row: string[], next: string[] = []): boolean {
  if (!row.every((cell) => OWN_UNIT.test(cell.trim()))) return false;
  return row.some((cell) => /[a-z[(]/i.test(cell)) || next.some((cell) => /\d:\d\d/.test(cell));
}

/** Named columns of cells. Rows count from 0, below the header. A cell's faults are found when it is asked for. */
export class DataTable {
  readonly header: string[];
  readonly headerLine: number;
  private readonly rows: string[][] = [];
  private readonly lines: number[] = [];
  /** A row with fewer cells has lost one, and it may be any. */
  private readonly minWidth: number;
  private marks: DecimalMark[] | undefined;

  constructor(
    private readonly sheet: Sheet,
    readonly file: string,
    private readonly options: TableOptions,
  ) {
    const { rows, lines } = sheet;
    if (rows.length === 0) throw new InputError("the table is empty. Give a header and rows.", { file });
    const wide = rows.findIndex((row) => row.length > MAX_TABLE_COLUMNS);
    if (wide >= 0) {
      const fault = `this line has more than ${MAX_TABLE_COLUMNS} cells. Give each row its own line.`;
      throw new InputError(fault, { file, line: lines[wide] });
    }
    const columns = valueColumns(rows);
    const at = findHeader(rows, columns, options.expected ?? []);
    this.header = headerNames(rows[at]);
    while (this.header.at(-1) === "") this.header.pop();
    this.headerLine = lines[at];
    this.minWidth = Math.min((columns.at(-1) ?? 0) + 1, this.header.length);

    const hasWords = this.header.some((name) => /\p{L}/u.test(name));
    for (let k = at + 1; k < rows.length; k++) {
      const row = rows[k];
      const isUnits = k === at + 1 && holdsUnits(row, rows[k + 1]);
      const isHeaderAgain =
        hasWords && row[0] === rows[at][0] && row.every((cell, column) => cell === rows[at][column]);
      if (isUnits || isHeaderAgain || row[0].startsWith("# ")) continue;
      this.rows.push(row);
      this.lines.push(lines[k]);
    }
    if (this.rows.length === 0) throw this.error("there are no rows below the header. Add them.");
  }

  get rowCount(): number {
    return this.rows.length;
  }

  lineOf(row: number): number {
    return this.lines[row];
  }

  /** An error on a row's line, or else on the header's. */
  error(message: string, row?: number): InputError {
    return new InputError(message, { file: this.file, line: row === undefined ? this.headerLine : this.lines[row] });
  }

  /** The position of a column, whatever its letter case; undefined if there is none. */
  findColumn(name: string): number | undefined {
    const named = (isIt: (other: string) => boolean): number[] =>
      [...this.header.keys()].filter((k) => isIt(this.header[k]));
    const [exact, key] = [named((other) => other === name), nameKey(name)];
    const found = exact.length > 0 ? exact : named((other) => nameKey(other) === key);
    if (found.length > 1) throw this.error(`two columns are named ${quoted(name)}. Rename or remove one.`);
    return found[0];
  }

  /** As `findColumn`, for a column that must be there. */
  column(name: string): number {
    const found = this.findColumn(name);
    if (found !== undefined) return found;
    const shown = 12;
    const names = this.header.slice(0, shown).map(quoted).join(", ") + (this.header.length > shown ? ", …" : "");
    throw this.error(`there is no column ${quoted(name)}. The header has ${names}.`);
  }

  isEmpty(column: number): boolean {
    return !this.rows.some((row) => isFilled(row[column]));
  }

  /** A cell without the spaces around it; "" if the row ends before it. */
  text(row: number, column: number): string {
    const cell = this.rows[row][column] ?? "";
    return PLAIN_TEXT.test(cell) ? cell : cleanCell(cell);
  }

  /** Throws an `InputError` with the line unless the cell holds one finite number. */
  number(row: number, column: number): number {
    const cells = this.rows[row];
    if (cells.length !== this.header.length) this.checkWidth(row);
    if (this.options.decimal !== "," && PLAIN_NUMBER.test(cells[column])) return Number(cells[column]);

    const text = this.text(row, column);
    const { decimal } = this.options;
    const [point, comma] = [parseNumber(text, decimal ?? "."), parseNumber(text, decimal ?? ",")];
    if (point === comma || Number.isNaN(point) !== Number.isNaN(comma)) return Number.isNaN(point) ? comma : point;
    const place = `column ${quoted(this.header[column] ?? "")}`;
    if (text === "") throw this.error(`${place} is empty. Fill in its value.`, row);
    if (Number.isNaN(point)) throw this.error(`${quoted(text)} in ${place} is not a number. Write a plain one.`, row);

    this.marks ??= marksInUse(this.rows);
    const marks = this.marks.length > 0 ? this.marks : this.sheet.usualMarks.filter((mark) => text.includes(mark));
    if (marks.length === 1) return marks[0] === "." ? point : comma;
    const cure = "Save the file without thousands separators, and with more or fewer than three decimals";
    throw this.error(`${quoted(text)} in ${place} may be ${point} or ${comma}. ${cure}.`, row);
  }

  private checkWidth(row: number): void {
    const [cells, width] = [this.rows[row], this.header.length];
    if (cells.length >= this.minWidth && !cells.slice(width).some(isFilled)) return;
    const cure =
      cells.length < width ? "Fill in what is missing" : "Name every column, and quote numbers that hold a comma";
    throw this.error(`the header has ${width} cells, but this row has ${cells.length}. ${cure}.`, row);
  }
}

/** A cell as messages show it. */
export function quoted(text: string): string {
  const shown = 40;
  return JSON.stringify(text.length > shown ? `${text.slice(0, shown)}…` : text);
}
