import type { Tie } from "../../grid/network.js";
import type { SystemOutline } from "../../grid/system.js";
import { fallbackOrderingNotice } from "../../kernel/ordering.js";
import { loadSuiteSparse } from "../../kernel/suitesparse.js";
import { MalformedReply } from "../../methods/coordinator/malformed-reply.js";
import { DistributedSolver } from "../../methods/distributed.js";
import type { Solver } from "../../methods/method.js";
import type { Outcome } from "../../model/assemble-result.js";
import type { SolveOptions } from "../../options.js";
import { provenanceOf } from "../../provenance.js";
import type { Result, Round } from "../../result.js";
import { runSolver } from "../../solve.js";
import type { Connection } from "../../transport/connection.js";
import { Router } from "../../transport/router.js";
import { brokenOffResult } from "../broken-off.js";
import type { RemoteSolveOptions } from "../options.js";
import { millisecondsOf } from "../timeouts.js";
import type { Heading, Window } from "../wire/messages.js";
import { AgentChannel } from "./agent-channel.js";
import { AgentLost, regionsNamed } from "./agent-lost.js";
import type { Requester } from "./requester.js";
import { callRoll } from "./roll-call.js";

export type CoordinatorOptions = SolveOptions & Pick<RemoteSolveOptions, "deadline">;

/** What the coordinator keeps of an optimum. The agents keep the rest, under the solve's id. */
export interface Start {
  id: string;
  multipliers: Float64Array;
  offset: number;
}

/** A solve's place among repeated ones. */
export interface Sequel {
  start?: Start;
  window?: Window;
}

/** One solve, from the roll call to the last word with each agent. */
export class RemoteSolve {
  /** For the next solve, if this one has a sequel and ends as optimal. */
  optimum: Start | undefined;
  private readonly startedAt = performance.now();
  private channels: AgentChannel[] = [];
  private history: Round[] = [];
  private readonly heading: Heading;

  constructor(
    private readonly outline: SystemOutline,
    private readonly ties: Tie[],
    private readonly requester: Requester,
    private readonly options: CoordinatorOptions,
    private readonly sequel: Sequel | undefined,
  ) {
    const provenance = provenanceOf({ ...options, offset: sequel?.window?.offset });
    this.heading = { method: options.method ?? "aladin-cor", provenance };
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
    const { sequel } = this;
    const { groups, isWarm } = await callRoll(this.requester, this.outline, sequel?.start?.id);
    const start = isWarm ? sequel?.start : undefined;
    const solver = await DistributedSolver.open(await this.connect(groups, start), this.options);
    if (start) solver.resume(start.multipliers, start.offset);
    const observed: Solver = {
      defaultIterations: solver.defaultIterations,
      solve: async (run, changes) => {
        this.history = run.history;
        return nameInfeasibleRegions(await solver.solve(run, changes));
      },
      dispose: () => solver.dispose(),
    };
    try {
      const changes = sequel && (sequel.window ? { offset: sequel.window.offset } : {});
      const result = await runSolver(observed, this.options, changes, this.startedAt);
      const multipliers = solver.keptMultipliers();
      this.optimum = multipliers && {
        id: this.heading.provenance.id,
        multipliers,
        offset: sequel?.window?.offset ?? 0,
      };
      return result;
    } finally {
      await observed.dispose();
    }
  }

  private async connect(groups: number[][], start: Start | undefined): Promise<Connection> {
    const { outline, ties, requester } = this;
    const { constantPowerFactor, linearSolver } = this.options;
    const setup = { heading: this.heading, after: start?.id, window: this.sequel?.window };
    this.channels = groups.map((regions) => {
      const names = regions.map((region) => outline.regions[region].name);
      return new AgentChannel(requester, names, { ...setup, regions, constantPowerFactor, linearSolver });
    });
    // The coordinator orders a matrix of its own, and another ordering would round differently.
    const warnings = (await loadSuiteSparse()) ? [] : [fallbackOrderingNotice];
    const { channels, options } = this;
    const hosts =
      options.deadline === undefined ? undefined : { channels, deadline: millisecondsOf(options, "deadline") };
    return { outline, ties, hosts, regions: new Router(channels), checkChanges: () => undefined, warnings };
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
