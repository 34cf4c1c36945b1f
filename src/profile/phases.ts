import type { RegionMethod } from "../region/region.js";
import type { OperationName } from "../region/script.js";

/** Where the regions' time in a call counts, and where the coordinator's time after it does, if not in coordination. */
export interface Phases {
  during: string;
  after?: string;
}

type Work = RegionMethod | OperationName;

const SET_UP: Phases = { during: "set-up", after: "set-up" };
const CORRECTION: Phases = { during: "correction", after: "correction" };
const COUPLED_SOLVE: Phases = { during: "coupled solve", after: "coupled solve" };
const RESULTS: Phases = { during: "results", after: "results" };

const PHASES: Partial<Record<Work, Phases>> = {
  describe: SET_UP,
  analyze: SET_UP,
  start: SET_UP,
  solveLocal: { during: "local solves" },
  extend: { during: "local solves" },
  measure: { during: "evaluation" },
  condense: { ...COUPLED_SOLVE, during: "condensing" },
  condenseCorrector: COUPLED_SOLVE,
  expand: { during: "coupled solve" },
  condenseCorrection: CORRECTION,
  expandCorrection: { during: "correction" },
  revert: { during: "correction" },
  evaluate: { during: "line search" },
  move: { during: "line search" },
  angles: RESULTS,
  finish: RESULTS,
};

/** `script` is all that travels with this work: trying the corrected step is part of the correction. */
export function phasesOf(work: Work, script: readonly Work[]): Phases {
  if (work === "evaluate" && script.includes("expandCorrection")) return { during: CORRECTION.during };
  return PHASES[work] ?? { during: "coordination" };
}
