import { checkOptions } from "../../check-options.js";
import { InputError } from "../../errors.js";
import type { Tie } from "../../grid/network.js";
import type { SystemOutline } from "../../grid/system.js";
import { fallbackOrderingNotice } from "../../kernel/ordering.js";
import { loadSuiteSparse } from "../../kernel/suitesparse.js";
import { type Connection, DistributedSolver } from "../../methods/distributed.js";
import type { Solver } from "../../methods/method.js";
import { assembleResult, type Outcome } from "../../model/assemble-result.js";
import { buildTies } from "../../network/build.js";
import type { SolveOptions } from "../../options.js";
import type { Result, Round } from "../../result.js";
import { runSolver } from "../../solve.js";
import { Router } from "../../transport/router.js";
import type { RemoteSolveOptions } from "../options.js";
import { millisecondsOf } from "../timeouts.js";
import { Bus } from "../wire/bus.js";
import { Subjects } from "../wire/subjects.js";
import { AgentChannel } from "./agent-channel.js";
import { AgentLost, regionsNamed } from "./agent-lost.js";
import { Requester } from "./requester.js";
import { callRoll } from "./roll-call.js";

/**
 * Solves a system whose grids stay with their agents; only its regions' names and its ties are read.
 * Bad input, here or at an agent, rejects with an `InputError`. Every other outcome is in `status`.
 */
export async function solveRemotely(system: SystemOutline, remote: RemoteSolveOptions): Promise<Result> {
  const { nats, agentTimeout, ...options } = remote;
  checkRemoteOptions(options);
  const timeout = millisecondsOf({ agentTimeout }, "agentTimeout");
  const ties = buildTies(system);
  const bus = await Bus.open(nats);
  try {
    const requester = new Requester(bus, new Subjects(system.name), timeout, options.signal);
    return await new RemoteSolve(system, ties, requester, options).run();
  } finally {
    await bus.close();
  }
}

function checkRemoteOptions(options: SolveOptions): void {
  checkOptions(options);
  if (options.method === "central") {
    throw new InputError("the method central needs all grids in one place. Choose another, or leave out --nats.");
  }
  if (options.regions !== undefined) {
    throw new InputError("--regions splits a single case, but agents serve the regions of a manifest. Leave it out.");
  }
  if (options.profile) {
    throw new InputError("a profile would tell of the agents' grids. Leave out --profile and --trace, or --nats.");
  }
}

class RemoteSolve {
  private readonly startedAt = performance.now();
  private channels: AgentChannel[] = [];
  private history: Round[] = [];

  constructor(
    private readonly outline: SystemOutline,
    private readonly ties: Tie[],
    private readonly requester: Requester,
    private readonly options: SolveOptions,
  ) {}

  async run(): Promise<Result> {
    let result: Result;
    try {
      result = await this.solve();
      await Promise.all(this.channels.map((channel) => conclude(channel, result)));
    } catch (error) {
      const partial = error instanceof AgentLost ? this.brokenOff(error) : undefined;
      await Promise.all(this.channels.map((channel) => channel.abandon(partial)));
      if (!partial) throw error;
      result = partial;
    }
    const solveSeconds = (performance.now() - this.startedAt) / 1000;
    return { ...result, timing: { solveSeconds, repeats: [solveSeconds] } };
  }

  private async solve(): Promise<Result> {
    const solver = await DistributedSolver.open(await this.connect(), this.options);
    const observed: Solver = {
      defaultIterations: solver.defaultIterations,
      solve: async (run, changes) => {
        this.history = run.history;
        return nameInfeasibleRegions(await solver.solve(run, changes));
      },
      dispose: () => solver.dispose(),
    };
    try {
      return await runSolver(observed, this.options, undefined, this.startedAt);
    } finally {
      await observed.dispose();
    }
  }

  private async connect(): Promise<Connection> {
    const { outline, ties, requester } = this;
    const { constantPowerFactor, linearSolver } = this.options;
    this.channels = (await callRoll(requester, outline)).map((regions) => {
      const names = regions.map((region) => outline.regions[region].name);
      return new AgentChannel(requester, names, { regions, constantPowerFactor, linearSolver });
    });
    const checkChanges = (): never => {
      throw new InputError("only its operator changes the grid of an agent");
    };
    // The coordinator orders a matrix of its own, and another ordering would round differently.
    const warnings = (await loadSuiteSparse()) ? [] : [fallbackOrderingNotice];
    return { outline, ties, regions: new Router(this.channels), checkChanges, warnings };
  }

  /** The rounds so far. The last iterate is spread over the agents, and cannot be had without all of them. */
  private brokenOff({ message }: AgentLost): Result {
    const { options, history } = this;
    const result = assembleResult({
      ...{ message, history, reports: [], ties: [], regionNames: [], currentLimits: false, warnings: [] },
      status: options.signal?.aborted ? "cancelled" : "agent-lost",
      method: options.method ?? "aladin-cor",
      baseMVA: this.outline.baseMVA,
    });
    return { ...result, objective: history.at(-1)?.objective ?? 0 };
  }
}

/** The result stands even if an agent is lost after its last report. */
async function conclude(channel: AgentChannel, result: Result): Promise<void> {
  try {
    await channel.conclude(result);
  } catch (error) {
    if (!(error instanceof AgentLost)) throw error;
    result.warnings.push(`${error.message} It may not have saved its part of the result.`);
  }
}

/** `violations` lacks the limits of an agent that keeps its results. */
function nameInfeasibleRegions(outcome: Outcome): Outcome {
  const withheld = outcome.reports.filter(({ interior, worstViolation }) => !interior && worstViolation > 0);
  if (outcome.status !== "infeasible" || withheld.length === 0) return outcome;
  const regions = regionsNamed(withheld.flatMap(({ names }) => names));
  const message = "No dispatch meets all limits, as far as a local search can tell.";
  return { ...outcome, message: `${message} Limits must move in ${regions}; the agents' own results list them.` };
}
