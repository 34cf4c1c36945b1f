import type { History } from "../../grid/history.js";
import { NODE_SIZE } from "../../kernel/block-matrix.js";
import type { Circuit } from "../../kernel/circuit.js";
import { Moments } from "../../kernel/moments.js";
import type { CondensedPeriod, Inverted } from "./messages.js";
import type { PeriodResponse, Response } from "./response.js";

const BLOCK_SIZE = NODE_SIZE * NODE_SIZE;
const NOTHING = new Float64Array(0);

/** The blocks of a matrix's last `nodes` columns, counted from the first of those: the diagonal, and then the others. */
export function trailingBlocks({ core, matrix }: Circuit, nodes: number): Int32Array {
  const { pattern } = matrix;
  const first = matrix.nodes - nodes;
  const [columnStart, rowOf] = [
    core.intsAt(pattern.columnStart, matrix.nodes + 1),
    core.intsAt(pattern.rowOf, pattern.blocks),
  ];
  const blocks: number[] = [];
  for (let node = 0; node < nodes; node++) blocks.push(node, node);
  for (let node = 0; node < nodes; node++) {
    for (let at = columnStart[first + node]; at < columnStart[first + node + 1]; at++)
      blocks.push(rowOf[at] - first, node);
  }
  return Int32Array.from(blocks);
}

/**
 * Carries one period's errors through a region, in three steps between which the coordinator solves for the border.
 * Independent errors are part of the matrix. Each row of a history is an error of unit variance, and takes a solve.
 */
export class Propagation {
  private readonly moments: Moments;
  private readonly circuit: Circuit;
  private readonly interior: number;

  /** A `shared` history is other regions' too, so the coordinator must see its rows one by one. */
  constructor(
    private readonly response: Response,
    readonly period: PeriodResponse,
    private readonly blocks: Int32Array,
    private readonly histories: History[],
    private readonly shared: boolean,
  ) {
    this.circuit = period.circuit;
    this.moments = new Moments(this.circuit);
    this.interior = response.nodes - response.border.length;
  }

  condense(tiedIslands: number[]): CondensedPeriod {
    const { circuit, period } = this;
    circuit.assembleJacobian();
    this.moments.assemble(period.variances);
    circuit.matrix.factor(this.interior);
    const values = new Float64Array((BLOCK_SIZE * this.blocks.length) / 2);
    const [diagonal, below] = this.borderOf(circuit.matrix.record.diagonal);
    values.set(diagonal);
    values.set(below, diagonal.length);
    const sides: number[] = [];
    if (values.length > 0) {
      this.forEachError((side) => (this.shared ? void sides.push(...side) : this.subtractSquare(values, side)));
    }
    return { values, islands: tiedIslands.map((island) => period.islands[island]), sides: Float64Array.from(sides) };
  }

  spread({ values, solutions }: Inverted): Float64Array {
    const { circuit, moments } = this;
    const { core, matrix } = circuit;
    const independent = values.slice();
    let at = 0;
    this.forEachError((side) => {
      const solution = this.shared ? solutions.subarray(at, at + side.length) : this.multiply(values, side);
      at += side.length;
      if (!this.shared) this.subtractSquare(independent, solution);
      this.substituteBackward(solution);
      moments.addStep();
    });
    const inverse = core.allocate(8 * BLOCK_SIZE * (matrix.nodes + matrix.pattern.blocks));
    const [diagonal, below] = this.borderOf(inverse);
    diagonal.set(independent.subarray(0, diagonal.length));
    below.set(independent.subarray(diagonal.length));
    core.allocating((kernels) => kernels.invertColumns(matrix.address, this.interior, inverse));
    moments.collect(inverse);
    core.kernels.arenaRelease(inverse);
    moments.assembleCurvature();
    return this.substituteForward().slice();
  }

  /** Where the Jacobian is singular, the variances are infinite. */
  complete(shift: Float64Array, currentLimits: boolean): ReturnType<Moments["complete"]> {
    this.substituteBackward(shift);
    const moments = this.moments.complete(currentLimits);
    if (this.circuit.matrix.record.singular > 0) moments.variance.fill(Infinity);
    return moments;
  }

  /** Visits the condensed right-hand side of each row of each history. */
  private forEachError(visit: (side: Float64Array) => void): void {
    const { core, record, matrix, nodes } = this.circuit;
    const { nodeOf } = this.response;
    for (const { buses, columns, rows } of this.histories) {
      for (let row = 0; row < rows; row++) {
        const position = core.intsAt(matrix.pattern.position, nodes);
        const side = core.realsAt(record.step, NODE_SIZE * nodes).fill(0);
        for (let k = 0; k < buses.length; k++) side[NODE_SIZE * position[nodeOf[buses[k]]] + 2] += columns[k][row];
        visit(this.substituteForward());
      }
    }
  }

  /** Gives a view of the border's part. */
  private substituteForward(): Float64Array {
    const { core, record, matrix } = this.circuit;
    core.kernels.substituteForward(matrix.address, this.interior, record.step);
    return core.realsAt(record.step, NODE_SIZE * matrix.nodes).subarray(NODE_SIZE * this.interior);
  }

  private substituteBackward(border: Float64Array): void {
    const { core, record, matrix } = this.circuit;
    core.realsAt(record.step, NODE_SIZE * matrix.nodes).set(border, NODE_SIZE * this.interior);
    core.kernels.substituteBackward(matrix.address, this.interior, record.step);
  }

  /** Views of the border's diagonal blocks and of its others, in a matrix or its inverse. */
  private borderOf(address: number): [Float64Array, Float64Array] {
    const { core, matrix } = this.circuit;
    const { nodes } = matrix;
    const all = core.realsAt(address, BLOCK_SIZE * (nodes + matrix.pattern.blocks));
    const others = this.blocks.length / 2 - (nodes - this.interior);
    return [
      all.subarray(BLOCK_SIZE * this.interior, BLOCK_SIZE * nodes),
      all.subarray(all.length - BLOCK_SIZE * others),
    ];
  }

  /** values −= x·xᵀ */
  private subtractSquare(values: Float64Array, x: Float64Array): void {
    const { blocks } = this;
    for (let at = 0; at < values.length; at++) {
      const block = 2 * (at >> 4);
      values[at] -= x[NODE_SIZE * blocks[block] + (at & 3)] * x[NODE_SIZE * blocks[block + 1] + ((at >> 2) & 3)];
    }
  }

  private multiply(values: Float64Array, x: Float64Array): Float64Array {
    if (x.length === 0) return NOTHING;
    const { blocks } = this;
    const product = new Float64Array(x.length);
    for (let at = 0; at < values.length; at++) {
      const block = 2 * (at >> 4);
      const row = NODE_SIZE * blocks[block] + (at & 3);
      const column = NODE_SIZE * blocks[block + 1] + ((at >> 2) & 3);
      product[row] += values[at] * x[column];
      if (blocks[block] !== blocks[block + 1]) product[column] += values[at] * x[row];
    }
    return product;
  }
}
