import { computeBranchPower, emptyBranchPower } from "../grid/branch-power.js";
import { SLOT } from "../kernel/program-builder.js";
import { recoverAngles } from "./branch-flow.js";
import type { Formulation } from "./formulation.js";
import { tabulateLimits } from "./limit-table.js";
import { REPORT_COLUMNS, type Report, type TieEndState } from "./report.js";
import { costAt } from "./scaling.js";
import type { Subproblem } from "./subproblem.js";

const DEGREES = 180 / Math.PI;

/** A subproblem's iterate in the terms of its grid. */
export class Solution {
  /** Of own buses and copies. The angles are relative to an arbitrary zero until `shiftAngles`. */
  readonly vm: Float64Array;
  readonly va: Float64Array;
  private readonly formulation: Formulation;
  private readonly state: Float64Array;
  /** From a scaled multiplier to $/MWh. An elastic problem has no prices. */
  private readonly priceScale: number;

  constructor(private readonly subproblem: Subproblem) {
    const { formulation, grid, program } = subproblem;
    const { topology } = formulation;
    const squared = topology.model === "branch-flow";
    this.formulation = formulation;
    this.state = program.state;
    this.priceScale = subproblem.elastic ? 0 : formulation.options.costScale / grid.network.baseMVA;
    this.vm = new Float64Array(grid.busCount);
    this.va = new Float64Array(grid.busCount);
    for (let bus = 0; bus < grid.busCount; bus++) {
      const magnitude = this.state[formulation.unknownOf(bus, SLOT.magnitude)];
      this.vm[bus] = squared ? Math.sqrt(Math.max(magnitude, 0)) : magnitude;
      this.va[bus] = this.state[formulation.unknownOf(bus, SLOT.angle)];
    }
    if (squared) recoverAngles(grid, topology, this.state, this.va);
  }

  /** The angle of each island's first reference bus, or of its first bus where it has none. */
  referenceAngles(): number[] {
    const { islands, grid } = this.subproblem;
    const { reference } = grid.network.buses;
    const chosen: number[] = new Array(islands.count).fill(-1);
    for (let bus = 0; bus < grid.ownBuses; bus++) {
      const earlier = chosen[islands.ofBus[bus]];
      if (earlier < 0 || reference[bus] > reference[earlier]) chosen[islands.ofBus[bus]] = bus;
    }
    return chosen.map((bus) => this.va[bus]);
  }

  /** Subtracts each island's zero from the angles of its own buses. */
  shiftAngles(zeros: number[]): void {
    const { ofBus } = this.subproblem.islands;
    for (let bus = 0; bus < ofBus.length; bus++) this.va[bus] -= zeros[ofBus[bus]];
  }

  tieEnd(bus: number): TieEndState {
    return { vm: this.vm[bus], va: this.va[bus], lmp: this.price(bus, SLOT.active) };
  }

  report(tieBuses: number[]): Report {
    const { network } = this.subproblem.grid;
    const costs = network.regionNames.map(() => 0);
    const limits = tabulateLimits(this.formulation);
    const none = new Float64Array(0);
    const { elastic } = this.subproblem;
    let worstViolation = 0;
    for (let at = REPORT_COLUMNS.limits.value; elastic && at < limits.length; at += REPORT_COLUMNS.limits.width) {
      worstViolation = Math.max(worstViolation, limits[at]);
    }
    const interior = {
      buses: this.tabulateBuses(),
      generators: this.tabulateGenerators(costs),
      branches: this.tabulateBranches(),
      dclines: network.dclines.length > 0 ? this.tabulateDcLines(costs) : none,
      binding: elastic ? none : limits,
      violations: elastic ? limits : none,
    };
    const tieEnds = tieBuses.map((bus) => this.tieEnd(bus));
    return {
      names: network.regionNames,
      model: this.formulation.topology.model,
      costs,
      tieEnds,
      worstViolation,
      interior,
    };
  }

  private price(bus: number, slot: number): number {
    return this.priceScale * this.state[this.formulation.unknownOf(bus, slot)];
  }

  private tabulateBuses(): Float64Array {
    const { buses, deadBuses = [] } = this.subproblem.grid.network;
    const column = REPORT_COLUMNS.buses;
    const table = new Float64Array(column.width * (buses.count + deadBuses.length));
    let at = 0;
    for (let bus = 0; bus < buses.count; bus++, at += column.width) {
      table[at + column.region] = buses.region[bus];
      table[at + column.bus] = buses.number[bus];
      table[at + column.vm] = this.vm[bus];
      table[at + column.va] = DEGREES * this.va[bus];
      table[at + column.lmp] = this.price(bus, SLOT.active);
      table[at + column.lmq] = this.price(bus, SLOT.reactive);
    }
    for (const dead of deadBuses) {
      table[at + column.region] = dead.region;
      table[at + column.bus] = dead.number;
      table[at + column.vm] = dead.vm;
      at += column.width;
    }
    return table;
  }

  /** Adds each generator's cost to its region's. */
  private tabulateGenerators(costs: number[]): Float64Array {
    const { buses, generators, baseMVA } = this.subproblem.grid.network;
    const { dispatch } = this.formulation;
    const column = REPORT_COLUMNS.generators;
    const table = new Float64Array(column.width * generators.count);
    for (let k = 0, at = 0; k < generators.count; k++, at += column.width) {
      const region = buses.region[generators.bus[k]];
      const p = dispatch.power(2 * k, this.state);
      const q = Number.isNaN(generators.qPerP[k]) ? dispatch.power(2 * k + 1, this.state) : generators.qPerP[k] * p;
      costs[region] += costAt(generators.activeCost[k], p);
      if (generators.reactiveCost.length > 0) costs[region] += costAt(generators.reactiveCost[k], q);
      table[at + column.region] = region;
      table[at + column.row] = generators.row[k];
      table[at + column.bus] = buses.number[generators.bus[k]];
      table[at + column.p] = baseMVA * p;
      table[at + column.q] = baseMVA * q;
    }
    return table;
  }

  /** A manifest's ties, which come last and have negative rows, are left to the result's own table. */
  private tabulateBranches(): Float64Array {
    const { grid } = this.subproblem;
    const { buses, branches, baseMVA } = grid.network;
    const { vm, va } = this;
    const { currentLimits } = this.formulation.options;
    const column = REPORT_COLUMNS.flows;
    let count = branches.count;
    while (count > 0 && branches.row[count - 1] < 0) count--;
    const table = new Float64Array(column.width * count);
    const power = emptyBranchPower();
    for (let k = 0, at = 0; k < count; k++, at += column.width) {
      const branch = grid.branch(k);
      const { from, to } = branch;
      computeBranchPower(branch, vm[from], vm[to], va[from] - va[to], currentLimits, power);
      table[at + column.region] = buses.region[from];
      table[at + column.row] = branch.row;
      table[at + column.from] = buses.number[from];
      table[at + column.to] = buses.number[to];
      table[at + column.pFrom] = baseMVA * power.pFrom;
      table[at + column.qFrom] = baseMVA * power.qFrom;
      table[at + column.pTo] = baseMVA * power.pTo;
      table[at + column.qTo] = baseMVA * power.qTo;
      table[at + column.loading] = power.loading;
    }
    return table;
  }

  private tabulateDcLines(costs: number[]): Float64Array {
    const { buses, generators, dclines, baseMVA } = this.subproblem.grid.network;
    const column = REPORT_COLUMNS.flows;
    const table = new Float64Array(column.width * dclines.length);
    dclines.forEach((line, k) => {
      const power = (which: number): number =>
        this.formulation.dispatch.power(2 * generators.count + 3 * k + which, this.state);
      const at = column.width * k;
      costs[buses.region[line.from]] += costAt(line.cost, power(0));
      table[at + column.region] = buses.region[line.from];
      table[at + column.row] = line.row;
      table[at + column.pFrom] = baseMVA * power(0);
      table[at + column.pTo] = baseMVA * (line.loss0 + (line.loss1 - 1) * power(0));
      table[at + column.qFrom] = -baseMVA * power(1);
      table[at + column.qTo] = -baseMVA * power(2);
    });
    return table;
  }
}
