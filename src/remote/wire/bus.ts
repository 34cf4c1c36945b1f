import { headers, type Msg } from "@nats-io/transport-node";
import type { InputError } from "../../errors.js";
import type { NatsSource } from "../options.js";
import { decode, encode } from "./codec.js";
import { Link } from "./link.js";
import { Assembler, split } from "./parts.js";
import { type Address, addressOf } from "./subjects.js";

const PART_HEADER = "Aladin-Part";
/** Headers count towards the server's payload limit. */
const HEADER_BYTES = 80;
/** Milliseconds. Where nobody listens, the server says so at once. */
const PROBE_PATIENCE = 3000;
/** The status of the empty message by which it says so. */
const NO_RESPONDERS = 503;

export interface Listener {
  mostBytes: number;
  onMessage(address: Address, message: unknown): void;
  onUnreadable(address: Address, fault: string): void;
  /** A part has arrived of a message that is not whole yet. */
  onPart?(address: Address): void;
  /** Nobody listens for the message that was to be answered at this address. */
  onNoResponders?(address: Address): void;
}

/** Messages of any size over NATS. Like NATS itself, it may lose any of them. */
export class Bus {
  private constructor(private readonly link: Link) {}

  static async open(source: NatsSource, log: (line: string) => void): Promise<Bus> {
    return new Bus(await Link.open(source, log));
  }

  get connected(): boolean {
    return this.link.connection !== undefined;
  }

  /** Resolves when the bus is of no more use: with the reason, unless it was closed from here. */
  get ended(): Promise<InputError | undefined> {
    return this.link.ended;
  }

  /** The same as a signal. */
  get ending(): AbortSignal {
    return this.link.ending.signal;
  }

  /** With `reply`, a subject that this bus listens on, it hears there if nobody listens for the message. */
  send(subject: string, message: unknown, reply?: string): void {
    const { connection } = this.link;
    if (!connection || connection.isClosed()) return;
    const payloadLimit = connection.info?.max_payload ?? Infinity;
    const whole = encode(message);
    if (whole.length <= payloadLimit) {
      connection.publish(subject, whole, { reply });
      return;
    }
    for (const { label, bytes } of split(whole, payloadLimit - HEADER_BYTES)) {
      const labels = headers();
      labels.set(PART_HEADER, label);
      connection.publish(subject, bytes, { headers: labels, reply });
    }
  }

  listen(subjects: string[], listener: Listener): void {
    const assembler = new Assembler(listener.mostBytes);
    for (const subject of subjects) this.link.subscribe(subject, (delivery) => receive(delivery, assembler, listener));
  }

  ignore(subject: string): void {
    this.link.unsubscribe(subject);
  }

  /** Whether somebody has called `affirm` for this question. */
  async isAffirmed({ question, answer }: { question: string; answer: string }): Promise<boolean> {
    const options = { noMux: true, reply: answer, timeout: PROBE_PATIENCE };
    const heard = this.link.connection?.request(question, "", options).catch(() => undefined);
    return (await heard) !== undefined;
  }

  affirm({ question, answer }: { question: string; answer: string }): void {
    this.link.subscribe(question, () => this.send(answer, true));
  }

  /** Waits until the server has seen all that was sent, and throws if it has refused any of it. */
  confirm(): Promise<void> {
    return this.link.confirm();
  }

  close(): Promise<void> {
    return this.link.close();
  }
}

/** An exception in a subscription's callback would stop the connection's reader for good. */
function receive(delivery: Msg, assembler: Assembler, listener: Listener): void {
  const address = addressOf(delivery.subject);
  if (!address) return;
  let message: unknown;
  try {
    if (delivery.headers?.code === NO_RESPONDERS) {
      listener.onNoResponders?.(address);
      return;
    }
    const label = delivery.headers?.get(PART_HEADER);
    const bytes = delivery.data;
    assembler.mostBytes = listener.mostBytes;
    const whole = label ? assembler.add(`${address.region} ${address.solve}`, { label, bytes }) : bytes;
    if (!whole) {
      listener.onPart?.(address);
      return;
    }
    if (whole.length > listener.mostBytes) throw new Error(`the message is larger than ${listener.mostBytes} bytes`);
    message = decode(whole);
  } catch (error) {
    const isUnparsed = error instanceof SyntaxError || error instanceof RangeError;
    listener.onUnreadable(address, isUnparsed ? "the message is not this protocol's JSON" : (error as Error).message);
    return;
  }
  listener.onMessage(address, message);
}
