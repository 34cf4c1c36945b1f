import type { Limit, PeriodResult } from "../result.js";
import { total } from "./totals.js";
import type { Viewed } from "./viewed.js";

const MILLISECONDS_PER_HOUR = 3.6e6;

/** A result without a horizon is its own only period. */
export function periodsOf(result: Viewed): PeriodResult[] {
  return result.periods?.length ? result.periods : [result];
}

/** The result with the tables and the limits of one period, counted from 0. Its costs stay those of the whole. */
export function inPeriod(result: Viewed, at: number): Viewed {
  if (!result.periods?.length) return result;
  const { objective, iterations } = result;
  const holds = ({ period = at + 1 }: Limit): boolean => period === at + 1;
  const limits = { binding: result.binding.filter(holds), violations: result.violations.filter(holds) };
  const samples = result.samples && { ...result.samples, limits: result.samples.limits.filter(holds) };
  return {
    ...result,
    samples,
    ...result.periods[Math.min(at, result.periods.length - 1)],
    objective,
    iterations,
    ...limits,
  };
}

/** The unit of `objective` and of the regions' costs, and that of `summed`. */
export function unitsOf({ horizon }: Viewed): { cost: string; active: string; reactive: string } {
  return horizon ? { cost: "$", active: "MWh", reactive: "MVArh" } : { cost: "$/h", active: "MW", reactive: "MVAr" };
}

/** A power, or with a horizon the energy that it adds up to. */
export function summed(result: Viewed, power: (period: PeriodResult) => number): number {
  return total(periodsOf(result), power) * (result.horizon?.hours ?? 1);
}

/** When a period begins, on the clock of the horizon's start, with the day where there are several. */
export function startOf({ horizon }: Viewed, at: number): string | undefined {
  const [, day, time = "00:00"] = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d))?/.exec(horizon?.start ?? "") ?? [];
  const start = Date.parse(`${day}T${time}Z`);
  if (!horizon || Number.isNaN(start)) return undefined;
  const stamp = (period: number): string =>
    new Date(start + Math.round(period * horizon.hours * MILLISECONDS_PER_HOUR)).toISOString();
  const isOneDay = stamp(horizon.periods - 1).startsWith(day);
  return stamp(at)
    .slice(isOneDay ? 11 : 5, 16)
    .replace("T", " ");
}

/** Such as "period 19 (18:00)". */
export function periodName(result: Viewed, at: number): string {
  const start = startOf(result, at);
  return `period ${at + 1}${start ? ` (${start})` : ""}`;
}

/** Such as "96 periods of 15 min". */
export function horizonSize({ periods, hours }: NonNullable<Viewed["horizon"]>): string {
  const length = hours < 1 ? `${Number((60 * hours).toFixed(2))} min` : `${Number(hours.toFixed(4))} h`;
  return `${periods} period${periods === 1 ? "" : "s"} of ${length}`;
}
