import { Descent, type Omissions, type Origin } from "../../ipm/descent.js";
import { solveWithRestoration } from "../../ipm/restoration.js";
import { BOLD_BARRIER, COLD_BARRIER, WARM_BARRIER } from "../../ipm/settings.js";
import type { Ending } from "../../model/assemble-result.js";
import type { Changes } from "../../options.js";
import type { Hosts } from "../../transport/stragglers.js";
import type { Algorithm, Coordinator } from "../coordinator/coordinator.js";
import { CoupledQp } from "../coordinator/coupled-qp.js";
import type { Run } from "../run.js";
import { DeadlineRounds } from "./deadline/rounds.js";
import type { AladinParameters } from "./parameters.js";
import { type Phase, Phases } from "./phases.js";
import { iterateRounds } from "./rounds.js";

const DIVERGED: Ending = {
  status: "numerical-failure",
  message: "Algorithm 1 diverged, as it often does from a cold start. Leave smoothing on.",
};

/** ALADIN-COR, or ALADIN-STD without the correction: ever more careful starts, until one of them gets through. */
export class Aladin implements Algorithm {
  readonly defaultIterations: number;
  private readonly qp: CoupledQp;

  constructor(
    private readonly coordinator: Coordinator,
    private readonly parameters: AladinParameters,
    private readonly hosts?: Hosts,
  ) {
    this.qp = new CoupledQp(coordinator, parameters.mu);
    this.defaultIterations = parameters.smoothing ? 500 : 100;
    const { zeta, xi, correction } = parameters;
    Object.assign(coordinator.newton.record, { zeta, xi, corrects: correction ? 1 : 0 });
  }

  async iterate(run: Run, changes: Changes | undefined, warm: boolean): Promise<Ending> {
    const { coordinator } = this;
    const descend = (origin: Origin, barrier: number, phase: Phase): Promise<Ending | undefined> =>
      iterateRounds(coordinator, this.qp, new Phases(this.begin(changes, origin, barrier, phase), phase), run);
    if (!this.parameters.smoothing) {
      return (await descend(warm ? "warm" : "cold", warm ? WARM_BARRIER : COLD_BARRIER, "active-set")) ?? DIVERGED;
    }
    const early = this.hosts && (await this.tryWithoutWaiting(run, changes, warm, this.hosts));
    if (early) return early;
    // New limits or costs may move a generator far, which its region's own solve does best. Not so in a horizon that
    // recedes: local solves would take all periods to one barrier, and lose what the old ones know.
    const movesFar = changes?.generators?.length && !changes.offset;
    const resumed = warm && (await descend("warm", WARM_BARRIER, movesFar ? "smoothed" : "newton"));
    // Operators' own grids nearly balance by themselves. The parts of a split case do not, so cold local solves only fail.
    const isSystem = coordinator.outline.ties.length > 0;
    return (
      resumed ||
      (isSystem && (await descend("cold", BOLD_BARRIER, "smoothed"))) ||
      solveWithRestoration({
        descend: (origin, barrier) => descend(origin, barrier, origin === "elastic" ? "elastic" : "newton"),
        worstExcess: async () => Math.max(0, ...(await coordinator.messenger.ask("worstExcess", () => null))),
      })
    );
  }

  /** If these rounds do not get through, the waiting ones begin as if there had been none. */
  private async tryWithoutWaiting(
    run: Run,
    changes: Changes | undefined,
    warm: boolean,
    hosts: Hosts,
  ): Promise<Ending | undefined> {
    const { consensus } = this.coordinator;
    const multipliers = consensus.multipliers.slice();
    const descent = this.begin(changes, warm ? "warm" : "cold", warm ? WARM_BARRIER : BOLD_BARRIER, "smoothed");
    const ending = await new DeadlineRounds(this.coordinator, descent, this.parameters.mu, hosts).iterate(run);
    if (!ending) consensus.multipliers.set(multipliers);
    return ending;
  }

  /** Has the regions state their problems, with the next round trip. */
  private begin(changes: Changes | undefined, origin: Origin, barrier: number, phase: Phase): Descent {
    const { coordinator, qp } = this;
    const { consensus, messenger, newton } = coordinator;
    const { tolerance, rho, sigma } = this.parameters;
    if (origin !== "warm") consensus.resetMultipliers(origin === "elastic" ? 0 : 1);
    if (origin === "cold" || origin === "warm") {
      coordinator.restate("start", { barrier, changes, warm: origin === "warm", relaxed: false });
    } else {
      coordinator.restate("reformulate", { elastic: origin === "elastic", barrier });
    }
    const weigh = (): void => messenger.post({ operation: "weigh", input: consensus.weights(rho, sigma) });
    const omissions: Omissions = {
      excess: async (final) =>
        coordinator.mayOmit ? Math.max(...(await messenger.ask("omittedExcess", () => ({ final })))) : 0,
      tighten(final, barrier) {
        coordinator.restate("tighten", { final, barrier });
        weigh();
      },
    };
    weigh();
    qp.restart();
    return new Descent(newton, origin, barrier, tolerance, omissions, phase === "active-set" ? "long" : undefined);
  }
}
