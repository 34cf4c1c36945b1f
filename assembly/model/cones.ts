// The relaxation (29). Its slacks σ are the last injections and the last bounds, so a change of counts drops them.
import { record } from "../arrays";
import { Model, Span } from "./model";

function resize(model: Model, change: i32): void {
  model.conesOpen = <i32>(change > 0);
  model.injectionCount += change;
  model.boundCount += change;
  model.rows += 2 * change;
  model.slacks += 2 * change;
  const used = 4 * model.nodes + model.injectionCount;
  model.unknowns = used + (used & 1);
  if (used & 1) model.residual[used] = 0;
}

function coneEquation(model: Model, k: i32): i32 {
  return 4 * record<Span>(model.spans, k).inner + 2;
}

export function minConePrice(model: Model): f64 {
  let least = Infinity;
  for (let k = 0; k < model.spanCount; k++) least = min(least, model.state[coneEquation(model, k)]);
  return least;
}

/** Expects positive prices. */
export function openCones(model: Model, barrier: f64): void {
  const firstUnknown = 4 * model.nodes + model.injectionCount;
  for (let k = 0; k < model.spanCount; k++) {
    const row = model.rows + 2 * k;
    const price = model.state[coneEquation(model, k)];
    const slack = (barrier * model.weight[row]) / price;
    model.state[firstUnknown + k] = slack;
    model.slack[row] = slack;
    model.dual[row] = price;
    model.slack[row + 1] = 1;
    model.dual[row + 1] = barrier * model.weight[row + 1];
  }
  resize(model, model.spanCount);
}

export function closeCones(model: Model): void {
  const firstUnknown = 4 * model.nodes + model.injectionCount - model.spanCount;
  for (let k = 0; k < model.spanCount; k++) model.residual[coneEquation(model, k)] -= model.state[firstUnknown + k];
  resize(model, -model.spanCount);
}
