import { Action, DirectionRecord } from "../../../generated/core-bindings.js";
import type { Descent } from "../../../ipm/descent.js";
import { CENTRALITY, JAMMED_LENGTH, LOCAL_TOLERANCE_SHARE, MAX_SMOOTHED_STEPS } from "../../../ipm/settings.js";
import { dampingShift } from "../../../ipm/termination.js";
import type { Ending } from "../../../model/assemble-result.js";
import type { Instruction, Rows } from "../../../region/script.js";
import type { Round } from "../../../result.js";
import { type Arrival, type Hosts, Stragglers } from "../../../transport/stragglers.js";
import type { Coordinator } from "../../coordinator/coordinator.js";
import type { Run } from "../../run.js";
import { LastModels } from "./last-models.js";
import { Pace } from "./pace.js";

/** What the coordinator must still know of a script when its answer comes. */
interface Sent {
  round: number;
  prices: Float64Array;
}

/**
 * Rounds that do not wait for late regions. A common step length would need every region's word, so each goes as far as
 * its own limits allow, and λ takes the full step. That also makes a round one message.
 */
export class DeadlineRounds {
  private readonly stragglers: Stragglers<Sent>;
  private last!: LastModels;
  private pace!: Pace;
  private round = 0;
  private phase: Round["phase"];
  /** Whether every state in hand answers the last message. */
  private isFresh = true;

  constructor(
    private readonly coordinator: Coordinator,
    private readonly descent: Descent,
    private readonly mu: number,
    hosts: Hosts,
  ) {
    this.stragglers = new Stragglers(hosts);
  }

  /** Gives nothing if they do not get through. Either way, no answer is still out afterwards. */
  async iterate(run: Run): Promise<Ending | undefined> {
    const { coordinator, stragglers } = this;
    try {
      let outcome: Ending | "tightened" | "futile" | undefined = "tightened";
      while (outcome === undefined || outcome === "tightened") {
        const interruption = await run.interruption();
        if (interruption) return interruption;
        if (outcome === "tightened") {
          this.pace = new Pace(coordinator.newton);
          await this.askAll(this.round === 0);
        }
        coordinator.consensus.readStates(this.last.states, coordinator.newton);
        const stale = stragglers.lateRegions.map((region) => coordinator.outline.regions[region].name);
        const round = { ...coordinator.describeIterate(), phase: this.phase, stale };
        outcome = await this.takeRound(round);
        run.record(round);
      }
      return outcome === "futile" ? undefined : outcome;
    } finally {
      await stragglers.drain();
    }
  }

  /** For an iterate that has no models to go on with. */
  private async askAll(solvesLocally: boolean): Promise<void> {
    const { coordinator } = this;
    const prices = coordinator.consensus.prices();
    const [states, models] = await coordinator.run(...this.linearize(prices, solvesLocally));
    this.last = new LastModels(coordinator, states, models, prices.values);
    this.isFresh = true;
  }

  private async takeRound(round: Omit<Round, "iteration">): Promise<Ending | "tightened" | "futile" | undefined> {
    const { descent, pace } = this;
    const { record, errors } = descent.newton;
    this.round++;
    const ending = this.isFresh ? await descent.review() : undefined;
    if (ending) return ending;
    if (this.phase === "smoothed" && pace.undoesLocalSolves()) return this.undo();
    if (!pace.review()) return "futile";
    record.minShift = dampingShift(errors, descent.tolerance);
    const steps = await this.findSteps();
    if (!steps) return "futile";
    await this.step(steps);
    Object.assign(round, { barrier: record.barrier, stepLength: pace.length });
    return undefined;
  }

  private async undo(): Promise<undefined> {
    await this.stragglers.drain();
    this.coordinator.messenger.post({ operation: "undo" });
    await this.askAll(false);
  }

  /** The coupled QP (19) on the last models. To change their shifts, it needs all regions. */
  private async findSteps(): Promise<Rows | undefined> {
    const { coordinator, last } = this;
    const { consensus, newton } = coordinator;
    const system = coordinator.boundarySystem();
    let [steps, attempts]: [Rows | undefined, number] = [undefined, 0];
    const perform = async (action: number): Promise<void> => {
      const { primalShift, dualShift, barrier } = newton.record;
      if (action === Action.solve) {
        steps = system.solve(barrier, 0);
        return;
      }
      if (attempts++ > 0) {
        this.take(await this.stragglers.drain());
        consensus.readStates(last.states, newton);
        [last.models] = await coordinator.run({ operation: "condense", primalShift, dualShift, activeSet: false });
      }
      system.factor(last.at(consensus.prices().values), this.mu, newton);
    };
    return (await newton.findDirection({ perform }, false)) ? steps : undefined;
  }

  private async step(steps: Rows): Promise<void> {
    const { coordinator, pace, round } = this;
    const { barrier } = coordinator.newton.record;
    const stride = { length: 1, barrier, ownLength: true };
    coordinator.consensus.advance(1);
    const prices = coordinator.consensus.prices();
    const script: Instruction[] = [
      { operation: "expand", input: steps, barrier, corrector: 0 },
      { operation: "evaluate", ...stride },
      { operation: "move", ...stride },
      // So that `undo` takes no region back beyond its last local solve.
      { operation: "save" },
      ...this.linearize(prices, pace.solvesLocally),
    ];
    const arrivals = await this.send(script, { round, prices: prices.values });
    this.isFresh = this.stragglers.lateRegions.length === 0 && arrivals.every(({ label }) => label.round === round);
    pace.length = 1;
    this.take(arrivals);
  }

  private async send(script: Instruction[], label: Sent): Promise<Arrival<Sent>[]> {
    const { coordinator, stragglers } = this;
    const { messenger, layout } = coordinator;
    const { isNearlyDone, allowedStaleness } = this.pace;
    if (isNearlyDone && stragglers.lateRegions.length === 0) {
      return [
        { regions: layout.all, label, outputs: await messenger.runBefore(script, () => coordinator.expectEnd()) },
      ];
    }
    messenger.roundTrips++;
    return stragglers.run(script, label, ({ round }) => label.round - round >= allowedStaleness);
  }

  private linearize(input: Rows, solvesLocally: boolean): Instruction[] {
    const { barrier, minShift } = this.coordinator.newton.record;
    const goal = {
      barrier,
      tolerance: Math.max(CENTRALITY * barrier, LOCAL_TOLERANCE_SHARE * this.descent.tolerance),
      maxSteps: MAX_SMOOTHED_STEPS,
      minLength: JAMMED_LENGTH,
    };
    this.phase = solvesLocally ? "smoothed" : "newton";
    return [
      solvesLocally ? { operation: "solveLocal", input, ...goal } : { operation: "measure", input },
      { operation: "condense", primalShift: minShift, dualShift: 0, activeSet: false },
    ];
  }

  private take(arrivals: Arrival<Sent>[]): void {
    for (const { regions, label, outputs } of arrivals) {
      const [directions, , , , states, models] = outputs;
      this.last.take(regions, states, models, label.prices);
      const direction = new DirectionRecord(
        { reals: directions?.values ?? new Float64Array(), ints: new Int32Array() },
        0,
      );
      for (const k of regions.keys()) this.pace.length = Math.min(this.pace.length, direction.at(k).maxPrimalLength);
    }
  }
}
