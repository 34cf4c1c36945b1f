import { randomBytes } from "node:crypto";
import { InputError } from "../../errors.js";
import type { Bus, Listener } from "../wire/bus.js";
import { ANSWER, ANSWER_ENVELOPE, type Answer, MAX_MESSAGE_BYTES, type Message, PROTOCOL } from "../wire/messages.js";
import { ProtocolFault, parse } from "../wire/shapes.js";
import { type Address, type Subjects, tokenOf } from "../wire/subjects.js";
import { AgentLost, regionsNamed } from "./agent-lost.js";
import type { WaitNotices } from "./wait-notices.js";

/** Milliseconds before a request is repeated. A needless repeat costs only its bytes, so the waits are short. */
const RETRY = { first: 250, least: 50, most: 1000 };
/** The weight of the newest round trip in their running mean. */
const SMOOTHING = 0.25;
/** Milliseconds for which a cancelled solve still waits for an answer. */
const PATIENCE_WHEN_CANCELLED = 3000;
/** Milliseconds of silence after which the user is told for whom the solve waits. */
const NOTICEABLE = 1200;
/** Milliseconds. An agent that misses the end of a broken solve drops it by itself. */
const FAREWELL_PATIENCE = 1000;

/** An answer that is not a refusal, and the process that gave it. */
export type Heard = Exclude<Answer, { kind: "busy" | "error" }> & { agent: string };

interface Pending {
  regions: readonly string[];
  /** The time of each transmission. */
  sentAt: number[];
  isReceiving: boolean;
  isTurnedAway: boolean;
  /** Whether the server has had nobody to give it to. */
  isAbsent: boolean;
  /** Whether to wait for an agent that is not connected. */
  isNeeded: boolean;
  resolve(heard: Heard): void;
  reject(reason: Error): void;
}

/** Repeats each request, with back-off, until its agent answers or the time is up. */
export class Requester implements Listener {
  readonly mostBytes = MAX_MESSAGE_BYTES;
  private readonly solve = randomBytes(8).toString("hex");
  /** By the region's token and the request's number, so that no agent can answer for another. */
  private readonly pending = new Map<string, Pending>();
  /** Who answered each transmission. A second agent shows as a second name. */
  private readonly answeredBy = new Map<string, string>();
  private readonly roundTrips = new Map<string, number>();
  private readonly names = new Map<string, string>();
  private readonly replies: string;
  private requests = 0;
  private refusal: InputError | undefined;

  /** `timeout` is in milliseconds. */
  constructor(
    private readonly bus: Bus,
    private readonly subjects: Subjects,
    private readonly timeout: number,
    private readonly signal: AbortSignal | undefined,
    private readonly notices: WaitNotices,
  ) {
    this.replies = subjects.reply({ region: "*", solve: this.solve, ticket: "*" });
    bus.listen([this.replies], this);
    if (bus.ending.aborted) this.onEnding();
    bus.ending.addEventListener("abort", this.onEnding);
  }

  private readonly onEnding = (): void => {
    const { reason } = this.bus.ending;
    if (reason instanceof InputError) this.refuse(reason);
  };

  /** The bus stays open for the next solve. */
  close(): void {
    this.bus.ending.removeEventListener("abort", this.onEnding);
    this.bus.ignore(this.replies);
  }

  /** Asks the agent of `regions`, on the subject of the first. Rejects with `AgentLost` or an `InputError`. */
  async ask(regions: readonly string[], message: Message): Promise<Heard> {
    if (this.refusal) throw this.refusal;
    return this.repeat(regions, message, true);
  }

  /** Briefly tries to tell an agent of the end of a solve, even of a refused one. */
  bidFarewell(regions: readonly string[], message: Message): Promise<Heard | undefined> {
    return this.repeat(regions, message, false).catch(() => undefined);
  }

  private async repeat(regions: readonly string[], message: Message, isNeeded: boolean): Promise<Heard> {
    const region = tokenOf(regions[0]);
    const number = this.requests++;
    const key = `${region} ${number}`;
    const timeout = isNeeded ? this.timeout : Math.min(FAREWELL_PATIENCE, this.timeout);
    const startedAt = performance.now();
    let wait = this.firstWait(region);
    let timer: NodeJS.Timeout | undefined;
    let reminder: NodeJS.Timeout | undefined;
    this.names.set(region, regions[0]);
    try {
      return await new Promise<Heard>((resolve, reject) => {
        const state = { isReceiving: false, isTurnedAway: false, isAbsent: false, isNeeded };
        const pending: Pending = { regions, sentAt: [], ...state, resolve, reject };
        reminder = setTimeout(() => pending.isAbsent || this.notices.note("silent", regions), NOTICEABLE);
        const attempt = (): void => {
          const allowed = this.signal?.aborted ? Math.min(timeout, PATIENCE_WHEN_CANCELLED) : timeout;
          const left = startedAt + allowed - performance.now();
          if (left <= 0) {
            reject(this.silence(pending, allowed));
            return;
          }
          if (!pending.isReceiving) {
            const ticket = `${number}-${pending.sentAt.push(performance.now()) - 1}`;
            const address = { region, solve: this.solve, ticket };
            this.bus.send(
              this.subjects.request(address),
              { protocol: PROTOCOL, ...message },
              this.subjects.reply(address),
            );
          }
          pending.isReceiving = false;
          timer = setTimeout(attempt, Math.min(wait, left));
          wait = Math.min(2 * wait, RETRY.most);
        };
        this.pending.set(key, pending);
        attempt();
      });
    } finally {
      clearTimeout(timer);
      clearTimeout(reminder);
      this.pending.delete(key);
    }
  }

  /** Fails the requests that are under way, and all further work. */
  refuse(reason: InputError): void {
    this.refusal ??= reason;
    for (const { reject } of this.pending.values()) reject(this.refusal);
  }

  onMessage(address: Address, unchecked: unknown): void {
    const name = this.names.get(address.region);
    if (name === undefined) return;
    try {
      const { protocol, agent } = parse(ANSWER_ENVELOPE, unchecked, "answer");
      if (protocol !== PROTOCOL) throw otherProtocol(name, protocol);
      const transmission = `${address.region} ${address.ticket}`;
      if ((this.answeredBy.get(transmission) ?? agent) !== agent) {
        throw new InputError(`two agents serve region ${name}. Stop one of them.`);
      }
      this.answeredBy.set(transmission, agent);
      this.settle(address, agent, parse(ANSWER, unchecked, "answer"));
    } catch (error) {
      if (error instanceof InputError) this.refuse(error);
      else this.onUnreadable(address, error instanceof ProtocolFault ? error.message : String(error));
    }
  }

  onUnreadable(address: Address, fault: string): void {
    const pending = this.pendingAt(address);
    pending?.reject(new AgentLost(pending.regions, `sent a malformed answer: ${fault}`));
  }

  onPart(address: Address): void {
    const pending = this.pendingAt(address);
    if (pending) pending.isReceiving = true;
  }

  onNoResponders(address: Address): void {
    const pending = this.pendingAt(address);
    if (!pending) return;
    pending.isAbsent = true;
    if (pending.isNeeded) this.notices.note("absent", pending.regions);
    else pending.reject(new AgentLost(pending.regions, "is not connected"));
  }

  private settle(address: Address, agent: string, answer: Answer): void {
    const pending = this.pendingAt(address);
    if (!pending) return;
    if (answer.kind === "busy") {
      pending.isTurnedAway = true;
    } else if (answer.kind !== "error") {
      this.measure(address, pending);
      pending.resolve({ ...answer, agent });
    } else if (answer.input) {
      const atFault = answer.region === undefined ? pending.regions : [answer.region];
      pending.reject(new InputError(`at the agent of ${regionsNamed(atFault)}: ${answer.message}`));
    } else {
      pending.reject(new AgentLost(pending.regions, `refused a request: ${answer.message}`));
    }
  }

  private pendingAt({ region, ticket }: Address): Pending | undefined {
    return this.pending.get(`${region} ${ticket.split("-")[0]}`);
  }

  /** An answer names the transmission that it belongs to, so repeats do not blur the measure. */
  private measure({ region, ticket }: Address, { sentAt }: Pending): void {
    const roundTrip = performance.now() - (sentAt[Number(ticket.split("-")[1])] ?? sentAt[0]);
    const mean = this.roundTrips.get(region) ?? roundTrip;
    this.roundTrips.set(region, mean + SMOOTHING * (roundTrip - mean));
  }

  private firstWait(region: string): number {
    const roundTrip = this.roundTrips.get(region);
    return roundTrip === undefined ? RETRY.first : Math.min(Math.max(2 * roundTrip, RETRY.least), RETRY.most);
  }

  private silence({ regions, isTurnedAway }: Pending, milliseconds: number): AgentLost {
    const fault = `${isTurnedAway ? "was busy with other solves" : "did not answer"} for ${milliseconds / 1000} s`;
    return new AgentLost(regions, this.bus.connected ? fault : `${fault}, and the NATS server is out of reach`);
  }
}

function otherProtocol(region: string, protocol: number): InputError {
  const fault = `the agent of region ${region} speaks protocol ${protocol}, and this coordinator ${PROTOCOL}`;
  return new InputError(`${fault}. Run the same version of aladin-opf on both.`);
}
