import { InputError } from "../errors.js";
import type { Cost, Network } from "../grid/network.js";
import { NODE_SIZE } from "../kernel/block-matrix.js";
import { type ProgramBuilder, SLOT } from "../kernel/program-builder.js";
import { MEANING, type PairLabels, type PairMeaning } from "./labels.js";
import { type BarrierWeights, costAt } from "./scaling.js";

const FREE: Cost = { kind: "polynomial", coefficients: [] };
/** A narrower range, per unit, counts as a fixed output. */
const LEAST_RANGE = 1e-9;
/** A power starts within a range this wide, per unit, or as wide as the grid's load. */
const PLAUSIBLE_RANGE = 10;
/** Power at this multiple of the typical price is a last resort. */
const PROHIBITIVE_PRICE = 100;

/** The most injections that `Dispatch` adds for a network. */
export function countInjections({ generators, dclines }: Network): number {
  let count = 2 * generators.count + 3 * dclines.length;
  for (const costs of [generators.activeCost, generators.reactiveCost, dclines.map(({ cost }) => cost)]) {
    for (const cost of costs) if (cost.kind === "piecewise") count += cost.slopes.length;
  }
  return count;
}

/**
 * Adds the controllable powers to a program: p and q of each generator, then p, q from and q to of each DC line.
 * A fixed power becomes a load, and one with a piecewise-linear cost the sum of an injection per segment.
 */
export class Dispatch {
  /** The scaled cost that no injection carries. */
  constantCost = 0;
  /** Power k is `fixed[k]` plus the unknowns from `firstUnknown[k]` up to the next power's. */
  private readonly firstUnknown: number[] = [];
  private readonly fixed: number[] = [];
  // The equations that the power being added enters.
  private equation = 0;
  private coefficient = 0;
  private secondEquation = 0;
  private secondCoefficient = 0;
  private plausibleRange = PLAUSIBLE_RANGE;

  constructor(
    private readonly builder: ProgramBuilder,
    private readonly labels: PairLabels,
    private readonly weights: BarrierWeights,
    private readonly costScale: number,
  ) {}

  addAll(network: Network, nodeOfBus: Int32Array): void {
    const { buses, generators, dclines } = network;
    this.plausibleRange = Math.max(
      PLAUSIBLE_RANGE,
      buses.pd.reduce((sum, load) => sum + load, 0),
    );
    for (let k = 0; k < generators.count; k++) {
      const node = NODE_SIZE * nodeOfBus[generators.bus[k]];
      const qPerP = generators.qPerP[k];
      const reactiveCost = generators.reactiveCost.length > 0 ? generators.reactiveCost[k] : FREE;
      const tied = !Number.isNaN(qPerP);
      const activeCost = tied ? costAtPowerFactor(network, k, reactiveCost) : generators.activeCost[k];
      this.enter(node + SLOT.active, -1, node + SLOT.reactive, tied ? -qPerP : 0);
      this.addPower(generators.pmin[k], generators.pmax[k], activeCost, MEANING.active, k);
      this.enter(node + SLOT.reactive, -1, 0, 0);
      if (tied) this.addPower(0, 0, FREE, MEANING.none, k);
      else this.addPower(generators.qmin[k], generators.qmax[k], reactiveCost, MEANING.reactive, k);
    }
    dclines.forEach((line, k) => {
      const from = NODE_SIZE * nodeOfBus[line.from];
      const to = NODE_SIZE * nodeOfBus[line.to];
      this.builder.addDemand(to + SLOT.active, line.loss0);
      if (from === to) this.enter(from + SLOT.active, line.loss1, 0, 0);
      else this.enter(from + SLOT.active, 1, to + SLOT.active, line.loss1 - 1);
      this.addPower(line.pmin, line.pmax, line.cost, MEANING.dcActive, k);
      this.enter(from + SLOT.reactive, -1, 0, 0);
      this.addPower(line.qminFrom, line.qmaxFrom, FREE, MEANING.dcReactiveFrom, k);
      this.enter(to + SLOT.reactive, -1, 0, 0);
      this.addPower(line.qminTo, line.qmaxTo, FREE, MEANING.dcReactiveTo, k);
    });
    this.firstUnknown.push(this.builder.nextInjection);
  }

  /** The value of the k-th power, in the order above. */
  power(k: number, state: Float64Array): number {
    let sum = this.fixed[k];
    for (let unknown = this.firstUnknown[k]; unknown < this.firstUnknown[k + 1]; unknown++) sum += state[unknown];
    return sum;
  }

  private enter(equation: number, coefficient: number, secondEquation: number, secondCoefficient: number): void {
    this.equation = equation;
    this.coefficient = coefficient;
    this.secondEquation = secondCoefficient === 0 ? equation : secondEquation;
    this.secondCoefficient = secondCoefficient;
  }

  private addPower(lower: number, upper: number, cost: Cost, meaning: PairMeaning, element: number): void {
    const fixed = upper - lower < LEAST_RANGE;
    this.firstUnknown.push(this.builder.nextInjection);
    this.fixed.push(fixed ? lower : 0);
    if (fixed) {
      this.builder.addDemand(this.equation, this.coefficient * lower);
      this.builder.addDemand(this.secondEquation, this.secondCoefficient * lower);
      this.constantCost += costAt(cost, lower) / this.costScale;
    } else if (cost.kind === "polynomial") {
      this.addSegment(lower, upper, cost.coefficients, meaning, element);
    } else {
      this.addSegments(lower, upper, cost, meaning, element);
    }
  }

  /** The first segment starts at the lower limit and the others at zero. Rising slopes fill them in order. */
  private addSegments(
    lower: number,
    upper: number,
    { slopes, intercepts }: Extract<Cost, { kind: "piecewise" }>,
    meaning: PairMeaning,
    element: number,
  ): void {
    let start = lower;
    for (let k = 0; start < upper; k++) {
      const corner = k + 1 < slopes.length ? (intercepts[k] - intercepts[k + 1]) / (slopes[k + 1] - slopes[k]) : upper;
      const end = upper - corner >= LEAST_RANGE ? corner : upper;
      if (end < upper && end - start < LEAST_RANGE) continue;
      const first = start === lower;
      const lanes: PairMeaning["lanes"] = [
        first ? meaning.lanes[0] : undefined,
        end === upper ? meaning.lanes[1] : undefined,
      ];
      const line = [first ? intercepts[k] : 0, slopes[k]];
      this.addSegment(first ? start : 0, first ? end : end - start, line, { ...meaning, lanes }, element);
      start = end;
    }
  }

  /** The middle of the range, or of its plausible part where a limit stands for "none". */
  private startOf(lower: number, upper: number, cost: number[]): number {
    const idle = Math.min(Math.max(0, lower), upper);
    if (upper - lower === Infinity || cost[1] > PROHIBITIVE_PRICE * this.costScale) return idle;
    return (Math.max(lower, idle - this.plausibleRange) + Math.min(upper, idle + this.plausibleRange)) / 2;
  }

  private addSegment(lower: number, upper: number, cost: number[], meaning: PairMeaning, element: number): void {
    const { builder } = this;
    const range = upper - lower;
    const unknown = builder.nextInjection;
    const injection = builder.addInjection(this.equation, this.coefficient, this.startOf(lower, upper, cost));
    injection.secondEquation = this.secondEquation;
    injection.secondCoefficient = this.secondCoefficient;
    builder.setCost(cost, 1 / this.costScale);
    if (cost.length > 0) this.constantCost += cost[0] / this.costScale;
    if (builder.addBounds(unknown, lower, upper, this.weights.ofRange(range))) this.labels.add(meaning, element);
  }
}

/** The cost of p and of q = qPerP·p together, as a function of p. */
function costAtPowerFactor({ generators }: Network, k: number, reactive: Cost): Cost {
  const active = generators.activeCost[k];
  if (reactive.kind === "polynomial" && reactive.coefficients.length === 0) return active;
  if (active.kind === "piecewise" || reactive.kind === "piecewise") {
    throw new InputError(
      `generator ${generators.row[k]} has a constant power factor and costs for both P and Q, which must then be ` +
        "polynomials; fold the reactive cost into the active one",
    );
  }
  const degree = Math.max(active.coefficients.length, reactive.coefficients.length);
  const coefficients = Array.from(
    { length: degree },
    (_, power) =>
      (active.coefficients[power] ?? 0) + (reactive.coefficients[power] ?? 0) * generators.qPerP[k] ** power,
  );
  return { kind: "polynomial", coefficients };
}
