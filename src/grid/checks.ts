import { show } from "./messages.js";
import type { Branches, Buses, Cost, DcLine, Generators } from "./network.js";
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
  function impedanceIsNotZero({ count, r, x }) {
    for (let k = 0; k < count; k++) {
      // Squared, so that an impedance whose admittance would overflow counts as zero too.
      if (r[k] * r[k] + x[k] * x[k] === 0) {
        return {
          position: k,
          text: "has zero impedance; give it a small reactance, such as 1e-6, or merge its two buses",
        };
      }
    }
    return undefined;
  },
  function endsDiffer({ count, from, to }) {
    for (let k = 0; k < count; k++) {
      if (from[k] === to[k]) return { position: k, text: "joins a bus to itself" };
    }
    return undefined;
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

export const DC_LINE_CHECKS: Check<DcLine[]>[] = [
  function lossesAreFinite(lines) {
    return notFinite(columnOf(lines, "loss0"), "loss0") ?? notFinite(columnOf(lines, "loss1"), "loss1");
  },
  function activeLimitsAreOrdered(lines, baseMVA) {
    return emptyRange(columnOf(lines, "pmin"), columnOf(lines, "pmax"), "Pmin", "Pmax", baseMVA);
  },
  function reactiveLimitsAreOrdered(lines, baseMVA) {
    return (
      emptyRange(columnOf(lines, "qminFrom"), columnOf(lines, "qmaxFrom"), "QminF", "QmaxF", baseMVA) ??
      emptyRange(columnOf(lines, "qminTo"), columnOf(lines, "qmaxTo"), "QminT", "QmaxT", baseMVA)
    );
  },
  function endsDiffer(lines) {
    const position = lines.findIndex((line) => line.from === line.to);
    return position < 0 ? undefined : { position, text: "joins a bus to itself" };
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

function columnOf(lines: DcLine[], field: Exclude<keyof DcLine, "cost">): Float64Array {
  return Float64Array.from(lines, (line) => line[field]);
}

function notFinite(column: Float64Array, name: string): Fault | undefined {
  for (let k = 0; k < column.length; k++) {
    if (!Number.isFinite(column[k])) return { position: k, text: `has ${name} = ${column[k]}; it must be finite` };
  }
  return undefined;
}

function notPositive(column: Float64Array, name: string, unit: number): Fault | undefined {
  for (let k = 0; k < column.length; k++) {
    if (!(column[k] > 0)) return { position: k, text: `has ${name} = ${show(column[k] * unit)}; it must be positive` };
  }
  return undefined;
}

function emptyRange(
  low: Float64Array,
  high: Float64Array,
  lowName: string,
  highName: string,
  unit: number,
): Fault | undefined {
  for (let k = 0; k < low.length; k++) {
    if (low[k] <= high[k] && low[k] < Infinity && high[k] > -Infinity) continue;
    const lower = `${lowName} = ${show(low[k] * unit)}`;
    const upper = `${highName} = ${show(high[k] * unit)}`;
    const text = low[k] > high[k] ? `has ${lower} above ${upper}` : `has ${lower} and ${upper}, which no value meets`;
    return { position: k, text };
  }
  return undefined;
}
