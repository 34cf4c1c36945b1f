// An active-set step is the limit of a barrier step: active rows have no slack.
import { CLEARLY_ACTIVE } from "../../src/ipm/settings";
import { Model } from "../model/model";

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
export function recenter(model: Model, barrier: f64): void {
  for (let i = 0; i < model.rows; i++) {
    const product = barrier * model.weight[i];
    const larger = max(max(model.slack[i], model.dual[i]), sqrt(product));
    const active = model.dual[i] > model.slack[i];
    model.dual[i] = active ? larger : product / larger;
    model.slack[i] = active ? product / larger : larger;
  }
}

/** After a full step: the most by which it has broken a limit, or made a multiplier negative. */
export function worstCrossing(model: Model): f64 {
  let worst = 0.0;
  for (let i = 0; i < model.rows; i++) worst = max(worst, max(model.trialValue[i], -model.dual[i]));
  return worst;
}
