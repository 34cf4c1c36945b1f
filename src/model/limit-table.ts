import { SLOT } from "../kernel/program-builder.js";
import type { LimitName } from "../result.js";
import type { Formulation } from "./formulation.js";
import { BALANCE_COEFFICIENT, MEANING, type PairMeaning } from "./labels.js";
import { ELEMENT_KINDS, LIMIT_NAMES, REPORT_COLUMNS } from "./report.js";

/** Below this, per unit, a limit is met and a multiplier is zero. */
export const NEGLIGIBLE = 1e-6;

/**
 * The rows of a report's `limits` columns: the binding limits with their prices or, for an elastic formulation, the
 * overstepped limits with the amounts by which they would have to move.
 */
export function tabulateLimits(formulation: Formulation): Float64Array {
  const table = new LimitTable(formulation);
  const { program, limitLabels, boundLabels, options } = formulation;
  const { slack, dual, model } = program;
  const { rows, limitCount } = model;
  for (let row = 0; row < rows; row++) {
    const value = options.elastic ? slack[rows + row] - slack[row] : dual[row];
    if (!(value > NEGLIGIBLE && value > slack[row])) continue;
    const pair = row >> 1;
    const labels = pair < limitCount ? limitLabels : boundLabels;
    const index = pair < limitCount ? pair : pair - limitCount;
    table.add(labels.meanings[index], row & 1, labels.elements[index], value);
  }
  if (!options.elastic) table.addFixedQuantities();
  return Float64Array.from(table.values);
}

class LimitTable {
  readonly values: number[] = [];

  constructor(private readonly formulation: Formulation) {}

  /** `value` is the row's multiplier, or in an elastic formulation its excess. */
  add(meaning: PairMeaning, lane: number, element: number, value: number): void {
    const limit = meaning.lanes[lane];
    if (limit === undefined) return;
    const { grid, options } = this.formulation;
    const { buses, generators, dclines } = grid.network;
    const converted = options.elastic
      ? this.amountOf(meaning, lane, element, value)
      : this.priceOf(meaning, element, value);
    if (meaning.kind === "bus") {
      this.push(element, meaning, buses.number[element], limit, converted);
    } else if (meaning.kind === "generator") {
      this.push(generators.bus[element], meaning, generators.row[element], limit, converted);
    } else if (meaning.kind === "dcline") {
      this.push(dclines[element].from, meaning, dclines[element].row, limit, converted);
    } else {
      const { from, to, row } = grid.branch(element);
      const kind = row < 0 ? "tie" : "branch";
      this.push(from < grid.ownBuses ? from : to, { ...meaning, kind }, Math.abs(row), limit, converted);
    }
  }

  /** A quantity with equal limits has no inequalities. What pushes against it is their multiplier. */
  addFixedQuantities(): void {
    const { program, fixedBuses, topology } = this.formulation;
    fixedBuses.forEach((bus, pin) => {
      const force = program.pinnedForce(pin);
      const meaning = topology.model === "branch-flow" ? MEANING.square : MEANING.magnitude;
      if (Math.abs(force) > NEGLIGIBLE) this.add(meaning, force > 0 ? 0 : 1, bus, Math.abs(force));
    });
  }

  private priceOf({ unit }: PairMeaning, element: number, multiplier: number): number {
    const price = multiplier * this.formulation.options.costScale;
    if (unit === "square") return 2 * price * Math.sqrt(this.squareAt(element));
    if (unit === "angle") return (price * Math.PI) / 180;
    return unit === "magnitude" ? price : price / this.formulation.grid.network.baseMVA;
  }

  private amountOf({ unit, kind }: PairMeaning, lane: number, element: number, excess: number): number {
    const { grid } = this.formulation;
    const { baseMVA, buses } = grid.network;
    if (unit === "square") {
      return Math.abs(Math.sqrt(Math.max(this.squareAt(element), 0)) - (lane === 0 ? buses.vmin : buses.vmax)[element]);
    }
    if (unit === "magnitude") return excess;
    if (unit === "angle") return (excess * 180) / Math.PI;
    if (unit === "balance") return baseMVA * BALANCE_COEFFICIENT * excess;
    if (kind !== "branch") return baseMVA * excess;
    // A rating's row is (s² − rate²) / (2·rate).
    const { rate } = grid.branch(element);
    return baseMVA * (Math.sqrt(rate * rate + 2 * rate * excess) - rate);
  }

  private squareAt(bus: number): number {
    return this.formulation.program.valueOf(this.formulation.unknownOf(bus, SLOT.magnitude));
  }

  private push(bus: number, { kind }: PairMeaning, id: number, limit: LimitName, value: number): void {
    const column = REPORT_COLUMNS.limits;
    const at = this.values.length;
    this.values[at + column.region] = this.formulation.grid.network.buses.region[bus];
    this.values[at + column.kind] = ELEMENT_KINDS.indexOf(kind);
    this.values[at + column.id] = id;
    this.values[at + column.limit] = LIMIT_NAMES.indexOf(limit);
    this.values[at + column.value] = value;
  }
}
