// One region's side of a distributed method, and the messages that it exchanges.
import { Ints, Reals } from "../arrays";
import { Model } from "../model/model";

/** What a region can be told to do. src/region/region.ts says what each takes and gives. */
export enum Operation {
  weigh,
  center,
  measure,
  solveLocal,
  condense,
  condenseCorrector,
  expand,
  condenseCorrection,
  expandCorrection,
  revert,
  evaluate,
  move,
  save,
  undo,
}

/** One operation for a batch of regions. Each reads its row of the input and writes its row of the output. */
@unmanaged
export class Instruction {
  barrier: f64;
  corrector: f64;
  length: f64;
  primalShift: f64;
  dualShift: f64;
  tolerance: f64;
  startBarrier: f64;
  retryBarrier: f64;
  minLength: f64;
  maxSteps: i32;
  relax: i32;
  activeSet: i32;
  isRetry: i32;
  ownLength: i32;
  operation: i32;
  input: Reals;
  output: Reals;
}

/** In a reply, this follows a `Point` and `Errors`, and the shared quantities follow it. */
@unmanaged
export class Progress {
  squaredConicResidual: f64;
  /** Of the local solve. */
  steps: f64;
  failures: f64;
}

/** What the iterate needs before it can be used. */
export enum Staleness {
  none,
  derivatives,
  all,
}

@unmanaged
export class Region {
  /** The scaled cost that no unknown carries. */
  constantCost: f64;
  /** Until the first move: the barrier that the iterate was centered on. */
  startBarrier: f64;
  /** The length last tried, and the share of the last step that the move left out. */
  triedLength: f64;
  remainingLength: f64;
  /** The length that the right-hand side of (33) was measured at. */
  correctedLength: f64;
  lastShift: f64;
  model: Model;
  /** The nodes that the region eliminates. The rest are its boundary. */
  interior: i32;
  /** The boundary's unknowns: some of those nodes', and the shared flows. */
  unknownCount: i32;
  unknowns: Ints;
  /** Of the Schur complement: each one's place in the matrix, and its row and column among `unknowns`. */
  entryCount: i32;
  entries: Ints;
  shape: Ints;
  /** ρΣ and z, one for each shared quantity. Without `hasCenters`, z is where the last step led. */
  weights: Reals;
  centers: Reals;
  hasCenters: i32;
  /** The right-hand side is affine + barrier·perBarrier + corrector·perCorrector, each forward-substituted. */
  affine: Reals;
  perBarrier: Reals;
  perCorrector: Reals;
  /** Whether the model was stated with the cones (29). */
  hasCones: i32;
  staleness: i32;
  /** Whether the active rows have no slack. */
  isSnapped: i32;
}
