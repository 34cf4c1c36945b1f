import { InputError } from "../errors.js";
import { type Factorizer, type FactorizerSource, NODE_SIZE } from "./block-matrix.js";
import type { Core } from "./core.js";
import { factorFlops } from "./flops.js";
import { Failure, loadedSuiteSparse } from "./suitesparse.js";

const BLOCK_SIZE = NODE_SIZE * NODE_SIZE;
/** Two 2×2 blocks per node. */
const INVERSE_SIZE = 8;

/**
 * Factors with SuiteSparse's LDL, through native/block_ldl.c, once `loadSuiteSparse` has run.
 * It holds nothing that needs freeing. After a singular pivot the factors are undefined.
 */
export const suiteSparseFactorizer: FactorizerSource = ({ core, address, record, pattern, nodes }) => {
  const suiteSparse = loadedSuiteSparse();
  if (!suiteSparse) {
    throw new InputError(
      'the linear solver "suitesparse" is not in this build: install emscripten and run `npm run build`, or use "block"',
    );
  }
  // LDL's elimination tree and column starts.
  const analysis = new Int32Array(2 * NODE_SIZE * nodes + 1);
  let isAnalyzed = false;

  const factor = (count: number): void => {
    const negative = suiteSparse.call(
      {
        columnStart: core.intsAt(pattern.columnStart, nodes + 1),
        rowOf: core.intsAt(pattern.rowOf, pattern.blocks),
      },
      {
        blocks: core.realsAt(record.diagonal, BLOCK_SIZE * (nodes + pattern.blocks)),
        inverse: core.realsAt(record.inverse, INVERSE_SIZE * count),
        analysis,
      },
      (routines, at) =>
        routines.factor_blocks(nodes, count, at.columnStart, at.rowOf, at.blocks, at.inverse, at.analysis, isAnalyzed),
    );
    isAnalyzed = true;
    record.singular = negative === Failure.singular ? 1 : 0;
    record.negative = Math.max(negative, 0);
    core.kernels.formSchurComplement(address, count);
  };
  const { meter } = core;
  if (!meter) return { factor };
  return { factor: (count) => meter.time("factorWithLdl", factorFlops(pattern, count), () => factor(count)) };
};

/** The same for every matrix of a core, so that the core's own loops factor with it too. */
export function substituteSuiteSparse(core: Core): FactorizerSource {
  const byAddress = new Map<number, Factorizer>();
  core.substitute({ factorColumns: (address, count) => byAddress.get(address)?.factor(count) });
  return (matrix) => {
    const factorizer = suiteSparseFactorizer(matrix);
    byAddress.set(matrix.address, factorizer);
    return factorizer;
  };
}
