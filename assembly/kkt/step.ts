// Newton steps. A `…RightSide` function sets a right-hand side (r in `work`, ρ in `rowOffset`) of
//   K·dx + Gᵀ·dz = r,   dz = D·(G·dx + ρ).
// `condenseRightSide` reduces it to the nodes, and `expandStep` turns the nodes' solution into a whole step.
import { CENTRALITY } from "../../src/ipm/settings";
import { Reals, record } from "../arrays";
import { Edge, Model, Shared } from "../model/model";
import { disturbScratch, recoverBlocks } from "../model/scratch";
import { add, div, greatest, mul, splat, sub, total, totals } from "../simd";
import { addGradients, multiplyGradients } from "./inequalities";
import { addDeviceProducts, condenseInjections, expandInjections } from "./injections";

/** Sets ρ so that each s·z becomes barrier·weight, less `corrector` times the last step's ds·dz (Mehrotra). */
export function setTargets(model: Model, barrier: f64, corrector: f64): void {
  const target = model.target;
  const dual = model.dual;
  const offset = model.rowOffset;
  const rows = model.rows;
  for (let i = 0, count = model.slacks; i < count; i += 2) {
    let product = mul(splat(barrier), model.weight.pair(i));
    if (corrector > 0)
      product = sub(product, mul(splat(corrector), mul(model.slackStep.pair(i), model.dualStep.pair(i))));
    target.setPair(i, product);
    const share = div(product, dual.pair(i));
    if (i < rows) offset.setPair(i, add(model.value.pair(i), share));
    else offset.setPair(i - rows, sub(offset.pair(i - rows), share));
  }
}

export function newtonRightSide(model: Model, barrier: f64, corrector: f64): void {
  setTargets(model, barrier, corrector);
  const work = model.work;
  const residual = model.residual;
  for (let i = 0, count = model.unknowns; i < count; i += 2) work.setPair(i, f64x2.neg(residual.pair(i)));
}

/**
 * The right-hand side (0, 0, −r) of (33), where r is what the linearization missed at the trial point.
 * The products s·z = barrier are equations too, and miss ds·dz: `corrector` is the share of that to undo.
 */
export function correctionRightSide(model: Model, length: f64, corrector: f64): void {
  const perLength = splat(1 / length);
  const left = splat(1 - length);
  const work = model.work;
  work.clear(model.unknowns);
  for (let i = 2, count = 4 * model.nodes; i < count; i += 4) {
    work.setPair(i, mul(perLength, sub(mul(left, model.residual.pair(i)), model.trialResidual.pair(i))));
  }
  const rows = model.rows;
  for (let i = 0; i < rows; i += 2) {
    let missed = mul(perLength, sub(model.trialValue.pair(i), mul(left, model.value.pair(i))));
    missed = add(missed, add(model.slack.pair(i), model.slackStep.pair(i)));
    if (model.penalty > 0) missed = sub(missed, add(model.slack.pair(rows + i), model.slackStep.pair(rows + i)));
    model.rowOffset.setPair(i, missed);
  }
  model.target.clear(model.slacks);
  for (let i = 0; corrector > 0 && i < model.slacks; i += 2) {
    const missed = mul(splat(-corrector), mul(model.slackStep.pair(i), model.dualStep.pair(i)));
    const share = div(missed, model.dual.pair(i));
    model.target.setPair(i, missed);
    if (i < rows) model.rowOffset.addPair(i, share);
    else model.rowOffset.addPair(i - rows, f64x2.neg(share));
  }
}

/**
 * Gondzio's (1996) corrector: the right-hand side that brings the products s·z, at lengths beyond those that the step
 * can take, back within a factor of the barrier.
 */
export function centeringRightSide(model: Model, barrier: f64, primalLength: f64, dualLength: f64): void {
  const rows = model.rows;
  const offset = model.rowOffset;
  model.work.clear(model.unknowns);
  for (let i = 0, count = model.slacks; i < count; i += 2) {
    const s = add(model.slack.pair(i), mul(splat(primalLength), model.slackStep.pair(i)));
    const product = mul(s, add(model.dual.pair(i), mul(splat(dualLength), model.dualStep.pair(i))));
    const upper = mul(splat(CENTRALITY * barrier), model.weight.pair(i));
    const wanted = f64x2.pmin(f64x2.pmax(product, mul(splat(barrier / CENTRALITY), model.weight.pair(i))), upper);
    const change = f64x2.pmax(sub(wanted, product), f64x2.neg(upper));
    model.target.setPair(i, change);
    const share = div(change, model.dual.pair(i));
    if (i < rows) offset.setPair(i, share);
    else offset.setPair(i - rows, sub(offset.pair(i - rows), share));
  }
}

/** out += K·x, with K as last assembled but without the inequalities. */
function addKktProduct(model: Model, x: Reals, out: Reals): void {
  for (let i = 0, count = model.unknowns; i < count; i += 2) out.addPair(i, mul(model.diagonal.pair(i), x.pair(i)));
  for (let i = 0, nodes = model.nodes; i < nodes; i++) {
    const block = model.nodeBlocks.from(8 * i);
    const own = x.node(i);
    out.node(i).addPair(0, block.transposeTimes(0, own.pair(0), own.pair(2)));
    out.node(i).addPair(2, add(mul(block.pair(2), own.twice(0)), mul(block.pair(6), own.twice(1))));
  }
  for (let k = 0, count = model.edgeCount; k < count; k++) {
    const edge = record<Edge>(model.edges, k);
    const block = model.edgeBlocks.block(k);
    const near = x.node(edge.near);
    const far = x.node(edge.far);
    out.node(edge.far).addPair(0, block.times(0, near.twice(0), near.twice(1), near.twice(2), near.twice(3)));
    out.node(edge.far).addPair(2, add(mul(block.pair(2), near.twice(0)), mul(block.pair(6), near.twice(1))));
    out.node(edge.near).addPair(0, block.transposeTimes(0, far.pair(0), far.pair(2)));
    out.node(edge.near).addPair(2, totals(mul(block.pair(8), far.pair(0)), mul(block.pair(12), far.pair(0))));
  }
  addDeviceProducts(model, x, out);
}

/** What the uncorrected step leaves of its equations. Returns the largest entry. */
export function refinementRightSide(model: Model): f64 {
  const work = model.work;
  work.copy(model.residual, model.unknowns);
  recoverBlocks(model);
  addKktProduct(model, model.step, work);
  addGradients(model, 0, model.dualStep, work);
  for (let k = 0; k < model.pinnedCount; k++) work[model.pinned[k]] = 0;
  let largest = splat(0);
  for (let i = 0, count = model.unknowns; i < count; i += 2) {
    largest = f64x2.pmax(largest, f64x2.abs(work.pair(i)));
    work.setPair(i, f64x2.neg(work.pair(i)));
  }
  model.rowOffset.clear(model.rows);
  model.target.clear(model.slacks);
  return greatest(largest);
}

export function condenseRightSide(model: Model): void {
  const work = model.work;
  const forces = model.rowWork;
  disturbScratch(model);
  for (let i = 0, rows = model.rows; i < rows; i += 2) {
    forces.setPair(i, f64x2.neg(mul(model.rowCurvature.pair(i), model.rowOffset.pair(i))));
  }
  addGradients(model, 0, forces, work);
  condenseInjections(model, work);
  for (let k = 0; k < model.pinnedCount; k++) work[model.pinned[k]] = 0;
}

/** Swaps the step for the one before. The model's measures of the step stay as they are. */
export function revertStep(model: Model): void {
  const step = model.step;
  model.step = model.spareStep;
  model.spareStep = step;
  const dualStep = model.dualStep;
  model.dualStep = model.spareDualStep;
  model.spareDualStep = dualStep;
  const slackStep = model.slackStep;
  model.slackStep = model.spareSlackStep;
  model.spareSlackStep = slackStep;
}

/** Derives the slacks' steps from complementarity, and measures the step. */
function finishStep(model: Model, addToStep: bool): void {
  const slack = model.slack;
  const dual = model.dual;
  const dualStep = model.dualStep;
  let primalFall = splat(0);
  let dualFall = splat(0);
  let logSlope = splat(0);
  let primalSlope = splat(0);
  let dualSlope = splat(0);
  let curvature = splat(0);
  for (let i = 0, count = model.slacks; i < count; i += 2) {
    const s = slack.pair(i);
    const z = dual.pair(i);
    const dz = dualStep.pair(i);
    const perDual = div(splat(1), z);
    const change = addToStep ? sub(dz, model.spareDualStep.pair(i)) : dz;
    const base = addToStep ? model.spareSlackStep.pair(i) : f64x2.neg(s);
    const ds = add(base, mul(sub(model.target.pair(i), mul(s, change)), perDual));
    const relative = div(ds, s);
    model.slackStep.setPair(i, ds);
    primalFall = f64x2.pmin(primalFall, relative);
    dualFall = f64x2.pmin(dualFall, mul(dz, perDual));
    logSlope = add(logSlope, mul(model.weight.pair(i), relative));
    primalSlope = add(primalSlope, mul(z, ds));
    dualSlope = add(dualSlope, mul(s, dz));
    curvature = add(curvature, mul(ds, dz));
  }
  model.maxPrimalLength = 1 / greatest(f64x2.abs(primalFall));
  model.maxDualLength = 1 / greatest(f64x2.abs(dualFall));
  model.logSlope = total(logSlope);
  model.gapPrimalSlope = total(primalSlope);
  model.gapDualSlope = total(dualSlope);
  model.gapCurvature = total(curvature);

  let costSlope = splat(0);
  for (let i = 4 * model.nodes; i < model.unknowns; i += 2) {
    costSlope = add(costSlope, mul(model.costGradient.pair(i), model.step.pair(i)));
  }
  for (let i = model.rows; i < model.slacks; i += 2) {
    costSlope = add(costSlope, mul(splat(model.penalty), model.slackStep.pair(i)));
  }
  model.costSlope = total(costSlope);
  model.sharedSlope = 0;
  for (let k = 0; k < model.sharedCount; k++) {
    const shared = record<Shared>(model.shared, k);
    model.sharedSlope += shared.slope * model.step[shared.unknown];
  }
}

/** Completes the solution in `work`. It becomes the step, or is added to it; `revertStep` brings the old one back. */
export function expandStep(model: Model, addToStep: bool): void {
  const work = model.work;
  for (let k = 0; k < model.pinnedCount; k++) work[model.pinned[k]] = 0;
  expandInjections(model, work);
  revertStep(model);
  const rows = model.rows;
  const dualStep = model.dualStep;
  multiplyGradients(model, work, dualStep);
  for (let i = 0; i < rows; i += 2) {
    const dz = mul(model.rowCurvature.pair(i), add(dualStep.pair(i), model.rowOffset.pair(i)));
    dualStep.setPair(i, addToStep ? add(dz, model.spareDualStep.pair(i)) : dz);
  }
  for (let i = rows; i < model.slacks; i += 2) dualStep.setPair(i, f64x2.neg(dualStep.pair(i - rows)));
  if (addToStep) {
    for (let i = 0, count = model.unknowns; i < count; i += 2) work.addPair(i, model.spareStep.pair(i));
  }
  model.work = model.step;
  model.step = work;
  finishStep(model, addToStep);
}
