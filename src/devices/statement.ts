import type { Cost, Element, Network } from "../grid/network.js";
import type { Device, Scope } from "./device.js";
import { Quantity, type QuantityKind, Row, UNLIMITED } from "./quantity.js";
import { DEVICES, elementsOf } from "./registry.js";

const VOLTAGE: QuantityKind = { limits: UNLIMITED };

/** A device with elements in a grid. Within a period, their quantities' ids start at `first`. */
export interface Section {
  device: Device;
  elements: Element[];
  first: number;
  /** By a generator's position: that of its element. */
  ofGenerator?: Map<number, number>;
}

/** All that a grid's devices state, in all of its periods. */
export class Statement implements Scope {
  readonly sections: Section[] = [];
  readonly idsPerPeriod: number;
  /** By id, with gaps. */
  readonly quantities: (Quantity | undefined)[];
  readonly variables: Quantity[] = [];
  readonly rows: Row[] = [];
  readonly exclusions: [Quantity, Quantity][] = [];
  readonly periods: number;
  network: Network;
  period = 0;
  /** Of the element that is being stated. */
  private kinds: QuantityKind[] = [];
  private firstId = 0;

  constructor(
    readonly snapshots: Network[],
    readonly hours: number,
    readonly currentLimits: boolean,
  ) {
    this.network = snapshots[0];
    this.periods = snapshots.length;
    let first = 0;
    for (const device of DEVICES) {
      const elements = elementsOf(this.network, device);
      if (elements.length > 0) this.sections.push({ device, elements, first, ofGenerator: undefined });
      first += elements.length * device.quantities.length;
    }
    this.idsPerPeriod = first;
    this.quantities = new Array(first * this.periods);
    for (let period = 0; period < this.periods; period++) {
      this.period = period;
      this.network = snapshots[period];
      for (const section of this.sections) this.stateSection(section);
    }
  }

  variable(kind: QuantityKind, lower: number, upper: number, cost?: Cost): Quantity {
    const variable = new Quantity(this.firstId + this.kinds.indexOf(kind), kind, this.period, lower, upper);
    variable.cost = cost;
    this.quantities[variable.id] = variable;
    this.variables.push(variable);
    return variable;
  }

  row(kind: QuantityKind, lower: number, upper: number): Row {
    const row = new Row(this.firstId + this.kinds.indexOf(kind), kind, this.period, lower, upper);
    this.quantities[row.id] = row;
    this.rows.push(row);
    return row;
  }

  earlier(kind: QuantityKind): Quantity | undefined {
    return this.period > 0 ? this.quantities[this.firstId - this.idsPerPeriod + this.kinds.indexOf(kind)] : undefined;
  }

  ofGenerator(device: Device, generator: number, kind: QuantityKind, period = this.period): Quantity | undefined {
    const section = this.sections.find((each) => each.device === device);
    if (!section) return undefined;
    section.ofGenerator ??= new Map(section.elements.map(({ generators }, k) => [generators?.[0] ?? -1, k]));
    const element = section.ofGenerator.get(generator);
    if (element === undefined) return undefined;
    return this.quantities[this.firstIdOf(section, element, period) + device.quantities.indexOf(kind)];
  }

  voltage(bus: number, part: "angle" | "magnitude"): Quantity {
    const voltage = new Quantity(-1, VOLTAGE, this.period, -Infinity, Infinity);
    voltage.voltage = { bus, part };
    return voltage;
  }

  exclude(first: Quantity, second: Quantity): void {
    this.exclusions.push([first, second]);
  }

  firstIdOf({ device, first }: Section, element: number, period: number): number {
    return period * this.idsPerPeriod + first + element * device.quantities.length;
  }

  ownerOf({ id }: Quantity): { device: Device; element: Element } {
    const place = id % this.idsPerPeriod;
    const { device, elements, first } = this.sections.findLast((section) => section.first <= place) ?? this.sections[0];
    return { device, element: elements[Math.floor((place - first) / device.quantities.length)] };
  }

  private stateSection(section: Section): void {
    const { device, elements } = section;
    this.kinds = device.quantities;
    this.firstId = this.firstIdOf(section, 0, this.period);
    for (let k = 0; k < elements.length; k++, this.firstId += this.kinds.length) device.state(elements[k], this);
  }
}
