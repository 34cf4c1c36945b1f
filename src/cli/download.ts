import { createHash } from "node:crypto";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { getProxyForUrl } from "proxy-from-env";
import { Agent, fetch, ProxyAgent } from "undici";
import { InputError } from "../errors.js";
import { parseCase } from "../formats/matpower/index.js";
import { checkFileSize } from "../formats/text.js";
import { checkWritable, exists, makeFolder, readInput, writeAtomically } from "../node/files.js";
import type { PublicCase } from "../node/public-cases.js";

export interface FetchOptions {
  /** A URL or folder to use in place of the case's repository. */
  from?: string;
  /** Replace a file that is there already. */
  force?: boolean;
  /** How long a server may send nothing. */
  stallSeconds?: number;
  onProgress?: (bytes: number) => void;
}

export interface Fetched {
  /** False if the file was there already. */
  written: boolean;
  bytes: number;
  check: "matches" | "differs" | "unknown";
}

const STALL_SECONDS = 30;

/** Brings a public case to `destination`. Nothing is written unless the whole file passes its check. */
export async function fetchCase(wanted: PublicCase, destination: string, options: FetchOptions = {}): Promise<Fetched> {
  if (!options.force && (await exists(destination))) {
    const present = await readInput(destination);
    return { written: false, bytes: present.length, check: compare(wanted, present) };
  }
  const { location, contents } = await locate(wanted, options);
  const check = compare(wanted, contents);
  if (check === "differs") {
    throw new InputError(
      "its checksum is not that of the published case, so it was not saved. Try again, or use another source.",
      { file: location },
    );
  }
  // Without a checksum, at least tell a case from a proxy's error page.
  if (check === "unknown") parseCase(contents, location);
  await makeFolder(dirname(destination));
  await checkWritable(destination);
  await writeAtomically(destination, contents);
  return { written: true, bytes: contents.length, check };
}

function compare({ sha256 }: PublicCase, contents: Uint8Array): Fetched["check"] {
  if (sha256 === undefined) return "unknown";
  return createHash("sha256").update(contents).digest("hex") === sha256 ? "matches" : "differs";
}

async function locate(wanted: PublicCase, options: FetchOptions): Promise<{ location: string; contents: Uint8Array }> {
  const { file, path, otherPath, collection, origin } = wanted;
  const { from = origin } = options;
  const inRepository = otherPath === undefined ? [path] : [path, otherPath];
  // A mirror may be flat, a copy of the repository, or a folder for each collection.
  const paths =
    options.from === undefined ? inRepository : [...new Set([file, ...inRepository, `${collection}/${file}`])];
  const url = /^[a-z][a-z+.-]+:\/\//i.test(from) ? sourceUrl(from) : undefined;
  for (const candidate of paths) {
    if (url && url.protocol !== "file:") {
      const address = new URL(candidate, url);
      const contents = await download(address, options);
      if (contents) return { location: address.href, contents };
    } else {
      const location = join(url ? fileURLToPath(url) : from, candidate);
      if (await exists(location)) return { location, contents: await readInput(location) };
    }
  }
  throw new InputError(`there is no ${paths.join(" or ")} here. Check the case's name and the source.`, { file: from });
}

function sourceUrl(from: string): URL {
  const url = URL.canParse(from) ? new URL(from) : undefined;
  if (url === undefined || !/^https?:\/\/|^file:\/\/\//.test(url.href)) {
    throw new InputError("--from takes a folder, or an address that starts with http:// or https://.");
  }
  if (url.username || url.password) {
    throw new InputError("--from takes no password. Download the files yourself, and give their folder.");
  }
  if (!url.pathname.endsWith("/")) url.pathname += "/";
  return url;
}

/** The body at `url`, or nothing if the server has no such file. */
async function download(url: URL, options: FetchOptions): Promise<Uint8Array | undefined> {
  const { stallSeconds = STALL_SECONDS, onProgress } = options;
  const proxy = proxyFor(url);
  const dispatcher = proxy ? new ProxyAgent(proxy.href) : new Agent();
  const controller = new AbortController();
  const stall = setTimeout(
    () => controller.abort(new Error(`nothing came for ${stallSeconds} s`)),
    stallSeconds * 1000,
  );
  try {
    const response = await fetch(url, { signal: controller.signal, dispatcher });
    if (response.status === 404) return undefined;
    if (!response.ok || !response.body) throw new Error(`the server answered ${response.status}`);
    const reader = response.body.getReader();
    const chunks: Uint8Array[] = [];
    let bytes = 0;
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      stall.refresh();
      chunks.push(part.value);
      bytes += part.value.length;
      checkFileSize(bytes, url.href);
      onProgress?.(bytes);
    }
    return Buffer.concat(chunks);
  } catch (error) {
    if (error instanceof InputError) throw error;
    const way = proxy ? ` through the proxy ${proxy.host}` : "";
    const cure = "Try again, or give a mirror or a folder with --from";
    throw new InputError(`the download${way} failed (${rootCause(error as Error)}). ${cure}.`, { file: url.href });
  } finally {
    clearTimeout(stall);
    // Frees the connection of a body that was not read.
    controller.abort();
    await dispatcher.destroy();
  }
}

/** As HTTPS_PROXY, HTTP_PROXY, ALL_PROXY and NO_PROXY say. Messages must not show it whole: it may hold a password. */
function proxyFor(url: URL): URL | undefined {
  // An address without a scheme would get that of `url`, where curl takes http.
  const named = getProxyForUrl(url.href);
  const written = Object.values(process.env).includes(named) ? named : named.replace(/^https:/, "http:");
  if (written === "") return undefined;
  if (/^https?:\/\//i.test(written) && URL.canParse(written)) return new URL(written);
  const variable = `${url.protocol.slice(0, -1).toUpperCase()}_PROXY`;
  throw new InputError(`the proxy in the environment is no HTTP proxy. Set ${variable} like http://HOST:PORT.`);
}

function rootCause({ message, cause }: Error): string {
  return (cause instanceof Error && rootCause(cause)) || message;
}
