import {
  BoundPairRecord,
  EdgeRecord,
  InjectionRecord,
  type Kernels,
  LimitPairRecord,
  LineRecord,
  ModelRecord,
  QualityRecord,
  SharedRecord,
  SpanRecord,
  SquaresRecord,
  TermRecord,
} from "../generated/core-bindings.js";
import { type BlockMatrix, NODE_SIZE } from "./block-matrix.js";
import type { Core } from "./core.js";
import { Program } from "./program.js";

/** The unknowns of a bus's node. In the branch-flow model they are (a, u, λp, λq). */
export const SLOT = { angle: 0, magnitude: 1, active: 2, reactive: 3 } as const;

/** As in assembly/model/terms.ts. */
const TERMS_PER_SQUARES = 8;

/** The exact numbers of ratings and linear limits, and upper bounds on the rest. */
export interface Capacity {
  lines: number;
  spans: number;
  ratings: number;
  linearLimits: number;
  injections: number;
  /** Buses and rows. Each has one pair of bounds at most, as each injection has. */
  bounded: number;
  couplings: number;
  terms: number;
  squares: number;
  shared: number;
}

/** Makes room for one program in the core. The kernels of assembly/model/setup fill it. */
export class ProgramBuilder {
  readonly core: Core;
  readonly kernels: Kernels;
  readonly model: ModelRecord;
  /** The model's. */
  readonly address: number;

  /** With a penalty, every inequality may be overstepped at that cost. */
  constructor(
    private readonly matrix: BlockMatrix,
    capacity: Capacity,
    penalty: number,
  ) {
    const { core, nodes } = matrix;
    const model = new ModelRecord(core, core.allocate(ModelRecord.bytes));
    const limits = capacity.ratings + capacity.linearLimits;
    const bounds = capacity.bounded + capacity.injections;
    this.core = core;
    this.kernels = core.kernels;
    this.model = model;
    this.address = model.address;
    model.matrix = matrix.address;
    model.nodes = nodes;
    model.costWeight = 1;
    model.penalty = penalty;
    model.limitCount = limits;
    model.firstLinearLimit = capacity.ratings;
    model.edges = core.allocate(EdgeRecord.bytes * (capacity.lines + 3 * capacity.spans));
    model.lines = core.allocate(LineRecord.bytes * capacity.lines);
    model.spans = core.allocate(SpanRecord.bytes * capacity.spans);
    model.limits = core.allocate(LimitPairRecord.bytes * limits);
    model.bounds = core.allocate(BoundPairRecord.bytes * bounds);
    model.injections = core.allocate(InjectionRecord.bytes * capacity.injections);
    model.couplings = core.allocate(TermRecord.bytes * capacity.couplings);
    model.terms = core.allocate(TermRecord.bytes * (capacity.terms + TERMS_PER_SQUARES * capacity.squares));
    model.squares = core.allocate(SquaresRecord.bytes * capacity.squares);
    model.shared = core.allocate(SharedRecord.bytes * capacity.shared);
    model.pinned = core.allocate(4 * 2 * nodes);
    model.state = core.allocate(8 * (NODE_SIZE * nodes + capacity.injections + 1));
    model.stiffness = core.allocate(8 * NODE_SIZE * nodes);
    model.demand = core.allocate(8 * 2 * nodes);
    model.shunt = core.allocate(8 * 2 * nodes);
    model.weight = core.allocate(8 * (penalty > 0 ? 4 : 2) * (limits + bounds));
  }

  setStart(unknown: number, value: number): void {
    this.core.reals[(this.model.state >>> 3) + unknown] = value;
  }

  /** Gives the last injection these coefficients of its cost, from the third power up. */
  setHigherCost(coefficients: number[]): void {
    const injection = new InjectionRecord(this.core, this.model.injections).at(this.model.injectionCount - 1);
    injection.higherCount = coefficients.length;
    injection.higherCost = this.core.storeReals(coefficients);
  }

  /** As `Squares` in assembly/model/model.ts. */
  addSquares(equation: number, coefficient: number, first: number, second: number, magnitude: number): void {
    const squares = new SquaresRecord(this.core, this.model.squares).at(this.model.squaresCount++);
    Object.assign(squares, { equation, coefficient, first, second, magnitude });
  }

  addShared(unknown: number, squared: boolean): void {
    const shared = new SharedRecord(this.core, this.model.shared).at(this.model.sharedCount++);
    shared.unknown = unknown;
    shared.squared = squared ? 1 : 0;
  }

  finish(): Program {
    const { core, model, address } = this;
    const used = NODE_SIZE * model.nodes + model.injectionCount;
    model.unknowns = used + (used & 1);
    model.rows = 2 * (model.limitCount + model.boundCount);
    model.slacks = model.penalty > 0 ? 2 * model.rows : model.rows;
    model.current = core.allocate(QualityRecord.bytes);
    model.tried = core.allocate(QualityRecord.bytes);
    model.pinnedForce = core.allocate(8 * model.pinnedCount);
    core.allocating((kernels) => {
      kernels.placeDerivatives(address);
      kernels.locateBlocks(address);
      return kernels.allocateWorkspace(address);
    });
    return new Program(this.matrix, model);
  }
}
