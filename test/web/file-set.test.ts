import { expect, it } from "vitest";
import type { System } from "../../src/grid/system.js";
import { FileSet, type OpenedFile } from "../../src/web/file-set.js";
import { FEEDER as RING, saved } from "../formats/pandapower/networks.js";
import { TOWN_COSTS, TOWN_RAWX, townIn } from "../formats/psse/samples.js";
import { CASE_FILES, FEEDER, MANIFEST, sampleResult, TRIANGLE } from "../formats/samples.js";

function opened(files: Record<string, string>): OpenedFile[] {
  return Object.entries(files).map(([path, text]) => ({ path, contents: new Blob([text]) }));
}

function manifestNaming(grid: string, feeder: string): string {
  return MANIFEST.replace('"triangle.m"', JSON.stringify(grid)).replace('"spur.m"', JSON.stringify(feeder));
}

async function caseNames(files: FileSet): Promise<string[]> {
  return ((await files.readProblem()) as System).regions.map((region) => region.case.name);
}

it("finds cases by name, wherever the manifest says they lie", async () => {
  const manifest = manifestNaming("../cases/triangle.m", "feeders\\spur.m");
  const files = new FileSet(opened({ "spur.m": FEEDER, "triangle.m": TRIANGLE, "s.json": manifest }));
  expect(await caseNames(files)).toEqual(["triangle", "spur"]);
});

it("tells cases of one name apart by their folders, and never guesses", async () => {
  const manifest = { "s.json": manifestNaming("a/grid.m", "b/grid.m") };
  const inFolders = new FileSet(opened({ ...manifest, "all/b/grid.m": FEEDER, "all/a/grid.m": TRIANGLE }));
  expect(((await inFolders.readProblem()) as System).regions.map((region) => region.case.baseMVA)).toEqual([100, 10]);
  const loose = new FileSet(opened({ ...manifest, "grid.m": TRIANGLE }));
  await expect(loose.readProblem()).rejects.toThrow(/"b\/grid.m" cannot be told from another/);
});

it("joins awaited cases to their manifest, and starts afresh with any other", async () => {
  const first = new FileSet(opened({ "small.json": MANIFEST }));
  await expect(first.readProblem()).rejects.toThrow(/also needs triangle.m, spur.m/);
  const second = first.followedBy(opened({ "spur.m": FEEDER }));
  await expect(second.readProblem()).rejects.toThrow(/also needs triangle.m\./);
  expect(await second.followedBy(opened({ "other.m": TRIANGLE })).readProblem()).toHaveProperty("file", "other.m");

  const complete = second.followedBy(opened({ "triangle.m": TRIANGLE }));
  expect(await caseNames(complete)).toEqual(["triangle", "spur"]);
  expect(await complete.followedBy(opened({ "spur.m": FEEDER })).readProblem()).toHaveProperty("file", "spur.m");
});

it.each<[Record<string, string>, RegExp]>([
  [{}, /holds no case/],
  [{ "a.m": TRIANGLE, "b.m": FEEDER }, /2 files and no manifest/],
  [{ "a.json": MANIFEST, "b.json": MANIFEST }, /2 manifests/],
  [{ "small.txt": MANIFEST }, /End the manifest's name in .json/],
])("refuses a set without one clear problem (%#)", async (files, message) => {
  await expect(new FileSet(opened(files)).readProblem()).rejects.toThrow(message);
});

it("reads saved results, the older first, unless they lie beside a problem", async () => {
  const { provenance } = sampleResult();
  const saved = (time: string) => sampleResult({ objective: Number.NaN, provenance: { ...provenance, time } });
  const [older, newer] = [saved("2024-01-01T00:00:00Z"), saved("2024-01-02T00:00:00Z")];
  const files = { "a.json": JSON.stringify(newer), "b.json": JSON.stringify(older, null, 2) };
  expect(await new FileSet(opened(files)).readResults()).toEqual([
    { name: "b", result: older },
    { name: "a", result: newer },
  ]);
  const folder = new FileSet(opened({ ...files, "small.json": MANIFEST, ...CASE_FILES }));
  expect(await folder.readResults()).toEqual([]);
  expect(await caseNames(folder)).toEqual(["triangle", "spur"]);
});

it("reads a result of the first release, which has neither storage nor provenance", async () => {
  const old = JSON.stringify({ ...sampleResult(), storage: undefined, provenance: undefined });
  const [{ result }] = await new FileSet(opened({ "old.json": old })).readResults();
  expect(result).toEqual({ ...sampleResult(), provenance: undefined });
});

it.each<[(json: string) => string, RegExp]>([
  [(json) => json.slice(0, 500), /r.json: this result is not valid JSON/],
  [(json) => json.replace('"vm":1.08', '"vm":"high"'), /"buses", row 2, "vm" is missing, or is not/],
  [(json) => json.replace('"format":1', '"format":2'), /"format" is missing, or is not what format 1 holds/],
])("names the fault in a damaged result (%#)", async (damage, message) => {
  const files = new FileSet(opened({ "r.json": damage(JSON.stringify(sampleResult())) }));
  await expect(files.readResults()).rejects.toThrow(message);
});

it("quotes the lines around a fault as the reader counts them", async () => {
  const files = new FileSet(opened({ "t.m": TRIANGLE.replace("= 100", "= 1oo").replaceAll("\n", "\r\n") }));
  const excerpt = await files.readProblem().catch((error) => files.excerpt(error));
  expect(excerpt).toMatchObject({ firstLine: 1, faultyLine: 3, lines: { length: 5, 2: "mpc.baseMVA = 1oo;" } });
});

it("opens a RAW case with the costs beside it, and a manifest beside cases that are JSON too", async () => {
  const priced = new FileSet(opened({ "town.costs.csv": TOWN_COSTS, "town.raw": townIn(33) }));
  expect(await priced.readProblem()).toMatchObject({ name: "town", gencost: { rows: 2 } });
  const manifest = manifestNaming("town.rawx", "ring.json");
  const mixed = new FileSet(opened({ "ring.json": saved(RING), "s.json": manifest, "town.rawx": TOWN_RAWX }));
  expect(await caseNames(mixed)).toEqual(["town", expect.stringMatching(/ring/i)]);
});
