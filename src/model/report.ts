import { DEVICES } from "../devices/registry.js";
import type { ElementKind, LimitName, NetworkModel } from "../result.js";
import type { Inputs } from "./inputs.js";

/**
 * The columns of a report's tables, in the units of the result. `region` points into `names`. A device's table has
 * `region`, `row`, and then the device's own columns.
 */
export const REPORT_COLUMNS = {
  buses: { region: 0, bus: 1, vm: 2, va: 3, lmp: 4, lmq: 5, width: 6 },
  flows: { region: 0, row: 1, from: 2, to: 3, pFrom: 4, qFrom: 5, pTo: 6, qTo: 7, loading: 8, width: 9 },
  /** `kind` and `limit` point into `limitVocabulary`. `value` is a price, or an amount of violation. A `margin` of −1 is none. */
  limits: { region: 0, kind: 1, id: 2, limit: 3, value: 4, period: 5, margin: 6, width: 7 },
  /** With margins, one for each row of `generators`. */
  responses: { participation: 0, reserveUp: 1, reserveDown: 2, width: 3 },
} as const;

// biome-ignore format: a line per kind of element
const GRID_LIMITS: LimitName[] = [
  "vmin", "vmax", "active-balance", "reactive-balance",
  "rating-from", "rating-to", "angmin", "angmax",
];

/** All kinds of element, with the nouns for them, and all names of limits. */
interface Vocabulary {
  kinds: ElementKind[];
  nouns: string[];
  names: LimitName[];
}

let vocabulary: Vocabulary | undefined;

export function limitVocabulary(): Vocabulary {
  vocabulary ??= collectVocabulary();
  return vocabulary;
}

function collectVocabulary(): Vocabulary {
  const ofGrid: ElementKind[] = ["bus", "branch", "tie"];
  const names = [...GRID_LIMITS];
  for (const { quantities } of DEVICES) {
    for (const { limits, overstepped = [], aliases = [] } of quantities) {
      for (const name of [...limits, ...overstepped, ...aliases]) if (name) names.push(name);
    }
  }
  return {
    kinds: [...ofGrid, ...DEVICES.map(({ kind }) => kind)],
    nouns: [...ofGrid, ...DEVICES.map(({ noun }) => noun)],
    names,
  };
}

/**
 * A grid's own results, as flat tables that cross threads cheaply: `buses`, `branches`, `binding`, `violations`, and
 * one by the name of each device that has elements. All but the two of limits hold one period after the other.
 */
export type Interior = Record<string, Float64Array>;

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
  /** $/h for each name, period by period. */
  costs: number[];
  /** One for each tie of the region, in the order of its set-up, period by period. */
  tieEnds: TieEndState[];
  /** How far the worst limit would have to move, in its own unit; 0 unless the problem is elastic. */
  worstViolation: number;
  /** Left out by an operator who keeps its results. */
  interior?: Interior;
  /** One for each period. */
  inputs?: Inputs[];
}
