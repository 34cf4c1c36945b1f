import { type Kernels, type ModelRecord, QualityRecord, SharedRecord } from "../generated/core-bindings.js";
import type { BlockMatrix } from "./block-matrix.js";
import type { Core } from "./core.js";

/** The unknowns of a bus's node. In the branch-flow model they are (a, u, λp, λq). */
export const SLOT = { angle: 0, magnitude: 1, active: 2, reactive: 3 } as const;

/** A copy of an iterate outside the core. */
export interface Snapshot {
  state: Float64Array;
  slack: Float64Array;
  dual: Float64Array;
}

/** A nonlinear program in the core, with its iterate. assembly/model/model.ts documents `model`'s fields. */
export class Program {
  readonly core: Core;
  readonly current: QualityRecord;
  readonly tried: QualityRecord;
  /** Turn it to a shared quantity with `at`. */
  readonly shared: SharedRecord;
  private readonly kernels: Kernels;
  private readonly address: number;

  constructor(
    readonly matrix: BlockMatrix,
    readonly model: ModelRecord,
  ) {
    this.core = matrix.core;
    this.kernels = matrix.core.kernels;
    this.address = model.address;
    this.current = new QualityRecord(this.core, model.current);
    this.tried = new QualityRecord(this.core, model.tried);
    this.shared = new SharedRecord(this.core, model.shared);
  }

  /** Views that last until the next kernel call. */
  get state(): Float64Array {
    return this.core.realsAt(this.model.state, this.model.unknowns);
  }

  get slack(): Float64Array {
    return this.core.realsAt(this.model.slack, this.model.slacks);
  }

  get dual(): Float64Array {
    return this.core.realsAt(this.model.dual, this.model.slacks);
  }

  /** The constant terms of each node's two equations. */
  get demand(): Float64Array {
    return this.core.realsAt(this.model.demand, 2 * this.model.nodes);
  }

  valueOf(unknown: number): number {
    return this.core.reals[(this.model.state >>> 3) + unknown];
  }

  stepOf(unknown: number): number {
    return this.core.reals[(this.model.step >>> 3) + unknown];
  }

  setStep(unknown: number, step: number): void {
    this.core.reals[(this.model.step >>> 3) + unknown] = step;
  }

  pinnedForce(pin: number): number {
    return this.core.reals[(this.model.pinnedForce >>> 3) + pin];
  }

  /** Overwrites `reused` if there is one. */
  snapshot(reused?: Snapshot): Snapshot {
    const { state, slack, dual } = this;
    if (reused?.state.length !== state.length || reused.slack.length !== slack.length) {
      return { state: state.slice(), slack: slack.slice(), dual: dual.slice() };
    }
    reused.state.set(state);
    reused.slack.set(slack);
    reused.dual.set(dual);
    return reused;
  }

  /** Takes an earlier iterate, without the injections that have been dropped since. */
  adopt({ state, slack, dual }: Snapshot): void {
    const { unknowns, slacks } = this.model;
    this.state.set(state.subarray(0, unknowns));
    this.slack.set(slack.subarray(0, slacks));
    this.dual.set(dual.subarray(0, slacks));
  }

  save(): void {
    this.kernels.saveIterate(this.address);
  }

  restore(): void {
    this.kernels.restoreIterate(this.address);
    this.refresh();
  }

  moveToIdleVoltages(): void {
    this.kernels.assembleIdleVoltages(this.address);
    this.matrix.factor();
    this.matrix.solve(this.model.work);
    this.kernels.moveToIdleVoltages(this.address);
  }

  /** Starts the slacks and their multipliers afresh, on the central path of this barrier. */
  center(barrier: number, boundMargin: number, leastSlack: number): void {
    this.kernels.moveInsideBounds(this.address, boundMargin);
    this.kernels.startSlacks(this.address, barrier, leastSlack);
    this.refresh();
  }

  /**
   * Keeps which inequalities are active, and moves to this barrier's products of slack and multiplier. An elastic
   * problem stays as it is, since each pair of its multipliers must add up to the penalty.
   */
  recenter(barrier: number): void {
    if (this.model.penalty === 0) this.kernels.recenter(this.address, barrier);
    this.refresh();
  }

  /** The same with a barrier for each row, in `model.target`, after the limits have moved. */
  centerOnTargets(): void {
    this.kernels.centerOnTargets(this.address);
    this.refresh();
  }

  /** Imposes (5) as an equation, where cones (29) still stand in for it. */
  imposeCones(): void {
    this.kernels.imposeCones(this.address);
  }

  /** Evaluates everything at the iterate. */
  refresh(): void {
    this.kernels.refresh(this.address);
  }
}
