import { ACTIVE } from "../../devices/generator.js";
import { DEVICES, elementsOf } from "../../devices/registry.js";
import { Statement } from "../../devices/statement.js";
import type { Network } from "../../grid/network.js";
import { DEGREES_PER_RADIAN } from "../../grid/tables/columns.js";
import type { ElementKind, Limit, LimitName } from "../../result.js";
import type { GridState } from "./state.js";

/** Per unit. A solve's optimum, which keeps its limits only to its own tolerance, breaks none by this. */
const TOLERANCE = 1e-5;

/** The elements of the network itself. A branch may be a tie. */
type Limited = "bus" | "generator" | "branch";
type Outputs = { p: number; q: number }[];

export interface BrokenLimit {
  limit: Limit;
  /** By how much it is passed: per unit or in radians, which compare, and in the limit's own unit. */
  excess: number;
  amount: number;
}

/** Gives a function that lists the limits which a state of this network breaks. */
export function limitChecker(
  network: Network,
  currentLimits: boolean,
): (state: GridState, outputs: Outputs) => BrokenLimit[] {
  const rows = deviceRows(network);
  return (state, outputs) => {
    const broken: BrokenLimit[] = [];
    checkNetwork(network, state, outputs, currentLimits, (element, k, name, excess) => {
      const unit = element === "bus" ? 1 : name.startsWith("ang") ? DEGREES_PER_RADIAN : network.baseMVA;
      broken.push({ limit: nameLimit(network, element, k, name), excess, amount: excess * unit });
    });
    for (const check of rows) broken.push(...check(state, outputs));
    return broken;
  };
}

/** A check for each row that a device states of voltages and generators' outputs. */
function deviceRows(network: Network): ((state: GridState, outputs: Outputs) => BrokenLimit[])[] {
  if (!DEVICES.some((device) => device.boundsState && elementsOf(network, device).length > 0)) return [];
  const statement = new Statement([network], 1, false);
  return statement.rows.flatMap((row) => {
    const { device, element } = statement.ownerOf(row);
    if (!device.boundsState) return [];
    const region = network.regionNames[network.buses.region[element.buses[0]]];
    const owner = { region, element: `${device.noun} ${element.row}`, kind: device.kind, id: element.row };
    return (state: GridState, outputs: Outputs) => {
      let value = row.constant;
      for (const { quantity, coefficient } of row.terms) {
        const { voltage, kind } = quantity;
        if (voltage) value += coefficient * state.voltage[2 * voltage.bus + Number(voltage.part === "magnitude")];
        else {
          const [generator] = statement.ownerOf(quantity).element.generators ?? [];
          value += coefficient * outputs[generator][kind === ACTIVE ? "p" : "q"];
        }
      }
      const [side, excess] = value < row.lower ? [0, row.lower - value] : [1, value - row.upper];
      const limit = row.limits[side];
      if (limit === undefined || !(excess > TOLERANCE)) return [];
      return [{ limit: { ...owner, limit }, excess, amount: excess / (row.scale?.[side] ?? 1 / network.baseMVA) }];
    };
  });
}

function checkNetwork(
  { buses, generators, branches }: Network,
  { voltage, flows, looped }: GridState,
  outputs: Outputs,
  currentLimits: boolean,
  found: (element: Limited, position: number, limit: LimitName, excess: number) => void,
): void {
  for (let bus = 0; bus < buses.count; bus++) {
    const vm = voltage[2 * bus + 1];
    if (vm < buses.vmin[bus] - TOLERANCE) found("bus", bus, "vmin", buses.vmin[bus] - vm);
    if (vm > buses.vmax[bus] + TOLERANCE) found("bus", bus, "vmax", vm - buses.vmax[bus]);
  }
  const { pmin, pmax, qmin, qmax } = generators;
  for (let k = 0; k < generators.count; k++) {
    const { p, q } = outputs[k];
    if (p < pmin[k] - TOLERANCE) found("generator", k, "pmin", pmin[k] - p);
    if (p > pmax[k] + TOLERANCE) found("generator", k, "pmax", p - pmax[k]);
    if (q < qmin[k] - TOLERANCE) found("generator", k, "qmin", qmin[k] - q);
    if (q > qmax[k] + TOLERANCE) found("generator", k, "qmax", q - qmax[k]);
  }
  const { from, to, rate, angleMin, angleMax } = branches;
  for (let k = 0; k < branches.count; k++) {
    const angle = voltage[2 * from[k]] - voltage[2 * to[k]];
    if (angle < angleMin[k] - TOLERANCE) found("branch", k, "angmin", angleMin[k] - angle);
    if (angle > angleMax[k] + TOLERANCE) found("branch", k, "angmax", angle - angleMax[k]);
    if (rate[k] === Infinity || (looped.size > 0 && looped.has(k))) continue;
    const atFrom = apparentPower(flows, 4 * k) / (currentLimits ? voltage[2 * from[k] + 1] : 1);
    const atTo = apparentPower(flows, 4 * k + 2) / (currentLimits ? voltage[2 * to[k] + 1] : 1);
    if (atFrom > rate[k] + TOLERANCE) found("branch", k, "rating-from", atFrom - rate[k]);
    if (atTo > rate[k] + TOLERANCE) found("branch", k, "rating-to", atTo - rate[k]);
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
