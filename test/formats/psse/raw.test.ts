import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { MAX_LINE_LENGTH } from "../../../src/formats/psse/lines.js";
import { MAX_RAWX_DEPTH } from "../../../src/formats/psse/rawx.js";
import { MAX_RECORDS } from "../../../src/formats/psse/record.js";
import { InputError, inspect, readCase } from "../../../src/index.js";
import { refusal } from "../samples.js";
import { figuresOf, namesOf, pairWith, read, TOWN_RAWX, townIn } from "./samples.js";

const TOWN = townIn(33);
const FIGURES = {
  baseMVA: 100,
  buses: [
    [101, 3, 0, 0, 0.1, -3, 7, 1.02, 0, 230, 8, 1.1, 0.9],
    [102, 2, 0, 0, 0, 0, 7, 1.01, -1, 230, 8, 1.1, 0.9],
    [103, 1, 90, 30, 0.5, 10, 7, 1, -3, 230, 8, 1.1, 0.9],
    [204, 1, 40, 10, 0, 6, 7, 0.99, -5, 110, 8, 1.1, 0.9],
  ],
  generators: [
    [101, 70, 5, 150, -150, 1.02, 120, 1, 250, 10],
    [102, 60, 8, 80, -60, 1, 120, 1, 100, 0],
  ],
  branches: [
    [101, 102, 0.01, 0.08, 0.02, 200, 310, 320, 0, 0, 1, -360, 360],
    [101, 103, 0.02, 0.1, 0.04, 150, 310, 320, 0, 0, 1, -360, 360],
    [102, 103, 0.01, 0.09, 0, 0, 310, 320, 0, 0, 1, -360, 360],
    [102, 103, 0.01, 0.09, 0, 0, 310, 320, 0, 0, 0, -360, 360],
    [103, 204, 0.0024, 0.06, 0, 80, 310, 320, 0.975, 0, 1, -360, 360],
  ],
  dclines: [],
};

describe("a PSS/E case", () => {
  it.each([...[30, 31, 32, 33, 34, 35].map((version) => [`RAW ${version}`, townIn(version)]), ["RAWX 35", TOWN_RAWX]])(
    "reads from %s, whatever the file is called",
    async (format, text) => {
      const grid = await readCase(text, "grid.txt");
      expect(figuresOf(grid)).toEqual(FIGURES);
      expect([grid.inventory?.format, grid.warnings]).toEqual([`PSS/E ${format}`, []]);
      expect([...(grid.voltageControl?.bus ?? [])]).toEqual([101, 103]);
      expect([namesOf(grid, "bus")?.[3], namesOf(grid, "gen")?.[1], namesOf(grid, "branch")?.[4]]).toEqual([
        "TOWN",
        "102_G2",
        "103-204_T1",
      ]);
    },
  );

  it.each<[string, string | Uint8Array]>([
    ["blanks between fields", TOWN.replaceAll(",", " ")],
    ["tabs between fields", TOWN.replaceAll(", ", "\t")],
    ["double quotes", TOWN.replaceAll("'", '"')],
    ["no final Q", TOWN.replace("Q\n", "")],
    ["Q in place of the last sections", TOWN.replace(/0 \/ END OF swshunt[\s\S]*/, "Q")],
    ["no comments", TOWN.replace(/ \/.*/g, "")],
    ["blank titles", TOWN.replace(/\w+ title/g, "")],
    ["no titles", TOWN.replace(/\w+ title\n/g, "")],
    ["column headings and blank lines", TOWN.replace(/DATA\n/g, "DATA\n@!   I,'NAME'\n\n")],
    ["Fortran's exponents", TOWN.replace("0.08", ".8D-01").replace("0.975", "+9.75E-1")],
    ["buses given by name", TOWN.replace("101, 102, '1'", "'NORTH       230.00', 'EAST        230.0', '1'")],
    ["Windows line ends and Ctrl-Z", `${TOWN.replaceAll("\n", "\r\n")}\x1a`],
    ["UTF-16", Buffer.from(`\ufeff${TOWN}`, "utf16le")],
  ])("reads with %s", (_, source) => {
    const grid = read(source);
    expect([figuresOf(grid), grid.warnings]).toEqual([FIGURES, []]);
  });

  it.each([
    ["'A, B / C'", "A, B / C"],
    [`"O'BRIEN"`, "O'BRIEN"],
    ["'O'BRIEN'", "O'BRIEN"],
    ["'ST JAMES' 2'", "ST JAMES' 2"],
    [`'6" PIPE'`, '6" PIPE'],
    ["BARE", "BARE"],
    ["'MÜHLE'", "MÜHLE"],
  ])("keeps the name %s", (written, name) => {
    const grid = read(Buffer.from(TOWN.replace("'EAST'", written), "latin1"));
    expect([namesOf(grid, "bus")?.[1], figuresOf(grid)]).toEqual([name, FIGURES]);
  });

  it("reads from RAWX after a comment", async () => {
    expect(figuresOf(await readCase(`// Winter peak\n${TOWN_RAWX}`, "grid.json"))).toEqual(FIGURES);
  });

  it("takes PSS/E's defaults for fields that are skipped or missing", () => {
    const { buses, generators } = figuresOf(read(pairWith({ bus: ["3"], generator: ["1,'2',,,40,,,,,,,,,,,,75"] })));
    expect(buses[2]).toEqual([3, 1, 0, 0, 0, 0, 1, 1, 0, 0, 1, 1.1, 0.9]);
    expect(generators[1]).toEqual([1, 0, 0, 40, -9999, 1, 100, 1, 75, -9999]);
  });

  it.each([30, 33])("is told to be version %i where it does not say", (version) => {
    const grid = read(townIn(version).replace(/^.*/, "0, 100.0"));
    expect([figuresOf(grid), grid.warnings]).toEqual([FIGURES, [expect.stringContaining(`${version} is assumed`)]]);
  });
});

describe("a faulty PSS/E case", () => {
  it.each<[string, number, RegExp]>([
    [TOWN.replace("33", "36"), 1, /version 36 of RAW, and versions 29 to 35 are read/],
    [TOWN.replace("0, 100.0", "Case, 100.0"), 1, /starts with a line such as/],
    [TOWN.replace("102, 'EAST'", "101, 'EAST'"), 5, /An earlier bus has that number/],
    [TOWN.replace("'EAST'", "'EAST"), 5, /no closing '/],
    [TOWN.replace("90, 30", "9O, 30"), 9, /PL \(field 6\) of this load record is "9O"\. It must be a number/],
    [TOWN.replace("204, '1'", "205, '1'"), 10, /IBUS .* is "205"\. It must be one of the buses/],
    [TOWN.slice(0, TOWN.indexOf("0.002")), 24, /ends inside the transformer data, so it seems cut short/],
    [TOWN.replace("1.0, 0\n0 / END OF transformer", "0 / END OF transformer"), 27, /record of line 24 lacks some/],
    [TOWN_RAWX.replace("1.01", '"high"'), 5, /VM .* is "high"/],
    [TOWN_RAWX.replace("0.99, -5", "0.99, -5, 1"), 7, /row 4 of the table "bus"/],
    [TOWN_RAWX.replace('"fixshunt"', '"load"'), 9, /"load" is given twice/],
    [TOWN_RAWX.slice(0, TOWN_RAWX.indexOf("[103,")), 6, /cut short/],
    [TOWN.replace("EAST", "x".repeat(MAX_LINE_LENGTH)), 5, /longer than the limit/],
    [`{"network": ${"[".repeat(MAX_RAWX_DEPTH)}`, 1, /nests deeper than the limit/],
    [`{"network": [${"[],".repeat(MAX_RECORDS)}`, 1, /more records than the limit/],
  ])("is refused at its line (%#)", (text, line, message) => {
    expect(refusal(() => read(text))).toMatchObject({ line, message: expect.stringMatching(message) });
  });

  it("never loses data in silence when it is cut short", () => {
    for (let length = 0; length < TOWN.length; length++) {
      const grid = readCleanly(TOWN.slice(0, length));
      if (grid?.warnings.length === 0) expect(figuresOf(grid), `${length} characters`).toEqual(FIGURES);
    }
  });

  const WITH_DC = pairWith({
    bus: ["3,'C',230,1"],
    transformer: ["1,2,3,'X',2,3,2,1e5,0.004", "1e5,0.1,100, 1e5,0.2,100, 1e5,0.25,100", "230", "230", "230"],
    twotermdc: ["'L',1,5,100,500", "1,2,25,5,0,10,230,0.9", "2,2,25,15,0,10,230,0.9"],
    vscdc: ["'V',1,2", "1,1,1,300,1", "2,2,2,50,0.9"],
  });
  it.each([
    ["RAW 30", townIn(30)],
    ["RAW 35", townIn(35)],
    ["RAW with DC lines", WITH_DC],
    ["RAWX", TOWN_RAWX],
  ])("ends in a case or a located error after random edits of %s", (_, original) => {
    expect(readCleanly(original)).toBeDefined();
    const fragments = [..."'\",/ \n0-.Q[]{}:", "", "\n0\n", "1e999", "1e-320", "null", "@!", "99999999999999"];
    const edit = fc.record({ at: fc.nat(original.length), cut: fc.nat(6), text: fc.constantFrom(...fragments) });
    const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
      readCleanly(edits.reduce((all, { at, cut, text }) => all.slice(0, at) + text + all.slice(at + cut), original));
    });
    fc.assert(property, { seed: 20_240_607, numRuns: 600 });
  });
});

/** The case, which `inspect` must take too, unless an `InputError` points into the file. */
function readCleanly(text: string): ReturnType<typeof read> | undefined {
  try {
    const grid = read(text);
    inspect(grid);
    return grid;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    expect(error.file).toBe("grid.raw");
    expect(error.line ?? 1).toBeLessThanOrEqual(text.split("\n").length);
    expect(error.message).not.toMatch(/undefined|\[object/);
    return undefined;
  }
}
