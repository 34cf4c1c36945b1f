import { rowError } from "../messages.js";
import type { Case } from "../system.js";
import { BUS, BUS_TYPE } from "./columns.js";

export const ISOLATED_BUS = -1;
export const UNKNOWN_BUS = -2;

/** A plain table beats a hash map until nearly all of it is gaps. */
const MAX_SLOTS_PER_BUS = 128;

/** Finds a case's buses by number, and refuses a bus table whose numbers or types make no sense. */
export class BusIndex {
  /** The zero-based rows of the buses in service. A bus's position is its place in this list. */
  readonly rows: number[] = [];
  /** Positions minus UNKNOWN_BUS, so that an untouched slot means an unknown bus. */
  private readonly dense: Int32Array | undefined;
  private readonly sparse: Map<number, number> | undefined;

  constructor(source: Case) {
    const { rows, columns, values } = source.bus;
    const slots = slotsNeeded(source);
    this.dense = slots <= MAX_SLOTS_PER_BUS * rows ? new Int32Array(slots) : undefined;
    this.sparse = this.dense ? undefined : new Map();
    for (let row = 0; row < rows; row++) {
      const number = values[row * columns + BUS.number];
      const type = values[row * columns + BUS.type];
      if (this.position(number) !== UNKNOWN_BUS) {
        throw rowError(source, source.bus, row, `bus ${number} is listed twice; give each bus its own number`);
      }
      if (!(type >= BUS_TYPE.load && type <= BUS_TYPE.isolated && Number.isInteger(type))) {
        throw rowError(source, source.bus, row, `bus ${number} has type ${type}; the types are 1, 2, 3 and 4`);
      }
      const position = type === BUS_TYPE.isolated ? ISOLATED_BUS : this.rows.push(row) - 1;
      if (this.dense) this.dense[number] = position - UNKNOWN_BUS;
      else this.sparse?.set(number, position);
    }
  }

  /** The position among the buses in service, or ISOLATED_BUS, or UNKNOWN_BUS. */
  position(number: number): number {
    if (this.dense) return (this.dense[number] ?? 0) + UNKNOWN_BUS;
    return this.sparse?.get(number) ?? UNKNOWN_BUS;
  }
}

/** The length of a table indexed by bus number; infinite where a number is negative. */
function slotsNeeded(source: Case): number {
  const { rows, columns, values } = source.bus;
  let slots = 0;
  for (let row = 0; row < rows; row++) {
    const number = values[row * columns + BUS.number];
    if (!Number.isSafeInteger(number)) {
      throw rowError(source, source.bus, row, `bus number ${number} is not a whole number of at most 15 digits`);
    }
    slots = number < 0 ? Infinity : Math.max(slots, number + 1);
  }
  return slots;
}
