import { INPUT_COLUMNS } from "./tables/columns.js";

/** A numeric MATPOWER table, row by row. */
export interface Table {
  rows: number;
  columns: number;
  values: Float64Array;
  /** The 1-based line of each row in its file, where it is known. */
  lines?: Int32Array;
}

/** A list of texts beside the tables, such as `bus_name` or `genfuel`. */
export interface Labels {
  field: string;
  texts: string[];
}

/** What a file held, in its format's own words. */
export interface Inventory {
  /** With its version, such as "PSS/E RAW 33". */
  format: string;
  read: { kind: string; count: number }[];
  /** What is not modelled, or only in part, and what the solution does instead. Each is also one of the warnings. */
  leftOut: { kind: string; names: string[]; effect: string }[];
}

/**
 * The parts of each bus's load that depend on its voltage, in MW and MVAr drawn at 1 per unit, by row of `bus`.
 * Whatever scales a bus's Pd and Qd scales them too; whatever sets Pd or Qd leaves them.
 */
export interface VoltageDependentLoads {
  /** Drawn in proportion to the voltage, on top of Pd and Qd. */
  pCurrent: Float64Array;
  qCurrent: Float64Array;
  /** Drawn in proportion to its square. The bus's shunt already holds them: Gs includes p, and Bs includes −q. */
  pAdmittance?: Float64Array;
  qAdmittance?: Float64Array;
}

/** How generators hold voltages in a power flow, by row of `gen`. Only those at buses of type 2 and 3 hold any. */
export interface VoltageControl {
  /** The number of the bus that it holds at its Vg, which may be its own. NaN: it holds none, and keeps its Qg. */
  bus: Float64Array;
  /** Where generators at several buses hold one bus, each bus gives Q in proportion to its first generator's share. */
  share?: Float64Array;
}

/**
 * A MATPOWER case in the file's units, after the file's own statements have run. Optional columns are filled in:
 * `bus` has at least 13 columns, `gen` 10, `branch` 13 and `dcline` 17. A table that the file lacks has no rows.
 */
export interface Case {
  name: string;
  /** The file's name as messages show it. */
  file: string;
  baseMVA: number;
  bus: Table;
  gen: Table;
  branch: Table;
  gencost: Table;
  dcline: Table;
  dclinecost: Table;
  /** The further tables that devices read, by their MATPOWER names: `storage`, `A`, `reserves.req`. */
  fields?: Record<string, Table>;
  voltageDependentLoads?: VoltageDependentLoads;
  /** Without it, each generator holds its own bus. */
  voltageControl?: VoltageControl;
  /** By row of `branch`: the MVA that rate it in a power flow if it has no `rateA`. They bound no optimum. */
  capacities?: Float64Array;
  /** For a lone case. A region's own takes its place. */
  uncertainty?: Uncertainty;
  /** They only pass through to a solved case. */
  labels?: Labels[];
  /** The other files that it was computed from, named as `file` is. */
  builtOn?: string[];
  /** What the reader saw and the solver does not model. */
  warnings: string[];
  /** From the readers of other formats than MATPOWER's. */
  inventory?: Inventory;
}

export function noOptionalTables(): Pick<Case, "dcline" | "dclinecost"> {
  const empty = (columns: number): Table => ({ rows: 0, columns, values: new Float64Array() });
  return { dcline: empty(INPUT_COLUMNS.dcline), dclinecost: empty(INPUT_COLUMNS.gencost) };
}

/** A generator that a manifest appends to a region, in MW and MVAr. */
export interface ExtraGenerator {
  bus: number;
  pMin: number;
  pMax: number;
  qMin: number;
  qMax: number;
  /** Polynomial coefficients in $/h, from the highest power of MW down. */
  cost: number[];
}

/** What generators of a case cost: one by its name or 1-based row, one by `bus` and `id`, or all those at `bus`. */
export interface GeneratorCost {
  /** "*" is every generator that no other entry names. */
  generator?: string | number;
  bus?: number;
  id?: string;
  /** Polynomial coefficients in $/h, from the highest power of MW down. */
  cost: number[];
}

/** A battery that a manifest adds to a region, in MW, MVAr and MWh. */
export interface StorageUnit {
  bus: number;
  /** At the start. */
  energy: number;
  energyMin?: number;
  energyMax: number;
  /** The least at the end. */
  finalEnergy?: number;
  chargeMax: number;
  dischargeMax: number;
  chargeEfficiency?: number;
  dischargeEfficiency?: number;
  /** Limits on what it injects. */
  qMin?: number;
  qMax?: number;
}

/** The hours of a leap year. */
export const MAX_PERIODS = 8784;

/** The periods of a plan. */
export interface Horizon {
  periods: number;
  /** The length of each. Default: 1. */
  hours?: number;
  /** When the first begins. */
  start?: string;
  /** Whether storage must end with at least its initial energy, as it must by default. */
  finalEnergy?: "initial" | "free";
}

/** Values that change from period to period. Entry t of each list is period t's; a list may outlast the horizon. */
export interface Series {
  sets: "loadScale" | "areaLoad" | "pLoad" | "qLoad" | "pMax" | "pMaxScale" | "price";
  /** One list: for `loadScale`, or for all the 1-based rows in `generators`. */
  values?: ArrayLike<number>;
  generators?: number[];
  /** Or one list for each area number, bus number, or generator name or row. */
  columns?: Record<string, ArrayLike<number>>;
  /** The file that the values came from and the line of its header, for messages. */
  file?: string;
  line?: number;
  /** Why the file gave no more values, as a message with its line. */
  end?: string;
}

/** Errors of active power with zero mean, independent of each other and of other regions'. */
export interface Uncertainty {
  /** The standard deviation of each load, as a share of it. */
  loads?: number;
  /** Standard deviations in MW. */
  buses?: { bus: number; sigma: number }[];
  history?: ErrorHistory;
}

export const MIN_HISTORY_ROWS = 10;

/** Past errors in MW, whose covariance is used. A positive one is more power than was forecast, or less load. */
export interface ErrorHistory {
  /** One list for each bus number. */
  columns: Record<string, ArrayLike<number>>;
  /** The file that they came from and the line of its header, for messages. */
  file?: string;
  line?: number;
}

export type RegionKind = "transmission" | "distribution";

/** What everyone knows of a region. */
export interface RegionOutline {
  name: string;
  kind: RegionKind;
}

/** One operator's grid, with the changes that the manifest makes to it. */
export interface RegionSpec extends RegionOutline {
  /** Regions that name the same file share one object, which nothing modifies. */
  case: Case;
  loadScale?: number;
  voltageLimits?: [number, number];
  closeBranches?: number[];
  generators?: ExtraGenerator[];
  /** They apply in their order, after the fields above. */
  series?: Series[];
  /** A share of Pmax − Pmin per hour, or the column of the generator table to take the rates from. */
  ramps?: number | "agc" | "ramp30";
  storage?: StorageUnit[];
  uncertainty?: Uncertainty;
}

export interface TieEnd {
  region: string;
  bus: number;
}

/** A branch between two regions. The fields mean what MATPOWER's columns mean, on the system's base. */
export interface TieSpec {
  from: TieEnd;
  to: TieEnd;
  r: number;
  x: number;
  b?: number;
  rateA?: number;
  ratio?: number;
  shift?: number;
}

/** A system without its grids: all that a coordinator needs. */
export interface SystemOutline {
  name: string;
  /** The manifest's name as messages show it. */
  file: string;
  baseMVA: number;
  regions: RegionOutline[];
  ties: TieSpec[];
  /** Without one, a single period of an hour. */
  horizon?: Horizon;
}

export interface System extends SystemOutline {
  regions: RegionSpec[];
}

/** What can be solved: a lone case, or several joined by ties. */
export type Problem = Case | System;

export function isSystem(problem: Problem): problem is System {
  return "regions" in problem;
}
