// A tie's exchange is its shared (u, p, q), as in (10). A symmetric 3×3 matrix is its lower triangle by rows.

/** A cost as a function of an exchange: a plane or, with `curvature`, a convex quadratic. */
export interface CostModel {
  center: number[];
  /** The value and the gradient at the center. */
  cost: number;
  slope: number[];
  curvature?: number[];
}

export function dot(first: number[], second: number[]): number {
  return first[0] * second[0] + first[1] * second[1] + first[2] * second[2];
}

export function times(matrix: number[], [u, p, q]: number[]): number[] {
  return [
    matrix[0] * u + matrix[1] * p + matrix[3] * q,
    matrix[1] * u + matrix[2] * p + matrix[4] * q,
    matrix[3] * u + matrix[4] * p + matrix[5] * q,
  ];
}

/** sum += factor·term */
export function addScaled(sum: number[], factor: number, term: number[]): void {
  for (let k = 0; k < sum.length; k++) sum[k] += factor * term[k];
}

/** matrix += factor·v·vᵀ */
export function addOuter(matrix: number[], factor: number, [u, p, q]: number[]): void {
  matrix[0] += factor * u * u;
  matrix[1] += factor * p * u;
  matrix[2] += factor * p * p;
  matrix[3] += factor * q * u;
  matrix[4] += factor * q * p;
  matrix[5] += factor * q * q;
}

export function difference(first: number[], second: number[]): number[] {
  return [first[0] - second[0], first[1] - second[1], first[2] - second[2]];
}

export function valueAt({ center, cost, slope, curvature }: CostModel, exchange: number[]): number {
  const offset = difference(exchange, center);
  return cost + dot(slope, offset) + (curvature ? dot(offset, times(curvature, offset)) / 2 : 0);
}

export function gradientAt({ center, slope, curvature }: CostModel, exchange: number[]): number[] {
  if (!curvature) return slope;
  const gradient = times(curvature, difference(exchange, center));
  addScaled(gradient, 1, slope);
  return gradient;
}
