import { Statement } from "../devices/statement.js";
import type { Islands } from "../grid/islands.js";
import type { Network } from "../grid/network.js";
import { BlockMatrix, type FactorizerSource, NODE_SIZE } from "../kernel/block-matrix.js";
import type { Core } from "../kernel/core.js";
import type { Program } from "../kernel/program.js";
import { hoursOf, snapshotsOf } from "../network/snapshots.js";
import type { Changes } from "../options.js";
import { BALANCE_COEFFICIENT, Formulation, type FormulationOptions, type Foundation } from "./formulation.js";
import { GridColumns } from "./grid-columns.js";
import { type Iterate, placesOf, Transfer } from "./iterate.js";
import type { LocalGrid } from "./local-grid.js";
import { Watched, withGeneratorMargins } from "./margins.js";
import { inheritRows, omittedExcess, stateOmitted } from "./omissions.js";
import { centerByDisturbance } from "./recede.js";
import { type BoundaryNodes, Structure } from "./structure.js";
import type { Topology } from "./topology.js";

/** A start lies this share of a range inside its bounds, and a limit's slack starts at this much at least. */
const BOUND_MARGIN = 0.01;
const MIN_START_SLACK = 0.01;

/**
 * A local grid's optimal power flow over all its periods, as the algorithms see it. `reformulate` replaces its
 * `program`; `tighten` also its matrix and its `boundary`. Each way of starting leaves the iterate evaluated.
 */
export class Subproblem {
  formulation: Formulation;
  private readonly columns: GridColumns;
  private readonly statement: Statement;
  /** The part of the arena that the matrix and the programs on it take. */
  private extent = { start: 0, end: 0 };
  private tightened: boolean;

  /** With `earlier`, the iterate that `startFrom` will get, it states from the outset the lazy rows that that had. */
  constructor(
    private readonly core: Core,
    readonly grid: LocalGrid,
    readonly islands: Islands,
    private readonly topology: Topology,
    private options: FormulationOptions,
    private readonly factorizer: FactorizerSource,
    earlier?: Iterate,
  ) {
    const watched = new Watched(grid);
    const snapshots = snapshotsOf(grid.network).map((each, period) =>
      withGeneratorMargins(each, watched, grid.margins?.[period]),
    );
    this.tightened = grid.margins !== undefined;
    this.columns = new GridColumns(core, grid, topology, snapshots[0]);
    this.statement = new Statement(snapshots, hoursOf(grid.network), options.currentLimits);
    if (earlier) inheritRows(this.statement, earlier, this.offset - earlier.offset);
    this.formulation = this.restate();
  }

  get program(): Program {
    return this.formulation.program;
  }

  get snapshots(): number {
    return this.statement.periods;
  }

  get boundary(): BoundaryNodes {
    return this.formulation.structure.boundary;
  }

  get elastic(): boolean {
    return this.options.elastic;
  }

  /** Whether `omittedExcess` can ever be above zero. */
  get mayOmit(): boolean {
    return this.statement.exclusions.length > 0 || this.formulation.structure.rows.length < this.statement.rows.length;
  }

  /** In $/h, or with a horizon in $ over all of it. */
  costOf(scaledCost: number): number {
    return (scaledCost + this.formulation.dispatch.constantCost) * this.options.costScale * this.statement.hours;
  }

  /** Whether these changes to the original network leave all but the loads as they are stated here. */
  needsOnlyLoads(original: Network, changes: Changes = {}): boolean {
    const { generators, devices, timeline } = this.grid.network;
    if (
      this.elastic ||
      this.tightened ||
      this.grid.margins ||
      timeline ||
      original.buses.dependent ||
      generators !== original.generators ||
      devices !== original.devices
    ) {
      return false;
    }
    return Object.entries(changes).every(
      ([key, value]) => key === "loadScale" || key === "loads" || !value || value.length === 0,
    );
  }

  startCold(barrier: number): void {
    if (this.topology.model === "bus-injection") this.program.moveToIdleVoltages();
    this.program.center(barrier, BOUND_MARGIN, MIN_START_SLACK);
  }

  /** A copy that outlives the program. */
  iterate(): Iterate {
    const { formulation, offset } = this;
    const { state, slack, dual } = formulation.program;
    const copies = { state: state.slice(), slack: slack.slice(), dual: dual.slice() };
    return { ...copies, openCones: formulation.openCones, offset, places: placesOf(formulation) };
  }

  /**
   * Takes over whatever this problem shares with an earlier one of its grid, and starts the rest cold. Snapshot t
   * takes the earlier t + `shift`, or one like it; by default the shift is that of the series' window.
   */
  startFrom(earlier: Iterate, barrier: number, shift = this.offset - earlier.offset): void {
    const { formulation } = this;
    const { program } = formulation;
    if (earlier.openCones === 0) program.imposeCones();
    if (shift === 0 && earlier.places === placesOf(formulation) && earlier.openCones === formulation.openCones) {
      program.state.set(earlier.state);
      program.slack.set(earlier.slack);
      program.dual.set(earlier.dual);
    } else {
      const transfer = new Transfer(earlier, formulation, shift);
      transfer.carryUnknowns();
      program.center(barrier, BOUND_MARGIN, MIN_START_SLACK);
      // Centering has moved everything inside its bounds, which only the new parts needed.
      transfer.carryUnknowns(false);
      transfer.carryInequalities();
    }
    if (shift !== 0) centerByDisturbance(formulation);
    else program.recenter(barrier);
  }

  /** Turns to the elastic problem, from the cold start, or back from it, from the feasible point that it found. */
  reformulate(elastic: boolean, barrier: number): void {
    const feasible = elastic ? undefined : this.program.state.slice();
    const onTop = this.core.bytesInUse === this.extent.end;
    this.options = { ...this.options, elastic, relaxed: false };
    this.formulation = this.formulate(this.formulation.foundation);
    if (onTop) this.extent.end = this.core.bytesInUse;
    const { state, model, core } = this.program;
    const nodeUnknowns = NODE_SIZE * model.nodes;
    if (!feasible) {
      for (let first = 0; first < nodeUnknowns; first += NODE_SIZE) state.fill(0, first + 2, first + NODE_SIZE);
      this.startCold(barrier);
      return;
    }
    for (const unknown of core.intsAt(model.pinned, model.pinnedCount)) feasible[unknown] = state[unknown];
    for (let unknown = 0; unknown < this.formulation.commonUnknowns; unknown++) {
      const isMultiplier = unknown < nodeUnknowns && unknown % NODE_SIZE >= 2;
      if (!isMultiplier) state[unknown] = feasible[unknown];
    }
    this.program.center(barrier, barrier / 10, barrier / 10);
  }

  /** The most by which the elastic iterate oversteps a limit. */
  worstExcess(): number {
    const { slack, model } = this.program;
    let worst = 0;
    for (let row = 0; row < model.rows; row++) worst = Math.max(worst, slack[model.rows + row] - slack[row]);
    return worst;
  }

  /** Per unit: the most by which the iterate breaks a ramp that is not stated, or charges while it discharges. */
  omittedExcess(final: boolean): number {
    return omittedExcess(this.formulation, final);
  }

  /**
   * Moves the iterate to this barrier, after stating the problem again with the ramps that it needs, and with each
   * battery that charges while it discharges held to its net direction in that period. Returns whether there were any.
   */
  tighten(final: boolean, barrier: number): boolean {
    if (!stateOmitted(this.formulation, final)) {
      this.program.recenter(barrier);
      return false;
    }
    const earlier = this.iterate();
    this.tightened = true;
    if (this.core.bytesInUse === this.extent.end) this.core.kernels.arenaRelease(this.extent.start);
    this.formulation = this.restate();
    this.startFrom(earlier, barrier);
    return true;
  }

  private get offset(): number {
    return this.grid.network.timeline?.offset ?? 0;
  }

  private restate(): Formulation {
    const { core, grid, columns, statement } = this;
    const start = core.bytesInUse;
    const structure = new Structure(core, this.topology, statement);
    const matrix = new BlockMatrix(core, structure.pattern, this.factorizer);
    const formulation = this.formulate({ grid, columns, statement, structure, matrix });
    this.extent = { start, end: core.bytesInUse };
    return formulation;
  }

  private formulate(foundation: Foundation): Formulation {
    const formulation = new Formulation(foundation, this.options);
    if (!this.elastic) return formulation;
    const { model } = formulation.program;
    model.costWeight = 0;
    // No balance is worth more than leaving it unmet costs. Far beyond that, its curvature would stall the steps.
    if (this.topology.model === "bus-injection") model.maxPrice = 2 / BALANCE_COEFFICIENT;
    return formulation;
  }
}
