// What regions do within a round. assembly/region/serve.ts carries it out, and lays out the outputs.
import { DirectionRecord, ErrorsRecord, PointRecord, ProgressRecord } from "../generated/core-bindings.js";

/** A row of numbers for each region of a call, one after the other. */
export interface Rows {
  values: Float64Array;
  ends: Int32Array;
}

export interface LocalGoal {
  barrier: number;
  /** For the residuals at that barrier. */
  tolerance: number;
  maxSteps: number;
  /** Opens closed cones (29) for this solve alone. */
  relax?: boolean;
  /** First moves the iterate back inside its limits, and lets the barrier fall from there. */
  startBarrier?: number;
  /** The same for a second attempt. */
  retryBarrier?: number;
  /** A region whose last step was shorter only measures its iterate. */
  minLength?: number;
}

export interface Condensing {
  primalShift: number;
  dualShift: number;
  /** Takes the active inequalities as equations. */
  activeSet: boolean;
  /** Whether an attempt with a smaller shift has had the wrong inertia. */
  isRetry?: boolean;
}

/** With `ownLength`, each region goes as far as its own limits allow at this barrier. */
export interface Stride {
  length: number;
  barrier: number;
  ownLength: boolean;
}

export type Instruction =
  /** Sets ρΣ, or z. Until it is given, z is where the last step led if taken in full. */
  | { operation: "weigh" | "center"; input: Rows }
  /** Evaluates the iterate at the prices Aᵀλ, and gives its state. */
  | { operation: "measure"; input: Rows }
  /** Step 1: solves (16) at those prices first. */
  | ({ operation: "solveLocal"; input: Rows } & LocalGoal)
  /** Step 2: factors the region's block of (31), and gives what is left of it on the boundary. */
  | ({ operation: "condense" } & Condensing)
  /** Step 4: completes the step from its boundary part, and gives its measures. */
  | { operation: "expand"; input: Rows; barrier: number; corrector: number }
  /** Gives the right-hand side of Mehrotra's corrector for that step. */
  | { operation: "condenseCorrector" }
  /** Gives the cost, the violation and the shared quantities at a point along the step. */
  | ({ operation: "evaluate" } & Stride)
  /** Step 5: gives the right-hand side of (33) per unit of length, adds its solution to the step, or takes that back. */
  | { operation: "condenseCorrection"; corrector: number }
  | { operation: "expandCorrection"; input: Rows; length: number }
  | { operation: "revert" }
  /** Step 6: moves to the point last evaluated. The length is that of the inequalities' multipliers. */
  | ({ operation: "move" } & Stride)
  /** Copies the iterate, as a local solve does too, or goes back to the copy. */
  | { operation: "save" | "undo" };

export type OperationName = Instruction["operation"];

/** Of one region's boundary, over all its snapshots. */
export interface Sizes {
  shared: number;
  unknowns: number;
  entries: number;
}

const POINT = PointRecord.bytes / 8;
/** A state is a point, its errors and its progress, and then the shared quantities. */
export const STATE_HEADER = POINT + (ErrorsRecord.bytes + ProgressRecord.bytes) / 8;

type Width = (sizes: Sizes) => number;
const shared: Width = (sizes) => sizes.shared;
const unknowns: Width = (sizes) => sizes.unknowns;
const state: Width = (sizes) => STATE_HEADER + sizes.shared;
const direction: Width = () => DirectionRecord.bytes / 8;

/** The length of a region's row in each operation's input and output. */
export const WIDTHS: Record<OperationName, { input?: Width; output?: Width }> = {
  weigh: { input: shared },
  center: { input: shared },
  measure: { input: shared, output: state },
  solveLocal: { input: shared, output: state },
  condense: { output: (sizes) => 2 + sizes.entries + 2 * sizes.unknowns },
  expand: { input: unknowns, output: direction },
  condenseCorrector: { output: unknowns },
  evaluate: { output: (sizes) => POINT + sizes.shared },
  condenseCorrection: { output: unknowns },
  expandCorrection: { input: unknowns, output: direction },
  revert: {},
  move: {},
  save: {},
  undo: {},
};

/** Where the rows of some regions end, for each kind of input and output. */
export class RowLayout {
  private readonly known = new Map<Width, Int32Array>();

  constructor(readonly sizes: readonly Sizes[]) {}

  ends(operation: OperationName, side: "input" | "output"): Int32Array | undefined {
    const width = WIDTHS[operation][side];
    if (!width) return undefined;
    const known = this.known.get(width);
    if (known) return known;
    const ends = new Int32Array(this.sizes.length);
    for (let k = 0, end = 0; k < ends.length; k++) {
      end += width(this.sizes[k]);
      ends[k] = end;
    }
    this.known.set(width, ends);
    return ends;
  }
}

export function sameNumbers(first: ArrayLike<number>, second: ArrayLike<number>): boolean {
  if (first.length !== second.length) return false;
  for (let k = 0; k < first.length; k++) if (first[k] !== second[k]) return false;
  return true;
}
