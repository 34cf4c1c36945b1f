// MATPOWER's interface limits. As there, they bound a sum of flows in the DC model: (θfrom − θto − shift) / (x·tap).
import { rangeFault } from "../grid/checks.js";
import type { Element } from "../grid/network.js";
import { rowsOf } from "../grid/tables/table.js";
import type { Device } from "./device.js";
import type { QuantityKind } from "./quantity.js";
import type { Source } from "./source.js";

interface Interface extends Element {
  /** Of the angle at each of its buses. */
  coefficients: number[];
  constant: number;
  lower: number;
  upper: number;
}

const FLOW: QuantityKind = { limits: ["lower", "upper"] };

export const interfaceLimits: Device<Interface> = {
  name: "interfaces",
  kind: "interface",
  noun: "interface",
  fields: ["if.map", "if.lims"],
  toggle: "iflims",
  quantities: [FLOW],
  boundsState: true,
  read,

  state({ buses, coefficients, constant, lower, upper }, scope) {
    const flow = scope.row(FLOW, lower, upper).plusConstant(constant);
    for (const [k, bus] of buses.entries()) flow.plus(scope.voltage(bus, "angle"), coefficients[k]);
  },
};

function read(source: Source): Interface[] {
  const [map, limits] = [source.field("if.map"), source.field("if.lims")];
  if (!limits) return [];
  if (map?.columns !== 2 || limits.columns !== 3) {
    throw source.caseError(
      limits,
      0,
      "if.map needs rows of (interface, ±branch), and if.lims of (interface, lower, upper)",
    );
  }
  const { branches, baseMVA } = source.network;
  const inService = new Map(source.selection.branches.rows.map((row, k) => [row + 1, source.first.branches + k]));
  const members = rowsOf(map);
  return rowsOf(limits).map(([number, lower, upper], row) => {
    const error = (fault: string): Error =>
      source.caseError(limits, row, `interface ${number}${source.ofRegion} ${fault}`);
    const fault = rangeFault(lower, upper, "lower limit", "upper limit", 1);
    if (fault !== undefined) throw error(fault);
    const buses: number[] = [];
    const coefficients: number[] = [];
    let constant = 0;
    for (const [, signed] of members.filter(([owner]) => owner === number)) {
      const branch = Math.abs(signed);
      if (!(Number.isInteger(branch) && branch >= 1 && branch <= source.case.branch.rows)) {
        throw error(`names branch ${branch}, but the case has branches 1 to ${source.case.branch.rows}`);
      }
      const k = inService.get(branch);
      if (k === undefined) continue;
      if (branches.x[k] === 0) throw error(`has branch ${branch}, whose flow in the DC model needs a reactance`);
      const susceptance = Math.sign(signed) / (branches.x[k] * branches.tap[k]);
      buses.push(branches.from[k], branches.to[k]);
      coefficients.push(susceptance, -susceptance);
      constant -= susceptance * branches.shift[k];
    }
    if (buses.length === 0) throw error("has no branch in service; add one to if.map, or remove it from if.lims");
    const bounds = { lower: lower / baseMVA, upper: upper / baseMVA };
    return { row: number, buses, needsVoltages: true, coefficients, constant, ...bounds };
  });
}
