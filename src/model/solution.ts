import { ACTIVE, generators, REACTIVE } from "../devices/generator.js";
import { ACTIVE_FLOW, joins, REACTIVE_FLOW } from "../devices/join.js";
import type { QuantityKind } from "../devices/quantity.js";
import type { Section } from "../devices/statement.js";
import { isJoin } from "../grid/joins.js";
import { costAt } from "../grid/tables/costs.js";
import { SLOT } from "../kernel/program.js";
import type { Formulation } from "./formulation.js";
import { type Inputs, tabulateInputs } from "./inputs.js";
import { tabulateLimits, tabulateOverlaps } from "./limit-table.js";
import { type Margins, Watched } from "./margins.js";
import { type Interior, REPORT_COLUMNS, type Report, type TieEndState } from "./report.js";
import type { Subproblem } from "./subproblem.js";

/** A subproblem's iterate in the terms of its grid. Every list holds one snapshot after the other. */
export class Solution {
  /** Of own buses and copies. The angles are relative to an arbitrary zero until `shiftAngles`. */
  readonly vm: Float64Array;
  readonly va: Float64Array;
  private readonly formulation: Formulation;
  /** From a scaled multiplier to $/MWh. An elastic problem has no prices. */
  private readonly priceScale: number;

  constructor(private readonly subproblem: Subproblem) {
    const { formulation, grid, snapshots } = subproblem;
    const { core, model } = formulation.program;
    const { record } = formulation.foundation.columns;
    const { busCount } = grid;
    this.formulation = formulation;
    this.priceScale = subproblem.elastic ? 0 : formulation.options.costScale / grid.network.baseMVA;
    this.vm = new Float64Array(snapshots * busCount);
    this.va = new Float64Array(snapshots * busCount);
    for (let snapshot = 0; snapshot < snapshots; snapshot++) {
      core.kernels.readVoltages(model.address, record.address, formulation.nodesOf(snapshot));
      this.vm.set(core.realsAt(record.vm, busCount), snapshot * busCount);
      this.va.set(core.realsAt(record.va, busCount), snapshot * busCount);
    }
  }

  angleAt(bus: number, snapshot = 0): number {
    return this.va[snapshot * this.subproblem.grid.busCount + bus];
  }

  /** The angle of each island's first reference bus, or of its first bus where it has none. */
  referenceAngles(): number[] {
    const { islands, grid, snapshots } = this.subproblem;
    const { reference } = grid.network.buses;
    const chosen: number[] = new Array(islands.count).fill(-1);
    for (let bus = reference.indexOf(1); bus >= 0; bus = reference.indexOf(1, bus + 1)) {
      if (chosen[islands.ofBus[bus]] < 0) chosen[islands.ofBus[bus]] = bus;
    }
    const buses = chosen.map((bus, island) => (bus < 0 ? islands.ofBus.indexOf(island) : bus));
    const angles: number[] = [];
    for (let snapshot = 0; snapshot < snapshots; snapshot++)
      for (const bus of buses) angles.push(this.angleAt(bus, snapshot));
    return angles;
  }

  /** Subtracts each island's zero, listed as `referenceAngles` lists them, from the angles of its own buses. */
  shiftAngles(zeros: ArrayLike<number>): void {
    const { islands, grid, snapshots } = this.subproblem;
    const { va } = this;
    const { ofBus } = islands;
    for (let snapshot = 0; snapshot < snapshots; snapshot++) {
      const [firstBus, firstZero] = [snapshot * grid.busCount, snapshot * islands.count];
      for (let bus = 0; bus < ofBus.length; bus++) va[firstBus + bus] -= zeros[firstZero + ofBus[bus]];
    }
  }

  tieEnd(bus: number, snapshot = 0): TieEndState {
    const { formulation } = this;
    const at = snapshot * formulation.grid.busCount + bus;
    const price = formulation.program.valueOf(formulation.unknownOf(bus, SLOT.active, snapshot));
    return { vm: this.vm[at], va: this.va[at], lmp: this.priceScale * price };
  }

  /** Each generator's P, and then each one's Q, per unit. One at a constant power factor has no Q of its own. */
  outputs(snapshot: number): Float64Array {
    const { dispatch, program, foundation, grid } = this.formulation;
    const { count } = grid.network.generators;
    const { state } = program;
    return new Float64Array(2 * count).map((_, at) => {
      const quantity = foundation.statement.ofGenerator(
        generators,
        at % count,
        at < count ? ACTIVE : REACTIVE,
        snapshot,
      );
      return quantity ? dispatch.valueOf(quantity, state) : 0;
    });
  }

  report(tieBuses: number[]): Report {
    const { grid, elastic, snapshots } = this.subproblem;
    const names = grid.network.regionNames;
    const costs: number[] = new Array(snapshots * names.length).fill(0);
    const overlaps = tabulateOverlaps(this.formulation);
    const isInfeasible = elastic || overlaps.length > 0;
    const limits = overlaps.length > 0 ? overlaps : tabulateLimits(this.formulation);
    let worstViolation = 0;
    for (let at = REPORT_COLUMNS.limits.value; isInfeasible && at < limits.length; at += REPORT_COLUMNS.limits.width) {
      worstViolation = Math.max(worstViolation, limits[at]);
    }
    const interior = this.tabulateGrid();
    interior[isInfeasible ? "violations" : "binding"] = limits;
    if (grid.margins) interior.responses = tabulateResponses(grid.margins, new Watched(grid), grid.network.baseMVA);
    for (const section of this.formulation.foundation.statement.sections) this.tabulateDevice(section, interior, costs);
    const tieEnds: TieEndState[] = [];
    for (let snapshot = 0; snapshot < snapshots; snapshot++)
      for (const bus of tieBuses) tieEnds.push(this.tieEnd(bus, snapshot));
    const inputs = this.tabulateInputs(interior[generators.name]);
    return { names, model: this.formulation.topology.model, costs, tieEnds, worstViolation, interior, inputs };
  }

  private tabulateInputs(outputs: Float64Array): Inputs[] {
    const columns = ["region", "row", ...(generators.table?.columns ?? [])];
    const p = columns.indexOf("p");
    return this.formulation.foundation.statement.snapshots.map((network, period) =>
      tabulateInputs(
        this.formulation.program.core,
        network,
        (k) => outputs[(period * network.generators.count + k) * columns.length + p],
      ),
    );
  }

  /** A manifest's ties, which come last and have negative rows, are left to the result's own table. */
  private tabulateGrid(): Interior {
    const { formulation } = this;
    const { grid, snapshots } = this.subproblem;
    const { core, model } = formulation.program;
    const { record } = formulation.foundation.columns;
    const { branches, deadBuses = [] } = grid.network;
    let branchCount = branches.count;
    while (branchCount > 0 && branches.row[branchCount - 1] < 0) branchCount--;
    const { width } = REPORT_COLUMNS.buses;
    const live = width * grid.ownBuses;
    const dead = deadBuses.flatMap(({ region, number, vm }) => [region, number, vm, 0, 0, 0]);
    const flows = REPORT_COLUMNS.flows.width * branchCount;
    const tables = {
      buses: new Float64Array(snapshots * (live + dead.length)),
      branches: new Float64Array(snapshots * flows),
    };
    const scratch = core.allocate(8 * Math.max(live, flows));
    record.priceScale = this.priceScale;
    for (let snapshot = 0, first = 0; snapshot < snapshots; snapshot++, first += grid.busCount) {
      core.reals.set(this.vm.subarray(first, first + grid.busCount), record.vm >>> 3);
      core.reals.set(this.va.subarray(first, first + grid.busCount), record.va >>> 3);
      core.kernels.tabulateBuses(model.address, record.address, formulation.nodesOf(snapshot), scratch);
      tables.buses.set(core.realsAt(scratch, live), snapshot * (live + dead.length));
      tables.buses.set(dead, snapshot * (live + dead.length) + live);
      core.kernels.tabulateBranches(model.address, record.address, branchCount, scratch);
      this.addJoinFlows(core.realsAt(scratch, flows), snapshot);
      tables.branches.set(core.realsAt(scratch, flows), snapshot * flows);
    }
    core.kernels.arenaRelease(scratch);
    return tables;
  }

  /** To one snapshot's table of branches, in which joins come in the order of their elements. */
  private addJoinFlows(table: Float64Array, snapshot: number): void {
    const { dispatch, program, foundation, grid, options } = this.formulation;
    const { statement } = foundation;
    const section = statement.sections.find(({ device }) => device === joins);
    const { branches, baseMVA } = grid.network;
    const { width, pFrom, qFrom, pTo, qTo, loading } = REPORT_COLUMNS.flows;
    for (let k = 0, element = 0; section && element < section.elements.length; k++) {
      if (!isJoin(branches, k)) continue;
      const row = table.subarray(k * width);
      const firstId = statement.firstIdOf(section, element++, snapshot);
      const [p, q] = [ACTIVE_FLOW, REACTIVE_FLOW].map((kind) => {
        const flow = statement.quantities[firstId + joins.quantities.indexOf(kind)];
        return flow ? baseMVA * dispatch.valueOf(flow, program.state) : 0;
      });
      row[pFrom] += p;
      row[qFrom] += q;
      row[pTo] -= p;
      row[qTo] -= q;
      const unit = baseMVA * (options.currentLimits ? this.vm[snapshot * grid.busCount + branches.from[k]] : 1);
      row[loading] =
        Math.max(Math.hypot(row[pFrom], row[qFrom]), Math.hypot(row[pTo], row[qTo])) / unit / branches.rate[k];
    }
  }

  /** Adds each element's cost to its region's. */
  private tabulateDevice(section: Section, interior: Interior, costs: number[]): void {
    const { dispatch, program, foundation } = this.formulation;
    const { statement } = foundation;
    const { device, elements } = section;
    const { state } = program;
    const { quantities: kinds, table } = device;
    const width = 2 + (table?.columns.length ?? 0);
    const values = new Float64Array(table ? statement.periods * elements.length * width : 0);
    let firstId = 0;
    const value = (kind: QuantityKind): number => {
      const quantity = statement.quantities[firstId + kinds.indexOf(kind)];
      return quantity ? dispatch.valueOf(quantity, state) : 0;
    };
    for (let period = 0, at = 0; period < statement.periods; period++) {
      const network = statement.snapshots[period];
      firstId = statement.firstIdOf(section, 0, period);
      for (let k = 0; k < elements.length; k++, firstId += kinds.length, at += width) {
        const region = network.buses.region[elements[k].buses[0]];
        for (let id = firstId; id < firstId + kinds.length; id++) {
          const quantity = statement.quantities[id];
          if (!quantity?.cost) continue;
          costs[period * network.regionNames.length + region] += costAt(
            quantity.cost,
            dispatch.valueOf(quantity, state),
          );
        }
        if (!table) continue;
        values[at] = region;
        values[at + 1] = elements[k].row;
        const own = table.values(elements[k], value, network);
        for (let column = 0; column < own.length; column++) values[at + 2 + column] = own[column];
      }
    }
    if (table) interior[device.name] = values;
  }
}

function tabulateResponses(periods: Margins[], { active }: Watched, baseMVA: number): Float64Array {
  const values: number[] = [];
  for (const { spread, below, above } of periods) {
    for (const [k, share] of spread.participation.entries())
      values.push(share, baseMVA * above[active + k], baseMVA * below[active + k]);
  }
  return Float64Array.from(values);
}
