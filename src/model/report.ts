import type { ElementKind, LimitName, NetworkModel } from "../result.js";

/** The columns of each table of a report, in the units of the result. `region` points into `names`. */
export const REPORT_COLUMNS = {
  buses: { region: 0, bus: 1, vm: 2, va: 3, lmp: 4, lmq: 5, width: 6 },
  generators: { region: 0, row: 1, bus: 2, p: 3, q: 4, width: 5 },
  flows: { region: 0, row: 1, from: 2, to: 3, pFrom: 4, qFrom: 5, pTo: 6, qTo: 7, loading: 8, width: 9 },
  /** `kind` and `limit` point into the two lists below. `value` is a price, or an amount of violation. */
  limits: { region: 0, kind: 1, id: 2, limit: 3, value: 4, width: 5 },
} as const;

export const ELEMENT_KINDS: ElementKind[] = ["bus", "generator", "branch", "tie", "dcline"];

// biome-ignore format: a line per kind of element
export const LIMIT_NAMES: LimitName[] = [
  "vmin", "vmax", "active-balance", "reactive-balance",
  "pmin", "pmax", "qmin", "qmax",
  "qmin-from", "qmax-from", "qmin-to", "qmax-to",
  "rating-from", "rating-to", "angmin", "angmax",
];

/** A grid's own results, as flat tables that cross threads cheaply. */
export interface Interior {
  buses: Float64Array;
  generators: Float64Array;
  branches: Float64Array;
  dclines: Float64Array;
  binding: Float64Array;
  violations: Float64Array;
}

/** The voltage (per unit, radians) and the price ($/MWh) at one end of a tie. */
export interface TieEndState {
  vm: number;
  va: number;
  lmp: number;
}

/** The outcome in one local grid. The central method's covers all regions. */
export interface Report {
  names: string[];
  model: NetworkModel;
  /** $/h, for each name. */
  costs: number[];
  /** One for each tie of the region, in the order of its set-up. */
  tieEnds: TieEndState[];
  /** How far the worst limit would have to move, in its own unit; 0 unless the problem is elastic. */
  worstViolation: number;
  /** Left out by an operator who keeps its results. */
  interior?: Interior;
}
