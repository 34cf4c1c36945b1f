import type { Core } from "../kernel/core.js";
import { Meter, type RegionSpan, type ThreadLog } from "../kernel/meter.js";
import type { Call, Regions, Replies } from "../region/region.js";
import type { Profile, ProfileEntry } from "../result.js";
import type { Connection } from "../transport/connection.js";
import { type Phases, phasesOf } from "./phases.js";
import { ProfileBuilder, type Profiler } from "./profiler.js";

/** A method's call, or one instruction of a script. */
interface Sent {
  method: string;
  regions: readonly number[];
  phases: Phases;
}

/** One round trip: the coordinator waits from `start` to `end`. */
interface Exchange {
  calls: Sent[];
  start: number;
  end: number;
  /** Of the coordinator's kernels before it. */
  flops: number;
}

/** A region's spans in the order of its calls, from `next` on. */
interface Account {
  entry: ProfileEntry;
  thread: number;
  spans: RegionSpan[];
  next: number;
}

/** Stands between the coordinator and the regions, and matches what it sees with what their threads measured. */
export class DistributedProfiler implements Profiler, Regions {
  private readonly meter = new Meter();
  private exchanges: Exchange[] = [];
  private flopsBefore = 0;

  /** `core` is the coordinator's. */
  constructor(
    private readonly connection: Connection,
    core: Core,
  ) {
    core.measureWith(this.meter);
  }

  async exchange(sent: Call[]): Promise<Replies[]> {
    const calls = sent.flatMap((call) => {
      const methods = call.method === "iterate" ? call.requests.map(({ operation }) => operation) : [call.method];
      return methods.map((method) => ({ method, regions: call.regions, phases: phasesOf(method, methods) }));
    });
    const start = performance.now();
    const replies = await this.connection.regions.exchange(sent);
    this.exchanges.push({ calls, start, end: performance.now(), flops: this.meter.flops });
    return replies;
  }

  close(): Promise<void> {
    return this.connection.regions.close();
  }

  async reset(): Promise<void> {
    await this.connection.takeLogs?.();
    this.meter.takeLog();
    this.exchanges = [];
    this.flopsBefore = this.meter.flops;
  }

  async take(start: number, end: number): Promise<Profile> {
    const logs = (await this.connection.takeLogs?.()) ?? [];
    const accounts = this.accountsOf(logs);
    const builder = new ProfileBuilder(start, end);
    let criticalPath = 0;
    let last = { phase: "set-up", time: start, flops: this.flopsBefore };
    const addOwnWork = (time: number, flops: number): void => {
      builder.addPhase(last.phase, 0, time - last.time, flops - last.flops);
      builder.addEvent({ name: `coordinator: ${last.phase}`, start: last.time, end: time }, 0);
      criticalPath += time - last.time;
    };
    for (const exchange of this.exchanges.splice(0)) {
      addOwnWork(exchange.start, exchange.flops);
      criticalPath += addExchange(builder, exchange, accounts, logs);
      const phase = exchange.calls.findLast(({ phases }) => phases.after)?.phases.after ?? "coordination";
      last = { phase, time: exchange.end, flops: exchange.flops };
    }
    addOwnWork(end, this.meter.flops);

    // The finest spans go last, since a trace has room for only so many.
    builder.addKernels(this.meter.takeLog(), 0);
    for (const { entry, thread, spans } of accounts.values()) {
      for (const span of spans) builder.addEvent({ name: entry.name, ...span }, thread, logs[thread].origin);
    }
    for (const [thread, log] of logs.entries()) builder.addKernels(log, thread);
    const regions = [...accounts].sort(([a], [b]) => a - b).map(([, { entry }]) => entry);
    return builder.finish(regions, criticalPath);
  }

  private accountsOf(logs: ThreadLog[]): Map<number, Account> {
    const accounts = new Map<number, Account>();
    logs.forEach(({ regions }, thread) => {
      for (const span of regions) {
        const { name } = this.connection.outline.regions[span.region];
        const account = accounts.get(span.region) ?? {
          entry: { name, calls: 0, seconds: 0, flops: 0 },
          thread,
          spans: [],
          next: 0,
        };
        accounts.set(span.region, account);
        account.spans.push(span);
        account.entry.calls++;
        account.entry.seconds += (span.end - span.start) / 1000;
        account.entry.flops += span.flops;
      }
    });
    return accounts;
  }
}

/**
 * The busiest thread's time counts for the calls' phases, and the rest of the wait for messages.
 * Returns the time of the slowest region.
 */
function addExchange(
  builder: ProfileBuilder,
  exchange: Exchange,
  accounts: Map<number, Account>,
  logs: ThreadLog[],
): number {
  const { calls, start, end } = exchange;
  builder.addEvent({ name: calls.map(({ method }) => method).join(", "), start, end }, 0);
  if (logs.length === 0) {
    // Remote regions keep their timings, so all that is known is the wait.
    builder.addPhase(calls[calls.length - 1].phases.during, 1, end - start, 0);
    return end - start;
  }
  const threads = logs.map(() => ({ total: 0, ofCall: calls.map(() => 0) }));
  const ofRegion = new Map<number, number>();
  let slowest = 0;
  calls.forEach(({ regions, phases }, call) => {
    let flops = 0;
    for (const region of regions) {
      const account = accounts.get(region);
      if (!account) continue;
      const span = account.spans[account.next++];
      const time = span.end - span.start;
      threads[account.thread].total += time;
      threads[account.thread].ofCall[call] += time;
      builder.addEvent({ name: phases.during, ...span }, account.thread, logs[account.thread].origin);
      ofRegion.set(region, (ofRegion.get(region) ?? 0) + time);
      slowest = Math.max(slowest, ofRegion.get(region) ?? 0);
      flops += span.flops;
    }
    builder.addPhase(phases.during, 1, 0, flops);
  });
  const busiest = threads.reduce((most, thread) => (thread.total > most.total ? thread : most));
  for (const [call, { phases }] of calls.entries()) builder.addPhase(phases.during, 0, busiest.ofCall[call], 0);
  builder.addPhase("messages", 1, end - start - busiest.total, 0);
  return slowest;
}
