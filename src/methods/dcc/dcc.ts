import {
  COLD_BARRIER,
  DCC_BARRIER,
  DCC_BINDING_SHARE,
  DCC_FAR_APART,
  DCC_FEEDER_TOLERANCE,
  DCC_FIRST_PENALTY,
  DCC_HUB_TOLERANCE,
  DCC_MAX_PENALTY,
  DCC_PENALTY_FACTOR,
  DCC_PRICE_FACTOR,
  DEFAULT_TOLERANCE,
  MAX_PRIMAL_TOLERANCE,
} from "../../ipm/settings.js";
import type { Ending } from "../../model/assemble-result.js";
import type { Changes, SolveOptions } from "../../options.js";
import type { Request } from "../../region/region.js";
import { STATE_HEADER } from "../../region/script.js";
import type { Round } from "../../result.js";
import type { Algorithm, Coordinator } from "../coordinator/coordinator.js";
import { MalformedReply } from "../coordinator/malformed-reply.js";
import { unsolvedRegion } from "../coordinator/unsolved-region.js";
import type { Run } from "../run.js";
import { BoundsTest } from "./bounds-test.js";
import type { Layers } from "./region/messages.js";
import { findStar, type Star } from "./star.js";

type Hub = ReturnType<Layers["solveUpper"]>;
type Feeder = ReturnType<Layers["solveLower"]>;
type Terms = Pick<Parameters<Layers["solveLower"]>[0], "target" | "prices" | "penalties">;
type Residuals = Pick<Round, "primalResidual" | "conicResidual">;

/** The two-layer distribution-cost-correction method, for one grid with radial feeders. */
export class Dcc implements Algorithm {
  readonly defaultIterations = 200;
  private readonly star: Star;
  private readonly tolerance: number;

  constructor(
    private readonly coordinator: Coordinator,
    { tolerance = DEFAULT_TOLERANCE }: Pick<SolveOptions, "tolerance">,
  ) {
    this.star = findStar(coordinator);
    this.tolerance = tolerance;
  }

  /** Every solve starts cold, since new data void the tangent planes. */
  async iterate(run: Run, changes: Changes | undefined): Promise<Ending> {
    const { coordinator } = this;
    const { consensus, newton } = coordinator;
    const bounds = new BoundsTest(this.tolerance / 100);
    let penalty = DCC_FIRST_PENALTY;
    coordinator.restate("start", { barrier: COLD_BARRIER, changes, warm: false, relaxed: true });
    // The first models are those at nominal voltage and the typical price, where the other methods start too.
    let feeders = await this.solveFeeders(() => ({ target: [1, 0, 0], prices: [0, 1, 0], penalties: [penalty, 0, 0] }));
    for (;;) {
      const interruption = await run.interruption();
      if (interruption) return interruption;

      // The upper layer chooses the exchanges, and the lower layer says what they really cost.
      const hub = await this.solveHub(feeders);
      const { estimates } = hub;
      const penalties = [penalty, penalty, penalty];
      feeders = await this.solveFeeders((k) => ({ target: estimates[k].center, prices: [0, 0, 0], penalties }));
      this.readStates(hub, feeders);

      // The upper bound has the feeders' costs where the lower has their estimates. No error may cancel another.
      const apart = feeders.reduce((sum, { model }, k) => sum + Math.abs(model.cost - estimates[k].cost), 0);
      const gap = apart / Math.max(Math.abs(newton.current.cost), 1);
      const round = this.record(run, gap);
      if (consensus.progress.failures > 0) return unsolvedRegion(coordinator, consensus.record.firstFailure);

      const dearest = Math.max(...estimates.flatMap(({ slope }) => slope.map(Math.abs)));
      if (dearest > DCC_BINDING_SHARE * penalty && gap < DCC_FAR_APART) {
        if (penalty >= DCC_MAX_PENALTY) return noAgreement(round);
        // A higher penalty only raises the feeders' costs, so their planes stay valid.
        penalty *= DCC_PENALTY_FACTOR;
      } else if (bounds.meet(gap)) {
        const ending = (await run.interruption()) ?? (await this.checkPrices(run, hub, gap, bounds.exhausted));
        if (ending) return ending;
      }
    }
  }

  private async solveHub(feeders: Feeder[]): Promise<Hub> {
    const request = { barrier: DCC_BARRIER, tolerance: DCC_HUB_TOLERANCE, models: feeders.map(({ model }) => model) };
    const call = { extension: "dcc", method: "solveUpper", request };
    return (await this.coordinator.messenger.ask("extend", () => call, [this.star.hub]))[0] as Hub;
  }

  private solveFeeders(terms: (feeder: number) => Terms): Promise<Feeder[]> {
    const goal = { barrier: DCC_BARRIER, tolerance: DCC_FEEDER_TOLERANCE };
    const call = (_: number, k: number): Request<"extend"> => ({
      extension: "dcc",
      method: "solveLower",
      request: { ...goal, ...terms(k) },
    });
    return this.coordinator.messenger.ask("extend", call, this.star.feeders) as Promise<Feeder[]>;
  }

  /**
   * Bounds that meet prove less than `optimal` promises: a quadratic model may overestimate, and at a kink of its
   * cost a feeder's prices are arbitrary. So each feeder must also choose its exchange freely at the hub's prices.
   */
  private async checkPrices(run: Run, hub: Hub, gap: number, last: boolean): Promise<Ending | undefined> {
    const slack = DCC_PRICE_FACTOR * this.tolerance;
    const feeders = await this.solveFeeders((k) => {
      const { center, slope } = hub.estimates[k];
      return { target: center, prices: slope.map((price) => -price), penalties: [slack, slack, slack] };
    });
    this.readStates(hub, feeders);
    const round = this.record(run, gap);
    const settled = round.localFailures === 0 && round.primalResidual <= MAX_PRIMAL_TOLERANCE;
    if (!settled && !last) return undefined;
    if (round.conicResidual > MAX_PRIMAL_TOLERANCE) return inexactRelaxation(round);
    return settled ? { status: "optimal" } : unsettledPrices(round);
  }

  private readStates(hub: Hub, feeders: Feeder[]): void {
    const { consensus, newton } = this.coordinator;
    const startOf = (region: number): number => region * STATE_HEADER + (consensus.ends[region - 1] ?? 0);
    const states = new Float64Array(startOf(consensus.ends.length));
    [this.star.hub, ...this.star.feeders].forEach((region, k) => {
      const { state } = k === 0 ? hub : feeders[k - 1];
      if (state.length !== startOf(region + 1) - startOf(region)) throw new MalformedReply(region, "a state");
      states.set(state, startOf(region));
    });
    consensus.readStates(states, newton);
  }

  /** As in the paper, the gap between the bounds stands for the dual residual. */
  private record(run: Run, gap: number): Omit<Round, "iteration"> {
    const round = { ...this.coordinator.describeIterate(), dualResidual: gap };
    run.record(round);
    return round;
  }
}

function inexactRelaxation({ conicResidual }: Residuals): Ending {
  const fault = `the conic relaxation is not exact (residual ${conicResidual.toExponential(1)})`;
  return stoppedShort(`${fault}, so the cost is only a lower bound and the feeders' flows are not physical`);
}

function unsettledPrices({ primalResidual }: Residuals): Ending {
  return stoppedShort(
    `at the grid's prices a feeder misses its exchange by ${primalResidual.toExponential(1)} per unit`,
  );
}

function noAgreement({ primalResidual }: Residuals): Ending {
  const fault = `a mismatch of ${primalResidual.toExponential(1)} per unit outlasts the highest penalty`;
  return stoppedShort(`${fault}, so the problem may be infeasible`);
}

function stoppedShort(reason: string): Ending {
  return { status: "numerical-failure", message: `DCC stopped short: ${reason}. Use the method aladin-cor.` };
}
