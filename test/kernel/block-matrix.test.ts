import { beforeAll, describe, expect, it } from "vitest";
import { suiteSparseBinary } from "../../src/generated/suitesparse-binary.js";
import { Random } from "../../src/grid/random.js";
import {
  analyzeGraph,
  BlockMatrix,
  blockFactorizer,
  type FactorizerSource,
  NODE_SIZE,
} from "../../src/kernel/block-matrix.js";
import { Core } from "../../src/kernel/core.js";
import { loadedSuiteSparse, loadSuiteSparse } from "../../src/kernel/suitesparse.js";
import { suiteSparseFactorizer } from "../../src/kernel/suitesparse-factorizer.js";
import { type Dense, eigenvalues, multiply, relativeError, solveDense, zeros } from "../linalg/dense.js";
import { describeWith } from "../support/requirements.js";

/** Which entries of a diagonal block are not zero, by their places in the node: two primal, then two dual. */
const shapes: Record<string, (row: number, column: number) => boolean> = {
  full: () => true,
  "saddle-point": (_, column) => column < 2,
  "curvature-free": (row, column) => row >= 2 && column < 2,
  "crosswise paired": (row, column) => row + column === 3,
  "zero-diagonal": (row, column) => row !== column,
};

const negativeCount = (dense: Dense): number => eigenvalues(dense).filter((value) => value < 0).length;

function factorizerTests(source: FactorizerSource): void {
  let core: Core;
  beforeAll(async () => {
    core = Core.acquire();
  });

  function load(matrix: BlockMatrix, dense: Dense): void {
    matrix.clear();
    for (const [i, row] of dense.entries()) {
      for (let j = 0; j <= i; j++) if (row[j] !== 0) core.reals[matrix.entry(i, j)] = row[j];
    }
  }

  /** A matrix on a random graph whose last `kept` nodes form a clique, and its dense twin in elimination order. */
  function randomProblem(random: Random, shape: string, kept: number): { matrix: BlockMatrix; dense: Dense } {
    const nodes = kept + 1 + random.below(9);
    const keptNodes = [...random.permutation(nodes).subarray(0, kept)];
    const edges = Array.from({ length: random.below(2 * nodes) }, () => [random.below(nodes), random.below(nodes)]);
    edges.push(...keptNodes.flatMap((a) => keptNodes.map((b) => [a, b])));
    const pattern = analyzeGraph(core, nodes, edges.flat(), keptNodes);
    const position = core.intsAt(pattern.position, nodes);
    const dense = zeros(NODE_SIZE * nodes);
    for (const [a, b] of [...edges, ...Array.from(position, (_, node) => [node, node])]) {
      for (let r = 0; r < NODE_SIZE; r++) {
        for (let c = 0; c < NODE_SIZE; c++) {
          if (a === b && (c > r || !shapes[shape](r, c))) continue;
          const [i, j] = [NODE_SIZE * position[a] + r, NODE_SIZE * position[b] + c];
          dense[i][j] = dense[j][i] = random.between(-1, 1);
        }
      }
    }
    const matrix = new BlockMatrix(core, pattern, source);
    load(matrix, dense);
    return { matrix, dense };
  }

  function solve(matrix: BlockMatrix, b: number[]): Float64Array {
    const vector = core.storeReals(b);
    matrix.solve(vector);
    return core.realsAt(vector, b.length);
  }

  it.each(Object.keys(shapes))("gives the dense inertia and solution with %s diagonal blocks", (shape) => {
    const random = new Random(1);
    for (let trial = 0; trial < 40; trial++) {
      const { matrix, dense } = randomProblem(random, shape, 0);
      const b = dense.map(() => random.between(-1, 1));
      matrix.factor();
      expect([matrix.record.negative, matrix.record.singular]).toEqual([negativeCount(dense), 0]);
      // Nothing pivots across blocks and nothing refines here, so some digits go.
      expect(relativeError(solve(matrix, b), solveDense(dense, b))).toBeLessThan(1e-7);
    }
  });

  it("leaves the dense Schur complement and its right-hand side in the kept nodes", () => {
    const random = new Random(2);
    for (let trial = 0; trial < 40; trial++) {
      const kept = 1 + random.below(3);
      const { matrix, dense } = randomProblem(random, "saddle-point", kept);
      const count = matrix.nodes - kept;
      const inner = NODE_SIZE * count;
      const leading = dense.slice(0, inner).map((row) => row.slice(0, inner));
      const coupling = dense.slice(inner).map((row) => row.slice(0, inner));
      const condense = (column: number[]): number[] =>
        multiply(coupling, solveDense(leading, column)).map((update, i) => column[inner + i] - update);

      matrix.factor(count);
      expect([matrix.record.negative, matrix.record.singular]).toEqual([negativeCount(leading), 0]);
      const complement = dense.slice(inner).map(condense);
      const stored = complement.flatMap((row, i) => row.map((_, j) => core.reals[matrix.entry(inner + i, inner + j)]));
      expect(relativeError(stored, complement.flat())).toBeLessThan(1e-8);

      const b = dense.map(() => random.between(-1, 1));
      const address = core.storeReals(b);
      const vector = core.realsAt(address, b.length);
      core.kernels.substituteForward(matrix.address, count, address);
      expect(relativeError(vector.subarray(inner), condense(b))).toBeLessThan(1e-8);
      vector.set(solveDense(complement, condense(b)), inner);
      core.kernels.substituteBackward(matrix.address, count, address);
      expect(relativeError(vector, solveDense(dense, b))).toBeLessThan(1e-7);
    }
  });

  it("keeps the inertia beside the huge curvature of active bounds", () => {
    const random = new Random(3);
    for (let trial = 0; trial < 40; trial++) {
      const { matrix, dense } = randomProblem(random, "full", 0);
      const bound = NODE_SIZE * random.below(matrix.nodes) + random.below(2);
      const others = dense.map((row) => row.toSpliced(bound, 1)).toSpliced(bound, 1);
      dense[bound][bound] = 1e14;
      load(matrix, dense);
      matrix.factor();
      const b = dense.map(() => random.between(-1, 1));
      expect(matrix.record.negative).toBe(negativeCount(others));
      expect(relativeError(solve(matrix, b), solveDense(dense, b))).toBeLessThan(1e-7);
    }
  });

  it("reports a singular matrix, and factors the next one", () => {
    const { matrix, dense } = randomProblem(new Random(4), "full", 0);
    const withEmptyRow = dense.map((row, i) => row.map((entry, j) => (i === 1 || j === 1 ? 0 : entry)));
    load(matrix, withEmptyRow);
    matrix.factor();
    expect(matrix.record.singular).toBeGreaterThan(0);
    load(matrix, dense);
    matrix.factor();
    expect([matrix.record.negative, matrix.record.singular]).toEqual([negativeCount(dense), 0]);
  });

  it("allocates no lasting memory when it factors", () => {
    const { matrix } = randomProblem(new Random(5), "full", 3);
    const bytes = (): unknown => [core.bytesInUse, loadedSuiteSparse()?.memoryBytes];
    matrix.factor();
    const before = bytes();
    for (let i = 0; i < 1000; i++) matrix.factor();
    expect(bytes()).toEqual(before);
  });
}

describe("the block LDLᵀ", () => {
  factorizerTests(blockFactorizer);

  it("is the only choice without SuiteSparse", async () => {
    const core = Core.acquire();
    const pattern = analyzeGraph(core, 1, [], []);
    expect(() => new BlockMatrix(core, pattern, suiteSparseFactorizer)).toThrow(/not in this build/);
  });
});

describeWith("SuiteSparse's LDL", "a build with SuiteSparse", suiteSparseBinary, () => {
  beforeAll(loadSuiteSparse);
  factorizerTests(suiteSparseFactorizer);
});
