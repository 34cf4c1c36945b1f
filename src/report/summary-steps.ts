import type { Result } from "../result.js";
import type { Step } from "../studies/operate/steps.js";
import { details } from "./summary.js";
import { violationTable } from "./summary-limits.js";
import { counted, duration, fixed, money, paragraphs, printable } from "./summary-table.js";
import { total } from "./totals.js";

const WIDTHS = [5, 15, 12, 10, 9];

function aligned(cells: string[], note: string): string {
  return `${cells.map((cell, at) => cell.padStart(WIDTHS[at])).join(" ")}  ${note}`;
}

export const STEP_HEADER = aligned(["step", "cost $/h", "stored MWh", "iterations", "time"], "status");

export function stepLine({ step, window, applied }: Step): string {
  const { status, iterations, timing } = window;
  const stored = applied?.storage.length
    ? fixed(
        total(applied.storage, ({ energy }) => energy),
        2,
      )
    : "-";
  const source = applied ? `applied the plan of step ${applied.plannedAt}` : "applied nothing";
  return aligned(
    [
      String(step),
      applied ? fixed(applied.objective, 2) : "-",
      stored,
      String(iterations),
      duration(timing.solveSeconds),
    ],
    status === "optimal" ? status : `${status}: ${source}`,
  );
}

/** Every applied period is part of an optimum, so its prices and flows mean something whatever the status is. */
export function formatOperation(result: Result, steps: number): string {
  const { periods = [], objective, method, timing, message } = result;
  const count =
    periods.length === steps ? counted(steps, "period") : `${periods.length} of ${counted(steps, "period")}`;
  const headline = [`Applied ${count}: ${money(objective)} $ (${method}, ${duration(timing.solveSeconds)})`];
  if (message) headline.push(printable(message));
  const applied = periods.length > 0 ? details({ ...result, status: "optimal" }) : [];
  return paragraphs([headline, ...applied, violationTable(result)]);
}
