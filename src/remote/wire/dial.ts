import { isIP } from "node:net";
import { createSecureContext } from "node:tls";
import {
  type Authenticator,
  connect,
  credsAuthenticator,
  type NatsConnection,
  nkeyAuthenticator,
} from "@nats-io/transport-node";
import { InputError } from "../../errors.js";
import type { NatsAccess } from "../options.js";
import { connectionFault } from "./server-faults.js";
import { type Server, wantsTls } from "./servers.js";

/** Milliseconds. A connection that has gone dead unnoticed is given up after three pings. */
const TIMING = { timeout: 10_000, pingInterval: 5000 };

/** Checks the credentials' form, and returns a way to connect with them once. Both throw only an `InputError`. */
export function dialer(access: NatsAccess): (server: Server) => Promise<NatsConnection> {
  const { user, password: pass, token } = access;
  if (pass !== undefined && user === undefined) {
    throw new InputError("there is a NATS password but no user. Give --nats-user, or set NATS_USER.");
  }
  const options = { user, pass, token, authenticator: signer(access), ...TIMING, name: "aladin-opf", reconnect: false };
  const tls = tlsOf(access);
  return async (server) => {
    // Left to itself, the client checks the certificate of a numeric address against "localhost".
    const identity = isIP(server.identity) ? { host: server.identity } : { servername: server.identity };
    try {
      return await connect({ ...options, servers: server.address, tls: tls && { ...tls, ...identity } });
    } catch (error) {
      throw await connectionFault(error, server);
    }
  };
}

/** Signs once now, since the client would report a bad key as a lost connection. */
function signer({ credentials, nkeySeed }: NatsAccess): Authenticator | undefined {
  const secret = credentials ?? nkeySeed?.trim();
  if (secret === undefined) return undefined;
  try {
    const create = credentials === undefined ? nkeyAuthenticator : credsAuthenticator;
    const authenticator = create(new TextEncoder().encode(secret));
    authenticator("trial");
    return authenticator;
  } catch {
    throw new InputError(
      credentials === undefined
        ? 'the NKey is not valid. Give a user\'s seed, which starts with "SU".'
        : "the NATS credentials are not valid. Give a .creds file with a user's JWT and seed.",
    );
  }
}

function tlsOf(access: NatsAccess): NatsAccess["tls"] {
  if (!wantsTls(access)) return undefined;
  const { ca, cert, key, handshakeFirst } = access.tls ?? {};
  if ((cert === undefined) !== (key === undefined)) {
    throw new InputError("a client certificate and its key go together. Give both --tls-cert and --tls-key.");
  }
  try {
    createSecureContext({ cert, key });
  } catch {
    throw new InputError("the client certificate and key are not a pair in PEM form. Check --tls-cert and --tls-key.");
  }
  return { ca, cert, key, handshakeFirst };
}
