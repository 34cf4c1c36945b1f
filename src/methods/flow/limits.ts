import type { Network } from "../../grid/network.js";
import { DEGREES_PER_RADIAN } from "../../grid/tables/columns.js";
import type { ElementKind, Limit, LimitName } from "../../result.js";
import type { GridState } from "./state.js";

/** Per unit. A solve's optimum, which keeps its limits only to its own tolerance, breaks none by this. */
export const LIMIT_TOLERANCE = 1e-5;

/** The elements whose limits a state can break. A branch may be a tie. */
export type Limited = "bus" | "generator" | "branch";

/** Calls `found` for each limit that is passed by more than `tolerance`, with the excess in per unit or radians. */
export function findBrokenLimits(
  { buses, generators, branches }: Network,
  { voltage, flows, looped }: GridState,
  outputs: { p: number; q: number }[],
  { currentLimits, tolerance }: { currentLimits: boolean; tolerance: number },
  found: (element: Limited, position: number, limit: LimitName, excess: number) => void,
): void {
  for (let bus = 0; bus < buses.count; bus++) {
    const vm = voltage[2 * bus + 1];
    if (vm < buses.vmin[bus] - tolerance) found("bus", bus, "vmin", buses.vmin[bus] - vm);
    if (vm > buses.vmax[bus] + tolerance) found("bus", bus, "vmax", vm - buses.vmax[bus]);
  }
  const { pmin, pmax, qmin, qmax } = generators;
  for (let k = 0; k < generators.count; k++) {
    const { p, q } = outputs[k];
    if (p < pmin[k] - tolerance) found("generator", k, "pmin", pmin[k] - p);
    if (p > pmax[k] + tolerance) found("generator", k, "pmax", p - pmax[k]);
    if (q < qmin[k] - tolerance) found("generator", k, "qmin", qmin[k] - q);
    if (q > qmax[k] + tolerance) found("generator", k, "qmax", q - qmax[k]);
  }
  const { from, to, rate, angleMin, angleMax } = branches;
  for (let k = 0; k < branches.count; k++) {
    const angle = voltage[2 * from[k]] - voltage[2 * to[k]];
    if (angle < angleMin[k] - tolerance) found("branch", k, "angmin", angleMin[k] - angle);
    if (angle > angleMax[k] + tolerance) found("branch", k, "angmax", angle - angleMax[k]);
    if (rate[k] === Infinity || (looped.size > 0 && looped.has(k))) continue;
    const atFrom = apparentPower(flows, 4 * k) / (currentLimits ? voltage[2 * from[k] + 1] : 1);
    const atTo = apparentPower(flows, 4 * k + 2) / (currentLimits ? voltage[2 * to[k] + 1] : 1);
    if (atFrom > rate[k] + tolerance) found("branch", k, "rating-from", atFrom - rate[k]);
    if (atTo > rate[k] + tolerance) found("branch", k, "rating-to", atTo - rate[k]);
  }
}

export function apparentPower(flows: Float64Array, at: number): number {
  return Math.sqrt(flows[at] * flows[at] + flows[at + 1] * flows[at + 1]);
}

/** A limit as results name it. */
export function nameLimit(network: Network, element: Limited, position: number, limit: LimitName): Limit {
  const { buses, generators, branches, regionNames } = network;
  const [bus, number] =
    element === "bus"
      ? [position, buses.number[position]]
      : element === "generator"
        ? [generators.bus[position], generators.row[position]]
        : [branches.from[position], branches.row[position]];
  const [kind, id]: [ElementKind, number] = element === "branch" && number < 0 ? ["tie", -number] : [element, number];
  return { region: regionNames[buses.region[bus]], element: `${kind} ${id}`, kind, id, limit };
}

/** From per unit or radians to the limit's own unit. */
export function unitOf(limit: LimitName, baseMVA: number): number {
  return limit === "vmin" || limit === "vmax" ? 1 : limit.startsWith("ang") ? DEGREES_PER_RADIAN : baseMVA;
}
