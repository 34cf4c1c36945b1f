import { findIslands, type Islands } from "../grid/islands.js";
import type { Network, Tie } from "../grid/network.js";
import type { Problem } from "../grid/system.js";
import type { Workspace } from "../kernel/workspace.js";
import type { Ending, Outcome, SolvedTie } from "../model/assemble-result.js";
import type { Iterate } from "../model/iterate.js";
import { LocalGrid } from "../model/local-grid.js";
import { priceLevel } from "../model/scaling.js";
import { Solution } from "../model/solution.js";
import { Subproblem } from "../model/subproblem.js";
import { centralBuses, type Topology, TopologyCache } from "../model/topology.js";
import { buildNetwork } from "../network/build.js";
import { applyChanges, checkChanges } from "../network/changes.js";
import { branchAsTie } from "../network/ties.js";
import type { Changes, SolveOptions } from "../options.js";
import { InteriorPoint } from "../region/interior-point.js";
import { BarrierSchedule } from "./barrier-schedule.js";
import type { Solver } from "./method.js";
import {
  DEFAULT_TOLERANCE,
  dampingShift,
  finalBarrier,
  type Patience,
  StallWatch,
  TerminationTest,
} from "./progress.js";
import { type Descent, ELASTIC_TOLERANCE, endingOf, type Restorable, solveWithRestoration } from "./restoration.js";
import type { Run } from "./run.js";

const COLD_BARRIER = 1;
const WARM_BARRIER = 3e-5;

/** The whole problem in one interior-point solve, with the bus-injection model throughout. */
export class CentralSolver implements Solver {
  readonly defaultIterations = 500;
  private readonly network: Network;
  private readonly grid: LocalGrid;
  private readonly islands: Islands;
  private readonly topology: Topology;
  private readonly costScale: number;
  private last: { subproblem: Subproblem; optimum: Iterate } | undefined;

  constructor(
    problem: Problem,
    private readonly options: SolveOptions,
    private readonly workspace: Workspace,
  ) {
    this.network = buildNetwork(problem, options);
    this.grid = new LocalGrid(this.network);
    this.islands = findIslands(this.network);
    this.topology = new TopologyCache(workspace.core).analyze(this.grid, "bus-injection", []);
    this.costScale = priceLevel(this.network).price;
    workspace.keep();
  }

  async solve(run: Run, changes: Changes | undefined): Promise<Outcome> {
    if (changes) checkChanges([this.network], changes);
    const network = changes ? applyChanges(this.network, changes) : this.network;
    const tolerance = this.options.tolerance ?? DEFAULT_TOLERANCE;
    const { last } = this;
    this.last = undefined;
    const resumed = last?.subproblem.needsOnlyLoads(this.network, changes) ? last.subproblem : undefined;
    resumed?.formulation.changeLoads(network);
    let subproblem = resumed ?? this.formulate(network, last?.optimum);
    let ending: Ending | undefined;
    if (last) {
      subproblem.startFrom(last.optimum, WARM_BARRIER);
      ending = endingOf(await new CentralDescent(subproblem, run, tolerance, WARM_BARRIER).descend("brief"));
      if (!ending) subproblem = this.formulate(network);
    }
    if (!ending) {
      subproblem.startCold(COLD_BARRIER);
      ending = await solveWithRestoration(new CentralDescent(subproblem, run, tolerance, COLD_BARRIER));
    }
    if (changes && ending.status === "optimal") this.last = { subproblem, optimum: subproblem.iterate() };
    return this.outcomeOf(subproblem, ending, run);
  }

  async dispose(): Promise<void> {
    this.workspace.dispose();
  }

  /** Frees the last subproblem. */
  private formulate(network: Network, earlier?: Iterate): Subproblem {
    const { grid, islands, topology, workspace } = this;
    grid.network = network;
    workspace.rewind();
    const formulation = {
      costScale: this.costScale,
      currentLimits: this.options.flowLimit === "current",
      relaxed: false,
      elastic: false,
      anchors: centralBuses(islands, topology),
      shared: [],
    };
    return new Subproblem(workspace.core, grid, islands, topology, formulation, workspace.factorizer, earlier);
  }

  private outcomeOf(subproblem: Subproblem, ending: Ending, { history }: Run): Outcome {
    const { buses, branches, regionNames, baseMVA, warnings } = this.network;
    const solution = new Solution(subproblem);
    solution.shiftAngles(solution.referenceAngles());
    const firstTie = branches.row.findLastIndex((row) => row > 0) + 1;
    const end = (bus: number): Tie["from"] => ({ region: buses.region[bus], bus: buses.number[bus] });
    const ties: SolvedTie[] = [];
    for (let period = 0; period < subproblem.snapshots; period++) {
      for (let k = firstTie; k < branches.count; k++) {
        const [from, to] = [branches.from[k], branches.to[k]];
        const tie = branchAsTie(branches, k, end(from), end(to));
        ties.push({ tie, from: solution.tieEnd(from, period), to: solution.tieEnd(to, period) });
      }
    }
    return {
      ...ending,
      method: "central",
      history,
      reports: [solution.report([])],
      ties,
      horizon: this.network.timeline?.horizon,
      regionNames,
      baseMVA,
      currentLimits: this.options.flowLimit === "current",
      warnings: [...warnings, ...this.workspace.warnings],
    };
  }
}

class CentralDescent implements Restorable {
  private holdFirstBarrier = false;

  constructor(
    private readonly subproblem: Subproblem,
    private readonly run: Run,
    private readonly tolerance: number,
    private barrier: number,
  ) {}

  async descend(patience: Patience): Promise<Descent> {
    for (;;) {
      const descent = await this.descendAsStated(patience);
      if (descent !== "incomplete" && !(descent === "converged" && this.omits(true))) return descent;
      this.subproblem.tighten(descent === "converged", this.barrier);
    }
  }

  private omits(final: boolean): boolean {
    return this.subproblem.mayOmit && this.subproblem.omittedExcess(final) > this.tolerance;
  }

  private async descendAsStated(patience: Patience): Promise<Descent | "incomplete"> {
    const { subproblem, run } = this;
    const tolerance = subproblem.elastic ? ELASTIC_TOLERANCE : this.tolerance;
    const { program } = subproblem;
    const solver = new InteriorPoint(program);
    solver.restart(this.barrier);
    let checkedGap = solver.averageProduct;
    const schedule = new BarrierSchedule(solver, finalBarrier(tolerance), this.holdFirstBarrier);
    const watch = new StallWatch(patience);
    const termination = new TerminationTest(tolerance);
    for (;;) {
      const errors = { primal: solver.primalError, dual: solver.dualError, gap: solver.averageProduct };
      this.barrier = Math.max(errors.gap, WARM_BARRIER);
      if (termination.isMet(errors, solver.regularization.primal)) return "converged";
      if (errors.gap < checkedGap / 10) {
        checkedGap = errors.gap;
        if (this.omits(false)) return "incomplete";
      }
      const interruption = await run.interruption();
      if (interruption) return interruption;
      if (!solver.factor(dampingShift(errors, tolerance))) return "stalled";
      schedule.aim();
      solver.advance();
      run.record({
        objective: subproblem.costOf(program.current.cost),
        primalResidual: solver.primalError,
        dualResidual: solver.dualError,
        conicResidual: 0,
        corrected: solver.corrected,
        phase: subproblem.elastic ? "elastic" : "newton",
        barrier: solver.barrier,
        stepLength: solver.length,
      });
      if (watch.isStalled(program.current.violation, solver.length, solver.averagePrice, solver.barrier))
        return "stalled";
    }
  }

  reformulate(elastic: boolean, barrier: number): void {
    this.holdFirstBarrier = !elastic;
    this.barrier = barrier;
    this.subproblem.reformulate(elastic, barrier);
  }

  async worstExcess(): Promise<number> {
    return this.subproblem.worstExcess();
  }
}
