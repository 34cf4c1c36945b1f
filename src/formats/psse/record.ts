import { InputError } from "../../errors.js";
import { NOUNS, type Section } from "./layouts.js";

/** A field that is left out is undefined, and takes its default. */
export type Field = string | number | undefined;

/** Where the fields of a section's records lie: on which of a record's lines, and where on it. */
export class Layout {
  readonly places = new Map<string, [line: number, position: number]>();

  constructor(
    readonly file: string,
    readonly section: Section,
    readonly names: string[][],
  ) {
    for (const [line, onLine] of names.entries()) {
      for (const [position, name] of onLine.entries()) this.places.set(name, [line, position]);
    }
  }
}

export interface Line {
  /** 1-based, where it is known. */
  number?: number;
  fields: Field[];
}

/** With Fortran's D for an exponent. */
const NUMBER = /^[-+]?(\d+(\.\d*)?|\.\d+)([ed][-+]?\d+)?$/i;
const MAX_SHOWN_LENGTH = 40;

/** NaN unless the field is a decimal number. */
export function toNumber(field: Field): number {
  if (typeof field === "number") return field;
  if (field === undefined) return Number.NaN;
  const plain = Number(field);
  // With a digit first and no letter second it is no blank, "Infinity" or "0x1F". That is nearly every field.
  const first = field.charCodeAt(0);
  if (first >= 48 && first <= 57 && !(field.charCodeAt(1) > 57) && !Number.isNaN(plain)) return plain;
  const text = field.trim();
  return NUMBER.test(text) ? Number(text.replace(/d/i, "e")) : Number.NaN;
}

/** One element of a RAW or RAWX file. A field without a fallback must be given. */
export class DataRecord {
  constructor(
    private readonly layout: Layout,
    private readonly lines: Line[],
  ) {}

  get line(): number | undefined {
    return this.lines[0].number;
  }

  field(name: string): Field {
    const place = this.layout.places.get(name);
    return place && this.lines[place[0]]?.fields[place[1]];
  }

  text(name: string, fallback = ""): string {
    return String(this.field(name) ?? "").trim() || fallback;
  }

  number(name: string, fallback?: number): number {
    const field = this.field(name);
    if (field === undefined && fallback !== undefined) return fallback;
    const value = toNumber(field);
    if (!Number.isFinite(value)) throw this.fault(name, "It must be a number");
    return value;
  }

  positive(name: string, fallback?: number): number {
    const value = this.number(name, fallback);
    if (value <= 0) throw this.fault(name, "It must be above 0");
    return value;
  }

  /** A whole number from `lowest` to `highest`. */
  code(name: string, lowest: number, highest: number, fallback?: number): number {
    const value = this.number(name, fallback);
    if (Number.isInteger(value) && value >= lowest && value <= highest) return value;
    const allowed = highest === lowest + 1 ? `${lowest} or ${highest}` : `a whole number from ${lowest} to ${highest}`;
    throw this.fault(name, `It must be ${allowed}`);
  }

  get isInService(): boolean {
    return this.code("stat", 0, 1, 1) === 1;
  }

  /** An error that shows a field's value, followed by the sentence `rule`. */
  fault(name: string, rule: string): InputError {
    const { file, section, places } = this.layout;
    const field = this.field(name);
    const shown = field === undefined ? "missing" : `"${String(field).slice(0, MAX_SHOWN_LENGTH)}"`;
    const [line, position] = places.get(name) ?? [0, undefined];
    const where = position === undefined ? "" : ` (field ${position + 1})`;
    return new InputError(`${name.toUpperCase()}${where} of this ${NOUNS[section]} record is ${shown}. ${rule}.`, {
      file,
      line: (this.lines[line] ?? this.lines[0]).number,
    });
  }
}

/** A RAW or RAWX file, cut into records. */
export interface PsseData {
  /** Such as "PSS/E RAW 33". */
  format: string;
  header: DataRecord;
  /** THRSHZ: a branch without resistance whose reactance is at most this has no impedance. */
  zeroImpedance: number;
  records: Partial<Record<Section, DataRecord[]>>;
  warnings: string[];
}

export const DEFAULT_ZERO_IMPEDANCE = 1e-4;

/** A grid of 80,000 buses has some 300,000. */
export const MAX_RECORDS = 1_000_000;
