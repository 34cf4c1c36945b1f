import type { Statement } from "../devices/statement.js";
import { ModelRecord } from "../generated/core-bindings.js";
import type { Network } from "../grid/network.js";
import { type BlockMatrix, NODE_SIZE } from "../kernel/block-matrix.js";
import { Program, SLOT } from "../kernel/program.js";
import { countDeviceParts, Dispatch } from "./dispatch.js";
import type { GridColumns } from "./grid-columns.js";
import type { LocalGrid } from "./local-grid.js";
import type { Structure } from "./structure.js";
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
  /** Those of one snapshot. The program has them snapshot by snapshot. */
  shared: SharedQuantity[];
}

/** What all formulations on one matrix have in common. */
export interface Foundation {
  grid: LocalGrid;
  columns: GridColumns;
  statement: Statement;
  structure: Structure;
  matrix: BlockMatrix;
}

/** How many pairs of inequalities of each kind a snapshot has. All snapshots' ratings come first, and so on. */
export interface PairCounts {
  ratings: number;
  angles: number;
  voltages: number;
}

/** How much power one unit of an elastic balance supplies. It is small, so that moving a limit is far cheaper. */
export const BALANCE_COEFFICIENT = 1e-2;
/** Limits curvature z / s to its inverse. Beyond that, rounding in the condensed limits swamps the Hessian. */
const SOFTNESS = 1e-9;

/**
 * Negative prices make a few buses concave in a few periods, and an even shift that mends those would slow all others
 * to a creep. With this weight, the first shift that is tried just cancels a negative diagonal.
 */
const CONCAVITY_WEIGHT = 1e4;

/** The AC optimal power flow of a local grid in all its periods, as a program in the core, and what its parts mean. */
export class Formulation {
  readonly program: Program;
  readonly dispatch: Dispatch;
  readonly grid: LocalGrid;
  readonly topology: Topology;
  readonly structure: Structure;
  readonly pairs: PairCounts;
  /** The injections that are shared flows, then the first of the elastic balances or cones. */
  readonly firstFlow: number;
  readonly commonUnknowns: number;

  constructor(
    readonly foundation: Foundation,
    readonly options: FormulationOptions,
  ) {
    const { grid, columns, statement, structure, matrix } = foundation;
    const { topology } = structure;
    const { periods, snapshots } = statement;
    const { elastic, costScale, shared } = options;
    this.grid = grid;
    this.topology = topology;
    this.structure = structure;
    columns.findLimits(grid.network, elastic);
    const { ratedCount: ratings, angleLimitedCount: angles } = columns.record;
    const { injections, couplings, terms, squares } = countDeviceParts(statement, structure);
    const { core } = matrix;
    const { kernels } = core;
    const [penalty, rows] = [elastic ? 1 : 0, structure.rows.length];
    const room = [injections, rows, couplings, terms, squares, periods * shared.length] as const;
    const address = core.allocating(() =>
      kernels.createModel(matrix.address, columns.address, periods, penalty, ...room),
    );
    const model = new ModelRecord(core, address);
    model.currentLimits = options.currentLimits ? 1 : 0;
    model.softness = SOFTNESS;
    model.concavityWeight = periods > 1 ? CONCAVITY_WEIGHT : 0;

    for (let period = 0; period < periods; period++) {
      columns.setLoads(snapshots[period]);
      columns.setMargins(period);
      kernels.addSnapshot(address, columns.address, this.nodesOf(period), period);
      for (const bus of options.anchors) kernels.anchorAngle(address, this.unknownOf(bus, 0, period) / NODE_SIZE);
    }
    this.pairs = { ratings, angles, voltages: model.boundCount / periods };
    this.dispatch = new Dispatch(core, model, structure, statement, {
      costScale,
      elastic,
      totalLoad: columns.totalLoad,
    });
    this.firstFlow = NODE_SIZE * model.nodes + model.injectionCount;
    for (let period = 0; period < periods; period++) for (const each of shared) this.addShared(address, each, period);
    this.commonUnknowns = NODE_SIZE * model.nodes + model.injectionCount;
    for (let period = 0; elastic && period < periods; period++) {
      kernels.addElasticBalances(address, columns.address, this.nodesOf(period), BALANCE_COEFFICIENT);
    }
    if (options.relaxed && !elastic) {
      kernels.addCones(address, columns.address);
      model.conesOpen = model.spanCount > 0 ? 1 : 0;
    }
    core.allocating(() => kernels.finishModel(address));
    this.program = new Program(matrix, model);
  }

  /** How many cones still stand in for equations. */
  get openCones(): number {
    const { conesOpen, spanCount } = this.program.model;
    return conesOpen ? spanCount : 0;
  }

  unknownOf(bus: number, slot: number, snapshot = 0): number {
    return this.structure.unknownOf(bus, slot, snapshot);
  }

  /** The address of the list of a snapshot's nodes in the matrix. */
  nodesOf(snapshot: number): number {
    return this.structure.pattern.position + 4 * snapshot * this.topology.nodes;
  }

  /** Gives a grid of one period a network that differs from its own in loads alone. The iterate must be evaluated again. */
  changeLoads(network: Network): void {
    const { buses: before } = this.grid.network;
    const { buses: after } = network;
    const { demand } = this.program;
    const { position } = this.structure;
    for (let bus = 0; bus < after.count; bus++) {
      demand[2 * position[bus]] += after.pd[bus] - before.pd[bus];
      demand[2 * position[bus] + 1] += after.qd[bus] - before.qd[bus];
    }
    this.grid.network = network;
    this.foundation.statement.snapshots[0] = network;
  }

  private addShared(model: number, { bus, quantity }: SharedQuantity, period: number): void {
    const { kernels } = this.foundation.matrix.core;
    if (quantity === "angle" || quantity === "magnitude" || quantity === "square") {
      const unknown = this.unknownOf(bus, quantity === "angle" ? SLOT.angle : SLOT.magnitude, period);
      kernels.addShared(model, unknown, quantity === "square" && this.topology.model === "bus-injection");
      return;
    }
    const active = quantity === "activeOutflow" || quantity === "activeInflow";
    const outflow = quantity === "activeOutflow" || quantity === "reactiveOutflow";
    const equation = this.unknownOf(bus, active ? SLOT.active : SLOT.reactive, period);
    kernels.addShared(model, kernels.addInjection(model, equation, outflow ? 1 : -1, 0, 0, 0), false);
  }
}
