import type { Cost, Element, Network } from "../grid/network.js";
import type { Case, RegionSpec } from "../grid/system.js";
import type { Changes } from "../options.js";
import type { ElementKind } from "../result.js";
import type { Quantity, QuantityKind, Row } from "./quantity.js";
import type { Source } from "./source.js";

/**
 * One kind of thing that sits on a grid. Reading, splitting, solving, reporting and writing all go through this, so a
 * new kind is one file and one entry in registry.ts. Its elements are plain data, since they travel to other threads.
 */
export interface Device<Own extends Element = Element> {
  /** The key of its elements in a network, and of its table in a report and a result. */
  name: string;
  /** What the limits of a result call an element, for programs and for people. */
  kind: ElementKind;
  noun: string;
  /** The keys of `Case.fields` that it reads, and the word of MATPOWER's `toggle_…` that switches them on, if any. */
  fields?: string[];
  toggle?: string;
  /** All that an element may state in a period. */
  quantities: QuantityKind[];

  /** One region's elements in service, checked and per unit. */
  read(source: Source): Own[];
  /** Its elements after a prepared solver's changes. `find` gives the position of the one that an entry names, if it is here. */
  change?(elements: Own[], changes: Changes, context: ChangeContext): Own[];
  /** States an element's variables and rows in one period. */
  state(element: Own, scope: Scope): void;

  /** For the objective of least losses: the case with none of its costs. */
  withoutCosts?(source: Case): Case;
  /** For held voltages: the buses that its elements in service hold, by their numbers. */
  setPoints?(source: Case): [bus: number, voltage: number][];

  table?: ResultTable<Own>;
  /** What an element holds in a power flow, and then its row of the table, from where those terminals ended up. */
  flow?: {
    terminals(element: Own, source: Case, network: Network): Terminal[];
    values(terminals: Terminal[], network: Network, element: Own): number[];
  };
  /** Whether its rows are sums of voltages and generators' outputs alone, which power flows and samples then check. */
  boundsState?: boolean;
  /** Its tables in the one case that these regions make up. Without this, merging warns that it is left out. */
  merge?(parts: MergedPart[], baseMVA: number): MergedTables;
}

/** An injection into a bus in a power flow, per unit. Within its reactive limits it holds the bus at `vm`, if positive. */
export interface Terminal {
  bus: number;
  p: number;
  q: number;
  qmin: number;
  qmax: number;
  vm: number;
  /** Of one of two terminals: how the other's `p` changes with its own, should it have to balance an island. */
  farGain?: number;
}

export interface ChangeContext {
  network: Network;
  find(entry: { region?: string; row: number }): number | undefined;
}

/** An element's place in the problem. Bounds and values are per unit. */
export interface Scope {
  /** With this period's loads, limits and costs. */
  readonly network: Network;
  /** From 0. */
  readonly period: number;
  readonly periods: number;
  readonly hours: number;
  /** Whether the rating of a branch bounds its current. */
  readonly currentLimits: boolean;
  variable(kind: QuantityKind, lower: number, upper: number, cost?: Cost): Quantity;
  /** A bounded sum of terms. One with terms of another period is a link. */
  row(kind: QuantityKind, lower: number, upper: number): Row;
  /** Its own quantity in the period before. */
  earlier(kind: QuantityKind): Quantity | undefined;
  /** A quantity of the element that an earlier device has for this generator. */
  ofGenerator(device: Device, generator: number, kind: QuantityKind, period?: number): Quantity | undefined;
  /** A row with such a term holds its region to the bus-injection model: set `Element.needsVoltages`. */
  voltage(bus: number, part: "angle" | "magnitude"): Quantity;
  /** Of these two variables, whose lower bounds are zero, only one may be positive in an answer. */
  exclude(first: Quantity, second: Quantity): void;
}

/** A row of a result has `region`, `row`, and these columns. */
export interface ResultTable<Own> {
  columns: string[];
  /** In the result's units. `value` is per unit, and 0 for what the element did not state. */
  values(element: Own, value: (kind: QuantityKind) => number, network: Network): number[];
  /** What a user should know of an optimum, from its rows in all periods. */
  warnings?(rows: ResultRow[]): string[];
}

export type ResultRow = { region: string } & Record<"row", number> & Record<string, number>;

export interface MergedPart {
  spec: RegionSpec;
  /** From a bus's number in the region's file to that in the merged case. */
  renumber(bus: number): number;
}

export interface MergedTables {
  tables: Partial<Case>;
  /** For each row of its table there: the region, and its 1-based row in that region. */
  origins: { region: string; row: number }[];
  warnings?: string[];
}
