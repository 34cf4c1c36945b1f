/** Zero-based columns of MATPOWER's tables. */

// biome-ignore format: one row per group of columns
export const BUS = {
  number: 0, type: 1, pd: 2, qd: 3, gs: 4, bs: 5, area: 6, vm: 7, va: 8, baseKV: 9, zone: 10, vmax: 11, vmin: 12,
  lamP: 13, lamQ: 14, muVmax: 15, muVmin: 16,
} as const;

export const BUS_TYPE = { load: 1, generator: 2, reference: 3, isolated: 4 } as const;

// biome-ignore format: one row per group of columns
export const GEN = {
  bus: 0, pg: 1, qg: 2, qmax: 3, qmin: 4, vg: 5, mBase: 6, status: 7, pmax: 8, pmin: 9,
  pc1: 10, pc2: 11, qc1min: 12, qc1max: 13, qc2min: 14, qc2max: 15, rampAgc: 16, ramp10: 17, ramp30: 18,
  muPmax: 21, muPmin: 22, muQmax: 23, muQmin: 24,
} as const;

// biome-ignore format: one row per group of columns
export const BRANCH = {
  from: 0, to: 1, r: 2, x: 3, b: 4, rateA: 5, rateB: 6, rateC: 7, tap: 8, shift: 9, status: 10, angmin: 11, angmax: 12,
  pFrom: 13, qFrom: 14, pTo: 15, qTo: 16, muFrom: 17, muTo: 18, muAngmin: 19, muAngmax: 20,
} as const;

export const COST = { model: 0, startup: 1, shutdown: 2, count: 3, first: 4 } as const;

export const COST_MODEL = { piecewise: 1, polynomial: 2 } as const;

// biome-ignore format: one row per group of columns
export const DCLINE = {
  from: 0, to: 1, status: 2, pFrom: 3, pTo: 4, qFrom: 5, qTo: 6, vFrom: 7, vTo: 8,
  pmin: 9, pmax: 10, qminFrom: 11, qmaxFrom: 12, qminTo: 13, qmaxTo: 14, loss0: 15, loss1: 16,
  muPmin: 17, muPmax: 18, muQminFrom: 19, muQmaxFrom: 20, muQminTo: 21, muQmaxTo: 22,
} as const;

/** How many columns each table has once the optional ones are filled in. */
export const INPUT_COLUMNS = { bus: 13, gen: 10, branch: 13, gencost: 4, dcline: 17 } as const;

/** The tables hold angles in degrees. */
export const DEGREES_PER_RADIAN = 180 / Math.PI;
