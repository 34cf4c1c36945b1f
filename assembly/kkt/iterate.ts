// Measuring the iterate, trying a step and taking it.
import { DUAL_SPREAD, MARGIN_SHARE } from "../../src/ipm/settings";
import { Reals } from "../arrays";
import { logarithms } from "../model/elementary";
import { evaluate } from "../model/evaluate";
import { Model, Quality } from "../model/model";
import { add, div, greatest, mul, splat, sub, total } from "../simd";

function measureQuality(model: Model, equations: Reals, values: Reals, slack: Reals, quality: Quality): void {
  let sum = splat(0);
  let worst = splat(0);
  let logSlack = splat(0);
  let stretch = splat(0);
  for (let i = 2, count = 4 * model.nodes; i < count; i += 4) {
    const size = f64x2.abs(equations.pair(i));
    sum = add(sum, size);
    worst = f64x2.pmax(worst, size);
  }
  const rows = model.rows;
  const elastic = model.penalty > 0;
  for (let i = 0; i < rows; i += 2) {
    let residual = add(values.pair(i), slack.pair(i));
    if (elastic) {
      residual = sub(residual, slack.pair(rows + i));
      stretch = add(stretch, slack.pair(rows + i));
    }
    sum = add(sum, f64x2.abs(residual));
    worst = f64x2.pmax(worst, f64x2.abs(residual));
  }
  const weight = model.weight;
  for (let i = 0, count = model.slacks; i < count; i += 2) {
    logSlack = add(logSlack, mul(weight.pair(i), logarithms(slack.pair(i))));
  }
  quality.violation = total(sum);
  quality.worstViolation = isFinite(quality.violation) ? greatest(worst) : Infinity;
  quality.logSlack = total(logSlack);
  quality.stretch = total(stretch);
}

/** Measures the gradient of the Lagrangian and complementarity at the linearized iterate. */
export function measureOptimality(model: Model): void {
  const residual = model.residual;
  let worst = splat(0);
  let multipliers = splat(0);
  for (let i = 0, count = 4 * model.nodes; i < count; i += 4) {
    worst = f64x2.pmax(worst, f64x2.abs(residual.pair(i)));
    multipliers = add(multipliers, f64x2.abs(model.state.pair(i + 2)));
  }
  for (let i = 4 * model.nodes; i < model.unknowns; i += 2) worst = f64x2.pmax(worst, f64x2.abs(residual.pair(i)));
  let weights = splat(0);
  let gap = splat(0);
  let minimum = splat(Infinity);
  let maximum = splat(0);
  for (let i = 0, count = model.slacks; i < count; i += 2) {
    const product = mul(model.slack.pair(i), model.dual.pair(i));
    const relative = div(product, model.weight.pair(i));
    weights = add(weights, model.weight.pair(i));
    gap = add(gap, product);
    minimum = f64x2.pmin(minimum, relative);
    maximum = f64x2.pmax(maximum, relative);
  }
  model.multiplierSum = total(multipliers);
  model.dualError = isFinite(model.multiplierSum) ? greatest(worst) : Infinity;
  model.weightSum = total(weights);
  model.gap = total(gap);
  model.minProduct = -greatest(f64x2.neg(minimum));
  model.maxProduct = greatest(maximum);
}

/** Fills `current` at the linearized iterate. `takeStep` does so too, from the trial. */
export function measureIterate(model: Model): void {
  measureQuality(model, model.residual, model.value, model.slack, model.current);
}

/** Evaluates the point at this length along the step, and fills `tried`. */
export function tryStep(model: Model, length: f64): void {
  const alpha = splat(length);
  const trial = model.trial;
  for (let i = 0, count = model.unknowns; i < count; i += 2) {
    trial.setPair(i, add(model.state.pair(i), mul(alpha, model.step.pair(i))));
  }
  evaluate(model, trial, model.trialResidual, model.trialValue, model.tried);
  const trialSlack = model.trialSlack;
  const resettable = model.penalty > 0 ? 0 : 2 * model.firstLinearLimit;
  for (let i = 0, count = model.slacks; i < count; i += 2) {
    let s = add(model.slack.pair(i), mul(alpha, model.slackStep.pair(i)));
    if (i < resettable) {
      // The curvature of a rating that is far from binding should not count as a violation.
      const margin = f64x2.neg(model.trialValue.pair(i));
      s = v128.bitselect(margin, s, f64x2.gt(margin, mul(splat(MARGIN_SHARE), f64x2.abs(s))));
    }
    trialSlack.setPair(i, f64x2.pmax(s, splat(1e-100)));
  }
  measureQuality(model, model.trialResidual, model.trialValue, trialSlack, model.tried);
}

/** Moves to the point last tried, and the inequalities' multipliers by their own length. */
export function takeStep(model: Model, dualLength: f64, barrier: f64): void {
  const state = model.state;
  model.state = model.trial;
  model.trial = state;
  const slack = model.trialSlack;
  model.trialSlack = model.slack;
  model.slack = slack;
  memory.copy(changetype<usize>(model.current), changetype<usize>(model.tried), offsetof<Quality>());
  const maximum = splat(model.maxPrice);
  for (let i = 2, count = model.maxPrice > 0 ? 4 * model.nodes : 0; i < count; i += 4) {
    model.state.setPair(i, f64x2.pmin(f64x2.pmax(model.state.pair(i), f64x2.neg(maximum)), maximum));
  }
  const dual = model.dual;
  const bounded = barrier > 0 && model.penalty === 0;
  for (let i = 0, count = model.slacks; i < count; i += 2) {
    let z = add(dual.pair(i), mul(splat(dualLength), model.dualStep.pair(i)));
    if (bounded) {
      const centered = div(mul(splat(barrier), model.weight.pair(i)), slack.pair(i));
      z = f64x2.pmin(f64x2.pmax(z, mul(centered, splat(1 / DUAL_SPREAD))), mul(centered, splat(DUAL_SPREAD)));
    }
    dual.setPair(i, z);
  }
}
