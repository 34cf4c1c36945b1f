// The branch-flow model, (5) to (8), in the rotated flows of `Span`. Each span has two equations, both in units of power:
//   λc:  |z|·(a² + b² − u'·l) + σ = 0            (5), or the cone (29) while the injection σ ≥ 0 is there
//   λv:  (u'' − u') / (2|z|) + b − |z|·l / 2 = 0   (8)
// where u' and u'' are the squared magnitudes at the parent's and the child's side of the series impedance.
import { Reals, record } from "../arrays";
import { add, lanes, mix, mul, splat, sub, total } from "../simd";
import { LimitPair, Model, Span } from "./model";

/** For each of (l, b, a, u): its coefficient in p, in q and in the bus's squared magnitude, at both ends. */
const END_COEFFICIENTS = memory.data(3 * 64, 16);
const P = 0;
const Q = 8;
const U = 16;

/** The flows at a span's ends are linear in its own unknowns, once (8) stands in for the parent's magnitude. */
function describeEnds(span: Span): Reals {
  const ends = changetype<Reals>(END_COEFFICIENTS);
  const z = span.z;
  const lSeries = f64x2(1, 0);
  const charging = mul(splat(span.charging), f64x2(-1, 1));
  const toBus = lanes(1 / span.parentTap, 1 / span.childTap);
  ends.setPair(U, mul(lSeries, splat(-z * z)));
  ends.setPair(U + 2, mul(lSeries, splat(2 * z)));
  ends.setPair(U + 4, splat(0));
  ends.setPair(U + 6, splat(span.childTap));
  ends.setPair(P, lanes(0, -z * span.resistive));
  ends.setPair(P + 2, splat(span.resistive));
  ends.setPair(P + 4, splat(span.reactive));
  ends.setPair(P + 6, splat(0));
  ends.setPair(Q, lanes(0, -z * span.reactive));
  ends.setPair(Q + 2, splat(span.reactive));
  ends.setPair(Q + 4, splat(-span.resistive));
  ends.setPair(Q + 6, splat(0));
  for (let i = 0; i < 8; i += 2) {
    ends.addPair(Q + i, mul(charging, ends.pair(U + i)));
    ends.setPair(U + i, mul(toBus, ends.pair(U + i)));
  }
  return ends;
}

function linearForm(coefficients: Reals, inner: Reals, child: Reals): v128 {
  const first = mix(coefficients.pair(0), inner.twice(0), coefficients.pair(2), inner.twice(1));
  return add(first, mix(coefficients.pair(4), child.twice(0), coefficients.pair(6), child.twice(1)));
}

/** (p² + q² − rating²) / (2·rating) at both ends; for a current limit, rating² takes the factor u. */
function ratingValues(model: Model, span: Span, ends: Reals, x: Reals): v128 {
  const inner = x.node(span.inner);
  const child = x.node(span.child);
  const p = linearForm(ends.from(P), inner, child);
  const q = linearForm(ends.from(Q), inner, child);
  const u = model.currentLimits ? linearForm(ends.from(U), inner, child) : splat(1);
  return sub(mul(splat(0.5 / span.rating), mix(p, p, q, q)), mul(splat(0.5 * span.rating), u));
}

function evaluateEquations(model: Model, x: Reals, out: Reals): void {
  for (let i = 0, nodes = model.nodes; i < nodes; i++) {
    out.setPair(4 * i + 2, add(model.demand.pair(2 * i), mul(model.shunt.pair(2 * i), x.twice(4 * i + 1))));
  }
  for (let k = 0, count = model.spanCount; k < count; k++) {
    const span = record<Span>(model.spans, k);
    const z = span.z;
    const l = x[4 * span.inner];
    const b = x[4 * span.inner + 1];
    const a = x[4 * span.child];
    const uParent = span.parentTap * x[4 * span.parent + 1];
    const uChild = span.childTap * x[4 * span.child + 1];
    const direction = lanes(span.resistive, span.reactive);
    const flow = mix(direction, splat(b), lanes(span.reactive, -span.resistive), splat(a));
    out.node(span.parent).addPair(2, flow);
    out.node(span.child).addPair(2, sub(mul(direction, splat(z * l)), flow));
    out[4 * span.inner + 2] = z * (a * a + b * b - uParent * l);
    out[4 * span.inner + 3] = (uChild - uParent) / (2 * z) + b - 0.5 * z * l;
  }
}

/** Writes the equations at x into `out`, and the ratings' values into `values`. */
export function evaluateBranchFlow(model: Model, x: Reals, out: Reals, values: Reals): void {
  evaluateEquations(model, x, out);
  for (let k = 0; k < model.spanCount; k++) {
    const span = record<Span>(model.spans, k);
    if (span.limit >= 0) values.setPair(2 * span.limit, ratingValues(model, span, describeEnds(span), x));
  }
}

function linearizeRating(model: Model, span: Span, innerChild: Reals): void {
  const ends = describeEnds(span);
  const inner = model.state.node(span.inner);
  const child = model.state.node(span.child);
  const z = model.dual.pair(2 * span.limit);
  const scale = splat(1 / span.rating);
  const gP = mul(scale, linearForm(ends.from(P), inner, child));
  const gQ = mul(scale, linearForm(ends.from(Q), inner, child));
  const gU = splat(model.currentLimits ? -0.5 * span.rating : 0);
  const gradient = changetype<Reals>(record<LimitPair>(model.limits, span.limit));
  model.value.setPair(2 * span.limit, ratingValues(model, span, ends, model.state));
  for (let j = 0; j < 4; j++) {
    const node = j < 2 ? span.inner : span.child;
    const pJ = ends.pair(P + 2 * j);
    const qJ = ends.pair(Q + 2 * j);
    gradient.setPair(2 * j, add(mix(gP, pJ, gQ, qJ), mul(gU, ends.pair(U + 2 * j))));
    model.residual[4 * node + (j & 1)] += total(mul(z, gradient.pair(2 * j)));
    for (let i = j & 2; i < 4; i++) {
      const block = i >> 1 === j >> 1 ? model.nodeBlocks.from(8 * node) : innerChild;
      const bend = mix(pJ, ends.pair(P + 2 * i), qJ, ends.pair(Q + 2 * i));
      block[4 * (j & 1) + (i & 1)] += total(mul(mul(z, scale), bend));
    }
  }
}

/** Writes the network's part of the residual, the KKT blocks, and the ratings' values and gradients. */
export function linearizeBranchFlow(model: Model): void {
  const state = model.state;
  const residual = model.residual;
  evaluateEquations(model, state, residual);
  for (let i = 0, nodes = model.nodes; i < nodes; i++) {
    const shunt = model.shunt.pair(2 * i);
    residual.setPair(4 * i, lanes(0, total(mul(shunt, state.pair(4 * i + 2)))));
    model.nodeBlocks.setPair(8 * i + 6, shunt);
  }
  for (let k = 0, count = model.spanCount; k < count; k++) {
    const span = record<Span>(model.spans, k);
    const inner = state.node(span.inner);
    const child = state.node(span.child);
    const parent = state.node(span.parent);
    const z = span.z;
    const direction = lanes(span.resistive, span.reactive);
    const turn = lanes(span.reactive, -span.resistive);
    const priceDrop = sub(parent.pair(2), child.pair(2));
    const cone = z * inner[2];
    const uParent = span.parentTap * parent[1];
    const perChild = span.childTap / (2 * z);
    const perParent = -span.parentTap / (2 * z);

    const lSlope = z * total(mul(direction, child.pair(2))) - cone * uParent - 0.5 * z * inner[3];
    residual
      .node(span.inner)
      .setPair(0, lanes(lSlope, total(mul(direction, priceDrop)) + 2 * cone * inner[1] + inner[3]));
    residual.node(span.child).addPair(0, lanes(total(mul(turn, priceDrop)) + 2 * cone * child[0], perChild * inner[3]));
    residual[4 * span.parent + 1] += perParent * inner[3] - cone * span.parentTap * inner[0];

    const innerBlock = model.nodeBlocks.from(8 * span.inner);
    innerBlock.setPair(0, splat(0));
    innerBlock.setPair(2, lanes(-z * uParent, -0.5 * z));
    innerBlock.setPair(4, lanes(0, 2 * cone));
    innerBlock.setPair(6, lanes(2 * z * inner[1], 1));
    const childBlock = model.nodeBlocks.from(8 * span.child);
    childBlock.setPair(0, lanes(2 * cone, 0));
    childBlock.setPair(2, f64x2.neg(turn));
    childBlock.setPair(4, splat(0));
    const innerChild = model.edgeBlocks.block(3 * k);
    innerChild.setPair(0, splat(0));
    innerChild.setPair(2, mul(direction, splat(z)));
    innerChild.setPair(4, splat(0));
    innerChild.setPair(6, f64x2.neg(direction));
    innerChild[8] = 2 * z * child[0];
    innerChild[13] = perChild;
    const innerParent = model.edgeBlocks.block(3 * k + 1);
    innerParent[1] = -cone * span.parentTap;
    innerParent.setPair(6, direction);
    innerParent[9] = -z * span.parentTap * inner[0];
    innerParent[13] = perParent;
    const childParent = model.edgeBlocks.block(3 * k + 2);
    if (span.child < span.parent) {
      childParent.setPair(2, turn);
    } else {
      // A child on the boundary is eliminated after its parent.
      childParent[8] = span.reactive;
      childParent[12] = -span.resistive;
    }
    if (span.limit >= 0) linearizeRating(model, span, innerChild);
  }
}

/** Σ ((p² + q²) / u − l)² over the spans: the square of the paper's conic residual. */
export function squaredConicResidual(model: Model): f64 {
  const x = model.state;
  let sum = 0.0;
  for (let k = 0; k < model.spanCount; k++) {
    const span = record<Span>(model.spans, k);
    const a = x[4 * span.child];
    const b = x[4 * span.inner + 1];
    const open = (a * a + b * b) / (span.parentTap * x[4 * span.parent + 1]) - x[4 * span.inner];
    sum += open * open;
  }
  return sum;
}
