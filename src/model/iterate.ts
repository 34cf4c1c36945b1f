import type { Statement } from "../devices/statement.js";
import { LimitPairRecord } from "../generated/core-bindings.js";
import { NODE_SIZE } from "../kernel/block-matrix.js";
import type { Dispatch } from "./dispatch.js";
import type { Formulation, PairCounts } from "./formulation.js";
import { ROW_MULTIPLIER } from "./structure.js";

/** Where a formulation keeps the things that another one of the same grid may have too. */
interface Places extends Pick<Dispatch, "parts" | "firstUnknown" | "firstPair"> {
  periods: number;
  position: Int32Array;
  pairs: PairCounts;
  /** For each rating: `LimitPair.label`. */
  labels: Int32Array;
  firstFlow: number;
  commonUnknowns: number;
  /** The first pair of bounds after the devices'. */
  commonPairs: number;
  /** An elastic problem has a second slack and multiplier for each of these, after all the first ones. */
  rows: number;
}

/** A copy of a subproblem's iterate, outside the core. */
export interface Iterate {
  state: Float64Array;
  slack: Float64Array;
  dual: Float64Array;
  openCones: number;
  /** The period of the series at which its first snapshot lies. */
  offset: number;
  places: Places;
}

const placesByFormulation = new WeakMap<Formulation, Places>();

export function placesOf(formulation: Formulation): Places {
  let places = placesByFormulation.get(formulation);
  if (places) return places;
  const { program, dispatch, pairs, firstFlow, commonUnknowns, structure } = formulation;
  const limit = new LimitPairRecord(program.core, program.model.limits);
  const labels = new Int32Array(program.model.firstLinearLimit);
  for (let k = 0; k < labels.length; k++) labels[k] = limit.at(k).label;
  const { parts, firstUnknown, firstPair } = dispatch;
  places = {
    ...{ parts, firstUnknown, firstPair, pairs, labels, firstFlow, commonUnknowns },
    periods: formulation.foundation.statement.periods,
    position: structure.position,
    commonPairs: dispatch.pairsBefore + dispatch.bounded.length,
    rows: program.model.rows,
  };
  placesByFormulation.set(formulation, places);
  return places;
}

/**
 * For each period of a horizon that has moved by `shift`: the earlier period to start from. One that was outside takes
 * the same time of another day if there was that, and else the nearest.
 */
export function earlierPeriods(periods: number, hours: number, shift: number): number[] {
  const day = Math.max(Math.round(24 / hours), 1);
  return Array.from({ length: periods }, (_, period) => {
    const nearest = Math.max(Math.min(period + shift, periods - 1), 0);
    const beyond = period + shift - nearest;
    const sameTime = period + shift - Math.sign(beyond) * day * Math.ceil(Math.abs(beyond) / day);
    return sameTime >= 0 && sameTime < periods ? sameTime : nearest;
  });
}

/** By id within a period: 1 for the quantities of a device that stores energy. */
export function storesEnergy({ sections, idsPerPeriod }: Statement): Uint8Array {
  const marks = new Uint8Array(idsPerPeriod);
  for (const { device, elements, first } of sections) {
    if (device.quantities.some(({ energy }) => energy))
      marks.fill(1, first, first + elements.length * device.quantities.length);
  }
  return marks;
}

/** Carries an iterate into another formulation of its grid, element by element. Both are elastic, or neither is. */
export class Transfer {
  private readonly from: Places;
  private readonly to: Places;
  private readonly idsPerPeriod: number;
  private readonly sources: number[];
  private readonly stores: Uint8Array;

  /** Snapshot t takes the earlier snapshot t + `shift`, or one like it. */
  constructor(
    private readonly earlier: Iterate,
    private readonly formulation: Formulation,
    private readonly shift: number,
  ) {
    this.from = earlier.places;
    this.to = placesOf(formulation);
    const { statement } = formulation.foundation;
    this.idsPerPeriod = statement.idsPerPeriod;
    this.sources = earlierPeriods(statement.periods, statement.hours, shift);
    this.stores = storesEnergy(statement);
  }

  /** Pinned unknowns keep their own values. With `evaluateNew`, a new row takes the value of its terms. */
  carryUnknowns(evaluateNew = true): void {
    const { from, to, formulation } = this;
    const { program, topology, dispatch, structure } = formulation;
    const { state, model } = program;
    const old = this.earlier.state;
    const pins = program.core.intsAt(model.pinned, model.pinnedCount);
    const held = Array.from(pins, (unknown) => state[unknown]);
    const flows = (to.commonUnknowns - to.firstFlow) / to.periods;
    const extras = this.sharedExtras();
    for (let period = 0; period < to.periods; period++) {
      const source = this.sources[period];
      const [oldFirst, first] = [source * topology.nodes, period * topology.nodes];
      copyNodes(old, from.position.subarray(oldFirst), state, to.position.subarray(first, first + topology.nodes));
      copy(old, from.firstFlow + source * flows, state, to.firstFlow + period * flows, flows);
      copy(old, from.commonUnknowns + source * extras, state, to.commonUnknowns + period * extras, extras);
    }
    const firstInjection = NODE_SIZE * model.nodes;
    this.eachCommonQuantity((oldId, id) => {
      copy(old, from.firstUnknown[oldId], state, to.firstUnknown[id], to.parts[id]);
      if (to.firstUnknown[id] >= firstInjection) return;
      state[to.firstUnknown[id] + ROW_MULTIPLIER] = old[from.firstUnknown[oldId] + ROW_MULTIPLIER];
    });
    for (const row of evaluateNew ? structure.rows : []) {
      if (from.parts[this.oldIdOf(row.id)] === 0) state[to.firstUnknown[row.id]] = dispatch.sumOfTerms(row, state);
    }
    for (let k = 0; k < pins.length; k++) state[pins[k]] = held[k];
  }

  /** The slacks and multipliers of the inequalities that both have. */
  carryInequalities(): void {
    const { from, to, earlier } = this;
    const { slack, dual } = this.formulation.program;
    for (let part = 0; part * to.rows < slack.length; part++) {
      this.carryPairs(earlier.slack.subarray(part * from.rows), slack.subarray(part * to.rows));
      this.carryPairs(earlier.dual.subarray(part * from.rows), dual.subarray(part * to.rows));
    }
  }

  private carryPairs(old: Float64Array, values: Float64Array): void {
    const { from, to } = this;
    const copyPairs = (source: number, target: number, count: number): void =>
      copy(old, 2 * source, values, 2 * target, 2 * count);
    const copySnapshots = (source: number, target: number, count: number): void => {
      for (let period = 0; period < to.periods; period++) {
        copyPairs(source + this.sources[period] * count, target + period * count, count);
      }
    };
    let [source, target] = [0, 0];
    for (const kind of ["ratings", "angles", "voltages"] as const) {
      if (from.pairs[kind] === to.pairs[kind]) copySnapshots(source, target, to.pairs[kind]);
      source += from.periods * from.pairs[kind];
      target += to.periods * to.pairs[kind];
    }
    copySnapshots(from.commonPairs, to.commonPairs, this.sharedExtras());
    if (from.pairs.ratings === to.pairs.ratings) this.turnRatings(values);
    this.eachCommonQuantity((oldId, id) => {
      if (from.firstPair[oldId] >= 0 && to.firstPair[id] >= 0)
        copyPairs(from.firstPair[oldId], to.firstPair[id], to.parts[id]);
    });
  }

  /** The id that a quantity has in the earlier snapshot that its own takes. */
  private oldIdOf(id: number): number {
    const period = Math.floor(id / this.idsPerPeriod);
    // Energy goes on from the nearest period, not from another day's.
    const nearest = Math.max(Math.min(period + this.shift, this.from.periods - 1), 0);
    const source = this.stores[id - period * this.idsPerPeriod] ? nearest : this.sources[period];
    return id + (source - period) * this.idsPerPeriod;
  }

  /** The elastic balances of a snapshot, or its cones if both have them open. */
  private sharedExtras(): number {
    if (this.formulation.options.elastic) return 2 * this.formulation.grid.ownBuses;
    return this.earlier.openCones > 0 ? this.formulation.openCones / this.to.periods : 0;
  }

  /** Which end of a branch has lane 0 depends on the order of elimination. */
  private turnRatings(values: Float64Array): void {
    const { from, to } = this;
    const { ratings } = to.pairs;
    for (let period = 0; period < to.periods; period++) {
      const distance = (this.sources[period] - period) * ratings;
      for (let k = period * ratings; k < (period + 1) * ratings; k++) {
        if (from.labels[k + distance] !== to.labels[k]) swapLanes(values, k);
      }
    }
  }

  private eachCommonQuantity(visit: (oldId: number, id: number) => void): void {
    const { from, to } = this;
    for (let id = 0; id < to.parts.length; id++) {
      if (to.parts[id] === 0) continue;
      const oldId = this.oldIdOf(id);
      if (from.parts[oldId] === to.parts[id]) visit(oldId, id);
    }
  }
}

function copy(source: Float64Array, from: number, target: Float64Array, to: number, count: number): void {
  for (let k = 0; k < count; k++) target[to + k] = source[from + k];
}

function copyNodes(source: Float64Array, from: Int32Array, target: Float64Array, to: Int32Array): void {
  for (let k = 0; k < to.length; k++) copy(source, NODE_SIZE * from[k], target, NODE_SIZE * to[k], NODE_SIZE);
}

function swapLanes(values: Float64Array, pair: number): void {
  const first = values[2 * pair];
  values[2 * pair] = values[2 * pair + 1];
  values[2 * pair + 1] = first;
}
