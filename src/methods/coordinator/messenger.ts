import type { Call, RegionMethod, Regions, Replies, Reply, Request, ScriptCall } from "../../region/region.js";
import type { Instruction, Rows } from "../../region/script.js";

/** The coordinator's way to the regions. Whatever needs no answer at once travels with the next thing that does. */
export class Messenger {
  /** How often the coordinator has had to wait. */
  roundTrips = 0;
  private calls: Call[] = [];
  private listeners: (((replies: Replies) => void) | undefined)[] = [];

  /** `all` lists the regions' positions. */
  constructor(
    private readonly regions: Regions,
    private readonly all: readonly number[],
  ) {}

  /** Calls a method of every region with the next round trip. */
  tell<Method extends RegionMethod>(
    method: Method,
    request: (region: number, k: number) => Request<Method>,
    listener?: (replies: Reply<Method>[]) => void,
    regions = this.all,
  ): void {
    this.calls.push({ method, regions, requests: regions.map(request) });
    this.listeners.push(listener as (replies: Replies) => void);
  }

  async ask<Method extends RegionMethod>(
    method: Method,
    request: (region: number, k: number) => Request<Method>,
    regions = this.all,
  ): Promise<Reply<Method>[]> {
    this.tell(method, request, undefined, regions);
    return (await this.flush()).at(-1) as Reply<Method>[];
  }

  /** Has all regions carry out instructions with the next round trip. */
  post(...script: Instruction[]): void {
    const last = this.calls.at(-1);
    if (last?.method === "iterate") {
      last.requests.push(...script);
    } else {
      this.calls.push({ method: "iterate", regions: this.all, requests: script } satisfies ScriptCall);
      this.listeners.push(undefined);
    }
  }

  /** Gives the output of each instruction. */
  run(...script: Instruction[]): Promise<(Rows | null)[]> {
    return this.runBefore(script, () => undefined);
  }

  /** The same, with the calls that `follow` tells behind the script in its message. */
  async runBefore(script: Instruction[], follow: () => void): Promise<(Rows | null)[]> {
    this.post(...script);
    const position = this.calls.length - 1;
    follow();
    return ((await this.flush())[position] as (Rows | null)[]).slice(-script.length);
  }

  private async flush(): Promise<Replies[]> {
    const { calls, listeners } = this;
    this.calls = [];
    this.listeners = [];
    this.roundTrips++;
    const replies = await this.regions.exchange(calls);
    for (let k = 0; k < calls.length; k++) listeners[k]?.(replies[k]);
    return replies;
  }
}
