import type { Table } from "../system.js";

/** Writes `source`, with `offset` added to each entry, into `target` from `start` on. */
export function copyShifted(source: ArrayLike<number>, offset: number, target: Int32Array, start: number): void {
  for (let k = 0; k < source.length; k++) target[start + k] = source[k] + offset;
}

export function emptyTable(rows: number, columns: number): Table {
  return { rows, columns, values: new Float64Array(rows * columns) };
}

export function tableOf(rows: number[][], leastColumns: number): Table {
  const table = emptyTable(
    rows.length,
    rows.reduce((widest, row) => Math.max(widest, row.length), leastColumns),
  );
  for (let k = 0; k < rows.length; k++) table.values.set(rows[k], k * table.columns);
  return table;
}

/** Cut to `width` columns at most. */
export function rowsOf({ rows, columns, values }: Table, width = columns): number[][] {
  const kept = Math.min(width, columns);
  return Array.from({ length: rows }, (_, row) => Array.from(values.subarray(row * columns, row * columns + kept)));
}

export function cell(table: Table, row: number, column: number): number {
  return table.values[row * table.columns + column];
}
