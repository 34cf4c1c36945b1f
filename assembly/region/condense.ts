// A region's part in the coupled QP (31). Its boundary is the last nodes of its matrix, so factoring the others leaves
// the Schur complement there, and that is all the coordinator gets.
import { FROZEN, MAX_COUPLED_CURVATURE, MAX_RETRIED_CURVATURE } from "../../src/ipm/settings";
import { Reals } from "../arrays";
import {
  condenseRightSide,
  correctionRightSide,
  expandStep,
  newtonRightSide,
  substituteBackward,
  substituteForward,
} from "../dispatch";
import { factorModel, refresh } from "../ipm/alone";
import { snapToActiveSet } from "../kkt/active-set";
import { setTargets } from "../kkt/step";
import { gather } from "../linalg/matrix";
import { add, mul, splat, sub } from "../simd";
import { Instruction, Region } from "./region";

function reduce(region: Region): void {
  const model = region.model;
  condenseRightSide(model);
  substituteForward(model.matrix, region.interior, model.work);
}

/** Keeps what this barrier and this corrector add to the affine right-hand side, and writes the boundary's part. */
function reduceIncrement(region: Region, barrier: f64, corrector: f64, kept: Reals, out: Reals): void {
  const model = region.model;
  newtonRightSide(model, barrier, corrector);
  reduce(region);
  for (let i = 0; i < model.unknowns; i += 2) kept.setPair(i, sub(model.work.pair(i), region.affine.pair(i)));
  gather(kept, region.unknownCount, region.unknowns, out);
}

/**
 * Step 2. Writes the interior's excess of negative eigenvalues, its singular pivots, the Schur complement, and its
 * right-hand side in two parts, so that the coordinator can choose the barrier afterwards.
 */
export function condense(region: Region, instruction: Instruction, out: Reals): void {
  const model = region.model;
  if (instruction.activeSet && !region.isSnapped) {
    snapToActiveSet(model);
    refresh(model);
    region.isSnapped = 1;
  }
  const maxCurvature = instruction.isRetry ? MAX_RETRIED_CURVATURE : MAX_COUPLED_CURVATURE;
  out[0] = factorModel(model, region.interior, instruction.primalShift, instruction.dualShift, maxCurvature);
  out[1] = model.matrix.singular;
  gather(model.matrix.diagonal, region.entryCount, region.entries, out.from(2));
  const rightSides = out.from(2 + region.entryCount);
  newtonRightSide(model, 0, 0);
  reduce(region);
  region.affine.copy(model.work, model.unknowns);
  gather(model.work, region.unknownCount, region.unknowns, rightSides);
  if (!instruction.activeSet) reduceIncrement(region, 1, 0, region.perBarrier, rightSides.from(region.unknownCount));
}

/** The third part, which undoes the products ds·dz of the step last expanded. */
export function condenseCorrector(region: Region, out: Reals): void {
  reduceIncrement(region, 0, 1, region.perCorrector, out);
}

function scale(values: Reals, factor: f64, count: i32): void {
  for (let i = 0; i < count; i += 2) values.setPair(i, mul(splat(factor), values.pair(i)));
}

/**
 * The right-hand side of (33), from the point last tried. It grows in proportion to the step's length, so it is given
 * for a length of 1, before the coordinator knows the length.
 */
export function condenseCorrection(region: Region, corrector: f64, out: Reals): void {
  region.correctedLength = region.triedLength;
  correctionRightSide(region.model, region.triedLength, corrector * region.triedLength);
  reduce(region);
  for (let k = 0; k < region.unknownCount; k++) out[k] = region.model.work[region.unknowns[k]] / region.triedLength;
}

export function expandCorrection(region: Region, instruction: Instruction): void {
  const model = region.model;
  const factor = instruction.length / region.correctedLength;
  scale(model.work, factor, model.unknowns);
  scale(model.rowOffset, factor, model.rows);
  scale(model.target, factor, model.slacks);
  expandBoundary(region, instruction.input, true);
}

/** Completes the step, or its correction, from the boundary's part of it. */
function expandBoundary(region: Region, boundaryStep: Reals, addToStep: bool): void {
  const model = region.model;
  const work = model.work;
  work.node(region.interior).clear(4 * (model.nodes - region.interior));
  for (let k = 0; k < region.unknownCount; k++) {
    const unknown = region.unknowns[k];
    // A frozen flow needs this force to take its step.
    work[unknown] = unknown < 4 * model.nodes ? boundaryStep[k] : FROZEN * boundaryStep[k];
  }
  substituteBackward(model.matrix, region.interior, work);
  expandStep(model, addToStep);
}

function addScaled(sum: Reals, factor: f64, term: Reals, count: i32): void {
  for (let i = 0; factor !== 0 && i < count; i += 2) sum.setPair(i, add(sum.pair(i), mul(splat(factor), term.pair(i))));
}

export function expand(region: Region, instruction: Instruction): void {
  const model = region.model;
  setTargets(model, instruction.barrier, instruction.corrector);
  model.work.copy(region.affine, model.unknowns);
  addScaled(model.work, instruction.barrier, region.perBarrier, model.unknowns);
  addScaled(model.work, instruction.corrector, region.perCorrector, model.unknowns);
  expandBoundary(region, instruction.input, false);
}
