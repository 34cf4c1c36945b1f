import type { Series } from "./grid/system.js";
import type { Ambiguity, Method, Round } from "./result.js";

/** How a lone case is cut into regions: into so many, or by a column of its bus table. */
export type RegionSplit = number | "area" | "zone";

/** Options that ask another question of the same grid. */
export interface Restatement {
  /** `losses`: every generator costs 1 $/MWh and nothing else costs, so a file needs no costs. Default: `cost`. */
  objective?: "cost" | "losses";
  /** Generators' buses stay at their set points, as with MATPOWER's `opf.use_vg`. */
  holdVoltages?: boolean;
}

export interface SolveOptions extends Restatement {
  /** Default: `aladin-cor` with several regions, `central` with one. */
  method?: Method;
  regions?: RegionSplit;
  tolerance?: number;
  maxIterations?: number;
  /** Seconds. */
  timeLimit?: number;
  /** Threads that solve regions. Default: as many as pay. */
  workers?: number;
  linearSolver?: "block" | "suitesparse";
  /** What a rating bounds: apparent power (default), or current at nominal voltage. */
  flowLimit?: "power" | "current";
  /** Hold dispatchable loads (Pmin < 0 = Pmax) at a constant power factor, as MATPOWER does. */
  constantPowerFactor?: boolean;
  /** `false` runs Algorithm 1 as printed: active-set rounds with full steps from the first round on. */
  smoothing?: boolean;
  /** ρ, the weight of the proximal term in (16). */
  rho?: number;
  /** μ, the penalty on the consensus slack in (19). */
  mu?: number;
  /** Σ for a shared angle or magnitude, as a multiple of the tie's squared admittance. */
  sigma?: number;
  /** ζ and ξ, the weights of consensus and constraint violation in the merit function (15). */
  zeta?: number;
  xi?: number;
  /** Each limit on a voltage, a generator or a rating holds with probability 1 − `risk` under the problem's errors. */
  risk?: number;
  /** The distributions of the errors that this holds for. Default: `unimodal`. */
  ambiguity?: Ambiguity;
  /** After an optimum, so many sampled power flows in each period count how often its limits break. */
  samples?: number;
  profile?: boolean;
  onProgress?: (round: Round) => void;
  signal?: AbortSignal;
}

/** What may differ from one solve of a prepared solver to the next. */
export type RunOptions = Pick<SolveOptions, "maxIterations" | "timeLimit" | "onProgress" | "signal">;

export interface FlowOptions {
  /** `stored`: each generator's own bus keeps the file's voltage, and no reactive limit applies. Default: `setpoints`. */
  hold?: "setpoints" | "stored";
  /** The file's other voltages are not used as the start. */
  flatStart?: boolean;
  /** `false`: generators hold their voltages whatever Q it takes. */
  reactiveLimits?: boolean;
  /** Generators share each island's imbalance in proportion to Pmax − Pmin. */
  sharedSlack?: boolean;
  /** Multiplies every load. */
  loadScale?: number;
  flowLimit?: SolveOptions["flowLimit"];
  /** The greatest mismatch, per unit. Default: 1e-8. */
  tolerance?: number;
  /** Newton steps from a start, or from a switch at reactive limits. Default: 30. */
  maxIterations?: number;
  samples?: SolveOptions["samples"];
}

export interface SampleOptions extends Pick<SolveOptions, "flowLimit" | "constantPowerFactor" | "signal"> {
  /** In each period. Default: 1000. */
  samples?: number;
  /** The same seed gives the same samples. Default: 1. */
  seed?: number;
}

/** New data for a prepared solver. Each call's changes apply to the original problem, not to the last call's. */
export interface Changes {
  /** Multiplies every load. */
  loadScale?: number;
  /** MW and MVAr. `region` may be left out for a lone case. */
  loads?: { region?: string; bus: number; p?: number; q?: number }[];
  generators?: {
    region?: string;
    row: number;
    pMin?: number;
    pMax?: number;
    qMin?: number;
    qMax?: number;
    /** Polynomial coefficients in $/h, from the highest power of MW down. */
    cost?: number[];
    /** Its MW just before the first period, from which its ramp limit then counts. */
    previous?: number;
  }[];
  /** MWh at the start. What a unit must hold at the end stays as it was. */
  storage?: { region?: string; row: number; energy: number }[];
  /** Each takes the place of its region's series that set the same thing at the same buses, areas or generators. */
  series?: (Series & { region?: string })[];
  /** Moves the horizon so many periods along the series. The last optimum moves with it. */
  offset?: number;
}
