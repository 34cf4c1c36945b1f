import { blockFactorizer, type FactorizerSource } from "./block-matrix.js";
import { Core } from "./core.js";
import { Meter } from "./meter.js";
import { fallbackOrderingNotice } from "./ordering.js";
import { loadSuiteSparse } from "./suitesparse.js";
import { substituteSuiteSparse } from "./suitesparse-factorizer.js";

/** A core and a linear solver, held for the life of one solver. Analyses stay in it while programs come and go. */
export class Workspace {
  private keptMark: number;
  private disposed = false;

  private constructor(
    readonly core: Core,
    readonly factorizer: FactorizerSource,
    readonly warnings: string[],
  ) {
    this.keptMark = core.bytesInUse;
  }

  static async open(linearSolver: "block" | "suitesparse" | undefined, profile = false): Promise<Workspace> {
    const hasSuiteSparse = await loadSuiteSparse();
    const core = Core.acquire();
    if (profile) core.measureWith(new Meter());
    const factorizer = linearSolver === "suitesparse" ? substituteSuiteSparse(core) : blockFactorizer;
    return new Workspace(core, factorizer, hasSuiteSparse ? [] : [fallbackOrderingNotice]);
  }

  /** Protects all that has been allocated so far from `rewind`. */
  keep(): void {
    this.keptMark = this.core.bytesInUse;
  }

  /** Frees all that has been allocated since `keep`. */
  rewind(): void {
    this.core.kernels.arenaRelease(this.keptMark);
  }

  dispose(): void {
    if (!this.disposed) this.core.release();
    this.disposed = true;
  }
}
