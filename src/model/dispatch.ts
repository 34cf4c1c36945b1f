import { MIN_RANGE, type Quantity, Row, type Term, UNLIMITED } from "../devices/quantity.js";
import type { Statement } from "../devices/statement.js";
import type { Kernels, ModelRecord } from "../generated/core-bindings.js";
import type { Cost } from "../grid/network.js";
import { costAt } from "../grid/tables/costs.js";
import type { Core } from "../kernel/core.js";
import { SLOT } from "../kernel/program.js";
import { ROW_MULTIPLIER, type Structure } from "./structure.js";

const FREE: number[] = [];
/** A power starts within a range this wide, per unit, or as wide as the grid's load. */
const PLAUSIBLE_RANGE = 10;
/** Power at this multiple of the typical price is a last resort. */
const PROHIBITIVE_PRICE = 100;

/** The most that `Dispatch` adds. */
export function countDeviceParts(
  { variables }: Statement,
  { rows }: Structure,
): Record<"injections" | "couplings" | "terms" | "squares", number> {
  const count = { injections: 0, couplings: 0, terms: 0, squares: 0 };
  for (let k = 0; k < variables.length; k++) {
    const { cost, uses } = variables[k];
    const segments = cost?.kind === "piecewise" ? cost.slopes.length : 1;
    count.injections += segments;
    if (uses.length > 1) count.couplings += segments * (uses.length - 1);
  }
  for (const { terms, uses, squares } of rows) {
    // Two more for the −w of its own equation and of an idle half's.
    count.terms += terms.length + uses.length + 2;
    if (squares) count.squares++;
  }
  return count;
}

export interface DispatchSettings {
  costScale: number;
  elastic: boolean;
  totalLoad: number;
}

/**
 * Writes what the devices state into a program, and knows where it went. A fixed variable becomes a constant, and
 * one with a piecewise-linear cost the sum of an injection per segment.
 */
export class Dispatch {
  /** The scaled cost that no injection carries. */
  constantCost = 0;
  /** By a quantity's id: how many unknowns add up to it, the first of them, and the first of as many pairs of bounds or -1. */
  readonly parts: Int32Array;
  readonly firstUnknown: Int32Array;
  readonly firstPair: Int32Array;
  /** The quantity of each pair of bounds from `pairsBefore` on. */
  readonly bounded: Quantity[] = [];
  readonly pairsBefore: number;
  /** The rows with equal bounds, in the order of their pins from `pinsBefore` on. */
  readonly pinned: Row[] = [];
  readonly pinsBefore: number;
  private readonly plausibleRange: number;
  private readonly kernels: Kernels;
  /** The model's. */
  private readonly address: number;

  constructor(
    private readonly core: Core,
    model: ModelRecord,
    private readonly structure: Structure,
    statement: Statement,
    private readonly settings: DispatchSettings,
  ) {
    this.kernels = core.kernels;
    this.address = model.address;
    const ids = statement.quantities.length;
    const columns = new Int32Array(3 * ids);
    this.parts = columns.subarray(0, ids);
    this.firstUnknown = columns.subarray(ids, 2 * ids);
    this.firstPair = columns.subarray(2 * ids);
    this.pairsBefore = model.limitCount + model.boundCount;
    this.pinsBefore = model.pinnedCount;
    this.plausibleRange = Math.max(PLAUSIBLE_RANGE, settings.totalLoad);
    const { variables } = statement;
    for (let k = 0; k < variables.length; k++) this.addVariable(variables[k]);
    for (const row of structure.rows) this.addRow(row);
    for (const value of structure.rowValues()) this.kernels.addTerm(this.address, value + ROW_MULTIPLIER, value, -1);
  }

  /** Per unit. That of a row which is not stated follows from its terms. */
  valueOf(quantity: Quantity, state: Float64Array): number {
    if (quantity.voltage) return state[this.unknownOf(quantity)];
    const first = this.firstUnknown[quantity.id];
    const end = first + this.parts[quantity.id];
    if (first === end) return quantity instanceof Row ? this.sumOfTerms(quantity, state) : quantity.lower;
    let sum = 0;
    for (let unknown = first; unknown < end; unknown++) sum += state[unknown];
    return sum;
  }

  /** Without its squares. */
  sumOfTerms({ terms, constant }: Row, state: Float64Array): number {
    let sum = constant;
    for (let k = 0; k < terms.length; k++) sum += terms[k].coefficient * this.valueOf(terms[k].quantity, state);
    return sum;
  }

  private unknownOf({ id, voltage, period }: Quantity): number {
    return voltage ? this.structure.unknownOf(voltage.bus, SLOT[voltage.part], period) : this.structure.valueOf(id);
  }

  private addVariable(variable: Quantity): void {
    const { lower, upper, cost } = variable;
    const uses = variable.uses.length === 1 && !variable.uses[0].row ? variable.uses : variable.uses.filter(isStated);
    if (variable.isFixed) {
      const { kernels, address } = this;
      for (const term of uses) kernels.addConstant(address, this.structure.equationOf(term), term.coefficient * lower);
      if (cost) this.constantCost += costAt(cost, lower) / this.settings.costScale;
    } else if (cost?.kind === "piecewise") {
      this.addSegments(variable, uses, cost);
    } else {
      this.addSegment(variable, uses, lower, upper, cost ? cost.coefficients : FREE);
    }
  }

  /** The first segment starts at the lower limit and the others at zero. Rising slopes fill them in order. */
  private addSegments(
    variable: Quantity,
    uses: Term[],
    { slopes, intercepts }: Extract<Cost, { kind: "piecewise" }>,
  ): void {
    const { lower, upper } = variable;
    let start = lower;
    for (let k = 0; start < upper; k++) {
      const corner = k + 1 < slopes.length ? (intercepts[k] - intercepts[k + 1]) / (slopes[k + 1] - slopes[k]) : upper;
      const end = upper - corner >= MIN_RANGE ? corner : upper;
      if (end < upper && end - start < MIN_RANGE) continue;
      if (start === lower) this.addSegment(variable, uses, start, end, [intercepts[k], slopes[k]]);
      else this.addSegment(variable, uses, 0, end - start, [0, slopes[k]]);
      start = end;
    }
  }

  /** `cost` has a polynomial's coefficients, from the constant up. */
  private addSegment(variable: Quantity, uses: Term[], lower: number, upper: number, cost: number[]): void {
    const { kernels, address, structure } = this;
    const scale = 1 / this.settings.costScale;
    const linear = cost.length > 1 ? scale * cost[1] : 0;
    const unknown = kernels.addInjection(
      address,
      uses.length > 0 ? structure.equationOf(uses[0]) : SLOT.active,
      uses.length > 0 ? uses[0].coefficient : 0,
      this.startOf(lower, upper, linear > PROHIBITIVE_PRICE),
      linear,
      cost.length > 2 ? scale * cost[2] : 0,
    );
    for (let k = 1; k < uses.length; k++)
      kernels.addTerm(address, structure.equationOf(uses[k]), unknown, uses[k].coefficient);
    if (cost.length > 3) {
      const higher = cost.slice(3).map((coefficient) => scale * coefficient);
      kernels.setHigherCost(address, higher.length, this.core.storeReals(higher));
    }
    if (cost.length > 0) this.constantCost += scale * cost[0];
    this.addPart(variable, unknown, kernels.addBounds(address, unknown, lower, upper));
  }

  private addRow(row: Row): void {
    const { kernels, address, structure } = this;
    const value = this.unknownOf(row);
    const equation = value + ROW_MULTIPLIER;
    kernels.addConstant(address, equation, row.constant);
    kernels.setStart(address, value, this.startOf(row.lower, row.upper, false));
    // An equation that is no limit of the user's holds in the elastic problem too.
    const pinned = row.isFixed && (!this.settings.elastic || row.limits === UNLIMITED);
    if (pinned) {
      kernels.pin(address, value);
      this.pinned.push(row);
    }
    this.addPart(row, value, pinned ? -1 : kernels.addBounds(address, value, row.lower, row.upper));
    for (const term of row.uses) kernels.addTerm(address, structure.equationOf(term), value, term.coefficient);
    for (const { quantity, coefficient } of row.terms) {
      if (quantity.voltage) kernels.addTerm(address, equation, this.unknownOf(quantity), coefficient);
    }
    if (!row.squares) return;
    const { coefficient, first, second, bus } = row.squares;
    const magnitude = bus === undefined ? -1 : structure.unknownOf(bus, SLOT.magnitude, row.period);
    kernels.addSquares(address, equation, coefficient, this.unknownOf(first), this.unknownOf(second), magnitude);
  }

  private addPart(quantity: Quantity, unknown: number, pair: number): void {
    if (pair >= 0) this.bounded.push(quantity);
    if (this.parts[quantity.id]++ > 0) return;
    this.firstUnknown[quantity.id] = unknown;
    this.firstPair[quantity.id] = pair;
  }

  /** The middle of the range, or of its plausible part where a limit stands for "none". */
  private startOf(lower: number, upper: number, prohibitive: boolean): number {
    const idle = Math.min(Math.max(0, lower), upper);
    if (upper - lower === Infinity || prohibitive) return idle;
    return (Math.max(lower, idle - this.plausibleRange) + Math.min(upper, idle + this.plausibleRange)) / 2;
  }
}

function isStated({ row }: Term): boolean {
  return !row?.omitted;
}
