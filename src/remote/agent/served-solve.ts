import { setImmediate } from "node:timers/promises";
import type { SystemOutline } from "../../grid/system.js";
import { Workspace } from "../../kernel/workspace.js";
import { EXTENSIONS } from "../../methods/extensions.js";
import { assembleResult } from "../../model/assemble-result.js";
import { addNames } from "../../model/names.js";
import type { Report } from "../../model/report.js";
import type { Call, Description, Request } from "../../region/region.js";
import type { Result } from "../../result.js";
import { stateAfter } from "../../studies/operate/feed.js";
import { RegionHost } from "../../transport/host.js";
import { MAX_CALLS, type Setup, type UncheckedCall, type Verdict } from "../wire/messages.js";
import { parseReplies } from "../wire/replies.js";
import { ProtocolFault } from "../wire/shapes.js";
import { Guard } from "./guard.js";
import type { HeldRegion } from "./holdings.js";
import type { Optima, Optimum } from "./optima.js";
import type { Plans, State } from "./plans.js";
import type { Supply } from "./supply.js";
import type { Watchdog } from "./watchdog.js";

/** What all solves of an agent have in common. */
export interface Service {
  supply: Supply;
  optima: Optima;
  plans: Plans;
  watchdog: Watchdog;
  shareResults: boolean;
}

/** An agent's part in one solve. It has a WebAssembly instance to itself. */
export class ServedSolve {
  private readonly startedAt = performance.now();
  private engine: { host: RegionHost; guard: Guard } | undefined;
  private stopped = false;
  private outline: SystemOutline;
  private regions = new Map<number, HeldRegion>();
  private state: Partial<State> = {};
  private readonly reports = new Map<number, Report>();
  private readonly warnings = new Set<string>();

  constructor(
    private readonly service: Service,
    private readonly setup: Setup,
  ) {
    this.outline = service.supply.holdings.outline;
  }

  get isRunning(): boolean {
    return !this.stopped;
  }

  /** Returns what the coordinator may see of each call's replies. */
  async run(calls: UncheckedCall[]): Promise<unknown[][]> {
    if (calls.length > MAX_CALLS) throw new ProtocolFault(`a message must hold at most ${MAX_CALLS} calls`);
    if (!this.engine && !this.stopped) await this.open();
    const replies: unknown[][] = [];
    for (const unchecked of calls) {
      if (!this.engine) throw new ProtocolFault("the solve has ended");
      const { host, guard } = this.engine;
      const call = guard.admit(unchecked);
      const own = this.service.watchdog.run(() => host.run(this.withOwnState(call)));
      replies.push(this.disclose(call, own));
      if (call.method === "finish") await this.remember(host);
      // Other solves get their turn, and repeats of this message that have queued up meanwhile go unanswered.
      await setImmediate();
    }
    return replies;
  }

  /** The host is left to the garbage collector. Closing it would hand its instance, in any state, to the next solve. */
  stop(): void {
    this.stopped = true;
    this.engine = undefined;
  }

  /** The regions' own part of the result. Its objective is their cost. */
  result({ status, accuracy, method, iterations, ties }: Verdict): Result {
    const solveSeconds = (performance.now() - this.startedAt) / 1000;
    const own = assembleResult({
      ...{ status, method, history: [], ties: [], regionNames: [], currentLimits: false },
      reports: [...this.reports.values()],
      baseMVA: this.outline.baseMVA,
      horizon: this.outline.horizon,
      warnings: [...this.warnings],
    });
    addNames(own, { regions: Array.from(this.regions.values(), ({ spec }) => spec) });
    for (const [k, period] of own.periods?.entries() ?? []) period.ties = ties[k] ?? [];
    if (accuracy) own.accuracy = accuracy;
    return { ...own, iterations, ties: ties[0] ?? [], timing: { solveSeconds, repeats: [solveSeconds] } };
  }

  private async open(): Promise<void> {
    const holdings = await this.service.supply.current();
    this.outline = holdings.outline;
    const regions = holdings.select(this.setup.regions);
    this.regions = regions;
    if (this.setup.window) this.state = await this.service.plans.stateBefore(this.setup.window);
    const networks = holdings.build(regions, this.setup);
    const workspace = await Workspace.open(this.setup.linearSolver);
    for (const warning of workspace.warnings) this.warnings.add(warning);
    const host = new RegionHost(networks, workspace, EXTENSIONS);
    for (const [region, { skeleton }] of regions) {
      host.regionAt(region).lastOptimum = this.service.optima.find(this.setup.after, region, skeleton);
    }
    if (!this.stopped) this.engine = { host, guard: new Guard(regions, host) };
  }

  /** A window begins with what an earlier plan left, of which the coordinator knows nothing. */
  private withOwnState(call: Call): Call {
    if (call.method !== "start" || !this.setup.window?.plan) return call;
    const requests = (call.requests as Request<"start">[]).map((start) => ({
      ...start,
      changes: { ...start.changes, ...this.state },
    }));
    return { ...call, requests };
  }

  /** Before the last reply goes out, so that the coordinator never builds on a solve that the agent has not kept. */
  private async remember(host: RegionHost): Promise<void> {
    const { heading, after, window } = this.setup;
    const optima = new Map<number, Optimum>();
    for (const [region, { skeleton }] of this.regions) {
      const iterate = host.regionAt(region).lastOptimum;
      if (iterate && this.reports.has(region)) optima.set(region, { skeleton, iterate });
    }
    if (!heading || optima.size < this.regions.size) return;
    this.service.optima.keep(heading.provenance.id, optima, after);
    if (!window) return;
    const { periods = [] } = this.result({ status: "optimal", method: heading.method, iterations: 0, ties: [] });
    await this.service.plans.keep(heading.provenance.id, periods.map(stateAfter));
  }

  /** Keeps what the agent's own result needs, and withholds what tells of the interior. */
  private disclose(call: Call, own: unknown[]): unknown[] {
    const { shareResults } = this.service;
    const shown = parseReplies(call, own);
    if (call.method === "describe") {
      for (const description of shown as Description[]) {
        for (const warning of description.warnings) this.warnings.add(warning);
        if (!shareResults) description.warnings = [];
      }
    } else if (call.method === "finish") {
      for (const [k, region] of call.regions.entries()) this.reports.set(region, own[k] as Report);
      if (!shareResults) for (const report of shown as Report[]) delete report.interior;
    }
    return shown;
  }
}
