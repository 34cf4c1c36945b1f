import type { Network } from "../grid/network.js";
import { type BlockMatrix, NODE_SIZE } from "../kernel/block-matrix.js";
import type { Program } from "../kernel/program.js";
import { ProgramBuilder, SLOT } from "../kernel/program-builder.js";
import { addSpans, SPAN_SLOT } from "./branch-flow.js";
import { addLines } from "./bus-injection.js";
import { countInjections, Dispatch } from "./dispatch.js";
import { BALANCE_COEFFICIENT, MEANING, PairLabels } from "./labels.js";
import type { Branch, LocalGrid } from "./local-grid.js";
import { BarrierWeights } from "./scaling.js";
import type { Topology } from "./topology.js";

/** A quantity that consensus (10) or (11) holds equal to another region's. */
export interface SharedQuantity {
  bus: number;
  /** `outflow` leaves the bus through a tie to a feeder; `inflow` reaches a feeder's root. */
  quantity: "angle" | "magnitude" | "square" | "activeOutflow" | "reactiveOutflow" | "activeInflow" | "reactiveInflow";
}

export interface FormulationOptions {
  /** $/h per unit of the scaled objective. */
  costScale: number;
  currentLimits: boolean;
  /** Use the cone (29) in place of (5). */
  relaxed: boolean;
  /** Let limits move and balances go unmet, at a cost of 1 per unit. */
  elastic: boolean;
  /** One bus of each island whose angle nothing else fixes. */
  anchors: number[];
  shared: SharedQuantity[];
}

/** The barrier weights of a cone and of a voltage limit, relative to their region's. A cone is known to end up active. */
const CONE_WEIGHT = 0.01;
const VOLTAGE_WEIGHT = 0.5;
/** Below this price of a branch's losses, its cone may not close. */
const LEAST_CONE_PRICE = 0.01;
/** Equal voltage limits, to within this, fix the magnitude. */
const LEAST_VOLTAGE_RANGE = 1e-8;
const ANCHOR_STIFFNESS = 100;

/** The AC optimal power flow of a local grid, as a program in the core, and what its parts mean. */
export class Formulation {
  readonly program: Program;
  readonly dispatch: Dispatch;
  readonly limitLabels = new PairLabels();
  readonly boundLabels = new PairLabels();
  /** The buses with a fixed magnitude, in the order of their pins. */
  readonly fixedBuses: number[] = [];
  /** The unknowns that every formulation of this grid has, whatever is relaxed or elastic. */
  readonly commonUnknowns: number;
  /** How many cones still stand in for equations. */
  openCones = 0;

  constructor(
    readonly grid: LocalGrid,
    readonly topology: Topology,
    matrix: BlockMatrix,
    readonly options: FormulationOptions,
  ) {
    const { network } = grid;
    const branchFlow = topology.model === "branch-flow";
    const spans = topology.branchOfSpan.length;
    const weights = new BarrierWeights(network);
    const { rated, angleLimited } = findLimitedBranches(grid, options.elastic);
    const builder = new ProgramBuilder(matrix, {
      lines: branchFlow ? 0 : grid.branchCount,
      spans,
      limits: rated + angleLimited.length,
      injections: countInjections(network) + options.shared.length + (options.elastic ? 2 * grid.ownBuses : spans),
      shared: options.shared.length,
    });
    builder.model.branchFlow = branchFlow ? 1 : 0;
    builder.model.currentLimits = options.currentLimits ? 1 : 0;

    this.addBuses(builder, weights);
    this.addCopies(builder);
    const context = { builder, grid, topology, weights, labels: this.limitLabels, angleLimited };
    if (branchFlow) addSpans(context);
    else addLines(context);
    this.dispatch = new Dispatch(builder, this.boundLabels, weights, options.costScale);
    this.dispatch.addAll(network, topology.nodeOfBus);
    for (const shared of options.shared) this.addShared(builder, shared);
    for (const bus of options.anchors) builder.anchor(this.unknownOf(bus, SLOT.angle), ANCHOR_STIFFNESS);
    this.commonUnknowns = builder.nextInjection;
    if (options.elastic) this.addElasticBalances(builder, weights);
    else if (options.relaxed && branchFlow) this.addCones(builder, weights);
    this.program = builder.finish(options.elastic ? 1 : 0);
  }

  unknownOf(bus: number, slot: number): number {
    return NODE_SIZE * this.topology.nodeOfBus[bus] + slot;
  }

  /** Gives the grid a network that differs from its own in loads alone. The iterate must be evaluated again. */
  changeLoads(network: Network): void {
    const { buses: before } = this.grid.network;
    const { buses: after } = network;
    const { demand } = this.program;
    const { nodeOfBus } = this.topology;
    for (let bus = 0; bus < after.count; bus++) {
      demand[2 * nodeOfBus[bus]] += after.pd[bus] - before.pd[bus];
      demand[2 * nodeOfBus[bus] + 1] += after.qd[bus] - before.qd[bus];
    }
    this.grid.network = network;
  }

  /** A cone's multiplier is the price of its branch's losses. Where losses are free, or pay, it does not close. */
  relaxationIsInexact(): boolean {
    return this.openCones > 0 && this.program.leastConePrice() < LEAST_CONE_PRICE;
  }

  /** Relaxes (5) again, if it was stated with cones and their prices say that they will close. Returns whether. */
  reopenCones(barrier: number): boolean {
    const spans = this.topology.branchOfSpan.length;
    if (!this.options.relaxed || spans === 0 || this.openCones > 0) return false;
    if (!(this.program.leastConePrice() >= LEAST_CONE_PRICE)) return false;
    this.program.openCones(barrier);
    this.openCones = spans;
    return true;
  }

  /** Imposes (5) as an equation. */
  closeCones(): void {
    if (this.openCones > 0) this.program.closeCones();
    this.openCones = 0;
  }

  /** Loads, shunts, and the voltage limits (4) or (9). Every price starts at the typical one. */
  private addBuses(builder: ProgramBuilder, weights: BarrierWeights): void {
    const { buses, generators } = this.grid.network;
    // A set point holds in the elastic problem too, or raising it would be the cure for every low voltage.
    const staysFixed = (bus: number): boolean => !this.options.elastic || generators.bus.includes(bus);
    const squared = this.topology.model === "branch-flow";
    const meaning = squared ? MEANING.square : MEANING.magnitude;
    for (let bus = 0; bus < buses.count; bus++) {
      const node = this.topology.nodeOfBus[bus];
      const magnitude = NODE_SIZE * node + SLOT.magnitude;
      const vmin = Math.max(buses.vmin[bus], 0);
      const vmax = buses.vmax[bus];
      const start = vmin > 0.5 && vmax < 1.5 ? (vmin + vmax) / 2 : Math.min(Math.max(1, vmin), vmax);
      builder.addDemand(NODE_SIZE * node + SLOT.active, buses.pd[bus]);
      builder.addDemand(NODE_SIZE * node + SLOT.reactive, buses.qd[bus]);
      builder.addShunt(node, buses.gs[bus], buses.bs[bus]);
      builder.setStart(magnitude, squared ? start * start : start);
      builder.setStart(NODE_SIZE * node + SLOT.active, 1);
      if (vmax - vmin < LEAST_VOLTAGE_RANGE && staysFixed(bus)) {
        this.fixedBuses[builder.pin(magnitude)] = bus;
      } else {
        builder.addBounds(
          magnitude,
          squared ? vmin * vmin : vmin,
          squared ? vmax * vmax : vmax,
          VOLTAGE_WEIGHT * weights.unevenOfBus(bus),
          VOLTAGE_WEIGHT * weights.ofBus(bus),
        );
        this.boundLabels.add(meaning, bus);
      }
    }
  }

  /** A copy has no limits, since its owner imposes them. */
  private addCopies(builder: ProgramBuilder): void {
    const { grid } = this;
    for (let bus = grid.ownBuses; bus < grid.busCount; bus++) {
      builder.setStart(this.unknownOf(bus, SLOT.magnitude), 1);
      if (bus === grid.root) {
        builder.setStart(this.unknownOf(bus, SLOT.active), 1);
        builder.anchor(this.unknownOf(bus, SLOT.angle), ANCHOR_STIFFNESS);
      } else {
        builder.pin(this.unknownOf(bus, SLOT.active));
        builder.pin(this.unknownOf(bus, SLOT.reactive));
      }
    }
  }

  private addShared(builder: ProgramBuilder, { bus, quantity }: SharedQuantity): void {
    if (quantity === "angle" || quantity === "magnitude" || quantity === "square") {
      const slot = quantity === "angle" ? SLOT.angle : SLOT.magnitude;
      builder.addShared(this.unknownOf(bus, slot), quantity === "square" && this.topology.model === "bus-injection");
      return;
    }
    const active = quantity === "activeOutflow" || quantity === "activeInflow";
    const outflow = quantity === "activeOutflow" || quantity === "reactiveOutflow";
    builder.addShared(builder.nextInjection, false);
    builder.addInjection(this.unknownOf(bus, active ? SLOT.active : SLOT.reactive), outflow ? 1 : -1, 0);
  }

  /** The slack σ ≥ 0 of each cone. They come last, so that they can be dropped. */
  private addCones(builder: ProgramBuilder, weights: BarrierWeights): void {
    const weight = CONE_WEIGHT * weights.ofBus(0);
    this.openCones = this.topology.branchOfSpan.length;
    for (let span = 0; span < this.openCones; span++) {
      builder.addBounds(builder.nextInjection, 0, Infinity, weight);
      builder.addInjection(NODE_SIZE * 2 * span + SPAN_SLOT.cone, 1, 0);
      this.boundLabels.add(MEANING.none, span);
    }
  }

  /** An injection whose bounds are both zero: it can move only as far as they are stretched. */
  private addElasticBalances(builder: ProgramBuilder, weights: BarrierWeights): void {
    for (let bus = 0; bus < this.grid.ownBuses; bus++) {
      for (const slot of [SLOT.active, SLOT.reactive]) {
        builder.addBounds(builder.nextInjection, 0, 0, weights.ofBus(bus));
        builder.addInjection(this.unknownOf(bus, slot), -BALANCE_COEFFICIENT, 0);
        this.boundLabels.add(slot === SLOT.active ? MEANING.activeBalance : MEANING.reactiveBalance, bus);
      }
    }
  }
}

function findLimitedBranches(grid: LocalGrid, elastic: boolean): { rated: number; angleLimited: number[] } {
  const angleLimited: number[] = [];
  let rated = 0;
  for (let k = 0; k < grid.branchCount; k++) {
    const branch = grid.branch(k);
    if (branch.rate < Infinity) rated++;
    const limited = branch.angleMin > -Infinity || branch.angleMax < Infinity;
    if (limited && grid.balances(branch.from) && (elastic || !ratingImpliesAngles(grid, branch))) angleLimited.push(k);
  }
  return { rated, angleLimited };
}

/** The rating at the to end bounds the series current, and with it the sine of the angle across the impedance. */
function ratingImpliesAngles(grid: LocalGrid, branch: Branch): boolean {
  if (branch.to >= grid.ownBuses) return false;
  const vmin = Math.min(Math.max(grid.network.buses.vmin[branch.to], 0), 1);
  const current = branch.rate / (vmin * vmin) + Math.abs(branch.b) / 2;
  const widest = Math.asin(Math.sqrt(branch.r * branch.r + branch.x * branch.x) * current);
  return branch.shift - widest > branch.angleMin && branch.shift + widest < branch.angleMax;
}
