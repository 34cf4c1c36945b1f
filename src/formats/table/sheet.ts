export type DecimalMark = "." | ",";

/** The cells of a CSV file or a worksheet, before anything is known of what they mean. */
export interface Sheet {
  /** Without the empty ones. */
  rows: string[][];
  /** The 1-based line of each row. */
  lines: number[];
  /** The marks that are decimal in "1.234" or "1,234" when no other number of the file tells. */
  usualMarks: DecimalMark[];
}

/** A year of five-minute rows for 30 plants takes about 15 MB. */
export const MAX_TABLE_BYTES = 32 * 2 ** 20;
/** As many as a spreadsheet holds. */
export const MAX_TABLE_LINES = 2 ** 20;
export const MAX_TABLE_COLUMNS = 100_000;
/** No name, number or time is longer, and patterns are tried on nothing that is. */
export const MAX_CELL_LENGTH = 200;
/** The separator and the header are sought in this many rows. */
export const SAMPLE_ROWS = 200;

export const isFilled = (cell: string | undefined): boolean => cell !== undefined && cell.trim() !== "";

/** The value that occurs most often; the first of those that tie. */
export function mostFrequent(values: Iterable<number>): number | undefined {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  let [best, highest]: [number | undefined, number] = [undefined, 0];
  for (const [value, count] of counts) if (count > highest) [best, highest] = [value, count];
  return best;
}
