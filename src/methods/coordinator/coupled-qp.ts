import { Action } from "../../generated/core-bindings.js";
import type { Newton, NewtonSystem } from "../../ipm/newton.js";
import type { Condensing, Instruction, LocalGoal } from "../../region/script.js";
import type { BoundarySystem } from "./boundary-system.js";
import type { Coordinator } from "./coordinator.js";

/** The regions' states at an iterate, and their condensed models there. */
interface Linearization {
  states: Float64Array;
  models: Float64Array;
  condensing: Condensing;
}

/**
 * The coupled QP (19) as the system of Newton's method, solved without anyone seeing it whole: the regions condense
 * onto their boundaries, the coordinator solves what is left, and the regions expand its solution.
 *
 * Waiting costs more than work, so each message also asks for what will most likely be needed next. A round after
 * local solves then takes two round trips, and one with a correction or with the predictor-corrector three.
 */
export class CoupledQp implements NewtonSystem {
  /** Local solves follow a step of at least this length. */
  trustedLength = Infinity;
  private readonly newton: Newton;
  private linearization!: Linearization;
  /** The point that each region reaches at its own length, as the step's reply gave it. */
  private ownTrial: Float64Array | undefined;
  /** The right-hand side of (33), if that reply gave it too. */
  private offered: Float64Array | undefined;
  private movesOwnLengths = false;
  /** The regions have moved to the point last tried already, and λ from these values. */
  private ahead: (Linearization & { multipliers: Float64Array }) | undefined;
  private remainingLength = 0;

  constructor(
    private readonly coordinator: Coordinator,
    private readonly mu: number,
  ) {
    this.newton = coordinator.newton;
  }

  /** Call it when the regions' problems are stated anew. */
  restart(): void {
    this.ahead = undefined;
    this.remainingLength = 0;
  }

  /** Steps 1 and 2: solves (16) around the last step's end, or without a goal just measures, and condenses. */
  async linearize(goal: LocalGoal | undefined, activeSet: boolean): Promise<void> {
    const { consensus } = this.coordinator;
    if (goal && this.remainingLength > 0) consensus.advance(this.remainingLength);
    this.linearization = (!goal && this.ahead) || (await this.requestLinearization(goal, activeSet));
    this.restart();
    consensus.readStates(this.linearization.states, this.newton);
  }

  perform(action: number): void | Promise<void> {
    if (action === Action.factor) return this.factor();
    if (action === Action.solve) return this.solve();
    if (action === Action.evaluate) return this.evaluate();
    if (action === Action.correct) return this.correct();
    return action === Action.revert ? this.revert() : this.move();
  }

  private get system(): BoundarySystem {
    return this.coordinator.boundarySystem();
  }

  private async requestLinearization(goal: LocalGoal | undefined, activeSet: boolean): Promise<Linearization> {
    const input = this.coordinator.consensus.prices();
    const condensing = { primalShift: this.newton.record.minShift, dualShift: 0, activeSet };
    const [states, models] = await this.runToLinearize(
      goal ? { operation: "solveLocal", input, ...goal } : { operation: "measure", input },
      { operation: "condense", ...condensing },
    );
    return { states, models, condensing };
  }

  /** A full step at the final barrier is most likely the last. */
  private runToLinearize(...script: Instruction[]): Promise<Float64Array[]> {
    const { coordinator } = this;
    const { barrier, minBarrier, length } = this.newton.record;
    return coordinator.runBefore(script, () => barrier === minBarrier && length === 1 && coordinator.expectEnd());
  }

  private async factor(): Promise<void> {
    const { linearization } = this;
    const { primalShift, dualShift, minShift, barrier } = this.newton.record;
    const activeSet = barrier === 0;
    const known = linearization.condensing;
    if (known.primalShift !== primalShift || known.dualShift !== dualShift || known.activeSet !== activeSet) {
      linearization.condensing = { primalShift, dualShift, activeSet, isRetry: primalShift > minShift };
      [linearization.models] = await this.coordinator.run({ operation: "condense", ...linearization.condensing });
    }
    this.system.factor(linearization.models, this.mu, this.newton);
  }

  private async solve(): Promise<void> {
    const { target, corrector, barrier } = this.newton.record;
    const expand: Instruction = {
      operation: "expand",
      input: this.system.solve(target, corrector),
      barrier: target,
      corrector,
    };
    if (target === barrier) return this.expand(expand);
    const [directions, rightSides] = await this.coordinator.run(expand, { operation: "condenseCorrector" });
    this.readDirections(directions);
    this.system.setCorrector(rightSides);
  }

  private async expand(instruction: Instruction): Promise<void> {
    const { barrier, corrects } = this.newton.record;
    const script = [instruction, ...this.ownTrialScript()];
    if (script.length > 1 && corrects) script.push({ operation: "condenseCorrection", corrector: barrier > 0 ? 1 : 0 });
    const [directions, ownTrial, offered] = await this.coordinator.run(...script);
    this.readDirections(directions);
    this.ownTrial = ownTrial;
    this.offered = offered;
  }

  private ownTrialScript(): Instruction[] {
    return this.trustedLength <= 1 ? [this.stride("evaluate", 1, true)] : [];
  }

  /**
   * Before local solves the regions need no common length, since z and λ take the full step anyway. Otherwise the
   * first trial is nearly always accepted, so they move there and linearize.
   */
  private async evaluate(): Promise<void> {
    const { coordinator, newton, ownTrial } = this;
    const { length, barrier, isRefused, attempts } = newton.record;
    const isFirst = !isRefused && attempts === 0;
    this.stepBack();
    this.movesOwnLengths = isFirst && ownTrial !== undefined && length >= this.trustedLength;
    if (ownTrial && this.movesOwnLengths) return coordinator.consensus.readTrials(ownTrial, newton);
    const evaluate = this.stride("evaluate", length);
    if (!isFirst) return coordinator.consensus.readTrials((await coordinator.run(evaluate))[0], newton);

    const multipliers = coordinator.consensus.multipliers.slice();
    coordinator.consensus.advance(length);
    const condensing = { primalShift: newton.record.minShift, dualShift: 0, activeSet: false };
    const [trials, , , states, models] = await this.runToLinearize(
      evaluate,
      { operation: "save" },
      this.stride("move", newton.core.kernels.longestStep(newton.direction.maxDualLength, barrier)),
      { operation: "measure", input: coordinator.consensus.prices() },
      { operation: "condense", ...condensing },
    );
    this.ahead = { states, models, condensing, multipliers };
    coordinator.consensus.readTrials(trials, newton);
  }

  private async correct(): Promise<void> {
    const { coordinator, newton } = this;
    const { length, isRefused } = newton.record;
    const rightSides = (!this.ahead && !isRefused && this.offered) || (await this.requestCorrection());
    const [trials, directions, ownTrial] = await coordinator.run(
      this.stride("evaluate", length),
      { operation: "expandCorrection", input: this.system.correct(rightSides, length), length },
      ...this.ownTrialScript(),
    );
    coordinator.consensus.readTrials(trials, newton);
    this.readDirections(directions);
    this.ownTrial = ownTrial;
  }

  private async requestCorrection(): Promise<Float64Array> {
    const { coordinator } = this;
    const { length, corrector } = this.newton.record;
    if (this.stepBack()) {
      coordinator.messenger.post(
        { operation: "measure", input: coordinator.consensus.prices() },
        { operation: "condense", ...this.linearization.condensing },
      );
    }
    return (await coordinator.run(this.stride("evaluate", length), { operation: "condenseCorrection", corrector }))[1];
  }

  private revert(): void {
    this.stepBack();
    this.movesOwnLengths = false;
    this.system.revert();
    this.coordinator.messenger.post({ operation: "revert" });
  }

  private move(): void {
    const { messenger, consensus } = this.coordinator;
    const { length, dualLength, isTried } = this.newton.record;
    this.remainingLength = 1 - length;
    if (this.ahead) return;
    if (!isTried) messenger.post(this.stride("evaluate", length));
    messenger.post(this.stride("move", dualLength, this.movesOwnLengths));
    consensus.advance(length);
  }

  /** Undoes a move that was made on trust. Returns whether there was one. */
  private stepBack(): boolean {
    if (!this.ahead) return false;
    this.coordinator.consensus.multipliers.set(this.ahead.multipliers);
    this.coordinator.messenger.post({ operation: "undo" });
    this.ahead = undefined;
    return true;
  }

  private stride(operation: "evaluate" | "move", length: number, ownLength = false): Instruction {
    return { operation, length, barrier: this.newton.record.barrier, ownLength };
  }

  private readDirections(directions: Float64Array): void {
    const { core, direction } = this.newton;
    core.lend(directions, (at) =>
      core.kernels.sumDirections(this.coordinator.layout.all.length, at, direction.address),
    );
  }
}
