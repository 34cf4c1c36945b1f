import { BUS_TYPE, DEGREES_PER_RADIAN } from "../../grid/tables/columns.js";
import { add, type Complex, invert, multiply, polar } from "../complex.js";
import type { Payer } from "./costs.js";
import { type Bus, type Grid, isLive } from "./grid.js";
import { scaledPower } from "./loads.js";
import type { Row } from "./net.js";

type Limits = Record<"pmin" | "pmax" | "qmin" | "qmax", number>;

/** An element as a row of MATPOWER's generator table. */
export interface Generator extends Payer {
  bus: Bus;
  /** Whether its cost, if it has one, is part of pandapower's objective. */
  priced: boolean;
  /** Whether it keeps its Q in a power flow, and holds no voltage. */
  keepsQ?: boolean;
  fields: Limits & Record<"pg" | "qg", number>;
}

/** In the order of the rows that they get. */
export function readGenerators(grid: Grid): Generator[] {
  const controllableLoads = grid.net.rows("load").filter((row) => row.flag("controllable", false));
  return [
    ...grid.elements("ext_grid").map((row) => externalGrid(grid, row)),
    ...grid.elements("gen").map((row) => voltageSource(grid, row)),
    ...grid.elements("sgen").map((row) => powerSource(grid, row, 1)),
    ...controllableLoads.map((row) => powerSource(grid, row, -1)),
    ...grid.elements("storage").map((row) => powerSource(grid, row, -1)),
    ...grid.elements("xward").map((row) => wardSource(grid, row)),
  ];
}

/** Makes a bus hold a voltage in a power flow. The first source at a bus decides which. */
export function holdVoltage(grid: Grid, row: Row, bus: Bus, vm: number, type: number): void {
  if (!row.inService || !isLive(bus)) return;
  bus.fields.type = Math.max(bus.fields.type, type);
  bus.setPoint ??= vm;
  if (Math.abs(bus.setPoint - vm) > 1e-8) {
    grid.stock.leaveOut("voltage set points that differ at one bus", row.name, "the bus's first source decides");
  }
}

function pinVoltage(row: Row, { fields, setPoint }: Bus): void {
  if (row.inService && setPoint !== undefined) Object.assign(fields, { vmin: setPoint, vmax: setPoint });
}

function externalGrid(grid: Grid, row: Row): Generator {
  const bus = grid.busAt(row);
  holdVoltage(grid, row, bus, row.positive("vm_pu"), BUS_TYPE.reference);
  if (row.inService && grid.options.angles) bus.fields.va = row.number("va_degree", 0);
  if (!row.flag("controllable", false)) pinVoltage(row, bus);
  const fields = { pg: stored(grid, row, "p_mw", 0), qg: stored(grid, row, "q_mvar", 0), ...limitsOf(row, 1) };
  return { row, bus, sign: 1, priced: true, fields };
}

function voltageSource(grid: Grid, row: Row): Generator {
  const bus = grid.busAt(row);
  const isSlack = row.flag("slack", false);
  holdVoltage(grid, row, bus, row.positive("vm_pu"), isSlack ? BUS_TYPE.reference : BUS_TYPE.generator);
  const { p } = scaledPower(row);
  const fields = {
    pg: isSlack ? stored(grid, row, "p_mw", p) : p,
    qg: stored(grid, row, "q_mvar", 0),
    ...limitsOf(row, 1),
  };
  if (!row.flag("controllable", true)) {
    Object.assign(fields, { pmin: p, pmax: p });
    pinVoltage(row, bus);
  } else if (row.inService && bus.fields.vmin < bus.fields.vmax) {
    bus.fields.vmin = Math.max(bus.fields.vmin, row.optional("min_vm_pu", 0));
    bus.fields.vmax = Math.min(bus.fields.vmax, row.optional("max_vm_pu", Infinity));
  }
  noteCapabilityCurve(grid, row);
  return { row, bus, sign: 1, priced: true, fields };
}

/** It has a set P and Q, which it keeps unless it is controllable. */
function powerSource(grid: Grid, row: Row, sign: number): Generator {
  const { p, q } = scaledPower(row);
  const [pg, qg] = [sign * p + 0, sign * q + 0];
  const priced = row.flag("controllable", false);
  const limits = priced ? limitsOf(row, sign) : { pmin: pg, pmax: pg, qmin: qg, qmax: qg };
  if (priced) noteCapabilityCurve(grid, row);
  return { row, bus: grid.busAt(row), sign, priced, keepsQ: true, fields: { pg, qg, ...limits } };
}

/** The voltage source of an extended ward, behind its impedance. It gives no active power. */
function wardSource(grid: Grid, row: Row): Generator {
  const terminal = grid.busAt(row);
  const bus = grid.addBus(row, "internal", terminal);
  const base = grid.baseImpedance(terminal);
  const impedance = { re: row.number("r_ohm") / base, im: row.number("x_ohm") / base };
  grid.addBranch(row.name, terminal, bus, { impedance }, row.inService);
  holdVoltage(grid, row, bus, row.positive("vm_pu"), BUS_TYPE.generator);
  pinVoltage(row, bus);
  const fields = {
    pg: 0,
    qg: storedWardOutput(grid, row, impedance),
    pmin: 0,
    pmax: 0,
    qmin: -Infinity,
    qmax: Infinity,
  };
  return { row, bus, sign: 1, priced: false, fields };
}

function limitsOf(row: Row, sign: number): Limits {
  const [[pmin, pmax], [qmin, qmax]] = ["p_mw", "q_mvar"].map((power) => {
    const [low, high] = [row.optional(`min_${power}`, -Infinity), row.optional(`max_${power}`, Infinity)];
    return sign > 0 ? [low, high] : [0 - high, 0 - low];
  });
  return { pmin, pmax, qmin, qmax };
}

/** What the last power flow left, for the quantities that a power flow decides. */
function stored({ net }: Grid, row: Row, column: string, fallback: number): number {
  return net.resultOf(row.table, row.index)?.optional(column, fallback) ?? fallback;
}

/** The results hold the voltages at both ends of a ward's impedance, but not its source's Q. */
function storedWardOutput(grid: Grid, row: Row, impedance: Complex): number {
  const [inner, outer] = [stored(grid, row, "vm_internal_pu", Number.NaN), stored(grid, row, "vm_pu", Number.NaN)];
  const terminalAngle = grid.net.resultOf("bus", row.number("bus"))?.optional("va_degree") ?? Number.NaN;
  const lead = (stored(grid, row, "va_internal_degree", Number.NaN) - terminalAngle) / DEGREES_PER_RADIAN;
  const current = multiply(add(polar(inner, 0), polar(-outer, -lead)), invert(impedance));
  return -inner * current.im * grid.baseMVA || 0;
}

function noteCapabilityCurve({ stock }: Grid, row: Row): void {
  if (row.inService && row.flag("reactive_capability_curve", false)) {
    stock.leaveOut("reactive capability curves", row.name, "min_q_mvar and max_q_mvar apply");
  }
}
