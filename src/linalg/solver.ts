import { InputError } from "../errors.js";
import { Random } from "../grid/random.js";
import { Core } from "../kernel/core.js";
import { type Layout, PaddedMatrix } from "../kernel/padded-matrix.js";
import { loadSuiteSparse } from "../kernel/suitesparse.js";
import type { ProfileEntry } from "../result.js";
import { groupPivots, layOutByMatching } from "./layout.js";
import { searchPivots } from "./pivot-search.js";
import { largestMagnitude, ScaledMatrix } from "./scaled-matrix.js";
import { checkMatrix, checkNumbers, type SymmetricMatrix } from "./triplets.js";

/** How many eigenvalues have each sign. */
export interface Inertia {
  positive: number;
  negative: number;
  /** Not 0 exactly when the matrix is singular to working precision. */
  zero: number;
}

/** The matrix is singular, or so nearly that double precision gives no answer to trust. */
export class SingularMatrixError extends Error {
  override readonly name = "SingularMatrixError";
}

/** A sparse LDLᵀ factorization for one pattern, in WebAssembly memory of its own. */
export interface SymmetricSolver {
  /** Factors the matrix: with new values for the analyzed triplets, or else with the last ones given. */
  factor(values?: ArrayLike<number>): void;
  inertia(): Inertia;
  /** The solution of A·x = b, refined to rounding level. Throws a `SingularMatrixError` if there is none to trust. */
  solve(b: ArrayLike<number>): Float64Array;
  /** Calls, time and flops of each kernel so far. */
  profile(): ProfileEntry[];
  /** Frees the memory. Only `profile` works afterwards. */
  dispose(): void;
}

const settings = {
  /** Factors pass their check if so many refinement steps shrink a random residual of size 1 to `probeTolerance`. */
  probeSteps: 8,
  probeTolerance: 1e-10,
  /** Beyond this, rounding alone can let a singular matrix pass. */
  largestCondition: 1e14,
  refinementSteps: 60,
  /** Refinement ends at this componentwise backward error, or when that no longer halves... */
  targetError: 2 * Number.EPSILON,
  /** ...but never above this normwise one. */
  acceptedError: 1e-13,
  /** In a singular matrix, eigenvalues below this share of the norm count as zero. */
  zeroEigenvalue: 1e-12,
};

class Solver implements SymmetricSolver {
  private readonly kernels = new Map<string, ProfileEntry>();
  private readonly matrix: ScaledMatrix;
  private readonly emptyMark: number;
  private factors: PaddedMatrix | undefined;
  private found: Inertia | undefined;
  private isDisposed = false;

  constructor(
    private readonly core: Core,
    triplets: SymmetricMatrix,
  ) {
    this.emptyMark = core.kernels.arenaMark();
    this.matrix = this.timed("scale", 0, () => new ScaledMatrix(triplets));
    this.adopt(this.order());
  }

  factor(values?: ArrayLike<number>): void {
    this.checkAlive();
    this.found = undefined;
    if (values !== undefined) {
      checkNumbers("values", values, this.matrix.tripletCount);
      this.timed("scale", 0, () => this.matrix.load(values));
    }
    if (!Number.isFinite(this.matrix.norm)) throw new InputError("repeated entries add up to more than a double holds");
    this.found = (this.factors && this.factorAndCheck(this.factors)) ?? this.factorWithNewPivots();
  }

  inertia(): Inertia {
    this.checkAlive();
    if (!this.found) throw new InputError("there are no factors yet: call factor() first");
    return { ...this.found };
  }

  solve(b: ArrayLike<number>): Float64Array {
    const { zero } = this.inertia();
    const { size, scale, norm } = this.matrix;
    checkNumbers("b", b, size);
    if (zero > 0 || !this.factors) {
      throw new SingularMatrixError(`the matrix is singular to working precision, with rank ${size - zero} of ${size}`);
    }
    const scaled = scale.map((factor, i) => factor * b[i]);
    const x = new Float64Array(size);
    const residual = scaled.slice();
    for (let step = 0, lastError = Infinity; step < settings.refinementSteps; step++) {
      this.substitute(this.factors, residual, x);
      this.findResidual(scaled, x, residual);
      const error = this.timed("backward error", 0, () => this.matrix.backwardError(scaled, x, residual));
      const accepted = settings.acceptedError * (norm * largestMagnitude(x) + largestMagnitude(scaled));
      if (largestMagnitude(residual) <= accepted && (error <= settings.targetError || error > lastError / 2)) {
        const solution = x.map((value, i) => value * scale[i]);
        if (Number.isFinite(largestMagnitude(solution))) return solution;
        break;
      }
      lastError = error;
    }
    throw new SingularMatrixError("no accurate solution fits in double precision: scale the matrix or b");
  }

  profile(): ProfileEntry[] {
    return Array.from(this.kernels.values(), (entry) => ({ ...entry }));
  }

  dispose(): void {
    if (!this.isDisposed) this.core.release();
    this.isDisposed = true;
  }

  private checkAlive(): void {
    if (this.isDisposed) throw new InputError("this solver has been disposed");
  }

  private order(): Layout {
    return this.timed("order", 0, () => layOutByMatching(this.matrix));
  }

  private adopt(layout: Layout): PaddedMatrix {
    const { core, matrix } = this;
    this.factors = undefined;
    core.kernels.arenaRelease(this.emptyMark);
    this.factors = this.timed("analyze", 0, () => new PaddedMatrix(core, layout, matrix.rows, matrix.columns));
    return this.factors;
  }

  /**
   * Returns the inertia if the factors M prove good. Refinement multiplies a residual by I − A·M⁻¹. If that shrinks a
   * random vector to nothing, no matrix between M and A is singular, so both have the same inertia.
   */
  private factorAndCheck(factors: PaddedMatrix): Inertia | undefined {
    const { size, values, norm } = this.matrix;
    const negative = this.timed("factor", factors.factorFlops, () => factors.factor(values));
    if (negative === undefined) return undefined;
    const random = new Random(size);
    const residual = new Float64Array(size).map(() => random.between(-1, 1));
    const x = new Float64Array(size);
    for (let step = 0, left = 1; step < settings.probeSteps; step++) {
      this.substitute(factors, residual, x.fill(0));
      if (norm * largestMagnitude(x) > settings.largestCondition * left) break;
      this.findResidual(residual, x, residual);
      left = largestMagnitude(residual);
      if (left <= settings.probeTolerance) return { positive: size - negative, negative, zero: 0 };
    }
    return undefined;
  }

  /** If even stable pivots fail, the matrix is singular, and two shifts count the eigenvalues on each side of zero. */
  private factorWithNewPivots(): Inertia {
    const { matrix } = this;
    const layout = this.order();
    const search = (shift: number): ReturnType<typeof searchPivots> =>
      this.timed("pivot search", 0, () => searchPivots(matrix, layout, shift));
    const inertia = this.factorAndCheck(this.adopt(groupPivots(matrix.graph, search(0).pivots)));
    if (inertia) return inertia;

    const margin = settings.zeroEigenvalue * matrix.norm;
    const { positive } = search(-margin);
    const { negative } = search(margin);
    const zero = matrix.size - positive - negative;
    if (zero <= 0) throw new SingularMatrixError("the matrix is too ill-conditioned to factor in double precision");
    return { positive, negative, zero };
  }

  private substitute(factors: PaddedMatrix, b: Float64Array, x: Float64Array): void {
    this.timed("substitute", factors.solveFlops, () => factors.addSolution(b, x));
  }

  private findResidual(b: Float64Array, x: Float64Array, residual: Float64Array): void {
    const { matrix } = this;
    this.timed("residual", 4 * matrix.values.length - 2 * matrix.size, () => matrix.findResidual(b, x, residual));
  }

  private timed<Value>(name: string, flops: number, run: () => Value): Value {
    const start = performance.now();
    const value = run();
    const entry = this.kernels.get(name) ?? { name, calls: 0, seconds: 0, flops: 0 };
    entry.calls++;
    entry.seconds += (performance.now() - start) / 1000;
    entry.flops += flops;
    this.kernels.set(name, entry);
    return value;
  }
}

/** Chooses pivots and an ordering for the matrix, and reserves memory for its factors. */
export async function analyze(matrix: SymmetricMatrix): Promise<SymmetricSolver> {
  await loadSuiteSparse();
  const core = Core.acquire();
  try {
    checkMatrix(matrix);
    return new Solver(core, matrix);
  } catch (error) {
    core.release();
    throw error;
  }
}
