import type { Replies } from "../region/region.js";
import type { Instruction, Rows } from "../region/script.js";
import { type Channel, scriptFor } from "./router.js";

/** Hosts that a round need not wait for. */
export interface Hosts {
  channels: readonly Channel[];
  /** In milliseconds, from a round's message on. */
  deadline: number;
}

/** One host's outputs for a script. */
export interface Arrival<Label> {
  regions: readonly number[];
  label: Label;
  outputs: (Rows | null)[];
}

/** Scripts for hosts that answer in their own time. A host gets no further script until its answer has been taken. */
export class Stragglers<Label> {
  private readonly awaited = new Map<Channel, Label>();
  private readonly late = new Set<Channel>();
  private arrivals: Arrival<Label>[] = [];
  private failure: { reason: unknown } | undefined;
  private wake = (): void => undefined;

  constructor(private readonly hosts: Hosts) {}

  /** Those whose answers have not been taken. */
  get lateRegions(): number[] {
    return [...this.late].flatMap(({ regions }) => regions).sort((first, second) => first - second);
  }

  /**
   * Sends a script to all hosts that are not late, and gives the answers that come by the deadline, to earlier scripts
   * too. Beyond it, it waits for half of those asked, and for any answer that `isNeeded`.
   */
  async run(script: Instruction[], label: Label, isNeeded: (label: Label) => boolean): Promise<Arrival<Label>[]> {
    const asked = this.hosts.channels.filter((channel) => !this.late.has(channel));
    for (const channel of asked) this.send(channel, script, label);
    let isDue = false;
    const timer = setTimeout(() => {
      isDue = true;
      this.wake();
    }, this.hosts.deadline);
    try {
      return await this.until(() => {
        const missing = asked.filter((channel) => this.awaited.has(channel)).length;
        const isEnough = missing === 0 || (isDue && 2 * missing <= asked.length);
        return isEnough && ![...this.awaited.values()].some(isNeeded);
      });
    } finally {
      clearTimeout(timer);
    }
  }

  /** Gives all answers that are still out. */
  drain(): Promise<Arrival<Label>[]> {
    return this.until(() => this.awaited.size === 0);
  }

  private send(channel: Channel, script: Instruction[], label: Label): void {
    const { regions } = channel;
    const arrive = ([outputs]: Replies[]): void =>
      void this.arrivals.push({ regions, label, outputs: outputs as (Rows | null)[] });
    const fail = (reason: unknown): void => {
      this.failure ??= { reason };
    };
    this.awaited.set(channel, label);
    this.late.add(channel);
    void channel
      .exchange([scriptFor(script, regions)])
      .then(arrive, fail)
      .then(() => {
        this.awaited.delete(channel);
        this.wake();
      });
  }

  /** No host may still be at work when a failure ends the solve. */
  private async until(isDone: () => boolean): Promise<Arrival<Label>[]> {
    while (this.failure ? this.awaited.size > 0 : !isDone()) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    if (this.failure) throw this.failure.reason;
    const { arrivals } = this;
    this.arrivals = [];
    for (const channel of this.late) if (!this.awaited.has(channel)) this.late.delete(channel);
    return arrivals;
  }
}
