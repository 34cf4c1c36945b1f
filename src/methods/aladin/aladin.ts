import type { Core } from "../../kernel/core.js";
import type { Ending } from "../../model/assemble-result.js";
import type { Changes } from "../../options.js";
import type { Coordinator } from "../coordinator/coordinator.js";
import { CoupledQp } from "../coordinator/coupled-qp.js";
import type { Algorithm } from "../distributed.js";
import type { Patience } from "../progress.js";
import { type Descent, ELASTIC_TOLERANCE, endingOf, type Restorable, solveWithRestoration } from "../restoration.js";
import type { Run } from "../run.js";
import { Rounds } from "./rounds.js";
import { AdaptiveSchedule, PlainSchedule, type Schedule } from "./schedule.js";
import type { AladinSettings } from "./settings.js";

const BOLD_BARRIER = 0.01;
const CAUTIOUS_BARRIER = 1;
const WARM_BARRIER = 1e-5;

const DIVERGED: Ending = {
  status: "numerical-failure",
  message: "Algorithm 1 diverged, as it often does from a cold start. Leave smoothing on.",
};

/** ALADIN-COR, or ALADIN-STD without the correction. */
export class Aladin implements Algorithm {
  readonly defaultIterations: number;
  private readonly qp: CoupledQp;

  constructor(
    core: Core,
    private readonly coordinator: Coordinator,
    private readonly settings: AladinSettings,
  ) {
    this.qp = new CoupledQp(core, coordinator.regions, coordinator.layout, coordinator.consensus);
    this.defaultIterations = settings.smoothing ? 500 : 100;
  }

  async iterate(run: Run, changes: Changes | undefined, warm: boolean): Promise<Ending> {
    const { coordinator, settings } = this;
    const { tolerance, smoothing } = settings;
    const rounds = new Rounds(coordinator, this.qp, settings, run);
    if (!smoothing) {
      this.start(rounds, warm ? WARM_BARRIER : CAUTIOUS_BARRIER, changes, warm);
      return endingOf(await rounds.iterate(new PlainSchedule(tolerance), "long")) ?? DIVERGED;
    }

    if (warm) {
      this.start(rounds, WARM_BARRIER, changes, true);
      // New limits or costs may move a generator far, which its region's own solve does best.
      const start = changes?.generators?.length ? "bold" : "warm";
      const ending = endingOf(await rounds.iterate(new AdaptiveSchedule(tolerance, WARM_BARRIER, start), "brief"));
      if (ending) return ending;
    }

    this.start(rounds, BOLD_BARRIER, changes, false);
    const ending = endingOf(await rounds.iterate(new AdaptiveSchedule(tolerance, BOLD_BARRIER, "bold"), "short"));
    if (ending) return ending;

    this.start(rounds, CAUTIOUS_BARRIER, changes, false);
    const schedule = new AdaptiveSchedule(tolerance, CAUTIOUS_BARRIER, "cautious");
    return solveWithRestoration(new RestorableRounds(coordinator, rounds, tolerance, schedule));
  }

  private start(rounds: Rounds, barrier: number, changes: Changes | undefined, warm: boolean): void {
    const { coordinator } = this;
    if (!warm) coordinator.consensus.resetMultipliers(1);
    coordinator.tell("start", () => ({ barrier, changes, warm }));
    coordinator.tell("closeCones", () => null);
    rounds.resendWeights();
  }
}

class RestorableRounds implements Restorable {
  constructor(
    private readonly coordinator: Coordinator,
    private readonly rounds: Rounds,
    private readonly tolerance: number,
    private schedule: Schedule,
  ) {}

  descend(patience: Patience): Promise<Descent> {
    return this.rounds.iterate(this.schedule, patience);
  }

  reformulate(elastic: boolean, barrier: number): void {
    this.schedule = elastic
      ? new AdaptiveSchedule(ELASTIC_TOLERANCE, barrier, "elastic")
      : new AdaptiveSchedule(this.tolerance, barrier, "restored");
    this.coordinator.consensus.resetMultipliers(elastic ? 0 : 1);
    this.coordinator.tell("reformulate", () => ({ problem: elastic ? "elastic" : "true", barrier }));
  }

  async worstExcess(): Promise<number> {
    const excesses = await this.coordinator.ask("worstExcess", () => null);
    return excesses.reduce((worst, excess) => Math.max(worst, excess), 0);
  }
}
