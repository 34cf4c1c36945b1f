// The mean and the variance of a circuit's state under random injections of covariance C, to second order in them.
//
// The inverse of [0 Jᵀ; J −C] begins with J⁻¹CJ⁻ᵀ, the covariance Σ of the unknowns, so a selected inversion gives
// it at every node and line. Curvature moves the mean of each balance by ½ tr(HΣ), and the mean of the unknowns by
// the solution for that.
import { allocateReals, allocateRecord } from "../arena";
import { Reals } from "../arrays";
import { add, div, highs, lanes, lows, mix, mul, splat, sub, swapped } from "../simd";
import {
  activeFlows,
  bOwn,
  Circuit,
  FlowLine,
  gOwn,
  inPhase,
  lineAt,
  magnitudes,
  phasorAcross,
  quadrature,
  reactiveFlows,
} from "./circuit";

@unmanaged
export class Moments {
  /** Two per node, for its unknowns: the variances, and how far the means move. */
  variance: Reals;
  shift: Reals;
  /**
   * Eight per line, in pairs for its ends. With δ the end's angle less the other's, v its magnitude and w the other's,
   * they are the covariances δδ, δv, vv and vw.
   */
  lines: Reals;
  /** Six per line, in pairs for its ends: what a rating bounds, how far its mean moves, and its standard deviation. */
  loadings: Reals;
}

export function createMoments(circuit: Circuit): Moments {
  const moments = allocateRecord<Moments>();
  moments.variance = allocateReals(2 * circuit.nodes);
  moments.shift = allocateReals(2 * circuit.nodes);
  moments.lines = allocateReals(8 * circuit.lineCount);
  moments.loadings = allocateReals(6 * circuit.lineCount);
  return moments;
}

/** Subtracts the variances of independent active injections, one for each node, from the assembled Jacobian. */
export function assembleVariances(circuit: Circuit, variances: Reals): void {
  const position = circuit.matrix.pattern.position;
  for (let i = 0, nodes = circuit.nodes; i < nodes; i++) circuit.matrix.diagonal.block(position[i])[10] -= variances[i];
}

/** Adds the covariances in the selected inverse. */
export function collectCovariances(circuit: Circuit, inverse: Reals, moments: Moments): void {
  const position = circuit.matrix.pattern.position;
  for (let i = 0, nodes = circuit.nodes; i < nodes; i++) {
    const block = inverse.block(position[i]);
    moments.variance.addPair(2 * i, lanes(block[0], block[5]));
  }
  for (let k = 0, count = circuit.lineCount; k < count; k++) {
    const line = lineAt(circuit, k);
    const from = inverse.block(position[line.from]);
    const to = inverse.block(position[line.to]);
    const between = inverse.block(line.block);
    const fromFirst = position[line.from] < position[line.to];

    const moves = highs(circuit.moving.pair(2 * line.from), circuit.moving.pair(2 * line.to));
    // Each end's magnitude with the other end's angle.
    const crossed = fromFirst ? lanes(between[4], between[1]) : lanes(between[1], between[4]);
    const own = moments.lines.from(8 * k);
    own.addPair(0, splat(from[0] + to[0] - 2 * between[0]));
    own.addPair(2, mul(moves, sub(lanes(from[1], to[1]), crossed)));
    own.addPair(4, mul(moves, lanes(from[5], to[5])));
    own.addPair(6, mul(mul(moves, swapped(moves)), splat(between[5])));
  }
}

/** The change of each end's δ in the circuit's solved `step`. */
function angleChanges(circuit: Circuit, line: FlowLine): v128 {
  const position = circuit.matrix.pattern.position;
  const angles = lows(circuit.step.pair(4 * position[line.from]), circuit.step.pair(4 * position[line.to]));
  return sub(angles, swapped(angles));
}

function magnitudeChanges(circuit: Circuit, line: FlowLine): v128 {
  const position = circuit.matrix.pattern.position;
  const changes = highs(circuit.step.pair(4 * position[line.from]), circuit.step.pair(4 * position[line.to]));
  return mul(changes, highs(circuit.moving.pair(2 * line.from), circuit.moving.pair(2 * line.to)));
}

/** Adds the covariances of a further error of unit variance, whose effect is the circuit's solved `step`. */
export function addCovariances(circuit: Circuit, moments: Moments): void {
  const position = circuit.matrix.pattern.position;
  for (let i = 0, nodes = circuit.nodes; i < nodes; i++) {
    const change = circuit.step.pair(4 * position[i]);
    moments.variance.addPair(2 * i, mul(change, change));
  }
  for (let k = 0, count = circuit.lineCount; k < count; k++) {
    const d = angleChanges(circuit, lineAt(circuit, k));
    const v = magnitudeChanges(circuit, lineAt(circuit, k));
    const own = moments.lines.from(8 * k);
    own.addPair(0, mul(d, d));
    own.addPair(2, mul(d, v));
    own.addPair(4, mul(v, v));
    own.addPair(6, mul(v, swapped(v)));
  }
}

/** ½ tr(HΣ) of a flow own·v² + vw·f(δ), where f″ = −f and `slope` is f′. */
function curvature(own: v128, f: v128, slope: v128, v: v128, covariances: Reals): v128 {
  const w = swapped(v);
  const dv = covariances.pair(2);
  const ofF = sub(covariances.pair(6), mul(mul(splat(0.5), mul(v, w)), covariances.pair(0)));
  return add(mix(own, covariances.pair(4), f, ofF), mul(slope, sub(mul(w, dv), mul(v, swapped(dv)))));
}

/** Makes the circuit's `step` the right-hand side for the shift of the mean. */
export function assembleCurvature(circuit: Circuit, moments: Moments): void {
  const position = circuit.matrix.pattern.position;
  const step = circuit.step;
  for (let i = 0, nodes = circuit.nodes; i < nodes; i++) {
    const variance = circuit.moving[2 * i + 1] * moments.variance[2 * i + 1];
    step.setPair(4 * position[i], splat(0));
    step.setPair(4 * position[i] + 2, mul(circuit.shunt.pair(2 * i), splat(-variance)));
  }
  for (let k = 0, count = circuit.lineCount; k < count; k++) {
    const line = lineAt(circuit, k);
    const across = phasorAcross(circuit, line);
    const along = inPhase(line, across);
    const normal = quadrature(line, across);
    const v = magnitudes(circuit, line);
    const covariances = moments.lines.from(8 * k);
    const p = f64x2.neg(curvature(gOwn(line), along, f64x2.neg(normal), v, covariances));
    const q = f64x2.neg(curvature(f64x2.neg(bOwn(line)), normal, along, v, covariances));
    step.addPair(4 * position[line.from] + 2, lows(p, q));
    step.addPair(4 * position[line.to] + 2, highs(p, q));
  }
}

/** The variance of byAngle·δ + byOwn·v + byOther·w. */
function varianceOf(byAngle: v128, byOwn: v128, byOther: v128, covariances: Reals): v128 {
  const dv = covariances.pair(2);
  const vv = covariances.pair(4);
  const squares = mix(mul(byOwn, byOwn), vv, mul(byOther, byOther), swapped(vv));
  const products = mix(
    byAngle,
    sub(mul(byOwn, dv), mul(byOther, swapped(dv))),
    mul(byOwn, byOther),
    covariances.pair(6),
  );
  const sum = add(add(squares, mul(mul(byAngle, byAngle), covariances.pair(0))), add(products, products));
  return f64x2.max(sum, splat(0));
}

function measureLoading(circuit: Circuit, moments: Moments, k: i32, currents: bool): void {
  const line = lineAt(circuit, k);
  const covariances = moments.lines.from(8 * k);
  const across = phasorAcross(circuit, line);
  const along = inPhase(line, across);
  const normal = quadrature(line, across);
  const v = magnitudes(circuit, line);
  const w = swapped(v);
  const p = activeFlows(line, across, v);
  const q = reactiveFlows(line, across, v);
  // A current is (P, Q) / v. Until the end, it is taken times the present v.
  const perV = currents ? div(splat(1), v) : splat(0);
  const pD = f64x2.neg(mul(mul(v, w), normal));
  const qD = mul(mul(v, w), along);
  const pV = sub(mix(gOwn(line), add(v, v), w, along), mul(p, perV));
  const qV = sub(sub(mul(w, normal), mul(bOwn(line), add(v, v))), mul(q, perV));
  const pW = mul(v, along);
  const qW = mul(v, normal);

  const d = angleChanges(circuit, line);
  const dv = magnitudeChanges(circuit, line);
  // The division by v bends a current by its covariance with v, which acts like a shift of the three.
  const meanD = sub(d, mul(perV, covariances.pair(2)));
  const meanV = sub(dv, mul(perV, covariances.pair(4)));
  const meanW = sub(swapped(dv), mul(perV, covariances.pair(6)));
  const bentP = add(p, curvature(gOwn(line), along, f64x2.neg(normal), v, covariances));
  const bentQ = add(q, curvature(f64x2.neg(bOwn(line)), normal, along, v, covariances));
  const meanP = add(mix(pD, meanD, pV, meanV), add(mul(pW, meanW), bentP));
  const meanQ = add(mix(qD, meanD, qV, meanV), add(mul(qW, meanW), bentQ));

  const size = f64x2.sqrt(mix(p, p, q, q));
  const flows = f64x2.gt(size, splat(0));
  const cos = v128.bitselect(div(p, size), splat(1), flows);
  const sin = v128.bitselect(div(q, size), splat(0), flows);
  const radial = varianceOf(mix(cos, pD, sin, qD), mix(cos, pV, sin, qV), mix(cos, pW, sin, qW), covariances);
  const sideways = sub(add(varianceOf(pD, pV, pW, covariances), varianceOf(qD, qV, qW, covariances)), radial);
  // To second order this is the mean of the size. Unlike the Taylor term, it stays finite where nothing flows.
  const mean = f64x2.sqrt(add(mix(meanP, meanP, meanQ, meanQ), f64x2.max(sideways, splat(0))));
  const scale = currents ? perV : splat(1);
  const loading = moments.loadings.from(6 * k);
  loading.setPair(0, mul(scale, size));
  loading.setPair(2, mul(scale, sub(mean, size)));
  loading.setPair(4, mul(scale, f64x2.sqrt(radial)));
}

/** Completes the moments, given the shift of the mean as the circuit's solved `step`. */
export function completeMoments(circuit: Circuit, moments: Moments, currents: bool): void {
  const position = circuit.matrix.pattern.position;
  for (let i = 0, nodes = circuit.nodes; i < nodes; i++)
    moments.shift.setPair(2 * i, circuit.step.pair(4 * position[i]));
  for (let k = 0, count = circuit.lineCount; k < count; k++) measureLoading(circuit, moments, k, currents);
}
