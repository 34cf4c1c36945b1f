import { GraphRecord, MatrixRecord, ModelRecord, PatternRecord } from "../src/generated/core-bindings.js";
import type { Problem } from "../src/index.js";
import { BlockMatrix, NODE_SIZE } from "../src/kernel/block-matrix.js";
import { Workspace } from "../src/kernel/workspace.js";
import { CentralSolver } from "../src/methods/central.js";
import { runSolver } from "../src/solve.js";
import type { Harness } from "./native.js";

export const LDL: Harness = { name: "ldl", flags: ["-lldl", "-lamd"], needs: "libsuitesparse-dev" };

/** One for each of the two orders that bench/native/ldl.cpp tries. */
export interface LdlOutcome {
  complete: boolean;
  seconds: number;
  flops: number;
  negative: number;
}

/** So many Newton steps in, the matrix is a typical one: neither flat nor at its final conditioning. */
const STEPS = 6;
/** LDL does not pivot, so it needs a diagonal without zeros. Every solver gets the same shifted matrix. */
const SHIFT = 1e-6;

/** The central method, stopped midway, with its KKT system left in the core. */
export class KktSystem {
  readonly matrix: BlockMatrix;

  private constructor(
    readonly workspace: Workspace,
    readonly model: ModelRecord,
    readonly graph: GraphRecord,
    /** The address of the elimination order. */
    readonly order: number,
  ) {
    const { core } = workspace;
    const pattern = new PatternRecord(core, new MatrixRecord(core, model.matrix).pattern);
    this.matrix = new BlockMatrix(core, pattern);
    model.matrix = this.matrix.address;
  }

  static async capture(problem: Problem): Promise<KktSystem> {
    const workspace = await Workspace.open("block");
    const { core } = workspace;
    const { kernels } = core;
    const seen = { model: 0, graph: 0, order: 0 };
    core.kernels = {
      ...kernels,
      observeAlone(newton: number, model: number): void {
        seen.model = model;
        kernels.observeAlone(newton, model);
      },
      analyzePattern(graph: number, order: number): number {
        Object.assign(seen, { graph, order });
        return kernels.analyzePattern(graph, order);
      },
    };
    await runSolver(new CentralSolver(problem, {}, workspace), { maxIterations: STEPS }, undefined, performance.now());
    core.kernels = kernels;
    return new KktSystem(workspace, new ModelRecord(core, seen.model), new GraphRecord(core, seen.graph), seen.order);
  }

  assemble(): void {
    this.workspace.core.kernels.assemble(this.model.address, SHIFT, SHIFT, Infinity);
  }

  /** The input of bench/native/ldl.cpp: only the true nonzeros, without the zeros that fill up a block. */
  formatForLdl(): string {
    this.assemble();
    const { core, pattern, record, nodes } = this.matrix;
    const lines: string[] = [];
    const addBlock = (row: number, column: number, address: number): void => {
      core.realsAt(address, NODE_SIZE * NODE_SIZE).forEach((value, k) => {
        const [i, j] = [NODE_SIZE * row + (k % NODE_SIZE), NODE_SIZE * column + Math.floor(k / NODE_SIZE)];
        if (value !== 0 && i >= j) lines.push(`${i} ${j} ${value}`);
      });
    };
    const blockBytes = NODE_SIZE * NODE_SIZE * Float64Array.BYTES_PER_ELEMENT;
    const starts = core.intsAt(pattern.columnStart, nodes + 1);
    const rowOf = core.intsAt(pattern.rowOf, pattern.blocks);
    for (let column = 0; column < nodes; column++) {
      addBlock(column, column, record.diagonal + blockBytes * column);
      for (let block = starts[column]; block < starts[column + 1]; block++) {
        addBlock(rowOf[block], column, record.below + blockBytes * block);
      }
    }
    return `${NODE_SIZE * nodes} ${lines.length}\n${lines.join("\n")}`;
  }
}
