// An active-set step is the limit of a barrier step: active rows have no slack.
import { CLEARLY_ACTIVE } from "../../src/ipm/settings";
import { Model } from "../model/model";
import { rangeOfPair } from "./inequalities";

const NOTHING = 1e-40;

/**
 * Takes the slacks of the clearly active rows to zero; the iterate must be linearized again. In a step aimed at no
 * barrier the other rows exert no force. Their curvature z / s vanishes with the barrier, as (38) allows.
 */
export function snapToActiveSet(model: Model): void {
  for (let i = 0; i < model.rows; i++) {
    if (model.dual[i] > CLEARLY_ACTIVE * model.slack[i]) model.slack[i] = NOTHING;
  }
}

/** Moves the smaller of s and z so that s·z = barrier·weight, after lifting the larger to the root of that. */
function recenterRow(model: Model, i: i32, barrier: f64): void {
  const product = barrier * model.weight[i];
  const larger = max(max(model.slack[i], model.dual[i]), sqrt(product));
  const active = model.dual[i] > model.slack[i];
  model.dual[i] = active ? larger : product / larger;
  model.slack[i] = active ? product / larger : larger;
}

/**
 * The same for two bounds, whose slacks must add up to their range, and whose force is the difference of their
 * multipliers. Row by row, both ends of a narrow range would pass for active.
 */
function recenterRange(model: Model, lower: i32, range: f64, barrier: f64): void {
  const near = lower + <i32>(model.slack[lower + 1] < model.slack[lower]);
  const far = near ^ 1;
  const nearProduct = barrier * model.weight[near];
  const farProduct = barrier * model.weight[far];
  const force = model.dual[near] - model.dual[far];
  let slack = min(max(model.slack[near], sqrt(nearProduct)), 0.5 * range);
  if (force > model.slack[near]) {
    // The root of nearProduct / s − farProduct / (range − s) = the lifted force.
    const work = max(force, sqrt(nearProduct)) * range;
    const sum = work + nearProduct + farProduct;
    slack = (2 * nearProduct * range) / (sum + sqrt(sum * sum - 4 * work * nearProduct));
  }
  model.slack[near] = slack;
  model.slack[far] = range - slack;
  model.dual[near] = nearProduct / slack;
  model.dual[far] = farProduct / (range - slack);
}

/** Puts every s·z on the barrier, with the least change. */
export function recenter(model: Model, barrier: f64): void {
  for (let i = 0; i < model.rows; i += 2) {
    const range = rangeOfPair(model, i >> 1);
    if (range > 0 && range < Infinity) recenterRange(model, i, range, barrier);
    else for (let row = i; row < i + 2; row++) recenterRow(model, row, barrier);
  }
}

/** After a full step: the most by which it has broken a limit, or made a multiplier negative. */
export function worstCrossing(model: Model): f64 {
  let worst = 0.0;
  for (let i = 0; i < model.rows; i++) worst = max(worst, max(model.trialValue[i], -model.dual[i]));
  return worst;
}
