import { joins } from "../devices/join.js";
import { GridRecord } from "../generated/core-bindings.js";
import { isJoin } from "../grid/joins.js";
import type { Network } from "../grid/network.js";
import type { Core } from "../kernel/core.js";
import type { LocalGrid } from "./local-grid.js";
import { ratingMargin, Watched } from "./margins.js";
import type { Topology } from "./topology.js";

/** A join's own device carries its flow. A line beside it carries nothing, and keeps starts and pivots like any bus's. */
const JOIN_REACTANCE = 1e-3;

/** A local grid's columns in the core, whose loops state its snapshots and read them out. */
export class GridColumns {
  readonly record: GridRecord;
  readonly address: number;
  /** Per unit, in the first snapshot. */
  readonly totalLoad: number;

  constructor(
    private readonly core: Core,
    private readonly grid: LocalGrid,
    topology: Topology,
    first: Network,
  ) {
    const { buses, branches, devices, baseMVA } = first;
    const { ownBuses, busCount, branchCount, ties } = grid;
    const spans = topology.branchOfSpan.length;
    this.address = core.allocating((kernels) => kernels.createGrid(ownBuses, busCount, branchCount, spans));
    const record = new GridRecord(core, this.address);
    const { ints, reals } = core;
    this.record = record;
    record.baseMVA = baseMVA;
    record.root = grid.root;
    ints.set(topology.branchOfSpan, record.branchOfSpan >>> 2);
    ints.set(topology.childOfSpan, record.childOfSpan >>> 2);
    ints.set(buses.region, record.region >>> 2);
    reals.set(buses.number, record.number >>> 3);
    reals.set(buses.vmin, record.vmin >>> 3);
    reals.set(buses.vmax, record.vmax >>> 3);
    this.setLoads(first);
    for (const name of BRANCH_INTEGERS) {
      const at = record[name] >>> 2;
      ints.set(branches[name], at);
      for (let k = 0; k < ties.length; k++) ints[at + branches.count + k] = ties[k][name];
    }
    for (const name of BRANCH_REALS) {
      const at = record[name] >>> 3;
      reals.set(branches[name], at);
      for (let k = 0; k < ties.length; k++) reals[at + branches.count + k] = ties[k][name];
    }
    for (let k = 0; devices[joins.name] && k < branches.count; k++) {
      if (isJoin(branches, k)) core.reals[(record.x >>> 3) + k] = JOIN_REACTANCE;
    }
    this.totalLoad = core.kernels.weighBuses(this.address);
  }

  /** A set point holds in the elastic problem too, or raising it would be the cure for every low voltage. */
  findLimits({ generators }: Network, elastic: boolean): void {
    const yielding = this.core.intsAt(this.record.yielding, this.record.ownBuses).fill(elastic ? 1 : 0);
    if (elastic) for (const bus of generators.bus) yielding[bus] = 0;
    if (this.grid.margins) this.setMargins(0, 0);
    this.core.kernels.findLimits(this.address, elastic);
  }

  /** Moves the voltage limits and the ratings inwards by this share of a period's margins, if there are any. */
  setMargins(period: number, share = 1): void {
    const { core, record, grid } = this;
    const margins = grid.margins?.[period];
    if (!margins) return;
    const { vmin, vmax } = grid.network.buses;
    const { loading } = new Watched(grid);
    core.reals.set(
      vmin.map((limit, bus) => limit + share * margins.below[bus]),
      record.vmin >>> 3,
    );
    core.reals.set(
      vmax.map((limit, bus) => limit - share * margins.above[bus]),
      record.vmax >>> 3,
    );
    const rates = core.realsAt(record.rate, grid.branchCount);
    for (let k = 0; k < rates.length; k++) {
      if (rates[k] < Infinity) rates[k] = grid.branch(k).rate - share * ratingMargin(margins, loading + 2 * k);
    }
  }

  setLoads({ buses }: Network): void {
    const { core, record } = this;
    core.reals.set(buses.pd, record.pd >>> 3);
    core.reals.set(buses.qd, record.qd >>> 3);
    core.reals.set(buses.gs, record.gs >>> 3);
    core.reals.set(buses.bs, record.bs >>> 3);
  }
}

const BRANCH_INTEGERS = ["row", "from", "to"] as const;
const BRANCH_REALS = ["r", "x", "b", "tap", "shift", "rate", "angleMin", "angleMax"] as const;
