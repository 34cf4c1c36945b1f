import { RegionRecord, Staleness } from "../generated/core-bindings.js";
import { findIslands, type Islands, summarizeIslands } from "../grid/islands.js";
import type { Network } from "../grid/network.js";
import type { Newton } from "../ipm/newton.js";
import { NODE_SIZE } from "../kernel/block-matrix.js";
import type { Workspace } from "../kernel/workspace.js";
import type { Iterate } from "../model/iterate.js";
import type { Report } from "../model/report.js";
import { priceLevel } from "../model/scaling.js";
import { Solution } from "../model/solution.js";
import { ROW_MULTIPLIER } from "../model/structure.js";
import { Subproblem } from "../model/subproblem.js";
import { isRadial, type TopologyCache } from "../model/topology.js";
import { applyChanges } from "../network/changes.js";
import { Attachment } from "./attachment.js";
import { Batch } from "./batch.js";
import { type Boundary, TERMINAL_SLOTS } from "./boundary.js";
import type { Extensions, Service } from "./extension.js";
import type { Description, Plan, Region, Reply, Request, Shape } from "./region.js";
import { type Sizes, sameNumbers } from "./script.js";

/** What the regions of one thread share. */
export interface Common {
  workspace: Workspace;
  newton: Newton;
  topologies: TopologyCache;
  extensions: Extensions;
}

/** What exists from one statement of the problem to the next. */
export interface Statement {
  subproblem: Subproblem;
  record: RegionRecord;
  sizes: Sizes;
  services: Record<string, Service>;
}

function required<Value>(value: Value | undefined, step: string): Value {
  if (value === undefined) throw new Error(`the region has not been asked to ${step} yet`);
  return value;
}

/** One operator's subproblem, in this thread. The rounds themselves run in the core: see batch.ts. */
export class LocalRegion implements Region {
  statement: Statement | undefined;
  /** Where a warm start begins. It may come from another host of this grid. */
  lastOptimum: Iterate | undefined;
  private readonly islands: Islands;
  /** The islands that ties reach, in the order of the description. */
  private tiedIslands: number[] = [];
  private attachment: Attachment | undefined;
  private shape: Shape | undefined;
  private solution: Solution | undefined;

  constructor(
    private readonly network: Network,
    private readonly common: Common,
  ) {
    this.islands = findIslands(network);
  }

  get open(): Statement {
    return required(this.statement, "start");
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
    this.attachment = new Attachment(this.network, this.islands, plan, tieBuses, this.common.topologies);
    return null;
  }

  /** Whether this start can keep the program of the last one. */
  canResume({ warm, changes }: Request<"start">): boolean {
    return warm && this.statement?.subproblem.needsOnlyLoads(this.network, changes) === true;
  }

  /** Call it before the memory of the last start is freed. */
  dropProgram(): void {
    this.statement = undefined;
  }

  start(request: Request<"start">): Shape | null {
    const { barrier, changes, warm, relaxed } = request;
    const network = changes ? applyChanges(this.network, changes) : this.network;
    const resumes = this.canResume(request);
    if (resumes) this.open.subproblem.formulation.changeLoads(network);
    const earlier = warm ? this.lastOptimum : undefined;
    const shape = resumes ? null : this.adopt(this.formulate(network, earlier));
    const { subproblem } = this.open;
    if (earlier) subproblem.startFrom(earlier, barrier);
    else subproblem.startCold(barrier);
    if (!relaxed) subproblem.program.imposeCones();
    this.forgetSteps(barrier);
    return shape;
  }

  reformulate({ elastic, barrier }: Request<"reformulate">): Shape | null {
    const { subproblem } = this.open;
    subproblem.reformulate(elastic, barrier);
    return this.adopt(subproblem);
  }

  omittedExcess({ final }: Request<"omittedExcess">): number {
    return this.open.subproblem.omittedExcess(final);
  }

  tighten({ final, barrier }: Request<"tighten">): Shape | null {
    const { subproblem } = this.open;
    if (subproblem.tighten(final, barrier)) return this.adopt(subproblem);
    this.forgetSteps(barrier);
    return null;
  }

  worstExcess(): number {
    return this.open.subproblem.worstExcess();
  }

  keep(): null {
    this.lastOptimum = this.open.subproblem.iterate();
    return null;
  }

  extend({ extension, method, request }: Request<"extend">): unknown {
    const { newton, extensions } = this.common;
    const { subproblem, record, sizes, services } = this.open;
    services[extension] ??= extensions[extension]({
      ...{ attachment: required(this.attachment, "analyze"), subproblem, record, newton },
      run: (script) => new Batch(newton, [{ record, sizes }]).run(script, false).map((rows) => rows?.values),
    });
    return services[extension][method](request as never);
  }

  angles(): Reply<"angles"> {
    const { tieBuses, grid } = required(this.attachment, "analyze");
    const { subproblem } = this.open;
    const solution = new Solution(subproblem);
    const all = solution.referenceAngles();
    const reply: Reply<"angles"> = { references: [], own: [], far: [] };
    for (let snapshot = 0; snapshot < subproblem.snapshots; snapshot++) {
      for (const island of this.tiedIslands) reply.references.push(all[snapshot * this.islands.count + island]);
      for (const bus of tieBuses) reply.own.push(solution.angleAt(bus, snapshot));
      if (grid.root >= 0) reply.far.push(solution.angleAt(grid.root, snapshot));
    }
    this.solution = solution;
    return reply;
  }

  finish({ zeros, keepAsStart }: Request<"finish">): Report {
    const { tiedIslands, islands } = this;
    const solution = required(this.solution, "give its angles");
    const allZeros = solution.referenceAngles();
    zeros.forEach((zero, k) => {
      allZeros[Math.floor(k / tiedIslands.length) * islands.count + tiedIslands[k % tiedIslands.length]] = zero;
    });
    solution.shiftAngles(allZeros);
    this.solution = undefined;
    this.lastOptimum = keepAsStart ? this.open.subproblem.iterate() : undefined;
    return solution.report(required(this.attachment, "analyze").tieBuses);
  }

  private forgetSteps(barrier: number): void {
    const { record } = this.open;
    record.startBarrier = barrier;
    record.remainingLength = 0;
    record.lastShift = 0;
    record.staleness = Staleness.none;
    record.isSnapped = 0;
    this.open.services = {};
  }

  private formulate(network: Network, earlier: Iterate | undefined): Subproblem {
    const attachment = required(this.attachment, "analyze");
    const { grid, topology } = attachment;
    const { core, factorizer } = this.common.workspace;
    grid.network = network;
    return new Subproblem(core, grid, this.islands, topology, attachment.formulationOptions(), factorizer, earlier);
  }

  /** Hands a newly stated problem to the core's side of the region. Gives its shape, unless that is as it was. */
  private adopt(subproblem: Subproblem): Shape | null {
    const { core } = this.common.workspace;
    const { model } = subproblem.program;
    const { interior } = subproblem.boundary;
    const unknowns = boundaryUnknowns(subproblem, required(this.attachment, "analyze").boundary);
    const stored = core.storeInts(unknowns);
    const address = core.allocating((kernels) =>
      kernels.createRegion(model.address, interior, unknowns.length, stored),
    );
    const record = new RegionRecord(core, address);
    record.constantCost = subproblem.formulation.dispatch.constantCost;
    record.hasCones = subproblem.formulation.options.relaxed && model.spanCount > 0 ? 1 : 0;
    const sizes = { shared: model.sharedCount, unknowns: unknowns.length, entries: record.entryCount };
    this.statement = { subproblem, record, sizes, services: {} };
    const entries = core.intsAt(record.shape, 2 * record.entryCount);
    const { shape } = this;
    const { mayOmit } = subproblem;
    const halfLinks = Int32Array.from(subproblem.boundary.halfLinks.values());
    const isAlike = shape?.unknowns === unknowns.length && shape.mayOmit === mayOmit;
    if (isAlike && sameNumbers(shape.halfLinks, halfLinks) && sameNumbers(shape.entries, entries)) return null;
    this.shape = { unknowns: unknowns.length, halfLinks, entries: entries.slice(), mayOmit };
    return this.shape;
  }
}

/** In the order that `Shape` describes. */
function boundaryUnknowns(subproblem: Subproblem, { terminals, flows, shared }: Boundary): number[] {
  const { nodes, halfLinks } = subproblem.boundary;
  const record = subproblem.program.shared;
  const unknowns: number[] = [];
  let next = 0;
  for (let snapshot = 0; snapshot < subproblem.snapshots; snapshot++) {
    for (const { kind } of terminals) {
      for (const slot of TERMINAL_SLOTS[kind]) unknowns.push(NODE_SIZE * nodes[next] + slot);
      next++;
    }
    for (const k of flows) unknowns.push(record.at(snapshot * shared.length + k).unknown);
  }
  for (; next < nodes.length; next++) {
    if (halfLinks.has(nodes[next])) continue;
    for (const slot of TERMINAL_SLOTS.own) unknowns.push(NODE_SIZE * nodes[next] + slot);
  }
  for (const node of halfLinks.keys()) unknowns.push(NODE_SIZE * node, NODE_SIZE * node + ROW_MULTIPLIER);
  return unknowns;
}

/** The positions in the network of the buses with these numbers. */
function positionsOf({ buses, regionNames }: Network, numbers: number[]): number[] {
  return numbers.map((number) => {
    const position = buses.number.indexOf(number);
    if (position < 0) throw new Error(`region ${regionNames[0]} has no bus ${number} in service`);
    return position;
  });
}
