// The starting point.
import { record } from "../arrays";
import { rangeOfPair } from "../kkt/inequalities";
import { clearMatrix } from "../linalg/matrix";
import { evaluate } from "./evaluate";
import { BoundPair, Edge, Line, Model } from "./model";

/** How firmly a magnitude is drawn to the middle of its limits, as an admittance. */
const MAGNITUDE_PULL = 10.0;
const ANGLE_PULL = 1e-6;

/**
 * Sets up, in the matrix and in `work`, the step to the angles and magnitudes that put the least voltage across the
 * series impedances. A flat start drives huge flows around loops with taps or phase shifts.
 */
export function assembleIdleVoltages(model: Model): void {
  const matrix = model.matrix;
  const work = model.work;
  const x = model.state;
  clearMatrix(matrix);
  work.clear(model.unknowns);
  for (let i = 0; i < model.nodes; i++) {
    const block = matrix.diagonal.block(i);
    block[0] = ANGLE_PULL;
    block[5] = MAGNITUDE_PULL + model.stiffness[4 * i + 1];
    block[10] = -1;
    block[15] = -1;
  }
  for (let k = 0; k < model.lineCount; k++) {
    const edge = record<Edge>(model.edges, k);
    const line = record<Line>(model.lines, k);
    const weight = sqrt(line.gMutualNear * line.gMutualNear + line.bMutualNear * line.bMutualNear);
    const near = matrix.diagonal.block(edge.near);
    const far = matrix.diagonal.block(edge.far);
    const between = matrix.below.block(edge.block);
    const ratio = line.idleRatio;
    const drop = weight * (ratio * x[4 * edge.near + 1] - x[4 * edge.far + 1]);
    near[0] += weight;
    far[0] += weight;
    between[0] -= weight;
    near[5] += weight * ratio * ratio;
    far[5] += weight;
    between[5] -= weight * ratio;
    work[4 * edge.near] += weight * line.idleAngle;
    work[4 * edge.far] -= weight * line.idleAngle;
    work[4 * edge.near + 1] -= drop * ratio;
    work[4 * edge.far + 1] += drop;
  }
}

export function moveToIdleVoltages(model: Model): void {
  for (let k = 0; k < model.pinnedCount; k++) model.work[model.pinned[k]] = 0;
  for (let i = 0; i < 4 * model.nodes; i += 4) model.state.addPair(i, model.work.pair(i));
}

/** Moves each bounded unknown inside its bounds: by `share` of their distance, but by no more than `share`. */
export function moveInsideBounds(model: Model, share: f64): void {
  for (let k = 0; k < model.boundCount; k++) {
    const bound = record<BoundPair>(model.bounds, k);
    const lower = bound.lowerSign === 0 ? -Infinity : bound.lowerOffset;
    const upper = bound.upperSign === 0 ? Infinity : -bound.upperOffset;
    const margin = share * min(upper - lower, 1.0);
    model.state[bound.unknown] = min(max(model.state[bound.unknown], lower + margin), upper - margin);
  }
}

/** Sets slacks and multipliers on the central path of the barrier. A limit's slack is at least `minSlack`. */
export function startSlacks(model: Model, barrier: f64, minSlack: f64): void {
  evaluate(model, model.state, model.trialResidual, model.value, model.tried);
  const rows = model.rows;
  for (let i = 0; i < rows; i++) {
    const g = model.value[i];
    const product = barrier * model.weight[i];
    if (model.penalty > 0) {
      // The s and e with g + s − e = 0 whose multipliers product / s and product / e add up to the penalty.
      const width = product / model.penalty;
      const small = width + (width * width) / (sqrt(0.25 * g * g + width * width) + 0.5 * abs(g));
      model.slack[i] = small + max(-g, 0);
      model.slack[rows + i] = small + max(g, 0);
      model.dual[rows + i] = product / model.slack[rows + i];
    } else {
      model.slack[i] = i < 2 * model.limitCount || g >= 0 ? max(-g, minSlack) : -g;
    }
    model.dual[i] = product / model.slack[i];
  }
}

/** A slack is lifted to this share of its unknown's range at most. */
const MAX_RANGE_SHARE = 0.25;

/**
 * For an evaluated iterate whose limits may have moved: lifts each s·z to its `target` times its weight. An active
 * limit keeps its small slack, so that the first step follows it, as a solar plant follows the sun.
 */
export function centerOnTargets(model: Model): void {
  for (let i = 0; i < model.rows; i++) {
    const product = model.target[i] * model.weight[i];
    if (product === 0) continue;
    const dual = model.dual[i];
    const distance = dual > model.slack[i] ? min(model.slack[i], -model.value[i]) : -model.value[i];
    const lifted = min(product / max(dual, sqrt(product)), MAX_RANGE_SHARE * rangeOfPair(model, i >> 1));
    model.slack[i] = max(distance, lifted);
    model.dual[i] = max(dual, product / model.slack[i]);
  }
}
