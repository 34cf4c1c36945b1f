import { type ConnectionOptions, connect, type NatsConnection } from "@nats-io/transport-node";
import { onTestFinished } from "vitest";
import { decode, encode } from "../../src/remote/wire/codec.js";
import { type Answer, PROTOCOL } from "../../src/remote/wire/messages.js";

export interface RawClient {
  connection: NatsConnection;
  /** Sends text as it is, or else a message of this protocol, to a region of the system named "system". */
  ask(region: string, message: string | object): Promise<Answer>;
}

/** A client of the test's own server that keeps to no rules. */
export async function rawClient(url: string, options: ConnectionOptions = {}): Promise<RawClient> {
  const connection = await connect({ servers: url, reconnect: false, ...options });
  onTestFinished(() => connection.close());
  let tickets = 0;
  return {
    connection,
    async ask(region, message) {
      const subject = (direction: string): string => `aladin.system.${region}.${direction}.raw.${tickets}`;
      const payload = typeof message === "string" ? message : encode({ protocol: PROTOCOL, ...message });
      tickets++;
      const options = { noMux: true, reply: subject("reply"), timeout: 60_000 };
      return decode((await connection.request(subject("request"), payload, options)).data) as Answer;
    },
  };
}
