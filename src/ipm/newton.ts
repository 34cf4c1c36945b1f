import {
  Action,
  DirectionRecord,
  ErrorsRecord,
  FilterRecord,
  NewtonRecord,
  PointRecord,
} from "../generated/core-bindings.js";
import type { Core } from "../kernel/core.js";

/** What Newton's method runs on: a lone model, or the coupled QP of many regions. */
export interface NewtonSystem {
  /** Does what an `Action` of assembly/ipm/newton.ts asks, and writes the outcome into the record. */
  perform(action: number): void | Promise<void>;
}

/** The core's rules for a Newton step, and their record. assembly/ipm/newton.ts documents its fields. */
export class Newton {
  readonly record: NewtonRecord;
  readonly current: PointRecord;
  readonly errors: ErrorsRecord;
  readonly direction: DirectionRecord;
  readonly trial: PointRecord;
  readonly uncorrected: PointRecord;

  constructor(readonly core: Core) {
    const record = new NewtonRecord(
      core,
      core.allocating((kernels) => kernels.createNewton()),
    );
    this.record = record;
    this.current = new PointRecord(core, record.current);
    this.errors = new ErrorsRecord(core, record.errors);
    this.direction = new DirectionRecord(core, record.direction);
    this.trial = new PointRecord(core, record.trial);
    this.uncorrected = new PointRecord(core, record.uncorrected);
  }

  /** Forgets all earlier steps. */
  restart(barrier: number, minBarrier: number): void {
    const { record } = this;
    record.barrier = barrier;
    record.minBarrier = minBarrier;
    record.minShift = 0;
    record.primalShift = 0;
    record.lastShift = 0;
    this.core.kernels.resetFilter(record.filter);
  }

  /** Earlier points say nothing once something else has moved the iterate. */
  clearFilter(): void {
    new FilterRecord(this.core, this.record.filter).count = 0;
  }

  /** The length at which the line search starts. */
  get longestStep(): number {
    return this.core.kernels.longestStep(this.direction.maxPrimalLength, this.record.barrier);
  }

  /** With `predicts`, Mehrotra's rule chooses the barrier. False if no shift gives the inertia of a minimum. */
  async findDirection(system: NewtonSystem, predicts: boolean): Promise<boolean> {
    const { kernels } = this.core;
    const { address } = this.record;
    let action = kernels.beginDirection(address, predicts);
    for (; action !== Action.done && action !== Action.fail; action = kernels.continueDirection(address)) {
      await system.perform(action);
    }
    return action === Action.done;
  }

  /** Corrects the step where that helps, chooses its length, and takes it. */
  async search(system: NewtonSystem): Promise<void> {
    const { kernels } = this.core;
    const { address } = this.record;
    for (let action = kernels.beginSearch(address); action !== Action.done; action = kernels.continueSearch(address)) {
      await system.perform(action);
    }
  }
}
