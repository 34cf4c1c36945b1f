// Past forecast errors, as rows whose squares add up to their covariance.
import type { Buses } from "./network.js";

/** One region's. With D the matrix of these columns, the covariance of their buses' errors is DᵀD. */
export interface History {
  buses: number[];
  columns: Float64Array[];
  rows: number;
}

/** A variance below this share of a bus's own is rounding. */
const NEGLIGIBLE = 1e-14;

export function historiesOf({ errors, region }: Buses): History[] {
  const byRegion = new Map<number, History>();
  errors?.history.forEach((column, bus) => {
    if (!column) return;
    const history = byRegion.get(region[bus]) ?? { buses: [], columns: [], rows: column.length };
    history.buses.push(bus);
    history.columns.push(column);
    byRegion.set(region[bus], history);
  });
  return [...byRegion.values()];
}

/** The same covariance from no more rows than there are columns: the R of D = QR, by modified Gram-Schmidt. */
export function compress(history: History): History {
  const { buses, columns, rows } = history;
  if (rows <= columns.length) return history;
  const basis: Float64Array[] = [];
  const compressed = columns.map((column) => {
    const rest = column.slice();
    const coordinates = new Float64Array(columns.length);
    basis.forEach((unit, k) => {
      const along = dot(unit, rest);
      coordinates[k] = along;
      for (let row = 0; row < rows; row++) rest[row] -= along * unit[row];
    });
    const variance = dot(rest, rest);
    if (variance > NEGLIGIBLE * dot(column, column)) {
      const deviation = Math.sqrt(variance);
      coordinates[basis.length] = deviation;
      basis.push(rest.map((value) => value / deviation));
    }
    return coordinates;
  });
  return { buses, columns: compressed.map((column) => column.subarray(0, basis.length)), rows: basis.length };
}

function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < a.length; k++) sum += a[k] * b[k];
  return sum;
}
