import type { Bus } from "./backbone.js";
import { VOLTAGE_LIMITS } from "./tables.js";

/** A function's value, and its derivatives by the unknowns 2k (angle) and 2k + 1 (magnitude) of the area's bus k. */
interface Linearized {
  value: number;
  slopes: [unknown: number, slope: number][];
}

/** Brings a voltage's excess to the size of the powers that cause it. */
const VOLTAGE_WEIGHT = 10;
/** Of the sum of squared excesses. */
const TOLERANCE = 1e-12;
const MAX_STEPS = 200;
/** A step that gains less than this share has reached the least excess. */
const STALL = 1e-4;

/**
 * Looks for voltages at which an area of the backbone meets all its limits, with `reserve` to spare above the lowest
 * voltages, by Levenberg–Marquardt steps on the squared excesses. A bus with a branch out of the area may inject
 * anything, so an area without such a point proves that the system has none either.
 */
export function hasOperatingPoint(buses: Bus[], area: number[], reserve: number): boolean {
  const places = new Map(area.map((bus, place) => [bus, place]));
  const squares = (of: Linearized[]): number => of.reduce((sum, { value }) => sum + value ** 2, 0);
  let point = Float64Array.from({ length: 2 * area.length }, (_, at) => (at % 2) * VOLTAGE_LIMITS.vmax);
  let current = excesses(buses, places, point, reserve);
  let damping = 1;
  for (let steps = 0; steps < MAX_STEPS && squares(current) > TOLERANCE; steps++) {
    const trial = dampedStep(current, point.length, damping).map((step, at) => point[at] + step);
    const next = excesses(buses, places, trial, reserve);
    const gain = 1 - squares(next) / squares(current);
    if (gain > 0 && gain < STALL) return false;
    if (gain > 0) [point, current] = [trial, next];
    damping = gain > 0 ? Math.max(damping / 5, 1e-6) : damping * 4;
  }
  return squares(current) <= TOLERANCE;
}

/** By how much each broken limit is broken. */
function excesses(buses: Bus[], places: Map<number, number>, point: Float64Array, reserve: number): Linearized[] {
  const found: Linearized[] = [];
  const bound = ({ value, slopes }: Linearized, lower: number, upper: number): void => {
    const excess = value - Math.min(Math.max(value, lower), upper);
    if (excess !== 0 || lower === upper) found.push({ value: excess, slopes });
  };
  for (const [index, place] of places) {
    const { arcs, shunt, pMin, pMax, qMin, qMax, vMin } = buses[index];
    const own = 2 * place;
    const v = point[own + 1];
    const [lowest, highest] = [VOLTAGE_WEIGHT * (vMin + reserve), VOLTAGE_WEIGHT * VOLTAGE_LIMITS.vmax];
    bound({ value: VOLTAGE_WEIGHT * v, slopes: [[own + 1, VOLTAGE_WEIGHT]] }, lowest, highest);
    const active: Linearized = { value: 0, slopes: [] };
    const reactive: Linearized = { value: -shunt * v * v, slopes: [[own + 1, -2 * shunt * v]] };
    for (const { to, ownG, ownB, g, b, rating } of arcs) {
      const other = 2 * (places.get(to) ?? -1);
      if (other < 0) continue;
      const [w, cos, sin] = [
        point[other + 1],
        Math.cos(point[own] - point[other]),
        Math.sin(point[own] - point[other]),
      ];
      const [inPhase, across] = [g * cos + b * sin, g * sin - b * cos];
      const [p, q] = [ownG * v * v + v * w * inPhase, -ownB * v * v + v * w * across];
      const dp = [-v * w * across, 2 * ownG * v + w * inPhase, v * w * across, v * inPhase];
      const dq = [v * w * inPhase, -2 * ownB * v + w * across, -v * w * inPhase, v * across];
      const apparent: Linearized = { value: Math.hypot(p, q), slopes: [] };
      active.value += p;
      reactive.value += q;
      [own, own + 1, other, other + 1].forEach((unknown, k) => {
        active.slopes.push([unknown, dp[k]]);
        reactive.slopes.push([unknown, dq[k]]);
        apparent.slopes.push([unknown, (p * dp[k] + q * dq[k]) / apparent.value]);
      });
      bound(apparent, 0, rating);
    }
    if (arcs.every(({ to }) => places.has(to))) {
      bound(active, pMin, pMax);
      bound(reactive, qMin, qMax);
    }
  }
  return found;
}

/** Solves (JᵀJ + damping I) step = −Jᵀr by Gaussian elimination on the upper triangle, which skips its many zeros. */
function dampedStep(residuals: Linearized[], size: number, damping: number): Float64Array {
  const matrix = new Float64Array(size * size);
  const step = new Float64Array(size);
  for (let row = 0; row < size; row++) matrix[row * size + row] = damping;
  for (const { value, slopes } of residuals) {
    for (const [row, slope] of slopes) {
      step[row] -= slope * value;
      for (const [column, other] of slopes) matrix[row * size + column] += slope * other;
    }
  }
  for (let pivot = 0; pivot < size; pivot++) {
    for (let row = pivot + 1; row < size; row++) {
      const factor = matrix[pivot * size + row] / matrix[pivot * size + pivot];
      if (factor === 0) continue;
      for (let column = row; column < size; column++)
        matrix[row * size + column] -= factor * matrix[pivot * size + column];
      step[row] -= factor * step[pivot];
    }
  }
  for (let row = size - 1; row >= 0; row--) {
    for (let column = row + 1; column < size; column++) step[row] -= matrix[row * size + column] * step[column];
    step[row] /= matrix[row * size + row];
  }
  return step;
}
