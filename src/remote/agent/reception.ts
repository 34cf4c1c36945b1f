import { randomUUID } from "node:crypto";
import type { Bus, Listener } from "../wire/bus.js";
import { type Answer, MAX_CALLS, MAX_MESSAGE_BYTES, MESSAGE, MESSAGE_ENVELOPE, PROTOCOL } from "../wire/messages.js";
import { ProtocolFault, parse } from "../wire/shapes.js";
import { type Address, type Subjects, tokenOf } from "../wire/subjects.js";
import { textOf } from "./outbox.js";
import { refusalOf } from "./refusal.js";
import type { SessionSettings, Sessions } from "./sessions.js";

/** A request grows with the regions, their ties and the periods, and no honest one comes near these sizes. */
const REQUEST_BYTES = { base: 1 << 20, perRegionOrTie: MAX_CALLS << 10 };

/** Checks each message, and answers it. */
export class Reception implements Listener {
  private readonly agent = randomUUID();

  constructor(
    private readonly bus: Bus,
    private readonly subjects: Subjects,
    private readonly sessions: Sessions,
    private readonly settings: Pick<SessionSettings, "supply" | "optima" | "shareResults" | "log">,
  ) {}

  get mostBytes(): number {
    const { regions, outline } = this.settings.supply.holdings;
    const size = [...regions.values()].reduce((sum, { ties }) => sum + 1 + ties.length, 0);
    const periods = outline.horizon?.periods ?? 1;
    return Math.min(REQUEST_BYTES.base + REQUEST_BYTES.perRegionOrTie * size * periods, MAX_MESSAGE_BYTES);
  }

  onMessage(address: Address, message: unknown): void {
    this.answer(address, message).then(
      (answer) => answer && this.reply(address, answer),
      (error: unknown) => this.onUnreadable(address, textOf(error)),
    );
  }

  onUnreadable(address: Address, fault: string): void {
    this.settings.log(`refused a message: ${fault}`);
    this.reply(address, { kind: "error", input: false, message: fault });
  }

  private async answer({ region }: Address, unchecked: unknown): Promise<Answer | undefined> {
    const { protocol } = parse(MESSAGE_ENVELOPE, unchecked, "message");
    if (protocol !== PROTOCOL)
      throw new ProtocolFault(`it is in protocol ${protocol}, and the agent speaks ${PROTOCOL}`);
    const message = parse(MESSAGE, unchecked, "message");
    return message.kind === "hello" ? this.greet(region, message.after) : this.sessions.answer(message);
  }

  private async greet(region: string, after: string | undefined): Promise<Answer> {
    const { supply, optima, shareResults } = this.settings;
    try {
      for (const [position, { spec, statements, skeleton }] of (await supply.current()).regions) {
        if (tokenOf(spec.name) !== region) continue;
        return { kind: "hello", statements, isWarm: optima.find(after, position, skeleton) !== undefined };
      }
      return { kind: "unknown" };
    } catch (error) {
      return refusalOf(error, shareResults);
    }
  }

  /** Always below the region's own subject, whatever reply subject the sender named. */
  private reply(address: Address, answer: Answer): void {
    this.bus.send(this.subjects.reply(address), { protocol: PROTOCOL, agent: this.agent, ...answer });
  }
}
