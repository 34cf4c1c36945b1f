// What a statement leaves out until an iterate needs it: lazy rows, and the rule that two variables exclude each other.

import { type Quantity, Row } from "../devices/quantity.js";
import type { Statement } from "../devices/statement.js";
import { NODE_SIZE } from "../kernel/block-matrix.js";
import type { Formulation } from "./formulation.js";
import { earlierPeriods, type Iterate } from "./iterate.js";

/** A row is near its limit within this share of its range. */
const NEAR_SHARE = 0.25;
/** By so much of the typical price an iterate's prices may be off, in foreseeing where its variables will end. */
const PRICE_DOUBT = 3e-3;
/** So many links a period cost next to nothing. Once one of them is broken, all are stated. */
const CHEAP_LINKS = 12;
/** The factorization grows with the cube of the links, so no more than this share of them is stated on suspicion. */
const MAX_SUSPECTED_SHARE = 0.15;

/** Per unit. Less of both variables is the trace that an interior point keeps, and does not show a direction. */
const MIN_OVERLAP = 2e-6;
/** From this barrier down, it shows that an overlap pays, if it does by this much of the typical price... */
const PAYING_BARRIER = 1e-2;
const MIN_PAY = 3e-3;
/** ...and from this one, that an overlap will stay if neither lower bound is active, as where energy is free. */
const LASTING_BARRIER = 1e-6;

/** The most by which the iterate breaks a row that is left out, or an exclusion for good. Per unit. */
export function omittedExcess(formulation: Formulation, final: boolean): number {
  const { foundation, dispatch, program } = formulation;
  const { state } = program;
  let worst = 0;
  for (const row of foundation.statement.rows) {
    if (row.omitted) worst = Math.max(worst, excessOf(row, dispatch.sumOfTerms(row, state)));
  }
  for (const { overlap } of lastingOverlaps(formulation, final)) worst = Math.max(worst, overlap);
  return worst;
}

/** States the rows that are broken or likely to be, and holds overlaps to their net direction. Returns whether any. */
export function stateOmitted(formulation: Formulation, final: boolean): boolean {
  const { state } = formulation.program;
  const rows = neededRows(formulation);
  const overlaps = lastingOverlaps(formulation, final);
  for (const row of rows) row.omitted = false;
  for (const { smaller, larger, overlap } of overlaps) {
    smaller.upper = 0;
    state[formulation.dispatch.firstUnknown[larger.id]] -= overlap;
  }
  return rows.size + overlaps.length > 0;
}

/**
 * States the rows that an earlier subproblem had found, `shift` periods later. A new period gets those that were near
 * their limits in the period that it starts from: all that were ever found would pile up from day to day.
 */
export function inheritRows({ rows, idsPerPeriod, periods, hours }: Statement, earlier: Iterate, shift: number): void {
  const { parts, firstUnknown } = earlier.places;
  const sources = earlierPeriods(periods, hours, shift);
  for (const row of rows) {
    const id = row.id + (sources[row.period] - row.period) * idsPerPeriod;
    if (!row.omitted || !(parts[id] > 0)) continue;
    const isNew = sources[row.period] !== row.period + shift;
    row.omitted = isNew && excessOf(row, earlier.state[firstUnknown[id]]) < -NEAR_SHARE * (row.upper - row.lower);
  }
}

function excessOf({ lower, upper }: Row, value: number): number {
  return Math.max(lower - value, value - upper);
}

/** A row that is stated late, at a small barrier, jams the steps. So this looks ahead to where the iterate will end. */
function neededRows(formulation: Formulation): Set<Row> {
  const { rows, quantities, idsPerPeriod, periods } = formulation.foundation.statement;
  const { state } = formulation.program;
  const omitted = rows.filter((row) => row.omitted);
  const needed = new Set<Row>();
  const suspects: { row: Row; now: number; foreseen: number }[] = [];
  for (const row of omitted) {
    const value = formulation.dispatch.sumOfTerms(row, state);
    const range = Math.min(row.upper - row.lower, Number.MAX_VALUE);
    const [fall, rise] = foreseenMoves(formulation, row);
    const now = excessOf(row, value) / range;
    const foreseen = Math.max(now, excessOf(row, value + fall) / range, excessOf(row, value + rise) / range);
    if (now > 0) needed.add(row);
    if (foreseen > -NEAR_SHARE) suspects.push({ row, now, foreseen });
  }
  if (needed.size > 0 && omitted.length <= CHEAP_LINKS * periods) return new Set(omitted);
  const budget = needed.size + Math.max(CHEAP_LINKS * periods, MAX_SUSPECTED_SHARE * omitted.length);
  for (const { row, foreseen } of suspects.sort((first, second) => second.now - first.now)) {
    // What a link cannot do in one period, it does in those around it.
    const around = Math.min(Math.max(Math.ceil(foreseen), 0), periods);
    for (let shift = -around; shift <= around; shift++) {
      const other = quantities[row.id + shift * idsPerPeriod];
      if (other instanceof Row && other.omitted) needed.add(other);
    }
    if (needed.size >= budget) break;
  }
  return needed;
}

/** How far a row's value would move, at least and at most, if its variables followed their prices without a barrier. */
function foreseenMoves({ dispatch, program }: Formulation, { terms }: Row): [fall: number, rise: number] {
  const { reals } = program.core;
  const { model } = program;
  const [slack, dual, curvatures] = [model.slack >>> 3, model.dual >>> 3, model.costCurvature >>> 3];
  let [fall, rise] = [0, 0];
  for (const { quantity, coefficient } of terms) {
    const { id } = quantity;
    for (let part = 0; part < dispatch.parts[id] && dispatch.firstPair[id] >= 0; part++) {
      const lower = 2 * (dispatch.firstPair[id] + part);
      const unknown = dispatch.firstUnknown[id] + part;
      const curvature = Math.max(unknown < NODE_SIZE * model.nodes ? 0 : reals[curvatures + unknown], Number.EPSILON);
      const pull = reals[dual + lower + 1] - reals[dual + lower];
      const [below, above] = [reals[slack + lower], reals[slack + lower + 1]];
      const least = coefficient * Math.min(Math.max((pull - PRICE_DOUBT) / curvature, -below), above);
      const most = coefficient * Math.min(Math.max((pull + PRICE_DOUBT) / curvature, -below), above);
      fall += Math.min(least, most);
      rise += Math.max(least, most);
    }
  }
  return [fall, rise];
}

interface Overlap {
  smaller: Quantity;
  larger: Quantity;
  overlap: number;
}

/** The exclusions that the iterate breaks, and would still break without a barrier. With `final`, it has none left. */
function lastingOverlaps({ foundation, dispatch, program }: Formulation, final: boolean): Overlap[] {
  const { state, slack, dual, model, core } = program;
  const found: Overlap[] = [];
  for (const [first, second] of model.penalty === 0 ? foundation.statement.exclusions : []) {
    const [a, b] = [dispatch.valueOf(first, state), dispatch.valueOf(second, state)];
    const overlap = Math.min(a, b);
    if (!(overlap > MIN_OVERLAP)) continue;
    const [i, j] = [2 * dispatch.firstPair[first.id], 2 * dispatch.firstPair[second.id]];
    const barrier = (slack[i] * dual[i]) / core.reals[(model.weight >>> 3) + i];
    const pay = dual[i + 1] + dual[j + 1] - dual[i] - dual[j];
    const pays = barrier < PAYING_BARRIER && pay > MIN_PAY;
    const lasts = barrier < LASTING_BARRIER && slack[i] > dual[i] && slack[j] > dual[j];
    if (final || pays || lasts)
      found.push({ smaller: a < b ? first : second, larger: a < b ? second : first, overlap });
  }
  return found;
}
