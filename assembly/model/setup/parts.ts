// Adds single parts to a model whose arrays have room for them.
import { Reals, record } from "../../arrays";
import { BoundPair, Edge, Injection, LimitPair, Model, Shared, Squares, Term } from "../model";
import { weightOfRange } from "./grid";

/** Large enough to hold an unknown still, small enough to leave the other entries of its block some digits. */
const PIN_STIFFNESS = 1e12;
/** The barrier weight of the lane of a pair that holds no inequality. */
const IDLE_WEIGHT = 1e-6;

/** Holds a primal unknown at its start, or drops the equation of a multiplier. */
export function pin(model: Model, unknown: i32): void {
  model.stiffness[unknown] = unknown & 2 ? -PIN_STIFFNESS * PIN_STIFFNESS : PIN_STIFFNESS;
  model.pinned[model.pinnedCount++] = unknown;
}

export function addEdge(model: Model, near: i32, far: i32): void {
  const edge = record<Edge>(model.edges, model.edgeCount++);
  edge.near = near;
  edge.far = far;
}

/** A weight of 0 marks a lane without an inequality. */
export function setLimits(model: Model, k: i32, near: i32, far: i32, firstWeight: f64, secondWeight: f64): LimitPair {
  const limit = record<LimitPair>(model.limits, k);
  limit.near = near;
  limit.far = far;
  limit.offset0 = -1;
  limit.offset1 = -1;
  model.weight[2 * k] = firstWeight > 0 ? firstWeight : IDLE_WEIGHT;
  model.weight[2 * k + 1] = secondWeight > 0 ? secondWeight : IDLE_WEIGHT;
  return limit;
}

export function addWeightedBounds(
  model: Model,
  unknown: i32,
  lower: f64,
  upper: f64,
  weight: f64,
  upperWeight: f64,
): BoundPair {
  const row = 2 * (model.limitCount + model.boundCount);
  const bound = record<BoundPair>(model.bounds, model.boundCount++);
  const hasLower = lower > -Infinity;
  const hasUpper = upper < Infinity;
  bound.unknown = unknown;
  bound.lowerSign = hasLower ? -1 : 0;
  bound.lowerOffset = hasLower ? lower : -1;
  bound.upperSign = hasUpper ? 1 : 0;
  bound.upperOffset = hasUpper ? -upper : -1;
  model.weight[row] = hasLower ? weight : IDLE_WEIGHT * weight;
  model.weight[row + 1] = hasUpper ? upperWeight : IDLE_WEIGHT * weight;
  return bound;
}

/** Bounds on a power. Returns their place among the pairs of inequalities, or -1 if neither is finite. */
export function addBounds(model: Model, unknown: i32, lower: f64, upper: f64): i32 {
  if (lower === -Infinity && upper === Infinity) return -1;
  const weight = weightOfRange(upper - lower);
  addWeightedBounds(model, unknown, lower, upper, weight, weight);
  return model.limitCount + model.boundCount - 1;
}

/** Returns its unknown. */
export function addInjection(
  model: Model,
  equation: i32,
  coefficient: f64,
  start: f64,
  linearCost: f64,
  quadraticCost: f64,
): i32 {
  const unknown = 4 * model.nodes + model.injectionCount;
  const injection = record<Injection>(model.injections, model.injectionCount++);
  injection.equation = equation;
  injection.coefficient = coefficient;
  injection.linearCost = linearCost;
  injection.quadraticCost = quadraticCost;
  model.state[unknown] = start;
  return unknown;
}

/** An injection's terms must follow each other, each in another equation. */
export function addTerm(model: Model, equation: i32, unknown: i32, coefficient: f64): void {
  const term =
    unknown < 4 * model.nodes
      ? record<Term>(model.terms, model.termCount++)
      : record<Term>(model.couplings, model.couplingCount++);
  term.equation = equation;
  term.unknown = unknown;
  term.coefficient = coefficient;
}

export function addConstant(model: Model, equation: i32, amount: f64): void {
  model.demand[2 * (equation >> 2) + (equation & 1)] += amount;
}

export function addSquares(
  model: Model,
  equation: i32,
  coefficient: f64,
  first: i32,
  second: i32,
  magnitude: i32,
): void {
  const squares = record<Squares>(model.squares, model.squaresCount++);
  squares.equation = equation;
  squares.coefficient = coefficient;
  squares.first = first;
  squares.second = second;
  squares.magnitude = magnitude;
}

export function addShared(model: Model, unknown: i32, squared: bool): void {
  const shared = record<Shared>(model.shared, model.sharedCount++);
  shared.unknown = unknown;
  shared.squared = <i32>squared;
}

export function setStart(model: Model, unknown: i32, value: f64): void {
  model.state[unknown] = value;
}

/** Gives the last injection these coefficients of its cost, from the third power up. */
export function setHigherCost(model: Model, count: i32, coefficients: Reals): void {
  const injection = record<Injection>(model.injections, model.injectionCount - 1);
  injection.higherCount = count;
  injection.higherCost = coefficients;
}
