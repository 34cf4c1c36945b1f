import type { QualityRecord } from "../generated/core-bindings.js";
import { findIslands, type Islands, summarizeIslands } from "../grid/islands.js";
import type { Network } from "../grid/network.js";
import type { Snapshot } from "../kernel/program.js";
import type { Workspace } from "../kernel/workspace.js";
import type { Iterate } from "../model/iterate.js";
import type { Report } from "../model/report.js";
import { priceLevel } from "../model/scaling.js";
import { Solution } from "../model/solution.js";
import { Subproblem } from "../model/subproblem.js";
import { isRadial, type TopologyCache } from "../model/topology.js";
import { applyChanges } from "../network/changes.js";
import { Attachment } from "./attachment.js";
import { Condenser } from "./condenser.js";
import { Layers } from "./dcc/layers.js";
import { InteriorPoint } from "./interior-point.js";
import { followCentralPath } from "./local-solve.js";
import type { CondensedModel, Description, Plan, Point, Region, Reply, Request, State, Step, Terms } from "./region.js";
import { SharedTerms } from "./shared-terms.js";

const MOST_REENTRY_BARRIER = 1e-2;

/** What exists from `start` until the next one. */
interface Session {
  subproblem: Subproblem;
  solver: InteriorPoint;
  condenser: Condenser;
  terms: SharedTerms;
  layers?: Layers;
}

function required<Value>(value: Value | undefined, step: string): Value {
  if (value === undefined) throw new Error(`the region has not been asked to ${step} yet`);
  return value;
}

/** One operator's subproblem, in this thread. */
export class LocalRegion implements Region {
  private readonly islands: Islands;
  /** The islands that ties reach, in the order of the description. */
  private tiedIslands: number[] = [];
  private attachment: Attachment | undefined;
  private session: Session | undefined;
  private lastOptimum: Iterate | undefined;
  private kept: Snapshot | undefined;
  private solution: Solution | undefined;
  /** What the iterate needs before it can be used. */
  private pending: "nothing" | "relinearize" | "refresh" = "nothing";
  private snapped = false;
  /** Whether the iterate is still the start, which a local solve leaves from the start's barrier. */
  private cold = false;

  constructor(
    private readonly network: Network,
    private readonly workspace: Workspace,
    private readonly topologies: TopologyCache,
  ) {
    this.islands = findIslands(network);
  }

  describe({ tieBuses }: Request<"describe">): Description {
    const { network, islands } = this;
    const summaries = summarizeIslands(network, islands);
    const islandsOfBuses = positionsOf(network, tieBuses).map((bus) => islands.ofBus[bus]);
    this.tiedIslands = [...new Set(islandsOfBuses)];
    return {
      radial: isRadial(network, islands),
      price: priceLevel(network),
      islands: this.tiedIslands.map((island) => {
        const { hasLoad, hasGeneration, hasReference } = summaries[island];
        return { hasLoad, hasGeneration, hasReference };
      }),
      islandOfTie: islandsOfBuses.map((island) => this.tiedIslands.indexOf(island)),
      warnings: network.warnings,
    };
  }

  analyze(plan: Plan): null {
    const tieBuses = positionsOf(
      this.network,
      plan.ties.map(({ tie, end }) => tie[end].bus),
    );
    this.attachment = new Attachment(this.network, this.islands, plan, tieBuses, this.topologies);
    return null;
  }

  /** Whether this start can keep the program of the last one. */
  canResume({ warm, changes }: Request<"start">): boolean {
    return warm && this.session?.subproblem.needsOnlyLoads(this.network, changes) === true;
  }

  /** Call it before the memory of the last start is freed. */
  dropProgram(): void {
    this.session = undefined;
  }

  start(request: Request<"start">): null {
    const { barrier, changes, warm } = request;
    const network = changes ? applyChanges(this.network, changes) : this.network;
    if (this.canResume(request)) this.open.subproblem.formulation.changeLoads(network);
    else this.session = this.formulate(network);
    const { subproblem, solver } = this.open;
    if (warm && this.lastOptimum) subproblem.startFrom(this.lastOptimum, barrier);
    else subproblem.startCold(barrier);
    solver.restart(barrier);
    this.cold = true;
    this.pending = "nothing";
    this.snapped = false;
    return null;
  }

  measure(terms: Terms): State {
    this.open.terms.setForCoupling(terms);
    this.evaluate();
    return this.state(true);
  }

  solveLocal(request: Request<"solveLocal">): State {
    const { subproblem, solver, terms } = this.open;
    const { program, formulation } = subproblem;
    terms.setForLocalSolve(request);
    // An active-set step ignores the inactive limits and the signs of the multipliers, so it may cross either.
    const crossing = this.snapped ? program.worstCrossing() : 0;
    const natural = this.snapped ? Math.min(crossing * crossing, MOST_REENTRY_BARRIER) : this.cold ? solver.barrier : 0;
    const startBarrier = request.startBarrier ?? Math.max(request.barrier, natural);
    const reopened = request.relax === true && formulation.reopenCones(startBarrier);
    if (reopened) this.pending = "refresh";
    if (this.snapped || request.startBarrier !== undefined) {
      program.recenter(startBarrier);
      this.pending = "nothing";
      this.snapped = false;
    } else {
      this.evaluate();
    }
    this.cold = false;
    program.save();
    solver.restart(startBarrier);
    let solved = followCentralPath(solver, request);
    if (!solved) program.restore();
    if (solved ? formulation.relaxationIsInexact() : reopened) {
      formulation.closeCones();
      solver.restart(request.barrier);
      solved = followCentralPath(solver, request);
      if (!solved) program.restore();
    }
    if (reopened) formulation.closeCones();
    terms.setForCoupling(request);
    program.reprice();
    return this.state(solved);
  }

  condense(request: Request<"condense">): CondensedModel {
    const { subproblem, condenser } = this.open;
    if (request.barrier === 0 && !this.snapped) subproblem.program.snapToActiveSet();
    this.snapped = request.barrier === 0;
    return condenser.condense(request);
  }

  condenseCorrection(request: Request<"condenseCorrection">): Reply<"condenseCorrection"> {
    return { rightSide: this.open.condenser.condenseCorrection(request) };
  }

  expand(request: Request<"expand">): Step {
    return this.open.condenser.expand(request);
  }

  dropCorrection(): null {
    this.open.condenser.dropCorrection();
    return null;
  }

  tryStep({ length, flowSteps }: Request<"tryStep">): Point {
    const { subproblem, terms } = this.open;
    terms.setFlowSteps(flowSteps);
    subproblem.program.tryStep(length);
    return this.pointOf(subproblem.program.tried);
  }

  takeStep({ dualLength, barrier }: Request<"takeStep">): null {
    this.open.subproblem.program.takeStep(dualLength, barrier);
    this.pending = "relinearize";
    this.cold = false;
    return null;
  }

  solveLowerLayer(request: Request<"solveLowerLayer">): Reply<"solveLowerLayer"> {
    const { solved, model } = this.layers.solveLower(request);
    return { ...this.state(solved), model };
  }

  solveUpperLayer(request: Request<"solveUpperLayer">): Reply<"solveUpperLayer"> {
    const { solved, estimates } = this.layers.solveUpper(request);
    return { ...this.state(solved), estimates };
  }

  checkpoint({ action }: Request<"checkpoint">): null {
    const { program } = this.open.subproblem;
    if (action === "save") {
      this.kept = program.snapshot(this.kept);
    } else {
      if (action === "undo") program.restore();
      else program.adopt(required(this.kept, "save a checkpoint"));
      this.pending = "refresh";
      this.snapped = false;
    }
    return null;
  }

  closeCones(): null {
    this.open.subproblem.formulation.closeCones();
    return null;
  }

  reformulate({ problem, barrier }: Request<"reformulate">): null {
    const { subproblem } = this.open;
    subproblem.reformulate(problem === "elastic", barrier);
    this.open.solver = new InteriorPoint(subproblem.program);
    this.open.solver.restart(barrier);
    this.pending = "nothing";
    this.snapped = false;
    return null;
  }

  worstExcess(): number {
    return this.open.subproblem.worstExcess();
  }

  angles(): Reply<"angles"> {
    const { tieBuses, grid } = required(this.attachment, "analyze");
    const solution = new Solution(this.open.subproblem);
    const references = solution.referenceAngles();
    this.solution = solution;
    return {
      references: this.tiedIslands.map((island) => references[island]),
      own: tieBuses.map((bus) => solution.va[bus]),
      far: grid.root < 0 ? [] : [solution.va[grid.root]],
    };
  }

  finish({ zeros, keepAsStart }: Request<"finish">): Report {
    const solution = required(this.solution, "give its angles");
    const allZeros = solution.referenceAngles();
    this.tiedIslands.forEach((island, k) => {
      allZeros[island] = zeros[k];
    });
    solution.shiftAngles(allZeros);
    this.solution = undefined;
    this.lastOptimum = keepAsStart ? this.open.subproblem.iterate() : undefined;
    return solution.report(required(this.attachment, "analyze").tieBuses);
  }

  private get open(): Session {
    return required(this.session, "start");
  }

  private get layers(): Layers {
    const session = this.open;
    session.layers ??= new Layers(session.subproblem, session.condenser);
    return session.layers;
  }

  private formulate(network: Network): Session {
    const attachment = required(this.attachment, "analyze");
    const { grid, topology, boundary, terminalBuses, absorbedBuses } = attachment;
    const { core, factorizer } = this.workspace;
    grid.network = network;
    const options = attachment.formulationOptions();
    const subproblem = new Subproblem(core, grid, this.islands, topology, options, factorizer);
    const condenser = new Condenser(subproblem, boundary, terminalBuses, absorbedBuses);
    return { subproblem, solver: new InteriorPoint(subproblem.program), condenser, terms: new SharedTerms(subproblem) };
  }

  private evaluate(): void {
    const { program } = this.open.subproblem;
    if (this.pending === "refresh") program.refresh();
    else if (this.pending === "relinearize") program.relinearize();
    else program.reprice();
    this.pending = "nothing";
  }

  private pointOf({ cost, stretch, logSlack, violation }: QualityRecord): Point {
    const { program, formulation } = this.open.subproblem;
    const { costWeight, penalty } = program.model;
    const objective = costWeight * cost + penalty * stretch;
    return { cost: cost + formulation.dispatch.constantCost, objective, logSlack, violation };
  }

  private state(solved: boolean): State {
    const { subproblem, solver, terms } = this.open;
    const { program } = subproblem;
    const { cost, objective, logSlack, violation } = this.pointOf(program.current);
    return {
      cost,
      objective,
      logSlack,
      violation,
      values: terms.values(),
      busPrices: terms.busPrices(),
      primalError: solver.primalError,
      dualError: solver.dualError,
      averagePrice: solver.averagePrice,
      averageProduct: solver.averageProduct,
      leastProduct: program.model.leastProduct,
      greatestProduct: program.model.greatestProduct,
      squaredConicResidual: program.squaredConicResidual(),
      activeSetChanges: subproblem.elastic ? 0 : program.markActiveSet(),
      solved,
    };
  }
}

/** The positions in the network of the buses with these numbers. */
function positionsOf({ buses, regionNames }: Network, numbers: number[]): number[] {
  return numbers.map((number) => {
    const position = buses.number.indexOf(number);
    if (position < 0) throw new Error(`region ${regionNames[0]} has no bus ${number} in service`);
    return position;
  });
}
