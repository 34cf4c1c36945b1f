// The whole program at a point: the network, then injections, costs, shared quantities, angle limits and bounds.
import { Reals, record } from "../arrays";
import { addGradients, boundValues, linearLimitValues } from "../kkt/inequalities";
import { evaluateBranchFlow } from "./branch-flow";
import { evaluateBusInjection } from "./bus-injection";
import { Injection, Model, Quality, Shared } from "./model";
import { disturbScratch, linearizeNetwork } from "./scratch";
import { differentiateTerms, evaluateTerms } from "./terms";

/** The cost's terms from the third power up, differentiated `order` times. */
function higherCost(injection: Injection, x: f64, order: i32): f64 {
  let sum = 0.0;
  for (let k = injection.higherCount - 1; k >= 0; k--) {
    let coefficient = injection.higherCost[k];
    for (let i = 0; i < order; i++) coefficient *= <f64>(k + 3 - i);
    sum = sum * x + coefficient;
  }
  for (let i = order; i < 3; i++) sum *= x;
  return sum;
}

/** Adds the injections to their equations in `out`, and returns their cost. */
function evaluateInjections(model: Model, point: Reals, out: Reals): f64 {
  const values = point.node(model.nodes);
  let cost = 0.0;
  for (let k = 0, count = model.injectionCount; k < count; k++) {
    const injection = record<Injection>(model.injections, k);
    const x = values[k];
    out[injection.equation] += injection.coefficient * x;
    cost += x * (injection.linearCost + x * injection.quadraticCost);
    if (injection.higherCount) cost += higherCost(injection, x, 0);
  }
  return cost;
}

function differentiateInjections(model: Model): void {
  const state = model.state;
  const costWeight = model.costWeight;
  for (let k = 0, count = model.injectionCount; k < count; k++) {
    const injection = record<Injection>(model.injections, k);
    const unknown = 4 * model.nodes + k;
    const x = state[unknown];
    let curvature = 2 * injection.quadraticCost;
    let slope = injection.linearCost + curvature * x;
    if (injection.higherCount) {
      slope += higherCost(injection, x, 1);
      curvature += higherCost(injection, x, 2);
    }
    model.costGradient[unknown] = costWeight * slope;
    model.costCurvature[unknown] = costWeight * curvature;
    model.residual[unknown] = costWeight * slope + injection.coefficient * state[injection.equation];
  }
}

function sharedCost(model: Model, point: Reals): f64 {
  let cost = 0.0;
  for (let k = 0; k < model.sharedCount; k++) {
    const shared = record<Shared>(model.shared, k);
    const x = point[shared.unknown];
    const b = shared.squared ? x * x : x;
    cost += shared.price * b + 0.5 * shared.weight * (b - shared.center) * (b - shared.center);
  }
  return cost;
}

function clearPinned(model: Model, vector: Reals): void {
  for (let k = 0; k < model.pinnedCount; k++) vector[model.pinned[k]] = 0;
}

/** Brings the residual up to date after the shared quantities' prices, weights or centers have changed. */
export function repriceShared(model: Model): void {
  for (let k = 0; k < model.sharedCount; k++) {
    const shared = record<Shared>(model.shared, k);
    const x = model.state[shared.unknown];
    const force = shared.price + shared.weight * ((shared.squared ? x * x : x) - shared.center);
    const slope = shared.squared ? 2 * x * force : force;
    model.residual[shared.unknown] += slope - shared.slope;
    shared.slope = slope;
    shared.curvature = shared.squared ? 4 * x * x * shared.weight + 2 * force : shared.weight;
  }
  clearPinned(model, model.residual);
  model.current.sharedCost = sharedCost(model, model.state);
}

/** Writes the equations into `out`, the inequalities into `values` and the costs into `quality`. */
export function evaluate(model: Model, point: Reals, out: Reals, values: Reals, quality: Quality): void {
  disturbScratch(model);
  if (model.branchFlow) evaluateBranchFlow(model, point, out, values);
  else evaluateBusInjection(model, point, out, values);
  quality.cost = evaluateInjections(model, point, out);
  evaluateTerms(model, point, out);
  quality.sharedCost = sharedCost(model, point);
  linearLimitValues(model, point, values);
  boundValues(model, point, values);
  clearPinned(model, out);
}

/** Computes the residual and all derivatives at the iterate. */
export function linearize(model: Model): void {
  linearizeNetwork(model);
  model.current.cost = evaluateInjections(model, model.state, model.residual);
  evaluateTerms(model, model.state, model.residual);
  differentiateInjections(model);
  differentiateTerms(model);
  linearLimitValues(model, model.state, model.value);
  boundValues(model, model.state, model.value);
  addGradients(model, model.firstLinearLimit, model.dual, model.residual);
  for (let k = 0; k < model.sharedCount; k++) record<Shared>(model.shared, k).slope = 0;
  // The force on a pinned unknown is the multiplier of the limits that fix it.
  for (let k = 0; k < model.pinnedCount; k++) model.pinnedForce[k] = model.residual[model.pinned[k]];
  repriceShared(model);
}
