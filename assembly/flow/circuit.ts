// The power flow's equations: at each node, the demand and the flows into its lines, less what is freed, add to zero.
//
// A node's unknowns are its angle and its magnitude. Holding one of them frees an injection, which takes its place
// among the unknowns and is spread over nodes by `Share`s. Slacks, generators' buses and remote control are all that.
// The Jacobian J is stored as the symmetric [0 Jᵀ; J 0], with a node's unknowns in entries 0 and 1 of its block and
// its balances in entries 2 and 3.
import { allocateReals, allocateRecord, allocateRecords } from "../arena";
import { Ints, Reals, record } from "../arrays";
import { Matrix } from "../linalg/matrix";
import { findBlock } from "../linalg/pattern";
import { cosSin } from "../model/elementary";
import { add, highs, lanes, lows, mix, mul, splat, sub, swapped } from "../simd";

/** A branch. Where a pair of values follows, the lanes are its from and its to end. */
@unmanaged
export class FlowLine {
  gFrom: f64;
  gTo: f64;
  bFrom: f64;
  bTo: f64;
  gMutualFrom: f64;
  gMutualTo: f64;
  bMutualFrom: f64;
  bMutualTo: f64;
  /** For the linear start: the size of the series admittance, negative for a capacitor. */
  strength: f64;
  tap: f64;
  shift: f64;
  from: i32;
  to: i32;
  /** Of the two nodes, counted from the matrix's `diagonal`. */
  block: i32;
  unused: i32;
}

/** A part of the injection that holding one unknown frees. Both indices are 2·node + (0 for P, 1 for Q). */
@unmanaged
export class Share {
  weight: f64;
  /** What the Jacobian takes for the weight. */
  slope: f64;
  held: i32;
  balance: i32;
}

/** Arrays have two entries for each node, in the caller's order of nodes, unless they say otherwise. */
@unmanaged
export class Circuit {
  /** Of the last evaluation: the sum of the squared mismatches, and the greatest that rounding does not explain. */
  squaredMismatch: f64;
  worstMismatch: f64;
  nodes: i32;
  lineCount: i32;
  shareCount: i32;
  matrix: Matrix;
  lines: FlowLine;
  shares: Share;
  /** Angle and magnitude. */
  voltage: Reals;
  /** 1 where the angle or the magnitude is unknown, 0 where it is held. */
  moving: Reals;
  freed: Reals;
  /** P and Q drawn: constant, in proportion to the magnitude, and to its square. */
  demand: Reals;
  current: Reals;
  shunt: Reals;
  mismatch: Reals;
  /** One per node: the rounding error of its balances. */
  rounding: Reals;
  phasor: Reals;
  /** Four per node, in the matrix's order: a right-hand side, and then the solution. */
  step: Reals;
  /** The voltage or the freed injection that the step starts from. */
  origin: Reals;
}

/** The columns of a network's branches, with the nodes at their ends. */
@unmanaged
export class FlowBranches {
  count: i32;
  from: Ints;
  to: Ints;
  r: Reals;
  x: Reals;
  b: Reals;
  tap: Reals;
  shift: Reals;
}

/** Some units in the last place of the terms that cancel in a balance. */
const ROUNDING = 16 * f64.EPSILON;

/** A circuit at rest: every magnitude is 1, and nothing is drawn or held. */
export function createCircuit(matrix: Matrix, branches: FlowBranches, shareCount: i32): Circuit {
  const nodes = matrix.pattern.nodes;
  const circuit = allocateRecord<Circuit>();
  circuit.nodes = nodes;
  circuit.lineCount = branches.count;
  circuit.shareCount = shareCount;
  circuit.matrix = matrix;
  circuit.lines = allocateRecords<FlowLine>(branches.count);
  circuit.shares = allocateRecords<Share>(shareCount);
  circuit.voltage = allocateReals(2 * nodes);
  circuit.moving = allocateReals(2 * nodes);
  circuit.freed = allocateReals(2 * nodes);
  circuit.demand = allocateReals(2 * nodes);
  circuit.current = allocateReals(2 * nodes);
  circuit.shunt = allocateReals(2 * nodes);
  circuit.mismatch = allocateReals(2 * nodes);
  circuit.rounding = allocateReals(nodes);
  circuit.phasor = allocateReals(2 * nodes);
  circuit.step = allocateReals(4 * nodes);
  circuit.origin = allocateReals(2 * nodes);
  for (let i = 0; i < nodes; i++) {
    circuit.voltage[2 * i + 1] = 1;
    circuit.moving.setPair(2 * i, splat(1));
  }
  for (let k = 0; k < branches.count; k++) placeLine(circuit, branches, k);
  return circuit;
}

function placeLine(circuit: Circuit, branches: FlowBranches, k: i32): void {
  const line = lineAt(circuit, k);
  const r = branches.r[k];
  const x = branches.x[k];
  const tap = branches.tap[k];
  line.from = branches.from[k];
  line.to = branches.to[k];
  line.tap = tap;
  line.shift = branches.shift[k];
  // A branch that joins its buses into one node leaves only its charging.
  const joins = line.from === line.to && tap === 1 && line.shift === 0;
  const squared = joins ? 0 : 1 / (r * r + x * x);
  const g = r * squared;
  const b = -x * squared;
  const turn = cosSin(line.shift);
  const cos = f64x2.extract_lane(turn, 0) / tap;
  const sin = f64x2.extract_lane(turn, 1) / tap;
  line.gTo = g;
  line.bTo = b + 0.5 * branches.b[k];
  line.gFrom = g / (tap * tap);
  line.bFrom = line.bTo / (tap * tap);
  line.gMutualFrom = b * sin - g * cos;
  line.bMutualFrom = -g * sin - b * cos;
  line.gMutualTo = -g * cos - b * sin;
  line.bMutualTo = g * sin - b * cos;
  line.strength = x < -abs(r) ? -sqrt(squared) : sqrt(squared);
  circuit.rounding[line.from] += ROUNDING * sqrt(squared);
  circuit.rounding[line.to] += ROUNDING * sqrt(squared);

  const pattern = circuit.matrix.pattern;
  const first = min(pattern.position[line.from], pattern.position[line.to]);
  const second = max(pattern.position[line.from], pattern.position[line.to]);
  line.block = first === second ? first : pattern.nodes + findBlock(pattern, second, first);
}

export function lineAt(circuit: Circuit, k: i32): FlowLine {
  return record<FlowLine>(circuit.lines, k);
}

export function gOwn(line: FlowLine): v128 {
  return changetype<Reals>(line).pair(0);
}

export function bOwn(line: FlowLine): v128 {
  return changetype<Reals>(line).pair(2);
}

export function magnitudes(circuit: Circuit, line: FlowLine): v128 {
  return highs(circuit.voltage.pair(2 * line.from), circuit.voltage.pair(2 * line.to));
}

/** (cos, sin) of the from end's angle less the to end's. */
export function phasorAcross(circuit: Circuit, line: FlowLine): v128 {
  const from = circuit.phasor.pair(2 * line.from);
  const to = circuit.phasor.from(2 * line.to);
  return mix(from, to.twice(0), mul(swapped(from), f64x2(1, -1)), to.twice(1));
}

/** At an end of magnitude v, with w at the other: P = gOwn·v² + vw·inPhase and Q = −bOwn·v² + vw·quadrature. */
export function inPhase(line: FlowLine, across: v128): v128 {
  const fields = changetype<Reals>(line);
  return mix(fields.pair(4), lows(across, across), fields.pair(6), mul(highs(across, across), lanes(1, -1)));
}

export function quadrature(line: FlowLine, across: v128): v128 {
  const fields = changetype<Reals>(line);
  return sub(mul(fields.pair(4), mul(highs(across, across), lanes(1, -1))), mul(fields.pair(6), lows(across, across)));
}

export function activeFlows(line: FlowLine, across: v128, v: v128): v128 {
  return mul(v, mix(gOwn(line), v, swapped(v), inPhase(line, across)));
}

export function reactiveFlows(line: FlowLine, across: v128, v: v128): v128 {
  return mul(v, sub(mul(swapped(v), quadrature(line, across)), mul(bOwn(line), v)));
}

/** What a node draws itself. */
export function drawn(circuit: Circuit, i: i32): v128 {
  const v = circuit.voltage.twice(2 * i + 1);
  return add(circuit.demand.pair(2 * i), mul(v, add(circuit.current.pair(2 * i), mul(v, circuit.shunt.pair(2 * i)))));
}
