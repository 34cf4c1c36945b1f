import { setImmediate, setTimeout } from "node:timers/promises";
import type { Msg, NatsConnection, Subscription } from "@nats-io/transport-node";
import { InputError } from "../../errors.js";
import type { NatsSource } from "../options.js";
import { dialer } from "./dial.js";
import { CredentialsRefused, lastingFault } from "./server-faults.js";
import { announcedBy, type Server, serversOf } from "./servers.js";

/** Milliseconds between two tries of all servers, and at most as much again by chance. */
const RECONNECT_WAIT = 200;
/** Milliseconds for which refused credentials are read and tried again: a server and a file never change at once. */
const ROTATION_GRACE = 10_000;

/**
 * A connection to any one server of a cluster, made anew whenever it is lost. The client's own reconnecting would keep
 * the first credentials, and hide why a server refuses it.
 */
export class Link {
  /** Undefined while no server is in reach. */
  connection: NatsConnection | undefined;
  /** Resolves when the link is of no more use: with the reason, unless it was closed from here. */
  readonly ended: Promise<InputError | undefined>;
  readonly ending = new AbortController();
  private readonly subscriptions = new Map<string, (delivery: Msg) => void>();
  private readonly active = new Map<string, Subscription>();
  private server: Server | undefined;
  private announced: Server[] = [];

  private constructor(
    private readonly source: NatsSource,
    private readonly log: (line: string) => void,
  ) {
    const { signal } = this.ending;
    this.ended = new Promise((resolve) => {
      signal.addEventListener("abort", () => resolve(signal.reason instanceof InputError ? signal.reason : undefined));
    });
  }

  /** Rejects with an `InputError` if no server lets it in. */
  static async open(source: NatsSource, log: (line: string) => void): Promise<Link> {
    const link = new Link(source, log);
    await link.connect();
    void link.maintain();
    return link;
  }

  /** It lasts through reconnections. */
  subscribe(subject: string, onDelivery: (delivery: Msg) => void): void {
    this.subscriptions.set(subject, onDelivery);
    if (this.connection?.isClosed() !== false) return;
    // `watch` reports the errors.
    const callback = (error: Error | null, delivery: Msg): void => (error ? undefined : onDelivery(delivery));
    this.active.set(subject, this.connection.subscribe(subject, { callback }));
  }

  unsubscribe(subject: string): void {
    if (this.connection?.isClosed() === false) this.active.get(subject)?.unsubscribe();
    this.active.delete(subject);
    this.subscriptions.delete(subject);
  }

  /** Waits until the server has seen all that was sent, and throws if it has refused any of it. */
  async confirm(): Promise<void> {
    // A refusal arrives before the answer to the flush, but takes some turns of the event loop to get here.
    const flushed = Promise.allSettled([this.connection?.flush()]).then(() => setImmediate());
    const refusal = await Promise.race([this.ended, flushed]);
    if (refusal) throw refusal;
  }

  async close(): Promise<void> {
    this.ending.abort();
    await this.connection?.close();
  }

  /** Tries each server once, with the credentials of this moment. The one that was just lost comes last. */
  private async connect(): Promise<void> {
    const access = typeof this.source === "function" ? await this.source() : this.source;
    const known = [...serversOf(access), ...this.announced];
    const servers = known.filter(({ address }, k) => known.findIndex((other) => other.address === address) === k);
    const wasLost = ({ address }: Server): number => Number(address === this.server?.address);
    const dial = dialer(access);
    const faults: InputError[] = [];
    for (const server of servers.sort((first, second) => wasLost(first) - wasLost(second))) {
      try {
        this.connection = await dial(server);
        this.server = server;
        return;
      } catch (fault) {
        faults.push(fault as InputError);
      }
      if (this.ending.signal.aborted) break;
    }
    const refusal = faults.find((fault) => fault instanceof CredentialsRefused);
    throw refusal ?? new InputError(faults.map(({ message }) => message).join(" Also, "));
  }

  private async maintain(): Promise<void> {
    while (this.connection && this.server) {
      await this.watch(this.connection, this.server);
      this.connection = undefined;
      if (this.ending.signal.aborted) return;
      this.log("lost the NATS server; reconnecting");
      await this.reconnect();
    }
  }

  /** Returns when the connection has closed. */
  private async watch(connection: NatsConnection, server: Server): Promise<void> {
    const statuses = connection.isClosed() ? [] : connection.status();
    for (const [subject, onDelivery] of this.subscriptions) this.subscribe(subject, onDelivery);
    const learnCluster = (): void => {
      if (connection.info) this.announced = announcedBy(server, connection.info.connect_urls ?? []);
    };
    learnCluster();
    for await (const status of statuses) {
      if (status.type === "update") learnCluster();
      if (status.type !== "error") continue;
      const fault = lastingFault(status.error);
      if (fault) this.ending.abort(fault);
      else this.log(`the NATS server reports: ${status.error.message}`);
    }
  }

  private async reconnect(): Promise<void> {
    const { signal } = this.ending;
    let refusedSince: number | undefined;
    let lastFault = "";
    while (!signal.aborted) {
      try {
        await this.connect();
        if (signal.aborted) return await this.close();
        return this.log(`connected to the NATS server again, at ${this.server?.address}`);
      } catch (error) {
        const fault = error instanceof Error ? error.message : String(error);
        if (fault !== lastFault) this.log(`still reconnecting: ${fault}`);
        lastFault = fault;
        refusedSince = error instanceof CredentialsRefused ? (refusedSince ?? performance.now()) : undefined;
        if (performance.now() - (refusedSince ?? Infinity) > ROTATION_GRACE) this.ending.abort(error);
      }
      await setTimeout(RECONNECT_WAIT * (1 + Math.random()), undefined, { signal }).catch(() => undefined);
    }
  }
}
