import type { Call, MethodCall, Regions, Replies, ScriptCall } from "../region/region.js";
import type { Instruction, Rows } from "../region/script.js";

/** The way to one host. */
export interface Channel extends Regions {
  /** The positions of the regions that it serves, rising. */
  readonly regions: readonly number[];
}

/** Regions spread over several hosts. An exchange reaches each host as one message, and hosts run in parallel. */
export class Router implements Regions {
  /** For each region: its channel, and its place among that one's regions. */
  private readonly channelOf: number[] = [];
  private readonly placeOf: number[] = [];

  constructor(private readonly channels: Channel[]) {
    channels.forEach(({ regions }, channel) => {
      regions.forEach((region, place) => {
        this.channelOf[region] = channel;
        this.placeOf[region] = place;
      });
    });
  }

  async exchange(calls: Call[]): Promise<Replies[]> {
    // No host may still be at work when a failure ends the solve.
    const outcomes = await Promise.allSettled(this.channels.map((_, channel) => this.send(channel, calls)));
    const answers = outcomes.map((outcome) => {
      if (outcome.status === "rejected") throw outcome.reason;
      return outcome.value;
    });
    return calls.map((call, k) => {
      const parts = answers.map((replies) => replies[k]);
      return call.method === "iterate"
        ? this.joinOutputs(call, parts as (Rows | null)[][])
        : this.joinReplies(call, parts);
    });
  }

  async close(): Promise<void> {
    await Promise.all(this.channels.map((channel) => channel.close()));
  }

  /** Sends one host its share of the calls. Those that it has no part in get no replies. */
  private async send(channel: number, calls: Call[]): Promise<Replies[]> {
    const shares = calls.map((call) => this.shareOf(call, channel));
    const sent = shares.filter(({ regions }) => regions.length > 0);
    const replies = sent.length > 0 ? await this.channels[channel].exchange(sent) : [];
    return shares.map((share) => replies[sent.indexOf(share)] ?? []);
  }

  private shareOf(call: Call, channel: number): Call {
    if (call.method === "iterate") return scriptFor(call.requests, this.channels[channel].regions);
    const isOwn = (_: unknown, k: number): boolean => this.channelOf[call.regions[k]] === channel;
    return { method: call.method, regions: call.regions.filter(isOwn), requests: call.requests.filter(isOwn) };
  }

  private joinReplies({ regions }: MethodCall, parts: Replies[]): Replies {
    const next = parts.map(() => 0);
    return regions.map((region) => parts[this.channelOf[region]][next[this.channelOf[region]]++]);
  }

  private joinOutputs({ requests }: ScriptCall, parts: (Rows | null)[][]): Replies {
    return requests.map((_, line) => {
      const outputs = parts.map((part) => part[line]);
      if (!outputs.every((output) => output !== null)) return null;
      return gatherRows(this.channelOf.length, (region) => outputs[this.channelOf[region]], this.placeOf);
    });
  }
}

/** A script for all regions, with the inputs of these alone. */
export function scriptFor(script: Instruction[], regions: readonly number[]): ScriptCall {
  const requests = script.map((line) => ("input" in line ? { ...line, input: pickRows(line.input, regions) } : line));
  return { method: "iterate", regions, requests };
}

function pickRows(rows: Rows, regions: readonly number[]): Rows {
  return gatherRows(regions.length, () => rows, regions);
}

/** Row k is row `places[k]` of `source(k)`. Neighbouring rows are copied together. */
function gatherRows(count: number, source: (row: number) => Rows, places: readonly number[]): Rows {
  const ends = new Int32Array(count);
  const startOf = (row: number): number => (places[row] > 0 ? source(row).ends[places[row] - 1] : 0);
  for (let row = 0, end = 0; row < count; row++) {
    end += source(row).ends[places[row]] - startOf(row);
    ends[row] = end;
  }
  const values = new Float64Array(ends[count - 1]);
  for (let first = 0, last = 0; first < count; first = ++last) {
    const rows = source(first);
    while (last + 1 < count && places[last + 1] === places[last] + 1 && source(last + 1) === rows) last++;
    values.set(rows.values.subarray(startOf(first), rows.ends[places[last]]), first > 0 ? ends[first - 1] : 0);
  }
  return { values, ends };
}
