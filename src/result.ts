import type { TieEnd } from "./grid/system.js";

// Units throughout: MW, MVAr, per-unit magnitudes, degrees, $/h and $/MWh.

export type Method = "aladin-cor" | "aladin-std" | "dcc" | "admm" | "central";

export type Status =
  "optimal" | "infeasible" | "iteration-limit" | "time-limit" | "numerical-failure" | "cancelled" | "agent-lost";

export type NetworkModel = "bus-injection" | "branch-flow";

/** The inputs beside a row's results are absent where the file has none, and for a grid that stays with its agent. */
export interface BusInputs {
  name?: string;
  baseKV?: number;
  /** With its parts of constant current and admittance, at 1 per unit. */
  pLoad?: number;
  qLoad?: number;
  vMin?: number;
  vMax?: number;
}

export interface GeneratorInputs {
  name?: string;
  fuel?: string;
  pMin?: number;
  pMax?: number;
  qMin?: number;
  qMax?: number;
  /** The slope of its cost at `p`, in $/MWh. */
  marginalCost?: number;
}

export interface BusVoltage extends BusInputs {
  region: string;
  bus: number;
  vm: number;
  va: number;
}

export interface BusResult extends BusVoltage {
  lmp: number;
  lmq: number;
}

export interface GeneratorResult extends GeneratorInputs {
  region: string;
  row: number;
  bus: number;
  p: number;
  q: number;
  /** With `risk`: its share of its island's imbalance, and the MW that it keeps free for that above and below `p`. */
  participation?: number;
  reserveUp?: number;
  reserveDown?: number;
}

/** Power into the element at each end. */
export interface Flows {
  pFrom: number;
  qFrom: number;
  pTo: number;
  qTo: number;
}

export interface BranchResult extends Flows {
  region: string;
  row: number;
  from: number;
  to: number;
  /** The more loaded end's share of the rating: 1 at the limit, 0 without a rating. */
  loading: number;
  name?: string;
  /** MVA. */
  rating?: number;
}

/** A manifest's ties come in its order. A branch that a split cuts is listed here and among the branches. */
export interface TieFlows extends Flows {
  from: TieEnd;
  to: TieEnd;
  loading: number;
  rating?: number;
}

export interface TieResult extends TieFlows {
  /** The price of active power at each end. */
  lmpFrom: number;
  lmpTo: number;
}

export interface DcLineResult extends Flows {
  region: string;
  row: number;
  from: number;
  to: number;
}

/** `p` and `q` are injected into the grid. A manifest's units are numbered after the case's. */
export interface StorageResult {
  region: string;
  row: number;
  bus: number;
  p: number;
  q: number;
  charge: number;
  discharge: number;
  /** MWh at the period's end. */
  energy: number;
}

export interface ReserveResult {
  region: string;
  /** The generator's. */
  row: number;
  bus: number;
  /** MW */
  reserve: number;
}

/** The state of the grid in one period. */
export interface Tables {
  buses: BusResult[];
  generators: GeneratorResult[];
  branches: BranchResult[];
  ties: TieResult[];
  dclines: DcLineResult[];
  storage: StorageResult[];
  /** Only where a case asks for reserves. */
  reserves?: ReserveResult[];
}

export function emptyTables(): Tables {
  return { buses: [], generators: [], branches: [], ties: [], dclines: [], storage: [] };
}

export interface PeriodResult extends Tables {
  /** $/h */
  objective: number;
  /** $/h, in the order of the result's `regions`. */
  regionCosts?: number[];
}

export interface RegionResult {
  name: string;
  model: NetworkModel;
  /** In the unit of the result's `objective`. */
  cost: number;
}

/** The cost and the violations (1-norms, per unit) at one point. */
export interface IterateQuality {
  objective: number;
  consensusViolation: number;
  constraintViolation: number;
  /** The penalty function (15), in $/h. */
  merit: number;
}

/** One coordination round, or one Newton step of the central method. */
export interface Round {
  iteration: number;
  objective: number;
  primalResidual: number;
  dualResidual: number;
  conicResidual: number;
  corrected: boolean;
  /** `newton` skips the local solves; `elastic` looks for the limits that would have to move. */
  phase?: "newton" | "smoothed" | "active-set" | "elastic";
  barrier?: number;
  stepLength?: number;
  /** The most Newton steps that a region took in step 1, and how many regions failed. */
  localSteps?: number;
  localFailures?: number;
  /** In a round with a `deadline`: the regions that it went on without. */
  stale?: string[];
  /** Where the coupled step led, and where it led once corrected. */
  beforeCorrection?: IterateQuality;
  afterCorrection?: IterateQuality;
}

export type ElementKind =
  "bus" | "generator" | "branch" | "tie" | "dcline" | "storage" | "interface" | "reserve-zone" | "constraint";

export type LimitName =
  | "vmin"
  | "vmax"
  | "pmin"
  | "pmax"
  | "qmin"
  | "qmax"
  | "qmin-from"
  | "qmax-from"
  | "qmin-to"
  | "qmax-to"
  | "rating-from"
  | "rating-to"
  | "angmin"
  | "angmax"
  | "active-balance"
  | "reactive-balance"
  | "ramp-down"
  | "ramp-up"
  | "charge-max"
  | "discharge-max"
  | "energy-min"
  | "energy-max"
  | "final-energy"
  | "rating"
  | "capability-min"
  | "capability-max"
  | "reserve-max"
  | "reserve-headroom"
  | "requirement"
  | "lower"
  | "upper";

export interface Limit {
  region: string;
  /** For people: "bus 7", "generator 3". */
  element: string;
  kind: ElementKind;
  /** A bus's number, a row, or a tie's 1-based position in the manifest. */
  id: number;
  limit: LimitName;
  /** With a horizon: counted from 1. */
  period?: number;
  /** Where the limit lies, in its own unit. */
  bound?: number;
}

export interface BindingLimit extends Limit {
  /** $/h saved for each unit (per-unit voltage, MW, MVAr, MVA, degree) by which the limit is eased. */
  price: number;
  /** With `risk`: how far inside the limit the dispatch stays, in the limit's own unit. */
  margin?: number;
}

export interface Violation extends Limit {
  /** How far the limit would have to move, in its own unit. For a balance: the MW or MVAr that cannot be met. */
  amount: number;
  /** What the limited quantity comes to. */
  value?: number;
}

export interface ProfileEntry {
  name: string;
  calls: number;
  seconds: number;
  flops: number;
}

/** A span in Chrome's trace event format, in microseconds. */
export interface TraceEvent {
  name: string;
  ph: "X";
  ts: number;
  dur: number;
  pid: number;
  tid: number;
}

export interface Profile {
  kernels: ProfileEntry[];
  phases: ProfileEntry[];
  regions: ProfileEntry[];
  /** The solve's time if every region had its own machine and messages were free. */
  criticalPathSeconds: number;
  trace: TraceEvent[];
}

/** Where a result comes from. */
export interface Provenance {
  /** Of the solve. The coordinator's result and those of its agents share it. */
  id: string;
  /** Of aladin-opf. */
  version: string;
  /** When the solve began, in UTC, as ISO 8601. */
  time: string;
  /** Those that were given, by their names in the library. */
  options: Record<string, string | number | boolean>;
}

export type Ambiguity = "normal" | "unimodal" | "any";

/** What it costs to keep each limit with probability 1 − `risk`. */
export interface RiskResult {
  risk: number;
  ambiguity: Ambiguity;
  /** How many standard deviations a margin is, besides the shift of the mean. */
  factor: number;
  /** The optimum without margins, and how far `objective` lies above it. */
  plainObjective: number;
  priceOfSafety: number;
  /** Solves with margins. */
  passes: number;
  /** When the margins leave nothing feasible: about the least risk that can be met, if one below 0.5 can. */
  leastRisk?: number;
}

export interface SampledLimit extends Limit {
  /** The share of the samples in which it is broken. */
  frequency: number;
  /** By how much at most, in its own unit. */
  worst: number;
}

/** AC power flows around the dispatch, under sampled forecast errors. */
export interface SamplesResult {
  /** In each period. */
  count: number;
  /** Samples whose power flow has no solution that was found. They count in no `frequency`. */
  unsolved: number;
  /** The share of the samples that break any limit, or are unsolved. */
  anyBroken: number;
  /** Those that break at all, most often first. */
  limits: SampledLimit[];
}

/** With a horizon, its own tables are those of the first period. */
export interface Result extends Tables {
  format: 1;
  status: Status;
  /** Why the solve ended as it did, unless it is optimal. */
  message?: string;
  method: Method;
  /** $/h, or with a horizon $ over all of it. */
  objective: number;
  /** Of an optimum. A warning says why it is `reduced`. */
  accuracy?: "full" | "reduced";
  iterations: number;
  /** How often the coordinator had to wait for the regions. */
  roundTrips?: number;
  /** Only with a horizon. */
  horizon?: { periods: number; hours: number; start?: string };
  periods?: PeriodResult[];
  regions: RegionResult[];
  history: Round[];
  /** Limits that hold the optimum back. */
  binding: BindingLimit[];
  /** When infeasible, worst first. */
  violations: Violation[];
  warnings: string[];
  timing: { solveSeconds: number; repeats: number[] };
  provenance: Provenance;
  profile?: Profile;
  risk?: RiskResult;
  samples?: SamplesResult;
}

/** A period that was applied, with the solve of its own step. */
export interface AppliedPeriod extends PeriodResult {
  /** Unless it is `optimal`, the period comes from an earlier plan. */
  status: Status;
  message?: string;
  iterations: number;
  solveSeconds: number;
  /** The step whose plan it comes from. */
  plannedAt: number;
}

export interface OperationResult extends Result {
  /** Absent if none was applied. */
  periods?: AppliedPeriod[];
}

/** A power flow's result: the tables of a solve, without prices. */
export interface FlowResult extends Omit<Tables, "buses" | "ties"> {
  format: 1;
  status: "converged" | "not-converged";
  /** Where it fails to converge. */
  message?: string;
  method: "power-flow";
  /** Newton steps. */
  iterations: number;
  /** The greatest error left in a bus's balance, in MW or MVAr. */
  mismatch: number;
  buses: BusVoltage[];
  ties: TieFlows[];
  regions: { name: string }[];
  /** Reactive limits that keep a voltage from its set point. */
  binding: Limit[];
  /** Worst first: the limits that are broken, or without convergence the balances that are not met. */
  violations: Violation[];
  warnings: string[];
  timing: Result["timing"];
  provenance: Provenance;
  samples?: SamplesResult;
}
