import { SOLVE_RULES } from "../../check-options.js";
import { InputError } from "../../errors.js";
import type { Horizon, SystemOutline } from "../../grid/system.js";
import type { Rules } from "../../keys.js";
import type { SolveOptions } from "../../options.js";
import { provenanceOf } from "../../provenance.js";
import type { AppliedPeriod, OperationResult, PeriodResult, Provenance, Result } from "../../result.js";
import { type Plan, planOf, recordOf, resultOf, type Step, type StepRecord } from "./steps.js";

/** Keeps an operation's steps, so that another process can go on from them. */
export interface Journal {
  /** What was saved before. It refuses the steps of an operation with another `identity`. */
  open(identity: Record<string, unknown>): Promise<{ records: StepRecord[]; plan?: Plan }>;
  /** Keeps both or neither. A step that failed has no plan. */
  save(step: number, record: StepRecord, plan?: Plan): Promise<void>;
}

/** `maxIterations` and `timeLimit` are each step's. */
export interface OperateOptions extends Omit<SolveOptions, "profile"> {
  /** How many periods to apply, those of the journal included. */
  steps: number;
  journal?: Journal;
}

const { profile: _, ...stepRules } = SOLVE_RULES;
export const STEP_RULES: Rules<Omit<SolveOptions, "profile">> = stepRules;

export const OPERATE_RULES: Rules<OperateOptions> = {
  ...STEP_RULES,
  steps: { accepts: (value) => Number.isInteger(value) && Number(value) > 0, wanted: "a whole number from 1 up" },
  journal: { accepts: (value) => "open" in Object(value), wanted: "a journal, such as journalIn(folder) gives" },
};

/** Solves the windows, here or through agents. */
export interface Planner {
  /** The window that begins `offset` periods in, from the state that the step before left. */
  plan(offset: number, before: StepRecord | undefined): Promise<Result>;
  /** A period of an earlier plan, as it turns out from the state that the failed window began with. */
  follow?(period: AppliedPeriod, plannedBefore: PeriodResult): AppliedPeriod;
  dispose(): Promise<void>;
}

/** A receding horizon. Each step plans a window, and applies its first period. Leaving the loop frees the solver. */
export interface Operation extends AsyncIterable<Step> {
  /** That of a horizon of the periods applied so far. */
  result(): OperationResult;
}

export class RecedingHorizon implements Operation {
  private readonly horizon: Horizon;
  private readonly provenance: Provenance;
  private readonly steps = this.run();
  private records: StepRecord[] = [];
  private ending: Result | undefined;

  /** `warnings` go into each window, and may grow. */
  constructor(
    private readonly system: SystemOutline,
    private readonly options: OperateOptions,
    private readonly planner: Planner,
    private readonly warnings: string[],
  ) {
    if (options.steps === undefined) throw new InputError("the options need steps: how many periods to apply");
    if (!system.horizon) throw noHorizon(system.file);
    this.horizon = system.horizon;
    this.provenance = provenanceOf(options);
  }

  [Symbol.asyncIterator](): AsyncIterator<Step> {
    return this.steps;
  }

  result(): OperationResult {
    if (this.records.length === 0 && !this.ending) throw new Error("this operation has not yet taken a step");
    const { periods, hours = 1, start } = this.horizon;
    return resultOf(this.records, { periods, hours, ...(start && { start }) }, this.provenance, this.ending);
  }

  private async *run(): AsyncGenerator<Step> {
    const { steps, journal, signal } = this.options;
    const saved = await journal?.open(this.identity());
    this.records = saved?.records.slice(0, steps) ?? [];
    let plan = saved?.plan;
    try {
      for (let step = this.records.length + 1; step <= steps; step++) {
        // A quick step may never reach the event loop, where a signal is noticed.
        if (signal) await new Promise((resume) => setTimeout(resume));
        const window = await this.solve(step);
        const isOptimal = window.status === "optimal";
        if (isOptimal) plan = planOf(step, window);
        const record = plan && window.status !== "cancelled" ? recordOf(step, window, plan) : undefined;
        if (!plan || !record) {
          this.ending = window;
          return yield { step, window };
        }
        if (!isOptimal && this.planner.follow) {
          record.applied = this.planner.follow(record.applied, plan.periods[step - plan.step - 1]);
        }
        await journal?.save(step, record, isOptimal ? plan : undefined);
        this.records.push(record);
        yield { step, window, applied: record.applied };
      }
    } finally {
      await this.planner.dispose();
    }
  }

  /** The first step's time includes the analysis, as that of `solve` does. */
  private async solve(step: number): Promise<Result> {
    const startedAt = performance.now();
    const window = await this.planner.plan(step - 1, this.records.at(-1));
    const solveSeconds = (performance.now() - startedAt) / 1000;
    const warnings = [...new Set([...this.warnings, ...window.warnings])];
    return { ...window, warnings, timing: { solveSeconds, repeats: [solveSeconds] } };
  }

  /** What must stay the same for saved steps to make one horizon with new ones. Data may change, as forecasts do. */
  private identity(): Record<string, unknown> {
    const { name, regions } = this.system;
    const { hours = 1, start = null } = this.horizon;
    const { objective = "cost", regions: split = 1 } = this.options;
    return { system: name, regions: regions.map((region) => region.name), split, hours, start, objective };
  }
}

export function noHorizon(file: string): InputError {
  return new InputError('there is no horizon to move along. Give the system a "horizon", or use --periods.', { file });
}
