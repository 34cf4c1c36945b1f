// The pieces of Newton's method on a `Circuit`.
import { Reals, record } from "../arrays";
import { clearMatrix, entryIndex } from "../linalg/matrix";
import { cosSin } from "../model/elementary";
import { add, greatest, highs, lanes, lows, mix, mul, splat, sub, swapped, total } from "../simd";
import {
  activeFlows,
  bOwn,
  Circuit,
  drawn,
  FlowLine,
  gOwn,
  inPhase,
  lineAt,
  magnitudes,
  phasorAcross,
  quadrature,
  reactiveFlows,
  Share,
} from "./circuit";

/** Writes the mismatches, their norms, and the right-hand side of the Newton step. */
export function evaluateCircuit(circuit: Circuit): void {
  const mismatch = circuit.mismatch;
  for (let i = 0, nodes = circuit.nodes; i < nodes; i++) {
    mismatch.setPair(2 * i, drawn(circuit, i));
    circuit.phasor.setPair(2 * i, cosSin(circuit.voltage[2 * i]));
  }
  for (let k = 0, count = circuit.lineCount; k < count; k++) {
    const line = lineAt(circuit, k);
    const across = phasorAcross(circuit, line);
    const v = magnitudes(circuit, line);
    addFlows(circuit, line, activeFlows(line, across, v), reactiveFlows(line, across, v));
  }
  closeBalances(circuit);
}

function addFlows(circuit: Circuit, line: FlowLine, p: v128, q: v128): void {
  circuit.mismatch.addPair(2 * line.from, lows(p, q));
  circuit.mismatch.addPair(2 * line.to, highs(p, q));
}

function closeBalances(circuit: Circuit): void {
  const mismatch = circuit.mismatch;
  for (let k = 0; k < circuit.shareCount; k++) {
    const share = record<Share>(circuit.shares, k);
    mismatch[share.balance] -= share.weight * circuit.freed[share.held];
  }
  const position = circuit.matrix.pattern.position;
  let squares = splat(0);
  let worst = splat(0);
  for (let i = 0, nodes = circuit.nodes; i < nodes; i++) {
    const error = mismatch.pair(2 * i);
    const side = circuit.step.node(position[i]);
    side.setPair(0, splat(0));
    side.setPair(2, f64x2.neg(error));
    squares = add(squares, mul(error, error));
    worst = f64x2.max(worst, sub(f64x2.abs(error), circuit.rounding.twice(i)));
  }
  circuit.squaredMismatch = total(squares);
  circuit.worstMismatch = greatest(worst);
}

/** Adds the derivatives of one node's balances, (P, Q), by the angle and by the magnitude of a node. */
function addDerivatives(circuit: Circuit, block: i32, row: i32, column: i32, byAngle: v128, byMagnitude: v128): void {
  const position = circuit.matrix.pattern.position;
  const entries = circuit.matrix.diagonal.block(block);
  const first = mul(byAngle, circuit.moving.twice(2 * column));
  const second = mul(byMagnitude, circuit.moving.twice(2 * column + 1));
  if (position[row] >= position[column]) {
    entries.addPair(2, first);
    entries.addPair(6, second);
  } else {
    entries.addPair(8, lows(first, second));
    entries.addPair(12, highs(first, second));
  }
}

/** T is the angle of a lane's own end, V its magnitude and W the other end's. */
function addLine(circuit: Circuit, line: FlowLine, pT: v128, qT: v128, pV: v128, qV: v128, pW: v128, qW: v128): void {
  const position = circuit.matrix.pattern.position;
  const from = line.from;
  const to = line.to;
  addDerivatives(circuit, position[from], from, from, lows(pT, qT), lows(pV, qV));
  addDerivatives(circuit, position[to], to, to, highs(pT, qT), highs(pV, qV));
  addDerivatives(circuit, line.block, from, to, f64x2.neg(lows(pT, qT)), lows(pW, qW));
  addDerivatives(circuit, line.block, to, from, f64x2.neg(highs(pT, qT)), highs(pW, qW));
}

function addShares(circuit: Circuit): void {
  const matrix = circuit.matrix;
  const position = matrix.pattern.position;
  for (let k = 0; k < circuit.shareCount; k++) {
    const share = record<Share>(circuit.shares, k);
    const unknown = 4 * position[share.held >> 1] + (share.held & 1);
    const equation = 4 * position[share.balance >> 1] + 2 + (share.balance & 1);
    matrix.diagonal[entryIndex(matrix, equation, unknown)] -= share.slope;
  }
}

/** At the point of the last `evaluateCircuit`. */
export function assembleJacobian(circuit: Circuit): void {
  const position = circuit.matrix.pattern.position;
  clearMatrix(circuit.matrix);
  for (let i = 0, nodes = circuit.nodes; i < nodes; i++) {
    const slope = add(
      circuit.current.pair(2 * i),
      mul(circuit.shunt.pair(2 * i), splat(2 * circuit.voltage[2 * i + 1])),
    );
    addDerivatives(circuit, position[i], i, i, splat(0), slope);
  }
  for (let k = 0, count = circuit.lineCount; k < count; k++) differentiateLine(circuit, lineAt(circuit, k));
  addShares(circuit);
}

function differentiateLine(circuit: Circuit, line: FlowLine): void {
  const across = phasorAcross(circuit, line);
  const along = inPhase(line, across);
  const normal = quadrature(line, across);
  const v = magnitudes(circuit, line);
  const w = swapped(v);
  const vw = mul(v, w);
  const pV = mix(gOwn(line), add(v, v), w, along);
  const qV = sub(mul(w, normal), mul(bOwn(line), add(v, v)));
  addLine(circuit, line, f64x2.neg(mul(vw, normal)), mul(vw, along), pV, qV, mul(v, along), mul(v, normal));
}

/**
 * Sets up the step to a start that needs no guess: the angles of the DC power flow, and the magnitudes that held
 * voltages and taps give without load. `losses` is drawn besides at each node.
 */
export function assembleLinearStart(circuit: Circuit, losses: Reals): void {
  const zero = splat(0);
  clearMatrix(circuit.matrix);
  for (let i = 0; i < circuit.nodes; i++) {
    circuit.mismatch.setPair(2 * i, lanes(f64x2.extract_lane(drawn(circuit, i), 0) + losses[i], 0));
  }
  for (let k = 0; k < circuit.lineCount; k++) {
    const line = lineAt(circuit, k);
    const from = circuit.voltage.from(2 * line.from);
    const to = circuit.voltage.from(2 * line.to);
    const p = line.strength * (from[0] - to[0] - line.shift);
    const byDrop = mul(splat(abs(line.strength)), lanes(1 / line.tap, -1));
    addFlows(circuit, line, lanes(p, -p), mul(byDrop, splat(from[1] / line.tap - to[1])));
    const qV = mul(byDrop, lanes(1 / line.tap, -1));
    const qW = mul(byDrop, lanes(-1, 1 / line.tap));
    addLine(circuit, line, splat(line.strength), zero, zero, qV, zero, qW);
  }
  addShares(circuit);
  closeBalances(circuit);
}

/**
 * Keeps the solved step in `direction`, two entries for each node, and the present point as its origin. Returns the
 * greatest change of a magnitude, as a share of it.
 */
export function beginFlowStep(circuit: Circuit, direction: Reals): f64 {
  const position = circuit.matrix.pattern.position;
  let change = 0.0;
  for (let i = 0, nodes = circuit.nodes; i < nodes; i++) {
    const moves = f64x2.ne(circuit.moving.pair(2 * i), splat(0));
    direction.setPair(2 * i, circuit.step.pair(4 * position[i]));
    circuit.origin.setPair(2 * i, v128.bitselect(circuit.voltage.pair(2 * i), circuit.freed.pair(2 * i), moves));
    change = max(change, abs((circuit.moving[2 * i + 1] * direction[2 * i + 1]) / circuit.voltage[2 * i + 1]));
  }
  return change;
}

/** Moves to origin + length·direction. */
export function takeFlowStep(circuit: Circuit, direction: Reals, length: f64): void {
  for (let at = 0, end = 2 * circuit.nodes; at < end; at += 2) {
    const moves = f64x2.ne(circuit.moving.pair(at), splat(0));
    const origin = circuit.origin.pair(at);
    const next = length === 0 ? origin : add(origin, mul(splat(length), direction.pair(at)));
    circuit.voltage.setPair(at, v128.bitselect(next, circuit.voltage.pair(at), moves));
    circuit.freed.setPair(at, v128.bitselect(circuit.freed.pair(at), next, moves));
  }
}

/** Writes P and Q into each line at its from end, and at its to end, at the point of the last `evaluateCircuit`. */
export function measureLines(circuit: Circuit, flows: Reals): void {
  for (let k = 0, count = circuit.lineCount; k < count; k++) {
    const line = lineAt(circuit, k);
    const across = phasorAcross(circuit, line);
    const v = magnitudes(circuit, line);
    const p = activeFlows(line, across, v);
    const q = reactiveFlows(line, across, v);
    flows.setPair(4 * k, lows(p, q));
    flows.setPair(4 * k + 2, highs(p, q));
  }
}
