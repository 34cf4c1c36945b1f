import {
  type AppliedPeriod,
  emptyTables,
  type OperationResult,
  type PeriodResult,
  type Provenance,
  type Result,
} from "../../result.js";

export interface Step {
  /** From 1. */
  step: number;
  /** This step's solve, whose first period is the step's own. */
  window: Result;
  /** Absent if the step was cancelled, or failed with no plan left. It is then the last. */
  applied?: AppliedPeriod;
}

/** What is kept of a step. Its limits count their periods from the operation's start. */
export interface StepRecord extends Pick<Result, "method" | "regions" | "history" | "binding" | "warnings"> {
  applied: AppliedPeriod;
  /** The id of the solve that it comes from. */
  planId: string;
}

/** What is kept of the last optimal window. */
export interface Plan extends Pick<Result, "regions" | "binding"> {
  step: number;
  id: string;
  periods: PeriodResult[];
}

export function planOf(step: number, { provenance, periods = [], regions, binding }: Result): Plan {
  return { step, id: provenance.id, periods, regions, binding };
}

/** Nothing if the plan does not reach the step. */
export function recordOf(step: number, window: Result, plan: Plan): StepRecord | undefined {
  const period = plan.periods[step - plan.step];
  if (!period) return undefined;
  const { status, message, method, iterations, history, timing } = window;
  const outcome = { status, ...(message === undefined ? {} : { message }), iterations };
  const warnings = [...window.warnings];
  if (status !== "optimal") warnings.push(`${failureOf(step, window)} It applied the plan of step ${plan.step}.`);
  return {
    applied: { ...outcome, solveSeconds: timing.solveSeconds, plannedAt: plan.step, ...period },
    planId: plan.id,
    method,
    regions: plan.regions.map((region, k) => ({ ...region, cost: period.regionCosts?.[k] ?? 0 })),
    history,
    binding: plan.binding
      .filter((limit) => limit.period === step - plan.step + 1)
      .map((limit) => ({ ...limit, period: step })),
    warnings,
  };
}

function failureOf(step: number, { status, message }: Pick<Result, "status" | "message">): string {
  return `Step ${step} ended as ${status}${message ? `: ${message.replace(/\.$/, "")}` : ""}.`;
}

/** The result of a horizon of the applied periods. `ending` is the window at which the operation stopped early. */
export function resultOf(
  records: StepRecord[],
  horizon: NonNullable<Result["horizon"]>,
  provenance: Provenance,
  ending?: Result,
): OperationResult {
  const periods = records.map(({ applied }) => applied);
  const sources = ending ? [...records, ending] : records;
  const history = sources.flatMap((source) => source.history).map((round, k) => ({ ...round, iteration: k + 1 }));
  const solveSeconds = periods.reduce((sum, period) => sum + period.solveSeconds, ending?.timing.solveSeconds ?? 0);
  const regions = (records[0]?.regions ?? []).map((region, k) => ({
    ...region,
    cost: horizon.hours * records.reduce((sum, record) => sum + record.regions[k].cost, 0),
  }));
  const { buses, generators, branches, ties, dclines, storage, reserves } = periods[0] ?? emptyTables();
  return {
    format: 1,
    ...verdictOf(periods, ending),
    method: sources[0].method,
    objective: horizon.hours * periods.reduce((sum, period) => sum + period.objective, 0),
    iterations: history.length,
    ...{ buses, generators, branches, ties, dclines, storage, ...(reserves && { reserves }) },
    ...(periods.length > 0 && { horizon: { ...horizon, periods: periods.length }, periods }),
    regions,
    history,
    binding: records.flatMap(({ binding }) => binding),
    violations: (ending?.violations ?? []).map((limit) => ({ ...limit, period: periods.length + (limit.period ?? 1) })),
    warnings: [...new Set(sources.flatMap(({ warnings }) => warnings))],
    timing: { solveSeconds, repeats: [solveSeconds] },
    provenance,
  };
}

/** `optimal` is a promise, which a period from a stale plan does not keep. */
function verdictOf(periods: AppliedPeriod[], ending: Result | undefined): Pick<Result, "status" | "message"> {
  const step = periods.length + 1;
  if (ending?.status === "cancelled") return { status: "cancelled", message: `Step ${step} was cancelled.` };
  if (ending) return { status: ending.status, message: `${failureOf(step, ending)} No plan was left to apply.` };
  const failed = periods.filter(({ status }) => status !== "optimal");
  if (failed.length === 0) return { status: "optimal" };
  const count = `${failed.length} of ${periods.length} steps failed, and applied an earlier plan.`;
  return { status: failed[0].status, message: `${count} ${failureOf(periods.indexOf(failed[0]) + 1, failed[0])}` };
}
