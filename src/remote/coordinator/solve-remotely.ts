import { checkOptions, SOLVE_RULES } from "../../check-options.js";
import { InputError } from "../../errors.js";
import type { Tie } from "../../grid/network.js";
import type { SystemOutline } from "../../grid/system.js";
import { fallbackOrderingNotice } from "../../kernel/ordering.js";
import { loadSuiteSparse } from "../../kernel/suitesparse.js";
import { ANY, FUNCTION, type Rules } from "../../keys.js";
import { MalformedReply } from "../../methods/coordinator/malformed-reply.js";
import { DistributedSolver } from "../../methods/distributed.js";
import type { Solver } from "../../methods/method.js";
import type { Outcome } from "../../model/assemble-result.js";
import { buildTies } from "../../network/build.js";
import type { SolveOptions } from "../../options.js";
import { provenanceOf } from "../../provenance.js";
import type { Result, Round } from "../../result.js";
import { runSolver, withWarnings } from "../../solve.js";
import type { Connection } from "../../transport/connection.js";
import { Router } from "../../transport/router.js";
import { brokenOffResult } from "../broken-off.js";
import type { RemoteSolveOptions } from "../options.js";
import { millisecondsOf } from "../timeouts.js";
import { Bus } from "../wire/bus.js";
import type { Heading } from "../wire/messages.js";
import { Subjects } from "../wire/subjects.js";
import { AgentChannel } from "./agent-channel.js";
import { AgentLost, regionsNamed } from "./agent-lost.js";
import { Requester } from "./requester.js";
import { callRoll } from "./roll-call.js";
import { WaitNotices } from "./wait-notices.js";

const RULES: Rules<RemoteSolveOptions> = { ...SOLVE_RULES, nats: ANY, agentTimeout: ANY, log: FUNCTION };

/**
 * Solves a system whose grids stay with their agents; only its regions' names and its ties are read.
 * Bad input, here or at an agent, rejects with an `InputError`. Every other outcome is in `status`.
 */
export async function solveRemotely(system: SystemOutline, remote: RemoteSolveOptions): Promise<Result> {
  const warnings = checkOptions(remote, RULES);
  const { nats, agentTimeout, log = () => undefined, ...options } = remote;
  checkRemoteOptions(options);
  const timeout = millisecondsOf({ agentTimeout }, "agentTimeout");
  const ties = buildTies(system);
  const bus = await Bus.open(nats, log);
  const notices = new WaitNotices(system.name, timeout, log);
  try {
    const requester = new Requester(bus, new Subjects(system.name), timeout, options.signal, notices);
    return withWarnings(await new RemoteSolve(system, ties, requester, options).run(), warnings);
  } finally {
    notices.reset();
    await bus.close();
  }
}

function checkRemoteOptions(options: SolveOptions): void {
  if (options.objective === "losses" || options.holdVoltages) {
    throw new InputError(
      "--objective losses and --hold-voltages change costs and limits, which only each operator may do. " +
        "Have them changed in the agents' cases, or leave out --nats.",
    );
  }
  if (options.method === "central") {
    throw new InputError("the method central needs all grids in one place. Choose another, or leave out --nats.");
  }
  if (options.regions !== undefined) {
    throw new InputError("--regions splits a single case, but agents serve the regions of a manifest. Leave it out.");
  }
  if (options.samples !== undefined) {
    throw new InputError("sampled power flows need all grids in one place. Leave out --samples, or --nats.");
  }
  if (options.profile) {
    throw new InputError("a profile would tell of the agents' grids. Leave out --profile and --trace, or --nats.");
  }
}

class RemoteSolve {
  private readonly startedAt = performance.now();
  private channels: AgentChannel[] = [];
  private history: Round[] = [];
  private readonly heading: Heading;

  constructor(
    private readonly outline: SystemOutline,
    private readonly ties: Tie[],
    private readonly requester: Requester,
    private readonly options: SolveOptions,
  ) {
    this.heading = { method: options.method ?? "aladin-cor", provenance: provenanceOf(options) };
  }

  async run(): Promise<Result> {
    let result: Result;
    try {
      result = await this.solve();
      await Promise.all(this.channels.map((channel) => conclude(channel, result)));
    } catch (fault) {
      const error =
        fault instanceof MalformedReply
          ? new AgentLost([this.outline.regions[fault.region].name], fault.message)
          : fault;
      if (!(error instanceof AgentLost)) {
        await Promise.all(this.channels.map((channel) => channel.giveUp()));
        throw error;
      }
      result = await this.breakOff(error);
    }
    const solveSeconds = (performance.now() - this.startedAt) / 1000;
    return { ...result, timing: { solveSeconds, repeats: [solveSeconds] }, provenance: this.heading.provenance };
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
      return new AgentChannel(requester, names, { regions, heading: this.heading, constantPowerFactor, linearSolver });
    });
    const checkChanges = (): never => {
      throw new InputError("only its operator changes the grid of an agent");
    };
    // The coordinator orders a matrix of its own, and another ordering would round differently.
    const warnings = (await loadSuiteSparse()) ? [] : [fallbackOrderingNotice];
    return { outline, ties, regions: new Router(this.channels), checkChanges, warnings };
  }

  /** Tells every agent, the lost ones too: one that was only paused finds the message when it wakes. */
  private async breakOff({ message }: AgentLost): Promise<Result> {
    const { heading, history, channels } = this;
    const status = this.options.signal?.aborted ? "cancelled" : "agent-lost";
    const result = brokenOffResult({ status, message }, heading.method, heading.provenance, history);
    const news = { kind: "abandon", heading, status, iterations: history.length } as const;
    const tell = async (names: readonly string[]): Promise<void> => {
      const heard = await this.requester.bidFarewell(names, news);
      if (heard?.kind === "ended" && !heard.saved) result.warnings.push(notSaved(names));
    };
    const agents =
      channels.length > 0 ? channels.map(({ names }) => names) : this.outline.regions.map(({ name }) => [name]);
    await Promise.all(agents.map(tell));
    return result;
  }
}

function notSaved(names: readonly string[]): string {
  return `The agent of ${regionsNamed(names)} could not save its part of the result. Its log has the reason.`;
}

/** The result stands even if an agent is lost after its last report. */
async function conclude(channel: AgentChannel, result: Result): Promise<void> {
  try {
    if (!(await channel.conclude(result))) result.warnings.push(notSaved(channel.names));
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
