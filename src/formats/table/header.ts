import { isFilled, MAX_CELL_LENGTH, SAMPLE_ROWS } from "./sheet.js";

/** A cell without the spaces, invisible marks and text guards that programs put around it. */
export function cleanCell(cell: string): string {
  return cell
    .replace(/[\u200b-\u200f\ufeff]/g, "")
    .trim()
    .replace(/^=?"(.*)"$|^'(.*?)'?$/s, "$1$2")
    .trim();
}

/** What two spellings of one name have in common. */
export function nameKey(name: string): string {
  return name
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[\s_-]+/g, " ")
    .trim();
}

/** NumPy writes the header as a comment. */
export function headerNames(row: string[]): string[] {
  return row.map((cell, column) => cleanCell(column === 0 ? cell.replace(/^# /, "") : cell));
}

/** A number or a time, however it is spelt. */
function isValue(cell: string | undefined): boolean {
  return cell !== undefined && cell.length <= MAX_CELL_LENGTH && /^\P{L}*\d/u.test(cell) && !/\p{L}{4}|_/u.test(cell);
}

/** The columns that mostly hold values. */
export function valueColumns(rows: string[][]): number[] {
  const counts: number[] = [];
  for (const row of rows.slice(0, SAMPLE_ROWS)) {
    for (const [column, cell] of row.entries()) counts[column] = (counts[column] ?? 0) + Number(isValue(cell));
  }
  const highest = counts.reduce((a, b) => Math.max(a, b), 0);
  return [...counts.keys()].filter((column) => 2 * counts[column] > highest);
}

/** The position of the header, below any titles. It may be all numbers, as a list of buses is. */
export function findHeader(rows: string[][], columns: number[], expected: readonly string[]): number {
  const sample = rows.slice(0, SAMPLE_ROWS);
  const isFull = (row: string[]): boolean => 2 * columns.filter((k) => isFilled(row[k])).length > columns.length;
  const isData = (row: string[]): boolean => isFull(row) && columns.every((k) => isValue(row[k]) || !isFilled(row[k]));
  const keys = new Set(expected.map(nameKey));
  const hasExpected = (row: string[]): boolean =>
    headerNames(row).some((name) => !isValue(name) && keys.has(nameKey(name)));
  // pandas leaves its index without a name.
  const namesAll = (row: string[]): boolean => columns.every((k) => k === 0 || isFilled(row[k]));
  // A title may be a number, such as a year; the data cannot begin above the expected names.
  const named = sample.findIndex(hasExpected);
  const firstData = sample.findIndex((row, at) => at > named && isData(row));
  const above = firstData < 0 ? sample : sample.slice(0, firstData);
  const signs: ((row: string[]) => boolean)[] = [
    (row) => namesAll(row) && hasExpected(row),
    (row) => row.filter(isFilled).length > 1 && hasExpected(row),
    (row) => namesAll(row) && !row.some(isValue),
    (row) => namesAll(row) || isFull(row),
  ];
  for (const isHeader of signs) {
    const at = above.map(isHeader).lastIndexOf(true);
    if (at >= 0) return at;
  }
  return Math.max(firstData, 0);
}
