import type { VoltageDependentLoads } from "../../grid/system.js";
import { type BUS, BUS_TYPE } from "../../grid/tables/columns.js";
import { type Complex, ZERO } from "../complex.js";
import { Stocktaker } from "../inventory.js";
import { byIndex, type Net, type Row } from "./net.js";
import { type ModelOptions, readOptions } from "./options.js";

export interface Bus {
  name: string;
  /** For a bus that the file does not list: the element that it is a part of, and that part's name in its results. */
  inside?: { row: Row; part: string };
  /** The voltage that a source holds here in a power flow. */
  setPoint?: number;
  /** The parts of its load that follow the voltage. */
  dependentLoad?: Record<keyof VoltageDependentLoads, number>;
  fields: Omit<Record<keyof typeof BUS, number>, "lamP" | "lamQ" | "muVmax" | "muVmin">;
}

export interface Branch {
  name: string;
  from: Bus;
  to: Bus;
  capacity: number;
  fields: Record<"r" | "x" | "b" | "rateA" | "tap" | "shift" | "status", number>;
}

/** A π section behind an ideal transformer at its from end, per unit and in degrees. */
export interface Section {
  impedance: Complex;
  shuntFrom?: Complex;
  shuntTo?: Complex;
  tap?: number;
  shift?: number;
  /** MVA. Zero or NaN is no limit. */
  rating?: number;
  /** The MVA at which its loading is 100%. */
  capacity?: number;
}

/** pandapower's limits for a bus that has none. */
const NO_VOLTAGE_LIMITS = { vmin: 0, vmax: 2 };

/** The buses and branches that a network's elements are turned into. */
export class Grid {
  readonly buses: Bus[];
  readonly branches: Branch[] = [];
  readonly stock = new Stocktaker();
  readonly options: ModelOptions;
  readonly baseMVA: number;
  private readonly busOfIndex = new Map<number, Bus>();
  private readonly widestLimits = { vmin: Infinity, vmax: 0 };
  private nextNumber = 0;

  constructor(readonly net: Net) {
    this.options = readOptions(net, this.stock);
    this.baseMVA = net.parameter("sn_mva", 1);
    for (const [index, row] of byIndex(this.elements("bus"))) {
      const bus = readBus(row);
      this.busOfIndex.set(index, bus);
      this.nextNumber = Math.max(this.nextNumber, index + 1);
      this.widestLimits.vmin = Math.min(this.widestLimits.vmin, bus.fields.vmin);
      this.widestLimits.vmax = Math.max(this.widestLimits.vmax, bus.fields.vmax);
    }
    this.buses = [...this.busOfIndex.values()];
    if (this.buses.length === 0) throw net.error("the network has no buses. Check that it is the right file.");
  }

  /** The rows of a table of elements, counted as read. */
  elements(table: string): Row[] {
    const rows = this.net.rows(table);
    this.stock.count(table, rows.length);
    return rows;
  }

  busAt(row: Row, column = "bus"): Bus {
    const index = row.optional(column);
    const bus = this.busOfIndex.get(index);
    if (bus) return bus;
    throw row.error(Number.isNaN(index) ? `has no ${column}` : `has ${column} = ${index}, which the bus table lacks`);
  }

  /** A new bus for a part of an element, at the voltage level of `beside` and numbered after the file's. */
  addBus(row: Row, part: string, beside: Bus): Bus {
    const type = row.inService ? BUS_TYPE.load : BUS_TYPE.isolated;
    const own = { number: this.nextNumber++, type, pd: 0, qd: 0, gs: 0, bs: 0 };
    const bus = {
      name: `${row.name} (${part} bus)`,
      inside: { row, part },
      fields: { ...beside.fields, ...this.widestLimits, ...own },
    };
    this.buses.push(bus);
    return bus;
  }

  /** A branch has one charging susceptance. What else its ends draw becomes shunts of their buses. */
  addBranch(name: string, from: Bus, to: Bus, section: Section, inService: boolean): void {
    const { impedance, shuntFrom = ZERO, shuntTo = ZERO, tap = 0, shift = 0, rating = 0, capacity = 0 } = section;
    const b = shuntFrom.im + shuntTo.im;
    const rateA = rating < Infinity ? rating : 0;
    const fields = { r: impedance.re, x: impedance.im, b, rateA, tap, shift, status: Number(inService) };
    this.branches.push({ name, from, to, capacity: capacity < Infinity ? capacity : 0, fields });
    if (!inService || !isLive(from) || !isLive(to)) return;
    addShunt(from, { re: shuntFrom.re, im: shuntFrom.im - b / 2 }, this.baseMVA / (tap || 1) ** 2);
    addShunt(to, { re: shuntTo.re, im: shuntTo.im - b / 2 }, this.baseMVA);
  }

  /** Ohms in one per unit. */
  baseImpedance(bus: Bus): number {
    return bus.fields.baseKV ** 2 / this.baseMVA;
  }
}

export function isLive(bus: Bus): boolean {
  return bus.fields.type !== BUS_TYPE.isolated;
}

/** Adds an admittance of which one unit draws `unit` MVA. */
export function addShunt({ fields }: Bus, admittance: Complex, unit: number): void {
  fields.gs += admittance.re * unit;
  fields.bs += admittance.im * unit;
}

function readBus(row: Row): Bus {
  const zone = /^\d{1,9}$/.test(row.text("zone")) ? Number(row.text("zone")) : 1;
  return {
    name: row.text("name"),
    fields: {
      number: row.index,
      type: row.inService ? BUS_TYPE.load : BUS_TYPE.isolated,
      ...{ pd: 0, qd: 0, gs: 0, bs: 0, vm: 1, va: 0, area: zone, zone },
      baseKV: row.positive("vn_kv"),
      vmin: row.optional("min_vm_pu", NO_VOLTAGE_LIMITS.vmin),
      vmax: row.optional("max_vm_pu", NO_VOLTAGE_LIMITS.vmax),
    },
  };
}
