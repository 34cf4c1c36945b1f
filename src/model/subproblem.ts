import type { Islands } from "../grid/islands.js";
import type { Network } from "../grid/network.js";
import { BlockMatrix, type FactorizerSource, NODE_SIZE } from "../kernel/block-matrix.js";
import type { Core } from "../kernel/core.js";
import type { Program, Snapshot } from "../kernel/program.js";
import type { Changes } from "../options.js";
import { InteriorPoint } from "../region/interior-point.js";
import { Formulation, type FormulationOptions } from "./formulation.js";
import { BALANCE_COEFFICIENT } from "./labels.js";
import type { LocalGrid } from "./local-grid.js";
import type { Topology } from "./topology.js";

/** Limits curvature z / s to its inverse. Beyond that, rounding in the condensed limits swamps the Hessian. */
const SOFTNESS = 1e-9;
/** A start lies this share of a range inside its bounds, and a limit's slack starts at this much at least. */
const BOUND_MARGIN = 0.01;
const LEAST_START_SLACK = 0.01;

/** A local grid's optimal power flow with its solver. It can be stated anew on the same symbolic analysis. */
export class Subproblem {
  formulation: Formulation;
  solver: InteriorPoint;
  private readonly matrix: BlockMatrix;

  constructor(
    core: Core,
    readonly grid: LocalGrid,
    readonly islands: Islands,
    private readonly topology: Topology,
    private options: FormulationOptions,
    factorizer: FactorizerSource,
  ) {
    this.matrix = new BlockMatrix(core, topology.pattern, factorizer);
    this.formulation = this.formulate();
    this.solver = new InteriorPoint(this.program);
  }

  get program(): Program {
    return this.formulation.program;
  }

  get elastic(): boolean {
    return this.options.elastic;
  }

  /** Generation cost in $/h. */
  costOf(scaledCost: number): number {
    return (scaledCost + this.formulation.dispatch.constantCost) * this.options.costScale;
  }

  /** Whether these changes to the original network leave all but the loads as they are stated here. */
  needsOnlyLoads(original: Network, changes: Changes | undefined): boolean {
    return !this.elastic && !changes?.generators?.length && this.grid.network.generators === original.generators;
  }

  startCold(barrier: number): void {
    if (this.topology.model === "bus-injection") this.program.moveToIdleVoltages();
    this.center(barrier);
  }

  /** Returns false, with nothing changed, if the earlier program had other unknowns or inequalities. */
  startFrom(earlier: Snapshot, barrier: number): boolean {
    const { program } = this;
    if (earlier.state.length !== program.model.unknowns || earlier.slack.length !== program.model.slacks) return false;
    program.adopt(earlier);
    program.recenter(barrier);
    this.solver.restart(barrier);
    return true;
  }

  /** Turns to the elastic problem, from the cold start, or back from it, from the feasible point that it found. */
  reformulate(elastic: boolean, barrier: number): void {
    const feasible = elastic ? undefined : this.program.snapshot().state;
    this.options = { ...this.options, elastic, relaxed: false };
    this.formulation = this.formulate();
    this.solver = new InteriorPoint(this.program);
    if (elastic) {
      this.program.model.costWeight = 0;
      // No balance is worth more than leaving it unmet costs. Far beyond that, its curvature would stall the steps.
      if (this.topology.model === "bus-injection") this.program.model.mostPrice = 2 / BALANCE_COEFFICIENT;
      this.clearPrices();
      this.startCold(barrier);
      return;
    }
    const { state } = this.program;
    for (let unknown = 0; feasible && unknown < this.formulation.commonUnknowns; unknown++) {
      const isMultiplier = unknown < NODE_SIZE * this.matrix.nodes && unknown % NODE_SIZE >= 2;
      if (!isMultiplier) state[unknown] = feasible[unknown];
    }
    this.program.center(barrier, barrier / 10, barrier / 10);
    this.solver.restart(barrier);
  }

  /** The most by which the elastic iterate oversteps a limit. */
  worstExcess(): number {
    const { slack, model } = this.program;
    let worst = 0;
    for (let row = 0; row < model.rows; row++) worst = Math.max(worst, slack[model.rows + row] - slack[row]);
    return worst;
  }

  private clearPrices(): void {
    const { state } = this.program;
    for (let node = 0; node < this.matrix.nodes; node++) state.fill(0, NODE_SIZE * node + 2, NODE_SIZE * (node + 1));
  }

  private center(barrier: number): void {
    this.program.center(barrier, BOUND_MARGIN, LEAST_START_SLACK);
    this.solver.restart(barrier);
  }

  private formulate(): Formulation {
    const formulation = new Formulation(this.grid, this.topology, this.matrix, this.options);
    formulation.program.model.softness = SOFTNESS;
    return formulation;
  }
}

/** For each island, the bus eliminated last. It is well connected, so the other angles move least against it. */
export function centralBuses({ count, ofBus }: Islands, { nodeOfBus }: Topology): number[] {
  const buses: number[] = new Array(count).fill(-1);
  for (let bus = 0; bus < ofBus.length; bus++) {
    const best = buses[ofBus[bus]];
    if (best < 0 || nodeOfBus[bus] > nodeOfBus[best]) buses[ofBus[bus]] = bus;
  }
  return buses;
}
