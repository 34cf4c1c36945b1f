import { unzipSync, zipSync } from "fflate";
import readWorkbook from "read-excel-file/universal";
import { InputError } from "../../errors.js";
import { isFilled, MAX_TABLE_BYTES, MAX_TABLE_LINES, type Sheet } from "./sheet.js";

/** XML spends about four times the bytes of CSV on a cell. */
const MAX_UNPACKED_BYTES = 4 * MAX_TABLE_BYTES;
/** Of the rectangle around a worksheet's cells, which the library fills. */
const MAX_CELLS = 2 ** 24;
const DAY = 86_400_000;

/** The worksheets of an .xlsx file that hold anything, by name. A row's line is its number in the worksheet. */
export async function parseWorkbook(bytes: Uint8Array, file: string): Promise<Map<string, Sheet>> {
  try {
    // Stored, so that the library has nothing to inflate: it would start threads for that, and obey no limit.
    const checked = zipSync(unpack(bytes, file), { level: 0 });
    const sheets = await readWorkbook(checked.slice().buffer);
    const named = sheets.map(({ sheet, data }): [string, Sheet] => [sheet, sheetOf(data)]);
    return new Map(named.filter(([, { rows }]) => rows.length > 0));
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError("this is no .xlsx workbook, or a damaged one. Save it again, as .xlsx or as CSV.", { file });
  }
}

function unpack(bytes: Uint8Array, file: string): Record<string, Uint8Array> {
  const refuse = (fault: string): never => {
    throw new InputError(`${fault}. Keep only the sheet, rows and columns needed.`, { file });
  };
  let unpacked = 0;
  const parts = unzipSync(bytes, {
    filter: ({ name, originalSize }) => {
      if (!/\.xml(\.rels)?$/.test(name)) return false;
      unpacked += originalSize;
      return (
        unpacked <= MAX_UNPACKED_BYTES ||
        refuse(`the workbook unpacks to more than ${MAX_UNPACKED_BYTES / 2 ** 20} MiB`)
      );
    },
  });
  let cells = 0;
  for (const part of Object.values(parts)) {
    let [rows, columns] = [0, 0];
    // Cells that only carry a format close themselves, and do not count.
    for (const [, letters, row] of new TextDecoder()
      .decode(part)
      .matchAll(/\sr=["']([A-Z]*)(\d+)["'][^<>]{0,200}(?<!\/)>/g)) {
      if (letters !== "") rows = Math.max(rows, Number(row));
      if (Number(row) > MAX_TABLE_LINES) refuse(`a sheet has more than ${MAX_TABLE_LINES} rows`);
      columns = Math.max(
        columns,
        [...letters].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0),
      );
    }
    cells += rows * columns;
  }
  return cells <= MAX_CELLS ? parts : refuse(`the sheets span more than ${MAX_CELLS} cells`);
}

function sheetOf(data: unknown[][]): Sheet {
  const rows = data.map((row) => row.map(textOf));
  const lines = [...rows.keys()].filter((at) => rows[at].some(isFilled)).map((at) => at + 1);
  return { rows: lines.map((line) => rows[line - 1]), lines, usualMarks: ["."] };
}

function textOf(cell: unknown): string {
  // A number's meaning is certain here, so it gets a form that no decimal comma elsewhere can put in doubt.
  if (typeof cell === "number") return String(cell).replace(/\.\d{3}$/, "$&0");
  if (!(cell instanceof Date)) return String(cell ?? "");
  const time = Math.round(cell.getTime() / 1000) * 1000;
  const [date, clock] = new Date(time).toISOString().slice(0, 19).split("T");
  // A time of day alone is stored as a time on the calendar's first day.
  return time < Date.UTC(1904, 0, 2) + DAY ? clock : `${date} ${clock}`;
}
