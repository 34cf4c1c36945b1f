import type { Cost } from "../grid/network.js";
import type { LimitName } from "../result.js";

/** The names of a lower and an upper bound. One without a name is no limit of the user's. */
export type LimitNames = readonly [LimitName | undefined, LimitName | undefined];

export interface QuantityKind {
  limits: LimitNames;
  /** What it means to overstep each bound, where that differs: to charge less than nothing is to discharge. */
  overstepped?: LimitNames;
  /** Further names that `Quantity.limits` may take. */
  aliases?: LimitName[];
  /** Whether it is in MWh, and not in MW. */
  energy?: boolean;
}

export const UNLIMITED: LimitNames = [undefined, undefined];

/** A quantity's part in a row, or else in the active or reactive balance of a bus. */
export interface Term {
  quantity: Quantity;
  coefficient: number;
  row: Row | undefined;
  bus: number;
  reactive: boolean;
}

/** A narrower range, per unit, counts as a fixed value. */
export const MIN_RANGE = 1e-9;

/** A variable, the value of a row, or a part of a bus's voltage. */
export class Quantity {
  /** Where it appears. */
  readonly uses: Term[] = [];
  limits: LimitNames;
  /** By how much each bound moves per unit of the user's limit. Default: 1 / baseMVA. */
  scale: readonly [number, number] | undefined = undefined;
  cost: Cost | undefined = undefined;
  voltage: { bus: number; part: "angle" | "magnitude" } | undefined = undefined;

  constructor(
    /** The same for the same element, kind and period in every statement of a grid. */
    readonly id: number,
    readonly kind: QuantityKind,
    readonly period: number,
    readonly lower: number,
    public upper: number,
  ) {
    this.limits = kind.limits;
  }

  get isFixed(): boolean {
    return this.upper - this.lower < MIN_RANGE;
  }

  /** It injects this multiple of itself into the bus, as active power. */
  injectActive(bus: number, factor: number): this {
    this.uses.push({ quantity: this, coefficient: -factor, row: undefined, bus, reactive: false });
    return this;
  }

  injectReactive(bus: number, factor: number): this {
    this.uses.push({ quantity: this, coefficient: -factor, row: undefined, bus, reactive: true });
    return this;
  }
}

/** coefficient·(first² + second²), divided by the squared magnitude at `bus` if there is one. */
export interface Squares {
  coefficient: number;
  first: Row;
  second: Row;
  bus: number | undefined;
}

export class Row extends Quantity {
  readonly terms: Term[] = [];
  constant = 0;
  squares: Squares | undefined = undefined;
  /** Whether the problem still leaves it out. */
  omitted = false;

  get isLink(): boolean {
    return this.terms.some(({ quantity }) => quantity.period !== this.period);
  }

  /** Each quantity may be added once. A missing one counts as zero. */
  plus(quantity: Quantity | undefined, coefficient: number): this {
    if (quantity === undefined || coefficient === 0) return this;
    const term = { quantity, coefficient, row: this, bus: -1, reactive: false };
    this.terms.push(term);
    quantity.uses.push(term);
    return this;
  }

  plusConstant(amount: number): this {
    this.constant += amount;
    return this;
  }

  /** Once at most. `first` and `second` may be this row itself. */
  plusSquares(coefficient: number, first: Row, second: Row, bus?: number): this {
    if (coefficient !== 0) this.squares = { coefficient, first, second, bus };
    return this;
  }

  /** Leaves it out until an iterate comes near its bounds. For linear rows that seldom bind and that nothing uses. */
  lazily(): this {
    this.omitted = true;
    return this;
  }
}
