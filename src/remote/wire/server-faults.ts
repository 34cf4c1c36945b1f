// What goes wrong between a client and a NATS server, in words for the user. None repeats a secret.
import { connect } from "node:net";
import { AuthorizationError, PermissionViolationError, UserAuthenticationExpiredError } from "@nats-io/transport-node";
import { InputError } from "../../errors.js";
import type { Server } from "./servers.js";

/** Milliseconds for a server's first words. */
const GREETING_PATIENCE = 500;
const MAX_GREETING_LENGTH = 1 << 16;

export class CredentialsRefused extends InputError {}

/** Why a connection could not be made. */
export async function connectionFault(error: unknown, server: Server): Promise<InputError> {
  const at = `the NATS server at ${server.address}`;
  if (error instanceof AuthorizationError || error instanceof UserAuthenticationExpiredError) {
    return new CredentialsRefused(`${at} refused the credentials. Check them with its administrator.`);
  }
  const { message = "it closed the connection", code = "" } = (error ?? {}) as Partial<NodeJS.ErrnoException>;
  const greeting = /connection refused|ENOTFOUND|EAI_AGAIN/.test(`${code} ${message}`) ? "" : await greetingOf(server);
  const [, refusal] = /^-ERR '(.{1,200})'/m.exec(greeting) ?? [];
  if (refusal !== undefined && !/authentication timeout/i.test(refusal)) {
    const cure = /connections/i.test(refusal) ? "to raise max_connections, or close other clients" : "for the reason";
    return new InputError(`${at} turns clients away: ${refusal}. Ask its administrator ${cure}.`);
  }
  return new InputError(`cannot connect to ${at}: ${message.trim()}. ${cureFor(`${code} ${message}`, greeting)}`);
}

function cureFor(fault: string, greeting: string): string {
  const speaksFirst = greeting.startsWith("INFO");
  if (speaksFirst && /wrong.version/i.test(fault)) return "It does not begin with TLS. Leave out --tls-first.";
  if (/tls|ssl|cert|signature/i.test(fault)) {
    return "Check that the server uses TLS, and the files of --tls-ca, --tls-cert and --tls-key.";
  }
  if (/"tls_verify":true/.test(greeting)) return "It asks for a client certificate. Check --tls-cert and --tls-key.";
  if (!speaksFirst && /timeout|closed|undefined error|ECONNRESET/i.test(fault)) {
    return "Check the address, and whether the server needs --tls-first, or --tls-cert and --tls-key.";
  }
  return "Check the address, and that nats-server runs there.";
}

/**
 * What the server says to a client that sends nothing. A full one gives its reason and hangs up at once, which
 * a client that is already talking sees only as a broken pipe or a broken handshake.
 */
function greetingOf({ host, port }: Server): Promise<string> {
  return new Promise((resolve) => {
    let text = "";
    const socket = connect({ host, port, signal: AbortSignal.timeout(GREETING_PATIENCE) });
    socket.on("data", (data) => {
      text += data;
      if (text.length > MAX_GREETING_LENGTH) socket.destroy();
    });
    socket.on("error", () => undefined).on("close", () => resolve(text));
  });
}

/** For a server's error after which the client would wait for messages that never come. */
export function lastingFault(error: Error): InputError | undefined {
  if (error instanceof PermissionViolationError) {
    const cure = "Check the user and the regions, or the server's permissions.";
    return new InputError(`the NATS server denies this user the subject ${error.subject}. ${cure}`);
  }
  if (!/subscri|subject|control line/i.test(error.message)) return undefined;
  const cure = /maximum subscriptions/i.test(error.message)
    ? "An agent needs two for each region. Ask the server's administrator to raise max_subscriptions."
    : "Ask the server's administrator to raise that limit.";
  return new InputError(`the NATS server refuses this client: ${error.message}. ${cure}`);
}
