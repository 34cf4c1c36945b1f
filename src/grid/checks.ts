import { findEmptyRange, findEqual, findOutside } from "../kernel/columns.js";
import { isJoin, shortBranches } from "./joins.js";
import { show } from "./messages.js";
import type { Branches, Buses, Cost, Generators } from "./network.js";
import { DEGREES_PER_RADIAN } from "./tables/columns.js";

/** The first element that fails a check, and the rest of a sentence that begins with that element's name. */
export interface Fault {
  position: number;
  text: string;
}

type Check<Elements> = (elements: Elements, baseMVA: number) => Fault | undefined;

export const BUS_CHECKS: Check<Buses>[] = [
  function loadsAreFinite({ pd, qd }) {
    return notFinite(pd, "Pd") ?? notFinite(qd, "Qd");
  },
  function shuntsAreFinite({ gs, bs }) {
    return notFinite(gs, "Gs") ?? notFinite(bs, "Bs");
  },
  function voltageLimitsAreOrdered({ vmin, vmax }) {
    return emptyRange(vmin, vmax, "Vmin", "Vmax", 1) ?? notPositive(vmax, "Vmax", 1);
  },
];

export const GENERATOR_CHECKS: Check<Generators>[] = [
  function activeLimitsAreOrdered({ pmin, pmax }, baseMVA) {
    return emptyRange(pmin, pmax, "Pmin", "Pmax", baseMVA);
  },
  function reactiveLimitsAreOrdered({ qmin, qmax }, baseMVA) {
    return emptyRange(qmin, qmax, "Qmin", "Qmax", baseMVA);
  },
  function costsAreFinite({ activeCost }) {
    const position = activeCost.findIndex(isNotFinite);
    return position < 0 ? undefined : { position, text: "has a cost coefficient that is not finite" };
  },
];

export const BRANCH_CHECKS: Check<Branches>[] = [
  function parametersAreFinite({ r, x, b, tap, shift }) {
    const impedance = notFinite(r, "r") ?? notFinite(x, "x") ?? notFinite(b, "b");
    return impedance ?? notFinite(tap, "ratio") ?? notFinite(shift, "shift");
  },
  function onlyJoinsLackImpedance(branches) {
    const { row, r, x } = branches;
    for (const k of shortBranches(branches)) {
      // Squared, so that an impedance whose admittance would overflow counts as zero too.
      if (isJoin(branches, k) || r[k] * r[k] + x[k] * x[k] > 0) continue;
      const cure =
        row[k] < 0 ? "put both buses in one region" : "remove its ratio and shift, so that it joins its buses";
      return { position: k, text: `has zero impedance; give it a small reactance, such as 1e-6, or ${cure}` };
    }
    return undefined;
  },
  function endsDiffer({ from, to }) {
    const position = findEqual(from, to);
    return position < 0 ? undefined : { position, text: "joins a bus to itself" };
  },
  function tapIsPositive({ tap }) {
    return notPositive(tap, "ratio", 1);
  },
  function ratingIsPositive({ rate }, baseMVA) {
    return notPositive(rate, "rateA", baseMVA);
  },
  function angleLimitsAreOrdered({ angleMin, angleMax }) {
    return emptyRange(angleMin, angleMax, "angmin", "angmax", DEGREES_PER_RADIAN);
  },
];

export function firstFault<Elements>(
  checks: Check<Elements>[],
  elements: Elements,
  baseMVA: number,
): Fault | undefined {
  for (let k = 0; k < checks.length; k++) {
    const fault = checks[k](elements, baseMVA);
    if (fault) return fault;
  }
  return undefined;
}

function isNotFinite(cost: Cost): boolean {
  return !(cost.kind === "polynomial" ? cost.coefficients : cost.slopes).every(Number.isFinite);
}

function notFinite(column: Float64Array, name: string): Fault | undefined {
  const k = findOutside(column, -Infinity, Number.MAX_VALUE);
  return k < 0 ? undefined : { position: k, text: `has ${name} = ${column[k]}; it must be finite` };
}

function notPositive(column: Float64Array, name: string, unit: number): Fault | undefined {
  const k = findOutside(column, 0, Infinity);
  return k < 0 ? undefined : { position: k, text: `has ${name} = ${show(column[k] * unit)}; it must be positive` };
}

function emptyRange(
  low: Float64Array,
  high: Float64Array,
  lowName: string,
  highName: string,
  unit: number,
): Fault | undefined {
  const k = findEmptyRange(low, high);
  return k < 0 ? undefined : { position: k, text: rangeFault(low[k], high[k], lowName, highName, unit) ?? "" };
}

/** The rest of a sentence about an element whose limits no value meets. `unit` turns them into the file's. */
export function rangeFault(
  low: number,
  high: number,
  lowName: string,
  highName: string,
  unit: number,
): string | undefined {
  if (low <= high && low < Infinity && high > -Infinity) return undefined;
  const lower = `${lowName} = ${show(low * unit)}`;
  const upper = `${highName} = ${show(high * unit)}`;
  return low > high ? `has ${lower} above ${upper}` : `has ${lower} and ${upper}, which no value meets`;
}
