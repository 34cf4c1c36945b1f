import type { VoltageDependentLoads } from "../../grid/system.js";
import type { Characteristics } from "./characteristics.js";
import { addShunt, type Grid } from "./grid.js";
import type { Row } from "./net.js";

// What draws power that the optimization does not choose.

/** MW and MVAr of a load, a static generator or a storage unit, after its scaling. */
export function scaledPower(row: Row): { p: number; q: number } {
  const scaling = row.number("scaling", 1);
  return { p: row.number("p_mw") * scaling, q: row.number("q_mvar", 0) * scaling };
}

export function addLoads(grid: Grid): void {
  const draw = (row: Row, p: number, q: number): void => {
    const { fields } = grid.busAt(row);
    fields.pd += p;
    fields.qd += q;
  };
  const inService = (table: string): Row[] => grid.elements(table).filter((row) => row.inService);

  for (const row of inService("load")) {
    const [ofP, ofQ] = ["p", "q"].map((power) => dependentShares(grid, row, power));
    const isDependent = [ofP, ofQ].some(({ current, admittance }) => current !== 0 || admittance !== 0);
    if (row.flag("controllable", false)) {
      if (isDependent) grid.stock.leaveOut("voltage dependences of controllable loads", row.name);
      continue;
    }
    const { p, q } = scaledPower(row);
    draw(row, p * (1 - ofP.current - ofP.admittance), q * (1 - ofQ.current - ofQ.admittance));
    if (!isDependent) continue;
    const bus = grid.busAt(row);
    bus.dependentLoad ??= { pCurrent: 0, qCurrent: 0, pAdmittance: 0, qAdmittance: 0 };
    bus.dependentLoad.pCurrent += p * ofP.current;
    bus.dependentLoad.qCurrent += q * ofQ.current;
    bus.dependentLoad.pAdmittance += p * ofP.admittance;
    bus.dependentLoad.qAdmittance += q * ofQ.admittance;
    addShunt(bus, { re: p * ofP.admittance, im: -q * ofQ.admittance }, 1);
  }
  for (const row of inService("motor")) {
    const shaft = row.number("pn_mech_mw") * row.number("loading_percent", 100) * row.number("scaling", 1);
    const p = shaft / row.positive("efficiency_percent", 100);
    const powerFactor = row.positive("cos_phi");
    if (powerFactor > 1) throw row.error(`has cos_phi = ${powerFactor}; give it at most 1`);
    draw(row, p, Math.abs(p) * Math.tan(Math.acos(powerFactor)));
  }
  for (const row of [...inService("asymmetric_load"), ...inService("asymmetric_sgen")]) {
    const factor = row.number("scaling", 1) * (row.table === "asymmetric_load" ? 1 : -1);
    const total = (power: string, unit: string): number =>
      ["a", "b", "c"].reduce((sum, phase) => sum + row.number(`${power}_${phase}_${unit}`, 0), 0);
    draw(row, factor * total("p", "mw"), factor * total("q", "mvar"));
    grid.stock.leaveOut("unbalanced phases", row.name, "the sum of the three counts as balanced");
  }
  for (const row of [...inService("ward"), ...inService("xward")]) {
    draw(row, row.number("ps_mw"), row.number("qs_mvar"));
    addShunt(grid.busAt(row), { re: row.number("pz_mw"), im: -row.number("qz_mvar") }, 1);
  }
}

/** Early versions have one percentage for both P and Q. */
function dependentShares({ options }: Grid, row: Row, power: string): { current: number; admittance: number } {
  const [current, admittance] = ["i", "z"].map((kind) => {
    const percent = row.number(`const_${kind}_${power}_percent`, row.number(`const_${kind}_percent`, 0));
    return options.voltageDependentLoads ? percent / 100 : 0;
  });
  return { current, admittance };
}

export function voltageDependentLoads({ buses }: Grid): VoltageDependentLoads | undefined {
  if (!buses.some(({ dependentLoad }) => dependentLoad)) return undefined;
  const [pCurrent, qCurrent, pAdmittance, qAdmittance] = (
    ["pCurrent", "qCurrent", "pAdmittance", "qAdmittance"] as const
  ).map((part) => Float64Array.from(buses, ({ dependentLoad }) => dependentLoad?.[part] ?? 0));
  return { pCurrent, qCurrent, pAdmittance, qAdmittance };
}

export function addShunts(grid: Grid, characteristics: Characteristics): void {
  for (const row of grid.elements("shunt").filter(({ inService }) => inService)) {
    const bus = grid.busAt(row);
    const step = characteristics.stepOf(row, "shunt");
    const admittance = { re: (step ?? row).number("p_mw", 0), im: -(step ?? row).number("q_mvar") };
    const voltageRatio = bus.fields.baseKV / row.positive("vn_kv", bus.fields.baseKV);
    addShunt(bus, admittance, (step ? 1 : row.number("step", 1)) * voltageRatio ** 2);
  }
}
