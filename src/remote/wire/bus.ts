import { headers, type Msg, type NatsConnection, PermissionViolationError } from "@nats-io/transport-node";
import { InputError } from "../../errors.js";
import type { NatsAccess } from "../options.js";
import { decode, encode } from "./codec.js";
import { connectionFault, dial } from "./dial.js";
import { Assembler, split } from "./parts.js";
import { type Address, addressOf } from "./subjects.js";

const PART_HEADER = "Aladin-Part";
/** Headers count towards the server's payload limit. */
const HEADER_BYTES = 80;
/** Milliseconds. Where nobody listens, the server says so at once. */
const PROBE_PATIENCE = 3000;

export interface Listener {
  mostBytes: number;
  onMessage(address: Address, message: unknown): void;
  onUnreadable(address: Address, fault: string): void;
  /** A part has arrived of a message that is not whole yet. */
  onPart?(address: Address): void;
}

/** Messages of any size over one NATS connection. Like NATS itself, it may lose any of them. */
export class Bus {
  connected = true;
  /** Resolves when the bus is of no more use: with the reason, unless it was closed from here. */
  readonly ended: Promise<InputError | undefined>;
  private end: (reason: InputError | undefined) => void = () => undefined;
  private payloadLimit = Infinity;

  private constructor(
    private readonly connection: NatsConnection,
    private readonly log: (line: string) => void,
  ) {
    const server = connection.getServer();
    this.ended = new Promise((resolve) => {
      this.end = resolve;
    });
    void connection.closed().then((error) => this.end(error ? connectionFault(error, server) : undefined));
    void this.watch();
  }

  static async open(access: NatsAccess, log: (line: string) => void = () => undefined): Promise<Bus> {
    return new Bus(await dial(access), log);
  }

  send(subject: string, message: unknown): void {
    const { connection } = this;
    if (!this.connected || connection.isClosed()) return;
    this.payloadLimit = connection.info?.max_payload ?? this.payloadLimit;
    const whole = encode(message);
    if (whole.length <= this.payloadLimit) {
      connection.publish(subject, whole);
      return;
    }
    for (const { label, bytes } of split(whole, this.payloadLimit - HEADER_BYTES)) {
      const labels = headers();
      labels.set(PART_HEADER, label);
      connection.publish(subject, bytes, { headers: labels });
    }
  }

  listen(subjects: string[], listener: Listener): void {
    const assembler = new Assembler(listener.mostBytes);
    for (const subject of subjects) this.subscribe(subject, (delivery) => receive(delivery, assembler, listener));
  }

  /** Whether somebody has called `affirm` for this question. */
  isAffirmed({ question, answer }: { question: string; answer: string }): Promise<boolean> {
    return this.connection.request(question, "", { noMux: true, reply: answer, timeout: PROBE_PATIENCE }).then(
      () => true,
      () => false,
    );
  }

  affirm({ question, answer }: { question: string; answer: string }): void {
    this.subscribe(question, () => this.send(answer, true));
  }

  /** Waits until the server has seen all that was sent, and throws if it has refused any of it. */
  async confirm(): Promise<void> {
    // A refusal arrives before the answer to the flush, but takes some turns of the event loop to get here.
    const flushed = this.connection.flush().catch(() => undefined);
    const refusal = await Promise.race([this.ended, flushed.then(() => new Promise<void>((go) => setImmediate(go)))]);
    if (refusal) throw refusal;
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  private subscribe(subject: string, onDelivery: (delivery: Msg) => void): void {
    // `watch` reports the errors.
    this.connection.subscribe(subject, { callback: (error, delivery) => (error ? undefined : onDelivery(delivery)) });
  }

  private async watch(): Promise<void> {
    for await (const status of this.connection.status()) {
      if (status.type === "disconnect" || status.type === "reconnect") {
        this.connected = status.type === "reconnect";
        this.log(this.connected ? "connected to the NATS server again" : "lost the NATS server; reconnecting");
      } else if (status.type === "error" && status.error instanceof PermissionViolationError) {
        const cure = "Check the user and the regions, or the server's permissions.";
        this.end(new InputError(`the NATS server denies this user the subject ${status.error.subject}. ${cure}`));
      }
    }
  }
}

/** An exception in a subscription's callback would stop the connection's reader for good. */
function receive(delivery: Msg, assembler: Assembler, listener: Listener): void {
  const address = addressOf(delivery.subject);
  if (!address) return;
  let message: unknown;
  try {
    const label = delivery.headers?.get(PART_HEADER);
    const bytes = delivery.data;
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
