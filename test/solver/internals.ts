// All that the solver's tests know of its insides.

import { onTestFinished } from "vitest";
import type { Random } from "../../src/grid/random.js";
import type { Problem } from "../../src/grid/system.js";
import { NODE_SIZE } from "../../src/kernel/block-matrix.js";
import { Core } from "../../src/kernel/core.js";
import type { Program } from "../../src/kernel/program.js";
import { Aladin } from "../../src/methods/aladin/aladin.js";
import { aladinParameters } from "../../src/methods/aladin/parameters.js";
import { Coordinator } from "../../src/methods/coordinator/coordinator.js";
import { CoupledQp } from "../../src/methods/coordinator/coupled-qp.js";
import { DistributedSolver } from "../../src/methods/distributed.js";
import { EXTENSIONS } from "../../src/methods/extensions.js";
import { Run } from "../../src/methods/run.js";
import type { Changes, SolveOptions } from "../../src/options.js";
import type { Regions } from "../../src/region/region.js";
import { runSolver } from "../../src/solve.js";
import { connectLocally } from "../../src/transport/connect.js";

/** A region's program as plain functions of its unknowns: the nodes' first, then the injections. */
export class Probe {
  constructor(private readonly program: Program) {}

  get nodeUnknowns() {
    return NODE_SIZE * this.program.model.nodes;
  }

  get size() {
    return this.nodeUnknowns + this.program.model.injectionCount;
  }

  get point() {
    return this.read("state", this.size);
  }

  /** The unknowns that are not held at a value. */
  get free() {
    const { core, model } = this.program;
    const pinned = core.intsAt(model.pinned, model.pinnedCount);
    return this.point.map((_, k) => k).filter((k) => !pinned.includes(k));
  }

  /** Curvature without a force, which holds an angle that nothing else does. */
  get anchors() {
    return this.read("stiffness", this.nodeUnknowns);
  }

  /** Of each inequality. `compliance` is the −(2, 2) entry of its row in the KKT matrix, once its slack is eliminated. */
  get rows() {
    const { slack, dual, model } = this.program;
    return this.read("weight", model.rows).map((weight, row) => ({
      weight,
      slack: slack[row],
      dual: dual[row],
      softness: model.softness,
      compliance: slack[row] / dual[row] + model.softness,
    }));
  }

  get step() {
    return { unknowns: this.read("step", this.size), duals: this.read("dualStep", this.program.model.rows) };
  }

  isMultiplier(unknown: number) {
    return unknown < this.nodeUnknowns && unknown % NODE_SIZE >= 2;
  }

  /** From the kernels that compute no derivative. `equations` has each one at the place of its multiplier. */
  valuesAt(point: number[]) {
    const { program } = this;
    const step = this.step.unknowns;
    for (const [k, now] of this.point.entries()) program.setStep(k, point[k] - now);
    program.core.kernels.tryStep(program.model.address, 1);
    for (const [k, earlier] of step.entries()) program.setStep(k, earlier);
    return {
      objective: program.tried.cost + program.tried.sharedCost,
      equations: this.read("trialResidual", this.size).map((value, k) => (this.isMultiplier(k) ? value : 0)),
      inequalities: this.read("trialValue", program.model.rows),
      shared: this.eachShared(({ unknown, squared }) => point[unknown] ** (squared ? 2 : 1)),
    };
  }

  /** The gradient of the Lagrangian, in the multipliers too. */
  gradientAt(point: number[]) {
    const now = this.point;
    this.moveTo(point);
    const gradient = this.read("residual", this.size);
    this.moveTo(now);
    return gradient;
  }

  /** Runs `task` on the Lagrangian of (14), which has no proximal term. */
  withoutProximalTerm<Value>(task: () => Value): Value {
    const weights = this.eachShared(({ weight }) => weight);
    const weigh = (weightOf: (k: number) => number) => {
      this.eachShared((shared, k) => Object.assign(shared, { weight: weightOf(k) }));
      this.program.refresh();
    };
    weigh(() => 0);
    const value = task();
    weigh((k) => weights[k]);
    return value;
  }

  /** Leaves no unknown, multiplier or term of (16) at a value like 0 or 1, which could hide a wrong factor. */
  scatter(random: Random) {
    const { slack, dual } = this.program;
    for (const values of [slack, dual]) values.set(values.map(() => random.between(0.5, 2)));
    const term = () => random.between(0.5, 2);
    this.eachShared((shared) => Object.assign(shared, { price: term(), weight: term(), center: term() }));
    const { point } = this;
    for (const k of this.free) point[k] += random.between(-1, 1) * (this.isMultiplier(k) ? 1 : 0.15);
    this.moveTo(point);
  }

  recenter(barrier: number) {
    this.program.recenter(barrier);
  }

  /** The matrix that is factored, over the nodes' unknowns. */
  assembled() {
    const { matrix, core } = this.program;
    core.kernels.assemble(this.program.model.address, 0, 0, Infinity);
    const all = Array.from({ length: this.nodeUnknowns }, (_, k) => k);
    const inPattern = (i: number, j: number) => core.kernels.entryIndex(matrix.address, i, j) >= 0;
    return all.map((i) => all.map((j) => (inPattern(i, j) ? core.reals[matrix.entry(i, j)] : 0)));
  }

  private moveTo(point: number[]) {
    this.program.state.set(point);
    this.program.refresh();
  }

  private eachShared<Value>(visit: (shared: Program["shared"], k: number) => Value) {
    return Array.from({ length: this.program.model.sharedCount }, (_, k) => visit(this.program.shared.at(k), k));
  }

  private read(array: keyof Program["model"], count: number) {
    return Array.from(this.program.core.realsAt(this.program.model[array] as number, count));
  }
}

async function connect(problem: Problem, options: SolveOptions) {
  const connection = await connectLocally(problem, { ...options, workers: 1 }, EXTENSIONS);
  const core = Core.acquire();
  onTestFinished(async () => {
    core.release();
    await connection.regions.close();
  });
  const coordinator = await Coordinator.connect(core, connection, options.flowLimit === "current");
  return { core, coordinator, host: connection.regions };
}

/** The regions of a problem at their cold start, for the length of a test. */
export async function startRegions(problem: Problem, { cones = "closed", mu = 1e10, ...options }) {
  const { core, coordinator, host } = await connect(problem, options);
  const { layout, consensus } = coordinator;
  consensus.resetMultipliers(1);
  coordinator.restate("start", { barrier: 0.1, warm: false, relaxed: cones === "open" });
  await coordinator.run({ operation: "weigh", input: consensus.weights(2, 1) });
  let factorizations = 0;
  for (const each of [core, host.workspace.core]) {
    each.substitute({
      factorColumns(matrix, count) {
        factorizations++;
        each.kernels.factorColumns(matrix, count);
      },
    });
  }
  return {
    coordinator,
    probes: layout.all.map((k) => new Probe(host.regions.get(k).open.subproblem.program)),
    models: layout.regions.map(({ model }) => model),
    roles: new Set(layout.regions.flatMap(({ boundary }) => boundary.ties.map(({ role }) => role))),
    qp: new CoupledQp(coordinator, mu),
    /** Numeric ones, of regions and coordinator alike. */
    factorizations: () => factorizations,
    multiplierStep: () => core.realsAt(consensus.record.multiplierStep, consensus.rows.length),
  };
}

/** Solves with the defaults, then the changed problem from that optimum with other options, as `prepare` cannot. */
export async function resumeWith(problem: Problem, changes: Changes, options: SolveOptions) {
  const { coordinator } = await connect(problem, {});
  const iterate = async (settings: SolveOptions, data: Changes, warm: boolean) => {
    const run = new Run({}, 100, performance.now());
    const { status } = await new Aladin(coordinator, aladinParameters(settings)).iterate(run, data, warm);
    await coordinator.collect(true);
    return { status, history: run.history };
  };
  await iterate({}, {}, false);
  return iterate(options, changes, true);
}

/** Solves with a distributed method, and lists all that passes the seam, region by region. */
export async function solveOverheard(problem: Problem, options: SolveOptions) {
  const connection = await connectLocally(problem, { ...options, workers: 1 }, EXTENSIONS);
  const messages: { method: string; region: number; request: unknown; reply: unknown }[] = [];
  let exchanges = 0;
  const rowOf = (rows, k: number) => rows?.values.slice(rows.ends[k - 1] ?? 0, rows.ends[k]);
  const exchange: Regions["exchange"] = async (calls) => {
    const answers = await connection.regions.exchange(calls);
    exchanges++;
    for (const [at, { method, regions, requests }] of calls.entries()) {
      const replies = answers[at];
      for (const [k, region] of regions.entries()) {
        if (method !== "iterate") {
          const name = requests[k]?.method ?? method;
          messages.push(structuredClone({ method: name, region, request: requests[k], reply: replies[k] }));
          continue;
        }
        for (const [line, { operation, input, ...request }] of requests.entries()) {
          const reply = rowOf(replies[line], k);
          messages.push({ method: operation, region, request: { ...request, input: rowOf(input, k) }, reply });
        }
      }
    }
    return answers;
  };
  const regions: Regions = { exchange, close: () => connection.regions.close() };
  const solver = await DistributedSolver.open({ ...connection, regions }, options);
  onTestFinished(() => solver.dispose());
  return { result: await runSolver(solver, options, undefined, performance.now()), messages, exchanges };
}
