import { createSecureContext } from "node:tls";
import {
  type Authenticator,
  AuthorizationError,
  connect,
  credsAuthenticator,
  type NatsConnection,
  nkeyAuthenticator,
  UserAuthenticationExpiredError,
} from "@nats-io/transport-node";
import { InputError } from "../../errors.js";
import type { NatsAccess } from "../options.js";

/** Milliseconds. A connection that has gone dead unnoticed is replaced after three pings. */
const TIMING = { timeout: 10_000, pingInterval: 5000, reconnectTimeWait: 200, reconnectJitterTLS: 200 };

/** Connects to the server, and from then on reconnects for ever. No error repeats a secret. */
export async function dial(access: NatsAccess): Promise<NatsConnection> {
  const url = parseUrl(access.url);
  const { user, password: pass, token } = access;
  if (pass !== undefined && user === undefined) {
    throw new InputError("there is a NATS password but no user. Give --nats-user, or set NATS_USER.");
  }
  const options = { servers: url.host, user, pass, token, authenticator: signer(access), tls: tlsOf(access, url) };
  try {
    return await connect({ ...options, ...TIMING, name: "aladin-opf", maxReconnectAttempts: -1 });
  } catch (error) {
    throw connectionFault(error, url.host);
  }
}

export function connectionFault(error: unknown, server: string): InputError {
  if (error instanceof AuthorizationError || error instanceof UserAuthenticationExpiredError) {
    return new InputError(`the NATS server at ${server} refused the credentials. Check them with its administrator.`);
  }
  const { message = "it closed the connection", code = "" } = (error ?? {}) as Partial<NodeJS.ErrnoException>;
  const cure = cureFor(`${code} ${message}`);
  return new InputError(`cannot connect to the NATS server at ${server}: ${message.trim()}. ${cure}`);
}

function cureFor(fault: string): string {
  if (/tls|ssl|cert|signature/i.test(fault)) {
    return "Check that the server uses TLS, and the files of --tls-ca, --tls-cert and --tls-key.";
  }
  // The client does not notice a server that hangs up after the handshake, for want of a certificate.
  if (/timeout/i.test(fault)) return "Check the address, and whether the server asks for --tls-cert and --tls-key.";
  return "Check the address, and that nats-server runs there.";
}

function parseUrl(text: string): URL {
  const written = text.includes("://") ? text : `nats://${text}`;
  // The text is not shown, in case it holds a password.
  if (written.includes("@")) {
    throw new InputError("the NATS URL holds credentials, which other users can see. Set NATS_USER and NATS_PASSWORD.");
  }
  const url = URL.canParse(written) ? new URL(written) : undefined;
  if (url?.hostname && ["nats:", "tls:"].includes(url.protocol)) return url;
  throw new InputError("the NATS URL is not valid. Write nats://HOST:PORT, or tls://HOST:PORT.");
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

/** The client ignores the URL's scheme, and checks the certificate of a numeric address against "localhost". */
function tlsOf({ tls }: NatsAccess, url: URL): (NatsAccess["tls"] & { host: string }) | undefined {
  if (tls === undefined && url.protocol !== "tls:") return undefined;
  const { ca, cert, key } = tls ?? {};
  if ((cert === undefined) !== (key === undefined)) {
    throw new InputError("a client certificate and its key go together. Give both --tls-cert and --tls-key.");
  }
  try {
    createSecureContext({ cert, key });
  } catch {
    throw new InputError("the client certificate and key are not a pair in PEM form. Check --tls-cert and --tls-key.");
  }
  return { ca, cert, key, host: url.hostname.replace(/^\[|\]$/g, "") };
}
