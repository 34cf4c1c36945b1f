// Products with G, the Jacobian of the inequalities.
import { Reals, record } from "../arrays";
import { BoundPair, fieldPair, LimitPair, Model } from "../model/model";
import { add, mix, mul, total, totals } from "../simd";

const SIGNS = offsetof<BoundPair>("lowerSign");
const BOUND_OFFSETS = offsetof<BoundPair>("lowerOffset");
const LIMIT_OFFSETS = offsetof<LimitPair>("offset0");

/** `gradient` is the limit's, `near` and `far` are its nodes' entries of a vector. */
function limitProduct(gradient: Reals, near: Reals, far: Reals): v128 {
  const nearPart = mix(gradient.pair(0), near.twice(0), gradient.pair(2), near.twice(1));
  return add(nearPart, mix(gradient.pair(4), far.twice(0), gradient.pair(6), far.twice(1)));
}

/** The distance between a pair of bounds. It is infinite if one is missing, and for a pair of limits. */
export function rangeOfPair(model: Model, pair: i32): f64 {
  if (pair < model.limitCount) return Infinity;
  const bound = record<BoundPair>(model.bounds, pair - model.limitCount);
  return bound.lowerSign !== 0 && bound.upperSign !== 0 ? -bound.upperOffset - bound.lowerOffset : Infinity;
}

export function linearLimitValues(model: Model, x: Reals, values: Reals): void {
  for (let k = model.firstLinearLimit, count = model.limitCount; k < count; k++) {
    const limit = record<LimitPair>(model.limits, k);
    const product = limitProduct(changetype<Reals>(limit), x.node(limit.near), x.node(limit.far));
    values.setPair(2 * k, add(product, fieldPair<LimitPair>(limit, LIMIT_OFFSETS)));
  }
}

export function boundValues(model: Model, x: Reals, values: Reals): void {
  const out = values.from(2 * model.limitCount);
  const bounds = model.bounds;
  for (let k = 0, count = model.boundCount; k < count; k++) {
    const bound = record<BoundPair>(bounds, k);
    const product = mul(fieldPair<BoundPair>(bound, SIGNS), x.twice(bound.unknown));
    out.setPair(2 * k, add(product, fieldPair<BoundPair>(bound, BOUND_OFFSETS)));
  }
}

/** rows = G·x */
export function multiplyGradients(model: Model, x: Reals, rows: Reals): void {
  const limits = model.limits;
  for (let k = 0, count = model.limitCount; k < count; k++) {
    const limit = record<LimitPair>(limits, k);
    rows.setPair(2 * k, limitProduct(changetype<Reals>(limit), x.node(limit.near), x.node(limit.far)));
  }
  const out = rows.from(2 * model.limitCount);
  const bounds = model.bounds;
  for (let k = 0, count = model.boundCount; k < count; k++) {
    const bound = record<BoundPair>(bounds, k);
    out.setPair(2 * k, mul(fieldPair<BoundPair>(bound, SIGNS), x.twice(bound.unknown)));
  }
}

/** out += Gᵀ·rows, leaving out the limits before `firstLimit`. */
export function addGradients(model: Model, firstLimit: i32, rows: Reals, out: Reals): void {
  const limits = model.limits;
  for (let k = firstLimit, count = model.limitCount; k < count; k++) {
    const limit = record<LimitPair>(limits, k);
    const g = changetype<Reals>(limit);
    const factor = rows.pair(2 * k);
    out.node(limit.near).addPair(0, totals(mul(g.pair(0), factor), mul(g.pair(2), factor)));
    out.node(limit.far).addPair(0, totals(mul(g.pair(4), factor), mul(g.pair(6), factor)));
  }
  const factors = rows.from(2 * model.limitCount);
  const bounds = model.bounds;
  for (let k = 0, count = model.boundCount; k < count; k++) {
    const bound = record<BoundPair>(bounds, k);
    out[bound.unknown] += total(mul(fieldPair<BoundPair>(bound, SIGNS), factors.pair(2 * k)));
  }
}

/** Adds the bounds' part of Gᵀ·D·G, which is diagonal, to `boundedDiagonal`. */
export function addBoundCurvature(model: Model): void {
  const curvature = model.rowCurvature.from(2 * model.limitCount);
  const pivot = model.boundedDiagonal;
  for (let k = 0, count = model.boundCount; k < count; k++) {
    const bound = record<BoundPair>(model.bounds, k);
    pivot[bound.unknown] += total(mul(f64x2.abs(fieldPair<BoundPair>(bound, SIGNS)), curvature.pair(2 * k)));
  }
}

/** Adds the limits' part of Gᵀ·D·G to the matrix. */
export function addLimitCurvature(model: Model): void {
  const diagonal = model.matrix.diagonal;
  const below = model.matrix.below;
  for (let k = 0, count = model.limitCount; k < count; k++) {
    const limit = record<LimitPair>(model.limits, k);
    const g = changetype<Reals>(limit);
    const d = model.rowCurvature.pair(2 * k);
    const near = diagonal.block(limit.near);
    const far = diagonal.block(limit.far);
    const between = below.block(limit.block);
    const g0 = g.pair(0);
    const g1 = g.pair(2);
    const g2 = g.pair(4);
    const g3 = g.pair(6);
    const d0 = mul(d, g0);
    const d1 = mul(d, g1);
    const d2 = mul(d, g2);
    near.addPair(0, totals(mul(d0, g0), mul(d0, g1)));
    near[5] += total(mul(d1, g1));
    between.addPair(0, totals(mul(d0, g2), mul(d0, g3)));
    between.addPair(4, totals(mul(d1, g2), mul(d1, g3)));
    far.addPair(0, totals(mul(d2, g2), mul(d2, g3)));
    far[5] += total(mul(mul(d, g3), g3));
  }
}
