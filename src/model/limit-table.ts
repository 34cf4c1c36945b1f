import { ABOVE_LOWER, BELOW_UPPER } from "../devices/capability-curve.js";
import { ACTIVE, REACTIVE } from "../devices/generator.js";
import type { Quantity } from "../devices/quantity.js";
import { BoundPairRecord, LimitPairRecord } from "../generated/core-bindings.js";
import { DEGREES_PER_RADIAN } from "../grid/tables/columns.js";
import { SLOT } from "../kernel/program.js";
import type { ElementKind, LimitName } from "../result.js";
import { BALANCE_COEFFICIENT, type Formulation } from "./formulation.js";
import { overlapAt, Watched } from "./margins.js";
import { limitVocabulary, REPORT_COLUMNS } from "./report.js";

/** Below this, per unit, a limit is met and a multiplier is zero. */
export const NEGLIGIBLE = 1e-6;
const WATCHED_KINDS = [ACTIVE, REACTIVE, ABOVE_LOWER, BELOW_UPPER];

/**
 * The rows of a report's `limits` columns: the binding limits with their prices or, for an elastic formulation, the
 * overstepped limits with the amounts by which they would have to move.
 */
export function tabulateLimits(formulation: Formulation): Float64Array {
  const table = new LimitTable(formulation);
  const { core, model } = formulation.program;
  const { rows } = model;
  const list = core.allocate(4 * rows);
  const binding = core.intsAt(list, core.kernels.listBindingRows(model.address, NEGLIGIBLE, list));
  const { slack, dual } = formulation.program;
  const { elastic } = formulation.options;
  for (const row of binding) table.add(row >> 1, row & 1, elastic ? slack[rows + row] - slack[row] : dual[row]);
  core.kernels.arenaRelease(list);
  if (!elastic) table.addPinned();
  return new Float64Array(table.values);
}

/** The limits whose margins leave no room, with the amounts by which they overlap. */
export function tabulateOverlaps(formulation: Formulation): Float64Array {
  const table = new LimitTable(formulation);
  formulation.grid.margins?.forEach((margins, period) => {
    for (let at = 0; at < margins.above.length; at++) {
      if (overlapAt(margins, at) >= 0) table.addOverlap(at, period, overlapAt(margins, at));
    }
  });
  return new Float64Array(table.values);
}

/** Lane 0 of a pair is a lower limit. A `value` is a multiplier, or in an elastic formulation an excess. */
class LimitTable {
  readonly values: number[] = [];
  private readonly limit: LimitPairRecord;
  private readonly bound: BoundPairRecord;
  private readonly watched: Watched;
  private readonly periods: number;
  private readonly baseMVA: number;
  /** Where each violation is, since the segments of a cost overstep the same limit. */
  private readonly violations = new Map<string, number>();

  constructor(private readonly formulation: Formulation) {
    const { core, model } = formulation.program;
    this.limit = new LimitPairRecord(core, model.limits);
    this.bound = new BoundPairRecord(core, model.bounds);
    this.watched = new Watched(formulation.grid);
    this.periods = formulation.foundation.statement.periods;
    this.baseMVA = formulation.grid.network.baseMVA;
  }

  add(pair: number, lane: number, value: number): void {
    const { pairs, dispatch, grid, options, program } = this.formulation;
    const { firstLinearLimit, limitCount } = program.model;
    const pastDevices = pair - dispatch.pairsBefore - dispatch.bounded.length;
    if (pair < firstLinearLimit) {
      this.addRating(this.limit.at(pair).label, lane, Math.floor(pair / pairs.ratings), value);
    } else if (pair < limitCount) {
      const period = Math.floor((pair - firstLinearLimit) / pairs.angles);
      const converted = this.convert(value, 1 / DEGREES_PER_RADIAN);
      this.pushBranch(this.limit.at(pair).label >> 1, lane ? "angmax" : "angmin", period, converted);
    } else if (pair < dispatch.pairsBefore) {
      this.addVoltage(
        this.bound.at(pair - limitCount).bus,
        lane,
        Math.floor((pair - limitCount) / pairs.voltages),
        value,
      );
    } else if (pastDevices < 0) {
      const quantity = dispatch.bounded[pair - dispatch.pairsBefore];
      const segment = pair - dispatch.firstPair[quantity.id];
      const isCorner = segment !== (lane ? dispatch.parts[quantity.id] - 1 : 0);
      if (options.elastic || !isCorner) this.addQuantity(quantity, lane, value);
    } else if (options.elastic) {
      const name = pastDevices & 1 ? "reactive-balance" : "active-balance";
      const period = Math.floor(pastDevices / (2 * grid.ownBuses));
      this.pushBus(this.bound.at(pair - limitCount).bus, name, period, this.baseMVA * BALANCE_COEFFICIENT * value);
    }
  }

  /** A quantity with equal limits has no inequalities. What pushes against it is their multiplier. */
  addPinned(): void {
    const { program, dispatch, foundation } = this.formulation;
    const { fixedBuses, fixedCount } = foundation.columns.record;
    const visit = (pin: number, add: (lane: number, multiplier: number) => void): void => {
      const force = program.pinnedForce(pin);
      if (Math.abs(force) > NEGLIGIBLE) add(force > 0 ? 0 : 1, Math.abs(force));
    };
    for (let period = 0; period < this.periods && fixedCount > 0; period++) {
      program.core.intsAt(fixedBuses, fixedCount).forEach((bus, k) => {
        visit((period * dispatch.pinsBefore) / this.periods + k, (lane, value) =>
          this.addVoltage(bus, lane, period, value),
        );
      });
    }
    dispatch.pinned.forEach((row, k) => {
      visit(dispatch.pinsBefore + k, (lane, value) => this.addQuantity(row, lane, value));
    });
  }

  addOverlap(at: number, period: number, amount: number): void {
    const { element, position, limits } = this.watched.describe(at);
    const { bus, row } = this.formulation.grid.network.generators;
    if (element === "bus") this.pushBus(position, limits[1], period, amount);
    else if (element === "branch") this.pushBranch(position, limits[1], period, this.baseMVA * amount);
    else this.push(bus[position], element, row[position], limits[1], period, this.baseMVA * amount);
  }

  /** Of a watched quantity's lower or upper limit, in a unit of so many per unit. */
  private marginOf(at: number, lane: number, period: number, unit: number): number | undefined {
    const margins = this.formulation.grid.margins?.[period];
    return margins && unit * (lane ? margins.above : margins.below)[at];
  }

  /** For an inequality that moves by `scale` per unit of the user's limit. */
  private convert(value: number, scale: number): number {
    const { elastic, costScale } = this.formulation.options;
    return elastic ? value / scale : value * costScale * scale;
  }

  private addRating(label: number, lane: number, period: number, value: number): void {
    const end = this.watched.loading + (label ^ lane);
    const rate = this.formulation.grid.branch(label >> 1).rate - (this.marginOf(end, 1, period, 1) ?? 0);
    // A rating's row is (s² − rate²) / (2·rate).
    const size = this.formulation.options.elastic ? Math.sqrt(rate * rate + 2 * rate * value) - rate : value;
    const name = (label & 1) === lane ? "rating-from" : "rating-to";
    this.pushBranch(
      label >> 1,
      name,
      period,
      this.convert(size, 1 / this.baseMVA),
      this.marginOf(end, 1, period, this.baseMVA),
    );
  }

  private addVoltage(bus: number, lane: number, period: number, value: number): void {
    const { formulation } = this;
    const name = lane ? "vmax" : "vmin";
    const margin = this.marginOf(bus, lane, period, 1);
    let converted = this.convert(value, 1);
    if (formulation.topology.model === "branch-flow") {
      const vm = Math.sqrt(
        Math.max(formulation.program.valueOf(formulation.unknownOf(bus, SLOT.magnitude, period)), 0),
      );
      converted = formulation.options.elastic
        ? Math.abs(vm - formulation.grid.network.buses[name][bus] + (lane ? 1 : -1) * (margin ?? 0))
        : 2 * vm * converted;
    }
    this.pushBus(bus, name, period, converted, margin);
  }

  private addQuantity(quantity: Quantity, lane: number, value: number): void {
    const { statement } = this.formulation.foundation;
    const { elastic } = this.formulation.options;
    const name = ((elastic && quantity.kind.overstepped) || quantity.limits)[lane];
    if (name === undefined) return;
    const { device, element } = statement.ownerOf(quantity);
    // The objective adds up $/h, and a price of energy is in $ per MWh.
    const hours = quantity.kind.energy && !elastic ? statement.hours : 1;
    const converted = hours * this.convert(value, quantity.scale?.[lane] ?? 1 / this.baseMVA);
    const { active, reactive, lowerCurve, upperCurve } = this.watched;
    const first = [active, reactive, lowerCurve, upperCurve][WATCHED_KINDS.indexOf(quantity.kind)];
    const margin =
      first === undefined
        ? undefined
        : this.marginOf(first + (element.generators?.[0] ?? 0), lane, quantity.period, this.baseMVA);
    this.push(element.buses[0], device.kind, element.row, name, quantity.period, converted, margin);
  }

  private pushBus(bus: number, limit: LimitName, period: number, value: number, margin?: number): void {
    this.push(bus, "bus", this.formulation.grid.network.buses.number[bus], limit, period, value, margin);
  }

  private pushBranch(branch: number, limit: LimitName, period: number, value: number, margin?: number): void {
    const { grid } = this.formulation;
    const { from, to, row } = grid.branch(branch);
    this.push(
      from < grid.ownBuses ? from : to,
      row < 0 ? "tie" : "branch",
      Math.abs(row),
      limit,
      period,
      value,
      margin,
    );
  }

  private push(
    bus: number,
    kind: ElementKind,
    id: number,
    limit: LimitName,
    period: number,
    value: number,
    margin = -1,
  ): void {
    const { grid, options } = this.formulation;
    const { kinds, names } = limitVocabulary();
    const region = grid.network.buses.region[bus];
    if (options.elastic) {
      const key = [region, kind, id, limit, period].join();
      const known = this.violations.get(key);
      if (known !== undefined) {
        this.values[known + REPORT_COLUMNS.limits.value] += value;
        return;
      }
      this.violations.set(key, this.values.length);
    }
    this.values.push(region, kinds.indexOf(kind), id, names.indexOf(limit), value, period, margin);
  }
}
