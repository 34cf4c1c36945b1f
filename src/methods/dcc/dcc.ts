import type { Ending } from "../../model/assemble-result.js";
import type { Changes, SolveOptions } from "../../options.js";
import type { Reply, Request, State } from "../../region/region.js";
import type { Coordinator } from "../coordinator/coordinator.js";
import { Survey } from "../coordinator/survey.js";
import { unsolvedRegion } from "../coordinator/unsolved-region.js";
import type { Algorithm } from "../distributed.js";
import { DEFAULT_TOLERANCE } from "../progress.js";
import type { Run } from "../run.js";
import { BoundsTest } from "./bounds-test.js";
import { findStar, type Star } from "./star.js";

/** The L1 penalty per unit of mismatch, where a typical price is 1. It rises while it is too low to be exact. */
const FIRST_PENALTY = 3;
const MOST_PENALTY = 1e4;
const PENALTY_FACTOR = 4;
/** The penalty is too low if a price of the hub's reaches this share of it, unless the bounds are still far apart. */
const BINDING_SHARE = 0.99;
const FAR_APART = 1e-3;
/** What `optimal` allows of a mismatch or of a cone's residual, per unit. */
const FEASIBLE = 1e-6;
/** Prices settle like the root of the gap between the bounds, so they are held to this multiple of the tolerance. */
const PRICE_SLACK = 100;
/** The barrier's share of a cost is noise in the tangent planes, so it is held below that of the other methods. */
const BARRIER = 1e-11;
/** For the residuals of a subproblem. The hub's steep models leave it a digit less. */
const TOLERANCES = { feeder: 1e-8, hub: 1e-7 };

type Hub = Reply<"solveUpperLayer">;
type Feeder = Reply<"solveLowerLayer">;
type Terms = Pick<Request<"solveLowerLayer">, "target" | "prices" | "penalties">;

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
    const { coordinator, star } = this;
    const bounds = new BoundsTest(this.tolerance / 100);
    let penalty = FIRST_PENALTY;
    await coordinator.ask("start", () => ({ barrier: 1, changes, warm: false }));
    // The first models are those at nominal voltage and the typical price, where the other methods start too.
    let feeders = await this.solveFeeders(() => ({ target: [1, 0, 0], prices: [0, 1, 0], penalties: [penalty, 0, 0] }));
    for (;;) {
      const interruption = await run.interruption();
      if (interruption) return interruption;

      // The upper layer chooses the exchanges, and the lower layer says what they really cost.
      const hub = await this.solveHub(feeders);
      if (!hub.solved) return unsolvedRegion(coordinator, star.hub);
      const { estimates } = hub;
      const penalties = [penalty, penalty, penalty];
      feeders = await this.solveFeeders((k) => ({ target: estimates[k].center, prices: [0, 0, 0], penalties }));
      const survey = this.survey(hub, feeders);

      // The upper bound has the feeders' costs where the lower has their estimates. No error may cancel another.
      const apart = feeders.reduce((sum, { model }, k) => sum + Math.abs(model.cost - estimates[k].cost), 0);
      const gap = apart / Math.max(Math.abs(survey.point.cost), 1);
      this.record(run, survey, gap);
      const failed = star.feeders.find((region) => !survey.states[region].solved);
      if (failed !== undefined) return unsolvedRegion(coordinator, failed);

      const dearest = Math.max(...estimates.flatMap(({ slope }) => slope.map(Math.abs)));
      if (dearest > BINDING_SHARE * penalty && gap < FAR_APART) {
        if (penalty >= MOST_PENALTY) return noAgreement(survey);
        // A higher penalty only raises the feeders' costs, so their planes stay valid.
        penalty *= PENALTY_FACTOR;
      } else if (bounds.meet(gap)) {
        const ending = (await run.interruption()) ?? (await this.checkPrices(run, hub, gap, bounds.exhausted));
        if (ending) return ending;
      }
    }
  }

  private async solveHub(feeders: Feeder[]): Promise<Hub> {
    const request = { barrier: BARRIER, tolerance: TOLERANCES.hub, models: feeders.map(({ model }) => model) };
    return (await this.coordinator.regions.call("solveUpperLayer", [this.star.hub], [request]))[0];
  }

  private solveFeeders(terms: (feeder: number) => Terms): Promise<Feeder[]> {
    const { feeders } = this.star;
    const requests = feeders.map((_, k) => ({ barrier: BARRIER, tolerance: TOLERANCES.feeder, ...terms(k) }));
    return this.coordinator.regions.call("solveLowerLayer", feeders, requests);
  }

  /**
   * Bounds that meet prove less than `optimal` promises: a quadratic model may overestimate, and at a kink of its
   * cost a feeder's prices are arbitrary. So each feeder must also choose its exchange freely at the hub's prices.
   */
  private async checkPrices(run: Run, hub: Hub, gap: number, last: boolean): Promise<Ending | undefined> {
    const slack = PRICE_SLACK * this.tolerance;
    const feeders = await this.solveFeeders((k) => {
      const { center, slope } = hub.estimates[k];
      return { target: center, prices: slope.map((price) => -price), penalties: [slack, slack, slack] };
    });
    const survey = this.survey(hub, feeders);
    this.record(run, survey, gap);
    const settled = survey.solved && survey.primal <= FEASIBLE;
    if (!settled && !last) return undefined;
    if (survey.conicResidual > FEASIBLE) return inexactRelaxation(survey);
    return settled ? { status: "optimal" } : unsettledPrices(survey);
  }

  private survey(hub: State, feeders: State[]): Survey {
    const states: State[] = [];
    states[this.star.hub] = hub;
    this.star.feeders.forEach((region, k) => {
      states[region] = feeders[k];
    });
    return new Survey(states, this.coordinator.consensus);
  }

  /** As in the paper, the gap between the bounds stands for the dual residual. */
  private record(run: Run, { point, primal, conicResidual }: Survey, gap: number): void {
    const objective = point.cost * this.coordinator.costScale;
    run.record({ objective, primalResidual: primal, dualResidual: gap, conicResidual, corrected: false });
  }
}

function inexactRelaxation({ conicResidual }: Survey): Ending {
  const fault = `the conic relaxation is not exact (residual ${conicResidual.toExponential(1)})`;
  return stoppedShort(`${fault}, so the cost is only a lower bound and the feeders' flows are not physical`);
}

function unsettledPrices({ primal }: Survey): Ending {
  return stoppedShort(`at the grid's prices a feeder misses its exchange by ${primal.toExponential(1)} per unit`);
}

function noAgreement({ primal }: Survey): Ending {
  const fault = `a mismatch of ${primal.toExponential(1)} per unit outlasts the highest penalty`;
  return stoppedShort(`${fault}, so the problem may be infeasible`);
}

function stoppedShort(reason: string): Ending {
  return { status: "numerical-failure", message: `DCC stopped short: ${reason}. Use the method aladin-cor.` };
}
