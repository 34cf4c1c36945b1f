import type { Table } from "../../grid/system.js";
import { BUS, BUS_TYPE } from "../../grid/tables/columns.js";
import { tableOf } from "../../grid/tables/table.js";
import { Stocktaker } from "../inventory.js";
import type { Section } from "./layouts.js";
import { type DataRecord, type PsseData, toNumber } from "./record.js";

/** One of a case's tables while it grows, with the name and the line of each row. */
export class Rows {
  readonly rows: number[][] = [];
  readonly names: string[] = [];
  private readonly lines: number[] = [];

  add(row: number[], name: string, { line = 0 }: DataRecord): void {
    this.rows.push(row);
    this.names.push(name);
    this.lines.push(line);
  }

  toTable(columns: number): Table {
    return { ...tableOf(this.rows, columns), lines: Int32Array.from(this.lines) };
  }
}

/** A row of the bus table, which loads and shunts add to. */
export type Bus = number[];

/** A case in the making. */
export class Draft {
  readonly baseMVA: number;
  readonly bus = new Rows();
  readonly gen = new Rows();
  readonly branch = new Rows();
  readonly dcline = new Rows();
  readonly stock = new Stocktaker();
  private readonly byNumber = new Map<number, Bus>();
  private byExtendedName?: Map<string, Bus | undefined>;

  constructor(readonly data: PsseData) {
    this.baseMVA = data.header.positive("sbase", 100);
  }

  /** A section's records, which the inventory counts as `kind`. */
  take(section: Section, kind?: string): DataRecord[] {
    const records = this.data.records[section] ?? [];
    if (kind !== undefined) this.stock.count(kind, records.length);
    return records;
  }

  addBus(bus: Bus, name: string, record: DataRecord): void {
    if (this.byNumber.has(bus[BUS.number])) throw record.fault("ibus", "An earlier bus has that number");
    this.byNumber.set(bus[BUS.number], bus);
    this.bus.add(bus, name, record);
  }

  /** The bus that a field gives by its number, or by its name and base voltage. A minus sign marks a metered end. */
  findBus(record: DataRecord, field: string): Bus | undefined {
    const number = toNumber(record.field(field));
    if (!Number.isNaN(number)) return this.byNumber.get(Math.abs(number));
    if (this.byExtendedName === undefined) {
      this.byExtendedName = new Map();
      for (const [at, bus] of this.bus.rows.entries()) {
        const key = `${this.bus.names[at]} ${bus[BUS.baseKV]}`;
        this.byExtendedName.set(key, this.byExtendedName.has(key) ? undefined : bus);
      }
    }
    const text = record.text(field).replace(/^-/, "");
    return this.byExtendedName.get(`${text.slice(0, NAME_WIDTH).trim()} ${toNumber(text.slice(NAME_WIDTH))}`);
  }

  busAt(record: DataRecord, field: string): Bus {
    const bus = this.findBus(record, field);
    if (bus === undefined) throw record.fault(field, "It must be one of the buses of the bus data");
    return bus;
  }

  /** `g` and `b` in per unit. */
  addShunt(bus: Bus, g: number, b: number): void {
    bus[BUS.gs] += g * this.baseMVA;
    bus[BUS.bs] += b * this.baseMVA;
  }
}

const NAME_WIDTH = 12;

export function isIsolated(bus: Bus): boolean {
  return bus[BUS.type] === BUS_TYPE.isolated;
}

/** An element's buses and its identifier, such as "101-102_1". */
export function elementName(buses: Bus[], id: string): string {
  return `${buses.map((bus) => bus[BUS.number]).join("-")}_${id}`;
}

export function nameOf(record: DataRecord): string {
  return record.text("name", `line ${record.line}`);
}

/** The first three ratings, as MATPOWER's A, B and C. */
export function ratingsOf(record: DataRecord, prefix = ""): Record<"rateA" | "rateB" | "rateC", number> {
  const [rateA, rateB, rateC] = [1, 2, 3].map((set) => record.number(`${prefix}rate${set}`, 0));
  return { rateA, rateB, rateC };
}
