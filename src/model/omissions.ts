// What a statement leaves out until an iterate needs it: lazy rows, and the rule that two variables exclude each other.
import type { Quantity, Row } from "../devices/quantity.js";
import type { Statement } from "../devices/statement.js";
import type { Formulation } from "./formulation.js";
import type { Iterate } from "./iterate.js";

/** A row is near its limit within this share of its range. */
const NEAR_SHARE = 0.15;
/** Per unit. Less of both variables is the trace that an interior point keeps, and does not show a direction. */
const MIN_OVERLAP = 2e-7;

/** The most by which the iterate breaks a row that is left out; with `final`, also an exclusion. Per unit. */
export function omittedExcess({ foundation, dispatch, program }: Formulation, final: boolean): number {
  const { rows, exclusions } = foundation.statement;
  const { state } = program;
  let worst = 0;
  for (const row of rows) if (row.omitted) worst = Math.max(worst, excessOf(row, dispatch.sumOfTerms(row, state)));
  for (const [first, second] of final && program.model.penalty === 0 ? exclusions : []) {
    worst = Math.max(worst, Math.min(dispatch.valueOf(first, state), dispatch.valueOf(second, state)));
  }
  return worst;
}

/** States the rows near or past their limits. With `final`, holds the smaller of two exclusive variables at zero. */
export function stateOmitted({ foundation, dispatch, program }: Formulation, final: boolean): void {
  const { rows, exclusions } = foundation.statement;
  const { state } = program;
  for (const row of rows) {
    if (!row.omitted) continue;
    const range = Math.min(row.upper - row.lower, Number.MAX_VALUE);
    row.omitted = excessOf(row, dispatch.sumOfTerms(row, state)) < -NEAR_SHARE * range;
  }
  for (const pair of final && program.model.penalty === 0 ? exclusions : []) {
    const [first, second] = pair.map((variable: Quantity) => dispatch.valueOf(variable, state));
    if (Math.min(first, second) > MIN_OVERLAP) pair[first < second ? 0 : 1].upper = 0;
  }
}

/** States the rows that an earlier subproblem had found, `shift` periods later. */
export function inheritRows({ rows, idsPerPeriod }: Statement, { places }: Iterate, shift: number): void {
  for (const row of rows) if (places.parts[row.id + shift * idsPerPeriod] > 0) row.omitted = false;
}

function excessOf({ lower, upper }: Row, value: number): number {
  return Math.max(lower - value, value - upper);
}
