// The one seam between operators and the coordinator. Every message has the size of a region's boundary.
import type { Tie } from "../grid/network.js";
import type { Report } from "../model/report.js";
import type { PriceLevel } from "../model/scaling.js";
import type { Changes, SolveOptions } from "../options.js";
import type { NetworkModel } from "../result.js";
import type { CostModel } from "./dcc/cost-model.js";

/**
 * What a tie is to a region. A `mesh` tie shares angles and magnitudes, (11). The others share (u, p, q), (10): a
 * `feed` is the one tie that supplies this region, and a port supplies another. An `absorbed-port` takes that
 * region's condensed model into its own matrix, and an `exposed-port` leaves it to the coordinator.
 */
export type TieRole = "mesh" | "feed" | "absorbed-port" | "exposed-port";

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

/** The terms that (16) adds for the shared quantities, in the order of `Boundary.shared`. */
export interface Terms {
  /** Aᵀλ */
  prices: number[];
  /** ρΣ. Without it, the last ones hold. */
  weights?: number[];
  /** z. Without it, the iterate's own values. */
  centers?: number[];
  /** Without `centers`: how much further than the last step went, as a share of it, z lies. */
  lead?: number;
}

/** The cost and the constraints at a point, in scaled units. */
export interface Point {
  cost: number;
  /** What the solver minimizes: the cost or, in an elastic problem, the oversteps. */
  objective: number;
  /** Σ weight·log s */
  logSlack: number;
  /** The 1-norm of the constraints' residuals. */
  violation: number;
}

/** A region's iterate, as far as the coordinator may know it. */
export interface State extends Point {
  /** The shared quantities, and for each shared flow the price at its bus (0 for the others). */
  values: number[];
  busPrices: number[];
  primalError: number;
  /** The largest entry of the Lagrangian's gradient, without the proximal term. */
  dualError: number;
  /** The average size of the multipliers. */
  averagePrice: number;
  /** Averages and extremes of s·z / weight. */
  averageProduct: number;
  leastProduct: number;
  greatestProduct: number;
  squaredConicResidual: number;
  /** How many inequalities changed between active and inactive since the last state. */
  activeSetChanges: number;
  /** Whether the last local solve reached its goal. */
  solved: boolean;
}

/** A symmetric system in the boundary unknowns: its lower triangle by rows, and its right-hand side. */
export interface Condensed {
  matrix: number[];
  rightSide: number[];
}

export interface CondensedModel extends Condensed {
  /** Negative eigenvalues of the eliminated interior, beyond one per equation. They add up over regions. */
  excessNegatives: number;
  singular: boolean;
}

/** What the line search needs to know of a region's part of the coupled step. */
export interface Step {
  /** The lengths at which the first slack, and the first multiplier, reach zero. */
  primalReach: number;
  dualReach: number;
  objectiveSlope: number;
  logSlope: number;
  /** The steps of (magnitude, λp, λq) at each absorbed port. */
  portSteps: number[];
}

/** What an operator's subproblem can be asked. Requests and replies are plain data. */
export interface Region {
  /** Builds and validates the grid. `tieBuses` are the bus numbers at the region's ends of its ties. */
  describe(request: { tieBuses: number[] }): Description;
  /** Orders and analyzes the KKT matrix. */
  analyze(request: Plan): null;
  /** States the subproblem and sets the iterate. With `changes` and `warm`, that is the last optimum if it still fits. */
  start(request: { barrier: number; changes?: Changes; warm: boolean }): null;
  /** Sets the terms of (16) and evaluates the iterate, without moving. */
  measure(request: Terms): State;
  /**
   * Step 1: solves (16) to a barrier. A solve that fails leaves the iterate as it was.
   * With `startBarrier`, the iterate is first moved back inside its limits and the barrier falls from there.
   * With `relax`, closed cones (29) are opened for this solve alone.
   */
  solveLocal(
    request: Terms & { barrier: number; tolerance: number; startBarrier?: number; relax?: boolean; maxSteps: number },
  ): State;
  /**
   * Step 2: factors the region's block of the coupled QP (31) and eliminates its interior. A barrier of 0 asks for the
   * active-set form. `ports` has what to add at each absorbed port, over (magnitude, λp, λq).
   */
  condense(request: { barrier: number; primalShift: number; dualShift: number; ports: Condensed[] }): CondensedModel;
  /** The same for the right-hand side of (33), at the point last tried. It factors nothing. */
  condenseCorrection(request: { length: number; foresight: number; ports: number[][] }): { rightSide: number[] };
  /** Completes the step, or its correction, from the boundary unknowns' part of it. */
  expand(request: { boundaryStep: number[]; correction: boolean }): Step;
  /** Drops the correction from the step. */
  dropCorrection(request: null): null;
  /** Evaluates a point along the step. `flowSteps` has the steps of the shared flows, in their order. */
  tryStep(request: { length: number; flowSteps: number[] }): Point;
  /** Step 6: moves to the point last tried. `measure` or `solveLocal` must follow. */
  takeStep(request: { dualLength: number; barrier: number }): null;
  /**
   * DCC, in a feeder: solves with a price and an L1 penalty on each of (u, p, q) for missing the target, and models
   * its cost as a function of the target. Where the penalty is 0, the feeder chooses the model's center.
   */
  solveLowerLayer(request: {
    target: number[];
    prices: number[];
    penalties: number[];
    barrier: number;
    tolerance: number;
  }): State & { model: CostModel };
  /**
   * DCC, in the hub: solves with each feeder's newest model and all its earlier tangent planes in place of its cost.
   * An estimate is the plane that touches those at the chosen exchange, with the hub's prices as its slope.
   */
  solveUpperLayer(request: {
    models: CostModel[];
    barrier: number;
    tolerance: number;
  }): State & { estimates: CostModel[] };
  /** Keeps the iterate, returns to the one kept, or undoes the last local solve. */
  checkpoint(request: { action: "save" | "restore" | "undo" }): null;
  /** Imposes (5) as an equation. */
  closeCones(request: null): null;
  /** Turns to the elastic problem, or returns from it to the true one. */
  reformulate(request: { problem: "elastic" | "true"; barrier: number }): null;
  /** The most by which the elastic iterate oversteps a limit, per unit. */
  worstExcess(request: null): number;
  /** Angles on the region's own scale: at each tied island's reference bus, and at both ends of each tie. */
  angles(request: null): { references: number[]; own: number[]; far: number[] };
  /** Ends a solve. `zeros` is the angle, on that scale, that counts as zero in each tied island. */
  finish(request: { zeros: number[]; keepAsStart: boolean }): Report;
}

export type RegionMethod = keyof Region;
export type Request<Method extends RegionMethod> = Parameters<Region[Method]>[0];
export type Reply<Method extends RegionMethod> = ReturnType<Region[Method]>;

/** The options that act inside the regions. */
export type RegionOptions = Pick<SolveOptions, "constantPowerFactor" | "linearSolver" | "profile">;

/**
 * The regions of one problem, wherever they run. Regions are addressed by their position in the system.
 * Calls and posts take effect in the order in which they are made.
 */
export interface Regions {
  call<Method extends RegionMethod>(
    method: Method,
    regions: readonly number[],
    requests: Request<Method>[],
  ): Promise<Reply<Method>[]>;
  /** A call whose replies are not needed. It travels with the next call, which reports a failure of either. */
  post<Method extends RegionMethod>(method: Method, regions: readonly number[], requests: Request<Method>[]): void;
  /** Frees what the regions hold for this problem. */
  close(): Promise<void>;
}
