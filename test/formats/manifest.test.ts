import { describe, expect, it } from "vitest";
import { loadSystem, parseManifest, type ReadFile } from "../../src/formats/manifest.js";
import { parseProblem } from "../../src/formats/problem.js";
import { formatSystem } from "../../src/formats/write-system.js";
import { isSystem } from "../../src/grid/system.js";
import { CASE_FILES, MANIFEST, refusal, rowsOf, TRIANGLE } from "./samples.js";

function recordingReader(opened: string[] = []): ReadFile {
  return async (path) => {
    opened.push(path);
    if (path in CASE_FILES) return CASE_FILES[path];
    throw new Error("It was not supplied.");
  };
}

describe("parseManifest", () => {
  it("fills in the defaults", () => {
    const source = '{"format": 1, "regions": [{"name": "T", "kind": "transmission", "case": "a.m"}]}';
    expect(parseManifest(source, "grids/north.json")).toMatchObject({ name: "north", baseMVA: 100, ties: [] });
  });

  it("accepts comments, trailing commas and UTF-16", () => {
    const edited = `\ufeff// ours\r\n${MANIFEST.replace('"rateA": 8}', '"rateA": 8, /* MVA */},')}`;
    expect(parseManifest(Buffer.from(edited, "utf16le"))).toEqual(parseManifest(MANIFEST));
  });

  it.each<[old: string, replacement: string, message: RegExp]>([
    ['"format": 1', '"format": 2', /line 2: "format" is 2, but must be the number 1/],
    ['"loadScale"', '"loadscale"', /line 6: region "D" has the unknown field "loadscale". Its fields are .*loadScale/],
    ["1.5", '"1.5"', /line 6: region "D", "loadScale" is "1.5", but must be a number, written without quotes/],
    ["1.5", "1e999", /"loadScale" is Infinity, but must be a number/],
    ["1.5", '1.5, "loadScale": 2', /line 6: "loadScale" is given twice/],
    ["1.5", '1, "voltageLimits": [1.1, 0.9]', /region "D", "voltageLimits" must give the lower limit first/],
    ["1.5", '1, "closeBranches": [1, 0]', /"closeBranches", entry 2 is 0, but must be 1 or more/],
    ['"pMax": 0.5, ', "", /line 6: region "D", generator 1, "pMax" is missing/],
    ['"distribution"', '"feeder"', /region "D", "kind" is "feeder", but must be "transmission" or "distribution"/],
    ['"name": "D"', '"name": "T"', /line 6: region "T" is listed twice/],
    ['"name": "D"', '"name": " "', /"name" is " ", but must not be empty/],
    ['"region": "D"', '"region": "d"', /line 9: tie 1, "to" names the unknown region "d". Use one of T, D\./],
    ['"region": "D"', '"region": "T"', /line 9: tie 1 has both ends in region "T"/],
    ['"bus": 30', '"bus": 2.5', /tie 1, "from", "bus" is 2.5, but must be a bus number/],
    ['"rateA": 8', '"rateA": -8', /tie 1, "rateA" is -8, but must not be negative/],
    ['"small",', '"small"', /line 4: this is not valid JSON/],
    ['"small"', "“small”", /line 3: this is not valid JSON.*straight double quotes/],
    [MANIFEST, "[]", /the manifest must be an object/],
  ])("explains %s turned into %s", (old, replacement, message) => {
    expect(refusal(() => parseManifest(MANIFEST.replace(old, replacement), "s.json")).message).toMatch(message);
  });

  it("does not guess the code page of a name", () => {
    const source = Buffer.from(MANIFEST.replace("small", "Süd"), "latin1");
    expect(refusal(() => parseManifest(source)).message).toMatch(/line 3: .*Save the file as UTF-8/);
  });

  it("refuses bottomless nesting", () => {
    expect(refusal(() => parseManifest("[".repeat(200_000))).message).toMatch(/nests too deeply/);
  });
});

describe("loadSystem", () => {
  it("parses a file once, however many regions name it", async () => {
    const opened: string[] = [];
    const { regions } = await loadSystem(MANIFEST.replace("spur.m", "triangle.m"), "s.json", recordingReader(opened));
    expect(opened).toEqual(["triangle.m"]);
    expect(regions[1].case).toBe(regions[0].case);
  });

  it("opens only the files of the regions that are asked for", async () => {
    const opened: string[] = [];
    const system = await loadSystem(MANIFEST, "s.json", recordingReader(opened), ["D"]);
    expect(opened).toEqual(["spur.m"]);
    expect(system).toMatchObject({
      regions: [{ name: "D", loadScale: 1.5, case: { baseMVA: 10 } }],
      ties: [{ r: 0.01 }],
    });
    await expect(loadSystem(MANIFEST, "s.json", recordingReader(), ["E"])).rejects.toThrow(/no region "E"/);
  });

  it("names the region whose file cannot be had", async () => {
    await expect(loadSystem(MANIFEST.replace("spur.m", "lost.m"), "s.json", recordingReader())).rejects.toThrow(
      's.json: region "D" needs the case "lost.m". It was not supplied.',
    );
  });
});

it("parseProblem tells a manifest from a case by its text", async () => {
  expect(isSystem(await parseProblem(MANIFEST, "system.txt", recordingReader()))).toBe(true);
  expect(isSystem(await parseProblem(TRIANGLE, "case.txt", recordingReader()))).toBe(false);
});

it("formatSystem writes files that load as the same system, even if two cases share a name", async () => {
  const system = await loadSystem(MANIFEST, "s.json", recordingReader());
  system.regions[1].case.name = "Triangle";
  const { manifest, cases } = formatSystem(system, "grids");
  expect([...cases.keys()]).toEqual(["grids/triangle.m", "grids/Triangle_2.m"]);
  const again = await loadSystem(manifest, "s.json", async (path) => cases.get(path) ?? "");
  const contents = ({ regions, ...rest }: typeof system) => ({
    ...rest,
    regions: regions.map((region) => ({ ...region, case: [region.case.bus, region.case.branch].map(rowsOf) })),
  });
  expect(contents(again)).toEqual(contents(system));
});

describe("what is no manifest", () => {
  it.each([
    ["entries", `{"format": 1, "regions": [${"1,".repeat(30_000_000)}1]}`],
    ["entries after a comment with a lone quote", `// 5" of rain\n{"regions": [${"{},".repeat(600_000)}]}`],
  ])("refuses too many %s", (_, text) => {
    expect(refusal(() => parseManifest(text)).message).toMatch(/past the limit of 1,000,000 values/);
  });

  it("refuses more faults than can be listed", () => {
    expect(refusal(() => parseManifest(`{"regions": [${"1,".repeat(200_000)}1]}`)).message).toMatch(
      /too many entries|region 1/,
    );
  });

  it("takes brackets and colons in texts and comments for neither nesting nor keys", () => {
    const noise = '[{:\\"'.repeat(200);
    expect(parseManifest(MANIFEST.replace('"small"', `"${noise}"`)).name).toBe(JSON.parse(`"${noise}"`));
    expect(parseManifest(`/* ${noise} */${MANIFEST}`).name).toBe("small");
  });
});
