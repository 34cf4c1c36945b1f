import { randomBytes } from "node:crypto";
import type { Call, Replies } from "../../region/region.js";
import type { Result, TieResult } from "../../result.js";
import type { Channel } from "../../transport/router.js";
import { digestOf, encode } from "../wire/codec.js";
import { MAX_CALLS, type Setup, type Verdict } from "../wire/messages.js";
import { parseReplies } from "../wire/replies.js";
import { ProtocolFault } from "../wire/shapes.js";
import { AgentLost } from "./agent-lost.js";
import type { Requester } from "./requester.js";

/** An agent that loses the solve this often within one exchange will not get through it. */
const MAX_REJOINS = 5;

/** A call that has been answered, and the digest of its replies. */
interface JournalEntry {
  call: Call;
  digest: string;
}

/** The agent has lost the solve, as a restarted one has. */
class Forgotten extends Error {}

/** The way to one agent. Regions are deterministic, so replaying its calls brings a restarted agent back. */
export class AgentChannel implements Channel {
  private readonly journal: JournalEntry[] = [];
  private session = "";
  private step = 0;

  constructor(
    private readonly requester: Requester,
    readonly names: readonly string[],
    private readonly setup: Setup,
  ) {}

  get regions(): readonly number[] {
    return this.setup.regions;
  }

  async exchange(calls: Call[]): Promise<Replies[]> {
    const replies = await this.persist(() => this.run(calls));
    for (const [k, call] of calls.entries()) {
      // A copy, since the method may reuse its arrays.
      this.journal.push({ call: structuredClone(call), digest: digestOf(encode(replies[k])) });
    }
    return replies;
  }

  /** The agent is told by `conclude` or `giveUp`, once it is known how the solve has ended. */
  async close(): Promise<void> {}

  /** Ends a solve that has a last iterate. Returns whether the agent has saved its part. */
  conclude(result: Result): Promise<boolean> {
    return this.persist(async () => {
      const heard = await this.requester.ask(this.names, { kind: "end", session: this.session, ...this.share(result) });
      if (heard.kind === "unknown") throw new Forgotten();
      return heard.kind === "ended" && heard.saved;
    });
  }

  /** Ends a solve that has no result, if the agent is there to hear it. */
  async giveUp(): Promise<void> {
    if (this.session !== "") await this.requester.bidFarewell(this.names, { kind: "end", session: this.session });
  }

  /** An agent learns nothing of the ties between others. */
  private share(result: Result): { verdict: Verdict } {
    const { status, accuracy, method, iterations, periods } = result;
    const names = new Set(this.names);
    const isOwn = ({ from, to }: TieResult): boolean => names.has(from.region) || names.has(to.region);
    const ties = (periods ?? [result]).map((period) => period.ties.filter(isOwn));
    return { verdict: { status, accuracy, method, iterations, ties } };
  }

  /** Runs a task, and as often as the agent has lost the solve, replays the journal and runs it again. */
  private async persist<Value>(task: () => Promise<Value>): Promise<Value> {
    for (let rejoins = 0; rejoins <= MAX_REJOINS; rejoins++) {
      try {
        if (rejoins > 0 || this.session === "") await this.join();
        return await task();
      } catch (error) {
        if (error instanceof Forgotten) continue;
        throw error instanceof ProtocolFault ? this.lost(`sent a malformed answer: ${error.message}`) : error;
      }
    }
    throw this.lost(`lost the solve ${MAX_REJOINS + 1} times in a row`);
  }

  /** Starts a new session, which no late message of an earlier one can disturb, and brings it up to date. */
  private async join(): Promise<void> {
    this.session = randomBytes(6).toString("hex");
    this.step = 0;
    for (let first = 0; first < this.journal.length; first += MAX_CALLS) {
      const entries = this.journal.slice(first, first + MAX_CALLS);
      const replies = await this.run(entries.map(({ call }) => call));
      if (entries.some(({ digest }, k) => digest !== digestOf(encode(replies[k])))) {
        const warm = this.setup.after === undefined ? "" : ", or it has lost the optimum that it started from";
        throw this.lost(`came back with other answers than before: its data, flags or build have changed${warm}`);
      }
    }
  }

  private async run(calls: Call[]): Promise<Replies[]> {
    const { session } = this;
    const step = this.step++;
    const opening = step === 0 ? { setup: this.setup } : {};
    const heard = await this.requester.ask(this.names, { kind: "run", session, step, ...opening, calls });
    if (heard.kind === "unknown") throw new Forgotten();
    return calls.map((call, k) => parseReplies(call, heard.kind === "replies" ? heard.replies[k] : undefined));
  }

  private lost(fault: string): AgentLost {
    return new AgentLost(this.names, fault);
  }
}
