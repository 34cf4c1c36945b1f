import { findIslands, type Islands } from "../grid/islands.js";
import type { Network, Tie } from "../grid/network.js";
import type { Problem } from "../grid/system.js";
import { Descent, type Origin } from "../ipm/descent.js";
import { Newton, type NewtonSystem } from "../ipm/newton.js";
import { solveWithRestoration } from "../ipm/restoration.js";
import {
  DEFAULT_TOLERANCE,
  FLOPS_PER_CENTERING,
  MAX_CENTERINGS,
  MIN_RESIDUAL,
  REFINED_BARRIER,
  WARM_BARRIER,
} from "../ipm/settings.js";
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
import { FactorThreads } from "../transport/factor-threads.js";
import type { Solver } from "./method.js";
import { centralHost } from "./risk/hosts.js";
import { solveUnderRisk, type Tightening } from "./risk/passes.js";
import type { Run } from "./run.js";

/** The whole problem in one interior-point solve, with the bus-injection model throughout. */
export class CentralSolver implements Solver {
  readonly defaultIterations = 500;
  private readonly network: Network;
  private readonly grid: LocalGrid;
  private readonly islands: Islands;
  private readonly topology: Topology;
  private readonly costScale: number;
  private readonly newton: Newton;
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
    this.newton = new Newton(workspace.core);
    this.newton.record.refinedBarrier = REFINED_BARRIER;
    this.newton.record.minResidual = MIN_RESIDUAL;
    workspace.keep();
  }

  async solve(run: Run, changes: Changes | undefined): Promise<Outcome> {
    if (changes) checkChanges([this.network], changes);
    const network = changes ? applyChanges(this.network, changes) : this.network;
    const { risk, ambiguity } = this.options;
    this.grid.margins = undefined;
    if (risk === undefined) {
      const { subproblem, ending } = await this.optimize(run, network, changes);
      return this.outcomeOf(subproblem, ending, run);
    }
    let subproblem!: Subproblem;
    const optimize: Tightening["optimize"] = async () => {
      const solved = await this.optimize(run, network, changes ?? {});
      subproblem = solved.subproblem;
      return { ...solved.ending, objective: subproblem.costOf(this.newton.current.cost) };
    };
    const ending = await solveUnderRisk({ optimize, ...centralHost(() => subproblem) }, risk, ambiguity);
    return this.outcomeOf(subproblem, ending, run);
  }

  /** With `changes`, it keeps an optimum as the next start. */
  private async optimize(
    run: Run,
    network: Network,
    changes: Changes | undefined,
  ): Promise<{ subproblem: Subproblem; ending: Ending }> {
    const { last } = this;
    this.last = undefined;
    const resumed = last?.subproblem.needsOnlyLoads(this.network, changes) ? last.subproblem : undefined;
    resumed?.formulation.changeLoads(network);
    let subproblem = resumed ?? this.formulate(network, last?.optimum);
    let ending: Ending | undefined;
    let isFresh = !last;
    if (last) {
      subproblem.startFrom(last.optimum, WARM_BARRIER);
      ending = await this.descend(subproblem, run, "warm", WARM_BARRIER);
    }
    ending ??= await solveWithRestoration({
      descend: (origin, barrier) => {
        if (origin === "cold" && !isFresh) subproblem = this.formulate(network);
        isFresh = false;
        if (origin === "cold") subproblem.startCold(barrier);
        else subproblem.reformulate(origin === "elastic", barrier);
        return this.descend(subproblem, run, origin, barrier);
      },
      worstExcess: async () => subproblem.worstExcess(),
    });
    if (changes && ending.status === "optimal") this.last = { subproblem, optimum: subproblem.iterate() };
    return { subproblem, ending };
  }

  async dispose(): Promise<void> {
    this.workspace.dispose();
  }

  /** Gives nothing after a stall. */
  private async descend(
    subproblem: Subproblem,
    run: Run,
    origin: Origin,
    barrier: number,
  ): Promise<Ending | undefined> {
    const { newton } = this;
    const { record, current, errors, core } = newton;
    let model = 0;
    const threads = new FactorThreads(this.options);
    const observe = (): Promise<void> => {
      model = subproblem.program.model.address;
      const { flops, nodes } = subproblem.program.matrix.pattern;
      record.maxCenterings = Math.min(Math.floor(flops / nodes / FLOPS_PER_CENTERING), MAX_CENTERINGS);
      core.kernels.observeAlone(record.address, model);
      return threads.start(subproblem.program.matrix);
    };
    const system: NewtonSystem = { perform: (action) => core.kernels.performAlone(record.address, model, action) };
    const descent = new Descent(newton, origin, barrier, this.options.tolerance ?? DEFAULT_TOLERANCE, {
      excess: (final) => (subproblem.mayOmit ? subproblem.omittedExcess(final) : 0),
      tighten(final, barrier) {
        threads.stop();
        subproblem.tighten(final, barrier);
      },
    });
    try {
      await observe();
      for (;;) {
        const verdict = await descent.review();
        if (verdict === "tightened") await observe();
        const ending = (verdict !== "tightened" && verdict) || (await run.interruption());
        if (ending) return ending;
        if (!(await newton.findDirection(system, !descent.guardStep()))) return undefined;
        await newton.search(system);
        run.record({
          objective: subproblem.costOf(current.cost),
          primalResidual: errors.primal,
          dualResidual: errors.dual,
          conicResidual: 0,
          corrected: record.isCorrected !== 0,
          phase: origin === "elastic" ? "elastic" : "newton",
          barrier: record.barrier,
          stepLength: record.length,
        });
        if (descent.isStalled()) return undefined;
      }
    } finally {
      await threads.close();
    }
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
