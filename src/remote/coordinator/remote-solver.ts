import { InputError } from "../../errors.js";
import type { Tie } from "../../grid/network.js";
import type { SystemOutline } from "../../grid/system.js";
import { buildTies } from "../../network/build.js";
import type { RunOptions } from "../../options.js";
import type { Result } from "../../result.js";
import type { RemoteSolveOptions } from "../options.js";
import { millisecondsOf } from "../timeouts.js";
import { Bus } from "../wire/bus.js";
import type { Window } from "../wire/messages.js";
import { Subjects } from "../wire/subjects.js";
import { type CoordinatorOptions, RemoteSolve, type Start } from "./remote-solve.js";
import { Requester } from "./requester.js";
import { WaitNotices } from "./wait-notices.js";

/** A connection to the server, for one solve after the other. */
export class RemoteSolver {
  private start: Start | undefined;

  /** `timeout` is in milliseconds. */
  private constructor(
    private readonly system: SystemOutline,
    private readonly ties: Tie[],
    private readonly options: CoordinatorOptions,
    private readonly bus: Bus,
    private readonly timeout: number,
    private readonly notices: WaitNotices,
  ) {}

  static async open(system: SystemOutline, remote: RemoteSolveOptions): Promise<RemoteSolver> {
    const { nats, agentTimeout, log = () => undefined, ...options } = remote;
    checkRemoteOptions(options);
    const timeout = millisecondsOf({ agentTimeout }, "agentTimeout");
    const ties = buildTies(system);
    const notices = new WaitNotices(system.name, timeout, log);
    return new RemoteSolver(system, ties, options, await Bus.open(nats, log), timeout, notices);
  }

  /** With `repeats`, it starts from the last optimum if all agents still have theirs, and has them keep the new one. */
  async solve(run: RunOptions, repeats?: { window?: Window }): Promise<Result> {
    const { system, bus, timeout, notices, start } = this;
    const options = { ...this.options, ...run };
    const requester = new Requester(bus, new Subjects(system.name), timeout, options.signal, notices);
    const solve = new RemoteSolve(system, this.ties, requester, options, repeats && { ...repeats, start });
    try {
      const result = await solve.run();
      this.start = solve.optimum;
      return result;
    } finally {
      requester.close();
      notices.reset();
    }
  }

  close(): Promise<void> {
    return this.bus.close();
  }
}

function checkRemoteOptions(options: CoordinatorOptions): void {
  if (options.deadline !== undefined) {
    millisecondsOf(options, "deadline");
    if (options.method === "dcc" || options.method === "admm" || options.smoothing === false) {
      throw new InputError(
        "--deadline needs the condensed models of ALADIN with smoothing. Leave it out, or use aladin-cor.",
      );
    }
  }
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
