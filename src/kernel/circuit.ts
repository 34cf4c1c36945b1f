import { CircuitRecord, FlowBranchesRecord, type PatternRecord, ShareRecord } from "../generated/core-bindings.js";
import { analyzeGraph, BlockMatrix } from "./block-matrix.js";
import type { Core } from "./core.js";

/** The offsets of a node's two entries: its angle and its active balance, or its magnitude and its reactive one. */
export const ACTIVE = 0;
export const REACTIVE = 1;

/** Branches in per unit, between nodes. */
export interface Lines {
  count: number;
  from: Int32Array;
  to: Int32Array;
  r: Float64Array;
  x: Float64Array;
  b: Float64Array;
  tap: Float64Array;
  shift: Float64Array;
}

const [NO_ENDS, NO_VALUES] = [new Int32Array(0), new Float64Array(0)];
export const NO_LINES: Lines = {
  ...{ count: 0, from: NO_ENDS, to: NO_ENDS },
  ...{ r: NO_VALUES, x: NO_VALUES, b: NO_VALUES, tap: NO_VALUES, shift: NO_VALUES },
};

/** See assembly/flow/circuit.ts. */
export interface Share {
  held: number;
  balance: number;
  weight: number;
  slope?: number;
}

export interface CircuitShape {
  nodes: number;
  lines: Lines;
  shares: Share[];
  /** Pairs of nodes that the matrix couples besides. */
  couplings?: number[];
  /** Nodes that are eliminated last, in this order. */
  last?: number[];
  /** That of an earlier circuit of this shape. */
  pattern?: PatternRecord;
}

type NodeArray = "voltage" | "moving" | "freed" | "demand" | "current" | "shunt" | "mismatch" | "origin";

/** A power flow's equations and their Jacobian, in the core. */
export class Circuit {
  readonly nodes: number;
  readonly matrix: BlockMatrix;
  readonly record: CircuitRecord;
  private readonly shares: ShareRecord;
  private readonly directionAddress: number;
  private readonly flowsAddress: number;

  constructor(
    readonly core: Core,
    shape: CircuitShape,
  ) {
    const { nodes, lines, shares } = shape;
    this.nodes = nodes;
    this.matrix = new BlockMatrix(core, shape.pattern ?? analyze(core, shape));
    const branches = storeLines(core, lines);
    const address = core.allocating((kernels) => kernels.createCircuit(this.matrix.address, branches, shares.length));
    this.record = new CircuitRecord(core, address);
    this.directionAddress = core.allocate(16 * nodes);
    this.flowsAddress = core.allocate(32 * lines.count);
    this.shares = new ShareRecord(core, this.record.shares);
    shares.forEach(({ held, balance, weight, slope }, k) => {
      const share = this.shares.at(k);
      share.held = held;
      share.balance = balance;
      this.setShare(k, weight, slope);
    });
  }

  /** A view with two entries for each node. It lasts until the next allocation in the core. */
  view(name: NodeArray): Float64Array {
    return this.core.realsAt(this.record[name], 2 * this.nodes);
  }

  /** Of the last step. */
  get direction(): Float64Array {
    return this.core.realsAt(this.directionAddress, 2 * this.nodes);
  }

  setShare(k: number, weight: number, slope: number = weight): void {
    const share = this.shares.at(k);
    share.weight = weight;
    share.slope = slope;
  }

  /** Returns the greatest mismatch. */
  evaluate(): number {
    this.core.kernels.evaluateCircuit(this.record.address);
    return this.record.worstMismatch;
  }

  /** At the point last evaluated. */
  assembleJacobian(): void {
    this.core.kernels.assembleJacobian(this.record.address);
  }

  /** Solves for the step with the present factors. Returns the greatest relative change of a magnitude. */
  findStep(): number {
    this.matrix.solve(this.record.step);
    return this.core.kernels.beginFlowStep(this.record.address, this.directionAddress);
  }

  /** Moves by this share of the step from where it was found. */
  takeStep(length: number): void {
    this.core.kernels.takeFlowStep(this.record.address, this.directionAddress, length);
  }

  /** Moves to the solution of the linear model. `losses` has one entry for each node. */
  startLinearly(losses: Float64Array): void {
    this.direction.set(losses);
    this.core.kernels.assembleLinearStart(this.record.address, this.directionAddress);
    this.matrix.factor();
    this.takeStep(Number.isFinite(this.findStep()) && this.matrix.record.singular === 0 ? 1 : 0);
  }

  /** A view of P and Q into each line at its from end and at its to end, at the point last evaluated. */
  flows(): Float64Array {
    this.core.kernels.measureLines(this.record.address, this.flowsAddress);
    return this.core.realsAt(this.flowsAddress, 4 * this.record.lineCount);
  }
}

function analyze(core: Core, { nodes, lines, shares, couplings = [], last = [] }: CircuitShape): PatternRecord {
  const ends = new Int32Array(2 * (lines.count + shares.length) + couplings.length);
  let at = 0;
  for (let k = 0; k < lines.count; k++) {
    ends[at++] = lines.from[k];
    ends[at++] = lines.to[k];
  }
  for (const { held, balance } of shares) {
    ends[at++] = held >> 1;
    ends[at++] = balance >> 1;
  }
  ends.set(couplings, at);
  return analyzeGraph(core, nodes, ends, last);
}

function storeLines(core: Core, lines: Lines): number {
  const record = new FlowBranchesRecord(core, core.allocate(FlowBranchesRecord.bytes));
  record.count = lines.count;
  for (const name of ["from", "to"] as const) record[name] = core.storeInts(lines[name]);
  for (const name of ["r", "x", "b", "tap", "shift"] as const) record[name] = core.storeReals(lines[name]);
  return record.address;
}
