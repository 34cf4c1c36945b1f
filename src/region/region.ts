// The one seam between operators and the coordinator. Every message has the size of a region's boundary.
import type { Tie } from "../grid/network.js";
import type { Report } from "../model/report.js";
import type { PriceLevel } from "../model/scaling.js";
import type { Changes, SolveOptions } from "../options.js";
import type { NetworkModel } from "../result.js";
import type { Instruction, Rows } from "./script.js";

/**
 * What a tie is to a region. A `mesh` tie shares angles and magnitudes, (11). The others share (u, p, q), (10): a
 * `feed` is the one tie that supplies this region, and a `port` supplies another.
 */
export type TieRole = "mesh" | "feed" | "port";

export interface RegionTie {
  tie: Tie;
  /** The end that lies in this region. */
  end: "from" | "to";
  role: TieRole;
}

export interface Description {
  /** Whether the grid is one tree. */
  radial: boolean;
  price: PriceLevel;
  /** The islands that ties reach, and which of them each of the asked buses lies in. */
  islands: { hasLoad: boolean; hasGeneration: boolean; hasReference: boolean }[];
  islandOfTie: number[];
  warnings: string[];
}

export interface Plan {
  model: NetworkModel;
  ties: RegionTie[];
  /** $/h per unit of the scaled objective, the same for all regions. */
  costScale: number;
  currentLimits: boolean;
}

/** The pattern of a region's condensed model. */
export interface Shape {
  /** Those of `Boundary` for each snapshot, and then four for each pair of links and each junction, then two for each half link. */
  unknowns: number;
  /** The period of each link that the region has no other to pair with. */
  halfLinks: Int32Array;
  /** The row and the column of each entry. */
  entries: Int32Array;
  /** Whether the region leaves out limits until an iterate needs them. */
  mayOmit: boolean;
}

/** What an operator's subproblem can be asked between rounds. Requests and replies are plain data. */
export interface Region {
  /** Builds and validates the grid. `tieBuses` are the bus numbers at the region's ends of its ties. */
  describe(request: { tieBuses: number[] }): Description;
  /** Orders and analyzes the KKT matrix. */
  analyze(request: Plan): null;
  /**
   * States the subproblem and sets the iterate: with `warm`, to the last optimum. With `relaxed`, the cones (29) stand
   * in for (5) from the start. Like every call that states a problem, it gives the shape, unless that is as it was.
   */
  start(request: { barrier: number; changes?: Changes; warm: boolean; relaxed: boolean }): Shape | null;
  /** Turns to the elastic problem, or returns from it to the true one. */
  reformulate(request: { elastic: boolean; barrier: number }): Shape | null;
  /** The most by which the iterate breaks a limit that is left out; with `final`, one that only an answer must keep. */
  omittedExcess(request: { final: boolean }): number;
  /** States those limits too, and carries the iterate over to this barrier. */
  tighten(request: { final: boolean; barrier: number }): Shape | null;
  /** The most by which the elastic iterate oversteps a limit, per unit. */
  worstExcess(request: null): number;
  /** Makes the iterate the next warm start, without ending the solve. */
  keep(request: null): null;
  /** Calls a method's own region-side code: see extension.ts. */
  extend(request: { extension: string; method: string; request: unknown }): unknown;
  /** Angles on the region's own scale: at each tied island's reference bus, and at both ends of each tie, by snapshot. */
  angles(request: null): { references: number[]; own: number[]; far: number[] };
  /** Ends a solve. `zeros` is the angle, on that scale, that counts as zero in each tied island, by snapshot. */
  finish(request: { zeros: number[]; keepAsStart: boolean }): Report;
}

export type RegionMethod = keyof Region;
export type Request<Method extends RegionMethod> = Parameters<Region[Method]>[0];
export type Reply<Method extends RegionMethod> = ReturnType<Region[Method]>;

/** One method for some regions, with a request and a reply for each. Regions go by their position in the system. */
export interface MethodCall {
  method: RegionMethod;
  regions: readonly number[];
  requests: Request<RegionMethod>[];
}

/** The work of a round: one script for all regions, with a reply for each instruction. */
export interface ScriptCall {
  method: "iterate";
  regions: readonly number[];
  requests: Instruction[];
}

export type Call = MethodCall | ScriptCall;
export type Replies = Reply<RegionMethod>[] | (Rows | null)[];

/** The options that act inside the regions. */
export type RegionOptions = Pick<SolveOptions, "constantPowerFactor" | "linearSolver" | "profile">;

/** Some regions of one problem, wherever they run. */
export interface Regions {
  /** Runs the calls in order, in one round trip. Exchanges never overlap. */
  exchange(calls: Call[]): Promise<Replies[]>;
  /** Frees what the regions hold for this problem. */
  close(): Promise<void>;
}
