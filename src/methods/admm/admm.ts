import {
  ADMM_RHO,
  ADMM_SIGMA,
  COLD_BARRIER,
  DEFAULT_TOLERANCE,
  MAX_EXACT_STEPS,
  MAX_RESUMED_BARRIER,
} from "../../ipm/settings.js";
import { finalBarrier, isConverged } from "../../ipm/termination.js";
import type { Ending } from "../../model/assemble-result.js";
import type { Changes, SolveOptions } from "../../options.js";
import type { Algorithm, Coordinator } from "../coordinator/coordinator.js";
import { unsolvedRegion } from "../coordinator/unsolved-region.js";
import type { Run } from "../run.js";
import { Agreement } from "./agreement.js";

/** Consensus ADMM: the regions solve (16) exactly, and the coordinator only averages their shared quantities. */
export class Admm implements Algorithm {
  readonly defaultIterations = 1000;
  private readonly tolerance: number;
  private agreement: Agreement;

  constructor(
    private readonly coordinator: Coordinator,
    private readonly options: Pick<SolveOptions, "tolerance" | "rho" | "sigma">,
  ) {
    this.tolerance = options.tolerance ?? DEFAULT_TOLERANCE;
    this.agreement = this.flatStart();
  }

  async iterate(run: Run, changes: Changes | undefined, warm: boolean): Promise<Ending> {
    const { coordinator, tolerance } = this;
    const { consensus, newton } = coordinator;
    const goal = { barrier: finalBarrier(tolerance), tolerance: tolerance / 100, maxSteps: MAX_EXACT_STEPS };
    let startBarrier = warm ? MAX_RESUMED_BARRIER : COLD_BARRIER;
    if (warm) this.agreement.resume();
    else this.agreement = this.flatStart();
    coordinator.restate("start", { barrier: startBarrier, changes, warm, relaxed: true });
    for (;;) {
      const interruption = await run.interruption();
      if (interruption) return interruption;
      const { prices, weights, centers } = this.agreement.terms();
      // A region that fails from its last optimum gets a second try from deep inside its limits.
      const [, , states] = await coordinator.run(
        { operation: "weigh", input: weights },
        { operation: "center", input: centers },
        { operation: "solveLocal", input: prices, ...goal, startBarrier, retryBarrier: COLD_BARRIER },
      );
      consensus.readStates(states, newton);
      run.record(coordinator.describeIterate());
      if (isConverged(newton.errors, tolerance)) return { status: "optimal" };
      if (consensus.progress.failures > 0) return unsolvedRegion(coordinator, consensus.record.firstFailure);
      this.agreement.update(consensus.values);
      const residual = Math.max(newton.errors.primal, newton.errors.dual);
      startBarrier = Math.max(Math.min(residual * residual, MAX_RESUMED_BARRIER), goal.barrier);
    }
  }

  private flatStart(): Agreement {
    const { rho = ADMM_RHO, sigma = ADMM_SIGMA } = this.options;
    return new Agreement(this.coordinator.consensus, rho, sigma);
  }
}
