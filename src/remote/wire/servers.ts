import { isIP } from "node:net";
import { InputError } from "../../errors.js";
import type { NatsAccess } from "../options.js";

const DEFAULT_PORT = 4222;

export interface Server {
  /** HOST:PORT */
  address: string;
  host: string;
  port: number;
  /** What its certificate must name. */
  identity: string;
}

function urlsOf({ url }: NatsAccess): URL[] {
  const texts = [url].flat().map(String);
  // No text is shown, in case it holds a password.
  if (texts.some((text) => text.includes("@"))) {
    throw new InputError("the NATS URL holds credentials, which other users can see. Set NATS_USER and NATS_PASSWORD.");
  }
  const urls = texts.join(",").split(",").map(parseUrl);
  if (urls.every((parsed) => parsed !== undefined)) return urls;
  throw new InputError("the NATS URL is not valid. Write nats://HOST:PORT, or tls://HOST:PORT.");
}

function parseUrl(text: string): URL | undefined {
  const written = text.includes("://") ? text.trim() : `nats://${text.trim()}`;
  const url = URL.canParse(written) ? new URL(written) : undefined;
  return url?.hostname && ["nats:", "tls:"].includes(url.protocol) ? url : undefined;
}

function serverAt({ hostname, port }: URL): Server {
  const host = hostname.replace(/^\[|\]$/g, "");
  const number = Number(port || DEFAULT_PORT);
  return { address: `${hostname}:${number}`, host, port: number, identity: host };
}

/** In the order given. */
export function serversOf(access: NatsAccess): Server[] {
  return urlsOf(access).map(serverAt);
}

/** A cluster announces numeric addresses, and its certificates usually carry the name by which it was first reached. */
export function announcedBy({ identity }: Server, addresses: readonly string[]): Server[] {
  const servers = addresses.flatMap((address) => parseUrl(address) ?? []).map(serverAt);
  return servers.map((server) => (isIP(server.host) && !isIP(identity) ? { ...server, identity } : server));
}

/** One `tls://` among several URLs holds for all, so that losing a server never drops the encryption. */
export function wantsTls(access: NatsAccess): boolean {
  return access.tls !== undefined || urlsOf(access).some(({ protocol }) => protocol === "tls:");
}
