import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, type Server } from "node:http";
import { type AddressInfo, connect } from "node:net";
import { join } from "node:path";
import { beforeEach, expect, it, onTestFinished, vi } from "vitest";
import { TRIANGLE } from "../formats/samples.js";
import { expectRefusal, run, workFolder } from "./command.js";

async function listen(server: Server): Promise<number> {
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return (server.address() as AddressInfo).port;
}

/** A mirror, and a proxy that tunnels to it alone, for the user "ann". */
async function mirrorAndProxy() {
  const port = await listen(createServer((_, response) => response.end(TRIANGLE)));
  const asked: string[] = [];
  const proxy = createServer().on("connect", ({ url = "", headers }, client) => {
    asked.push(url);
    client.on("error", () => undefined);
    if (headers["proxy-authorization"] !== `Basic ${btoa("ann:right")}`)
      return void client.end("HTTP/1.1 407 No\r\n\r\n");
    client.write("HTTP/1.1 200 OK\r\n\r\n");
    client.pipe(connect(port, "127.0.0.1").on("error", () => undefined)).pipe(client);
  });
  return { mirror: `127.0.0.1:${port}`, proxy: `127.0.0.1:${await listen(proxy)}`, asked };
}

beforeEach(() => {
  for (const name of Object.keys(process.env)) if (/_proxy$/i.test(name)) vi.stubEnv(name, undefined);
  return () => vi.unstubAllEnvs();
});

it("fetches through the proxy, unless NO_PROXY names the host", async () => {
  const { mirror, proxy, asked } = await mirrorAndProxy();
  const folder = workFolder();
  vi.stubEnv("http_proxy", `http://ann:right@${proxy}`);
  expect((await run(folder, "fetch", "casex", "--from", `http://${mirror}`)).code).toBe(0);
  vi.stubEnv("NO_PROXY", "127.0.0.1");
  expect((await run(folder, "fetch", "casey", "--from", `http://${mirror}`)).code).toBe(0);
  expect([asked, readFileSync(join(folder, "cases/casex.m"), "utf8")]).toEqual([[mirror], TRIANGLE]);
});

it.each(["http://", ""])(
  "names an HTTPS_PROXY of the form %sHOST that refuses, but not its password",
  async (scheme) => {
    const { mirror, proxy, asked } = await mirrorAndProxy();
    vi.stubEnv("HTTPS_PROXY", `${scheme}ann:wrong@${proxy}`);
    const refusal = await run(workFolder(), "fetch", "casex", "--from", `https://${mirror}`);
    expectRefusal(refusal, new RegExp(`through the proxy ${proxy} failed .*407`));
    expect([asked, refusal.stderr.includes("wrong")]).toEqual([[mirror], false]);
  },
);

it("refuses a proxy of another kind", async () => {
  const { mirror, proxy } = await mirrorAndProxy();
  vi.stubEnv("HTTPS_PROXY", `socks5://${proxy}`);
  expectRefusal(await run(workFolder(), "fetch", "casex", "--from", `https://${mirror}`), /Set HTTPS_PROXY like/);
});
