import { createHash } from "node:crypto";
import { once } from "node:events";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createServer, type RequestListener } from "node:http";
import type { AddressInfo } from "node:net";
import { basename, join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { fetchCase } from "../../src/cli/download.js";
import { filesOf } from "../../src/formats/manifest.js";
import { casePath } from "../../src/node/files.js";
import { readManifest } from "../../src/node/index.js";
import { EXAMPLE_CASES, type PublicCase, publicCase } from "../../src/node/public-cases.js";
import { FEEDER, MANIFEST, TRIANGLE } from "../formats/samples.js";
import { projectRoot } from "../support/requirements.js";
import { expectRefusal, run, workFolder } from "./command.js";

async function serve(listener: RequestListener): Promise<string> {
  const server = createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => {
    server.close().closeAllConnections();
  });
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}/`;
}

function serveFiles(files: Record<string, string>): Promise<string> {
  return serve(({ url = "" }, response) => response.writeHead(url in files ? 200 : 404).end(files[url]));
}

/** The triangle, as if it were published at `origin`. */
function published(origin: string): PublicCase {
  const sha256 = createHash("sha256").update(TRIANGLE).digest("hex");
  return { file: "case3.m", origin, path: "data/case3.m", collection: "matpower", sha256 };
}

describe("fetchCase", () => {
  it("downloads, reports progress and verifies", async () => {
    const wanted = published(await serveFiles({ "/data/case3.m": TRIANGLE }));
    const destination = join(workFolder(), "new/case3.m");
    const progress: number[] = [];
    const fetched = await fetchCase(wanted, destination, { onProgress: (bytes) => progress.push(bytes) });
    expect(fetched).toEqual({ written: true, bytes: TRIANGLE.length, check: "matches" });
    expect([readFileSync(destination, "utf8"), progress.at(-1)]).toEqual([TRIANGLE, TRIANGLE.length]);
  });

  it("keeps a file that the user has edited, unless forced", async () => {
    const wanted = published(await serveFiles({ "/data/case3.m": TRIANGLE }));
    const destination = join(workFolder({ "case3.m": "% mine" }), "case3.m");
    expect(await fetchCase(wanted, destination)).toMatchObject({ written: false, check: "differs" });
    expect(readFileSync(destination, "utf8")).toBe("% mine");
    expect(await fetchCase(wanted, destination, { force: true })).toMatchObject({ written: true });
    expect(readFileSync(destination, "utf8")).toBe(TRIANGLE);
  });

  it.each<[string, RequestListener, RegExp]>([
    ["another file", (_, response) => response.end(FEEDER), /checksum is not that of the published case/],
    ["no such file", (_, response) => response.writeHead(404).end(), /there is no data\/case3.m/],
    ["an error", (_, response) => response.writeHead(503).end(), /answered 503/],
    [
      "half a file",
      (_, response) => response.writeHead(200, { "content-length": 999 }).write("function", () => response.destroy()),
      /download failed/,
    ],
  ])("leaves the old file alone when the server sends %s", async (_, listener, message) => {
    const destination = join(workFolder({ "case3.m": "% old" }), "case3.m");
    await expect(fetchCase(published(await serve(listener)), destination, { force: true })).rejects.toThrow(message);
    expect(readFileSync(destination, "utf8")).toBe("% old");
  });

  it("gives up on a server that falls silent", async () => {
    const wanted = published(await serve((_, response) => response.write("function")));
    await expect(fetchCase(wanted, join(workFolder(), "case3.m"), { stallSeconds: 0.05 })).rejects.toThrow(
      /nothing came/,
    );
  });
});

describe("aladin-opf fetch", () => {
  it("finds cases in any layout of a mirror", async () => {
    const mirror = await serveFiles({
      "/m/caseflat.m": TRIANGLE,
      "/m/api/pglib_opf_case3_x__api.m": TRIANGLE,
      "/m/matpower/casefiled.m": FEEDER,
    });
    const folder = workFolder();
    const names = ["caseflat", "pglib_opf_case3_x__api", "casefiled.m"];
    const { code, stderr } = await run(folder, "fetch", ...names, "--from", `${mirror}m`);
    expect([code, stderr.match(/no checksum known/g)?.length]).toEqual([0, 3]);
    expect(readdirSync(join(folder, "cases")).sort()).toEqual([
      "casefiled.m",
      "caseflat.m",
      "pglib_opf_case3_x__api.m",
    ]);
  });

  it("gets what a manifest lacks from a folder, to where the manifest looks for it", async () => {
    const [folder, mirror] = [workFolder(), workFolder({ "casespur.m": FEEDER })];
    writeFileSync(join(folder, "small.json"), MANIFEST.replace("spur.m", "public/casespur.m"));
    expectRefusal(await run(folder, "merge", "small.json", "--out", "all.m"), /aladin-opf fetch small.json$/);
    expect((await run(folder, "fetch", "small.json", "--from", mirror)).code).toBe(0);
    expect(readFileSync(join(folder, "public/casespur.m"), "utf8")).toBe(FEEDER);
  });

  it("saves neither a wrong file under a known name nor an error page", async () => {
    const mirror = await serveFiles({ "/case9.m": TRIANGLE, "/casepage.m": "<html>Sign in</html>" });
    const folder = workFolder();
    expectRefusal(await run(folder, "fetch", "case9", "--from", mirror), /case9.m: its checksum/);
    expectRefusal(await run(folder, "fetch", "casepage", "--from", mirror), /casepage.m, line 1/);
    expectRefusal(await run(folder, "fetch", "../case9", "--from", mirror), /no name of a public case/);
    expect(existsSync(join(folder, "cases"))).toBe(false);
  });
});

it("knows where each collection keeps a case", () => {
  const addresses = ["case39", "pglib_opf_case14_ieee__sad.m"].map(publicCase).map(({ origin, path }) => origin + path);
  expect(addresses).toEqual([
    expect.stringMatching(/\/MATPOWER\/matpower\/[0-9a-f]{40}\/data\/case39\.m$/),
    expect.stringMatching(/\/pglib-opf\/[0-9a-f]{40}\/sad\/pglib_opf_case14_ieee__sad\.m$/),
  ]);
});

it("gets by default just what the examples need, where they need it", async () => {
  const examples = readdirSync(join(projectRoot, "examples")).filter((name) => name.endsWith(".json"));
  const manifests = await Promise.all(examples.map((name) => readManifest(join(projectRoot, "examples", name))));
  const needed = new Set(
    manifests.flatMap(({ file, regions }) => regions.flatMap(filesOf).map((path) => casePath(file, path))),
  );
  // Our own series is part of the examples.
  expect(needed.delete(join(projectRoot, "examples", "week.csv"))).toBe(true);
  expect(needed).toEqual(new Set(EXAMPLE_CASES.map((name) => join(projectRoot, "cases", publicCase(name).file))));
  for (const path of needed) expect(publicCase(basename(path)).sha256).toHaveLength(64);
});
