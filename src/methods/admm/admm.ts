import type { Ending } from "../../model/assemble-result.js";
import type { Changes, SolveOptions } from "../../options.js";
import type { State } from "../../region/region.js";
import type { Coordinator } from "../coordinator/coordinator.js";
import { Survey } from "../coordinator/survey.js";
import { unsolvedRegion } from "../coordinator/unsolved-region.js";
import type { Algorithm } from "../distributed.js";
import { DEFAULT_TOLERANCE, finalBarrier, isConverged } from "../progress.js";
import type { Run } from "../run.js";
import { Agreement } from "./agreement.js";

/** The first penalties: ρ on power and on u, and ρ·σ times the squared admittance on a shared angle or magnitude. */
const DEFAULT_RHO = 1;
const DEFAULT_SIGMA = 0.1;
/** The barrier from which a local solve descends when it has no optimum to resume from. */
const COLD_BARRIER = 1;
/** Otherwise it resumes from the square of the last residual, but not above this. */
const MOST_RESUMED_BARRIER = 1e-3;
const MOST_STEPS = 150;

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
    let startBarrier = warm ? MOST_RESUMED_BARRIER : COLD_BARRIER;
    if (warm) this.agreement.resume();
    else this.agreement = this.flatStart();
    await coordinator.ask("start", () => ({ barrier: startBarrier, changes, warm }));
    for (;;) {
      const interruption = await run.interruption();
      if (interruption) return interruption;
      const states = await this.solveRegions(startBarrier);
      const survey = new Survey(states, coordinator.consensus);
      run.record({
        objective: survey.point.cost * coordinator.costScale,
        primalResidual: survey.primal,
        dualResidual: survey.dual,
        conicResidual: survey.conicResidual,
        corrected: false,
      });
      if (isConverged(survey, tolerance)) return { status: "optimal" };
      const failed = states.findIndex(({ solved }) => !solved);
      if (failed >= 0) return unsolvedRegion(coordinator, failed);
      this.agreement.update(states);
      const residual = Math.max(survey.primal, survey.dual);
      startBarrier = Math.max(Math.min(residual * residual, MOST_RESUMED_BARRIER), finalBarrier(tolerance));
    }
  }

  private flatStart(): Agreement {
    const { rho = DEFAULT_RHO, sigma = DEFAULT_SIGMA } = this.options;
    return new Agreement(this.coordinator.consensus, rho, sigma);
  }

  /** A region that fails from its last optimum gets a second try from deep inside its limits. */
  private async solveRegions(startBarrier: number): Promise<State[]> {
    const { coordinator, tolerance } = this;
    const goal = { barrier: finalBarrier(tolerance), tolerance: tolerance / 100, maxSteps: MOST_STEPS };
    const terms = this.agreement.terms();
    const states = await coordinator.ask("solveLocal", (region) => ({ ...terms[region], ...goal, startBarrier }));
    const failed = coordinator.layout.all.filter((region) => !states[region].solved);
    if (failed.length === 0) return states;
    const requests = failed.map((region) => ({ ...terms[region], ...goal, startBarrier: COLD_BARRIER }));
    (await coordinator.regions.call("solveLocal", failed, requests)).forEach((state, k) => {
      states[failed[k]] = state;
    });
    return states;
  }
}
