import type { Horizon, RegionKind, Series, VoltageDependentLoads } from "./system.js";

/**
 * The validated, in-service part of a grid, per unit on the system's base and in radians, column by column.
 * A missing limit is ±Infinity. `bus`, `from` and `to` are positions in `buses`.
 */
export interface Network {
  baseMVA: number;
  /** The names that the `region` columns point into. */
  regionNames: string[];
  regionKinds: RegionKind[];
  buses: Buses;
  generators: Generators;
  branches: Branches;
  /** The elements of each device that has any, by its name. */
  devices: Record<string, Element[]>;
  /** Only with a horizon. */
  timeline?: Timeline;
  warnings: string[];
  /** Buses of islands with neither load nor generation. They are not in `buses`, but results must list them. */
  deadBuses?: DeadBus[];
  /** Where this is one part of a split case: the name of that case. */
  partOf?: string;
}

/** What every device's elements have. */
export interface Element {
  /** Its 1-based row, or its number, in its region's file. */
  row: number;
  /** The positions of all the buses that it involves, which a split keeps in one region. It is reported at the first. */
  buses: number[];
  /** The positions of the generators that it involves. */
  generators?: number[];
  /** Whether it has terms in its buses' angles or magnitudes. */
  needsVoltages?: boolean;
  /** Whether it can supply an island. All of a device's elements agree. */
  supplies?: boolean;
}

/** A checked series. Each list acts on the buses, areas or generator rows with these numbers. */
export interface BoundSeries extends Pick<Series, "sets" | "file" | "line" | "end"> {
  lists: { ids: number[]; values: Float64Array }[];
}

/** How a network changes from period to period. */
export interface Timeline {
  horizon: Horizon;
  /** The entry of the series at which the first period lies. */
  offset: number;
  /** Multiplies the loads that series set. */
  loadScale: number;
  /** For each region: its series in their order, and what a new one may call its generators. */
  regions: { series: BoundSeries[]; generatorCount: number; generatorNames: string[] }[];
}

export interface DeadBus {
  region: number;
  number: number;
  baseKV: number;
  /** The magnitude to report, with angle and prices zero: the nearest to 1 that the island's limits allow. */
  vm: number;
}

export interface Buses {
  count: number;
  region: Int32Array;
  /** The bus number in the region's file. */
  number: Float64Array;
  /** As in the file. Only results show it. */
  baseKV: Float64Array;
  area: Float64Array;
  /** 1 where the file marks a reference bus. There may be none or several in an island. */
  reference: Uint8Array;
  pd: Float64Array;
  qd: Float64Array;
  gs: Float64Array;
  bs: Float64Array;
  vmin: Float64Array;
  vmax: Float64Array;
  /** Only where some case has them. `gs` and `bs` include the admittances. */
  dependent?: Required<VoltageDependentLoads>;
  /** Only where some region has an uncertainty. */
  errors?: BusErrors;
}

export interface BusErrors {
  /** The standard deviation of the bus's load, as a share of it, and the variance of another error there. */
  loadShare: Float64Array;
  variance: Float64Array;
  /** For some buses: their column of their region's `History`. */
  history: (Float64Array | undefined)[];
}

/** $/h as a function of per-unit power. */
export type Cost =
  /** `coefficients` run from the constant up, without trailing zeros. */
  | { kind: "polynomial"; coefficients: number[] }
  /** The greatest of these lines. Each is the greatest somewhere, and the slopes rise strictly. */
  | { kind: "piecewise"; slopes: number[]; intercepts: number[] };

export interface Generators {
  count: number;
  /** The 1-based row in the file of the bus's region; appended generators come after the file's own. */
  row: Int32Array;
  bus: Int32Array;
  pmin: Float64Array;
  pmax: Float64Array;
  qmin: Float64Array;
  qmax: Float64Array;
  /** In a period with margins: the limits that the dispatch keeps to, and the margins from capability curves. */
  tightened?: Record<"pmin" | "pmax" | "qmin" | "qmax" | "lowerCurve" | "upperCurve", Float64Array>;
  /** q / p for a dispatchable load held at a constant power factor, otherwise NaN. */
  qPerP: Float64Array;
  activeCost: Cost[];
  /** Empty where no generator has a reactive cost. */
  reactiveCost: Cost[];
  /** The output before the first period, from which ramps count; NaN where there is none. */
  previous?: Float64Array;
  /** In a snapshot: 1 where Pmax follows a series. */
  scheduled?: Uint8Array;
}

export interface Branches {
  count: number;
  /** The 1-based row in the file of the from bus's region, or minus the 1-based position among a manifest's ties. */
  row: Int32Array;
  from: Int32Array;
  to: Int32Array;
  r: Float64Array;
  x: Float64Array;
  b: Float64Array;
  /** 1 for a line. */
  tap: Float64Array;
  shift: Float64Array;
  rate: Float64Array;
  angleMin: Float64Array;
  angleMax: Float64Array;
}

/** A branch between two regions, in the units of `Branches`. Its ends are a region's position and a bus number. */
export interface Tie {
  /** As `Branches.row`. */
  row: number;
  from: { region: number; bus: number };
  to: { region: number; bus: number };
  r: number;
  x: number;
  b: number;
  tap: number;
  shift: number;
  rate: number;
  angleMin: number;
  angleMax: number;
}

/** One end of the tie at a zero-based position in the manifest. */
export interface TieSide {
  tie: number;
  end: "from" | "to";
}

/** One operator's own grid, without its ties. */
export interface RegionNetwork {
  name: string;
  kind: RegionKind;
  network: Network;
}

/** A problem as the distributed methods see it. */
export interface Decomposition {
  regions: RegionNetwork[];
  ties: Tie[];
}
