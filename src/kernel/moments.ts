import { MomentsRecord } from "../generated/core-bindings.js";
import type { Circuit } from "./circuit.js";

/** The moments of a circuit's state under random injections, in the core. See assembly/flow/moments.ts. */
export class Moments {
  private readonly record: MomentsRecord;

  constructor(private readonly circuit: Circuit) {
    const { core, record } = circuit;
    const address = core.allocating((kernels) => kernels.createMoments(record.address));
    this.record = new MomentsRecord(core, address);
  }

  /** Adds independent errors of active power, with a variance for each node, to the assembled Jacobian. */
  assemble(variances: Float64Array): void {
    const { core, record } = this.circuit;
    const stored = core.storeReals(variances);
    core.kernels.assembleVariances(record.address, stored);
    core.kernels.arenaRelease(stored);
  }

  /** Adds the covariances in the matrix's selected inverse. */
  collect(inverse: number): void {
    this.circuit.core.kernels.collectCovariances(this.circuit.record.address, inverse, this.record.address);
  }

  /** Adds those of an error of unit variance, whose effect is the circuit's solved step. */
  addStep(): void {
    this.circuit.core.kernels.addCovariances(this.circuit.record.address, this.record.address);
  }

  /** Makes the circuit's step the right-hand side for the shift of the mean. */
  assembleCurvature(): void {
    this.circuit.core.kernels.assembleCurvature(this.circuit.record.address, this.record.address);
  }

  /** Once that is solved. The views last until the next allocation in the core. */
  complete(currentLimits: boolean): Record<"variance" | "shift" | "loadings", Float64Array> {
    const { circuit, record } = this;
    const { core, nodes } = circuit;
    core.kernels.completeMoments(circuit.record.address, record.address, currentLimits);
    return {
      variance: core.realsAt(record.variance, 2 * nodes),
      shift: core.realsAt(record.shift, 2 * nodes),
      loadings: core.realsAt(record.loadings, 6 * circuit.record.lineCount),
    };
  }
}
