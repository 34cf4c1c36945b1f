import { describe, expect, it } from "vitest";
import { parseCase } from "../../src/formats/matpower/index.js";
import { formatCase } from "../../src/formats/matpower/write.js";
import { MAX_FILE_BYTES } from "../../src/formats/text.js";
import { BRANCH_ROWS, BUS_ROWS, COST_ROWS, FEEDER, GEN_ROWS, literal, refusal, rowsOf, TRIANGLE } from "./samples.js";

function tablesOf(source: string | Uint8Array): number[][][] {
  const { bus, gen, branch, gencost } = parseCase(source);
  return [bus, gen, branch, gencost].map(rowsOf);
}

const TABLES = [BUS_ROWS, GEN_ROWS, BRANCH_ROWS, COST_ROWS];
const withTable = (name: string, rows: number[][]): string => `${TRIANGLE}mpc.${name} = ${literal(rows)};`;

describe("parseCase", () => {
  it("reads the tables and the line of each row", () => {
    const grid = parseCase(TRIANGLE, "dir/t.m");
    expect(grid).toMatchObject({ name: "triangle", file: "dir/t.m", baseMVA: 100, warnings: [], dcline: { rows: 0 } });
    expect(tablesOf(TRIANGLE)).toEqual(TABLES);
    expect([...(grid.bus.lines ?? [])]).toEqual([5, 6, 7]);
  });

  it("runs the unit conversions that end a feeder file", () => {
    const { bus, branch } = parseCase(FEEDER);
    expect(rowsOf(bus)[1].slice(2, 4)).toEqual([0.9, 0.3]);
    expect(rowsOf(branch)[0]).toEqual([1, 2, 0.8 / 40, 0.6 / 40, 0, 0, 0, 0, 0, 0, 1, -360, 360]);
  });

  it("keeps the lines of rows that statements change, delete or append", () => {
    const edits = "mpc.bus(:, 3) = 1;\nmpc.bus(2, :) = [];\nmpc.bus = [mpc.bus; 40 1 0 0 0 0 1 1 0 110 1 1.1 9/10];";
    expect([...(parseCase(TRIANGLE + edits).bus.lines ?? [])]).toEqual([5, 7, 24]);
  });

  const accented = `% Zürich\n${TRIANGLE}mpc.bus_name = {'Genève'; 'b'; 'c'};`;
  it.each<[string, string | Uint8Array]>([
    ["a UTF-8 mark", Buffer.from(`\ufeff${accented}`)],
    ["UTF-16LE", Buffer.from(`\ufeff${accented}`, "utf16le")],
    ["UTF-16BE", Buffer.from(`\ufeff${accented}`, "utf16le").swap16()],
    ["UTF-16 without a mark", Buffer.from(accented, "utf16le")],
    ["Latin-1", Buffer.from(accented, "latin1")],
    ["CRLF", TRIANGLE.replaceAll("\n", "\r\n")],
    ["CR", TRIANGLE.replaceAll("\n", "\r")],
    ["a closing Ctrl-Z", `${TRIANGLE}\x1a`],
    ["commas", TRIANGLE.replace(/(?<=\d)\t/g, ", ")],
    ["no semicolons", TRIANGLE.replaceAll(";", "")],
    ["another struct name", TRIANGLE.replaceAll("mpc", "grid")],
    ["a closed function with brackets", `${TRIANGLE.replace("mpc = triangle", "[mpc] = tri-angle()")}end`],
    ["a function without a name", TRIANGLE.replace("triangle", "")],
    ["a script", TRIANGLE.replace(/function.*/, "").replaceAll("mpc", "net")],
    ["plain variables", TRIANGLE.replace(/function.*/, "").replaceAll("mpc.", "")],
  ])("accepts %s", (_, source) => expect(tablesOf(source)).toEqual(TABLES));

  it("reads format 1, whose flows lie where format 2 has angle limits", () => {
    const source = `function [base, b, g, lines, areas, costs] = old
      base = 100; b = ${literal(BUS_ROWS)}; areas = [1 10]; costs = ${literal(COST_ROWS)};
      g = ${literal(GEN_ROWS.map((row) => [...row, 1, 2, 3, 4]))};
      lines = ${literal(BRANCH_ROWS.map((row) => [...row.slice(0, 11), 5, 6, 7, 8, 0, 0]))};`;
    const branches = BRANCH_ROWS.map((row) => [...row.slice(0, 11), -360, 360]);
    expect(tablesOf(source)).toEqual([BUS_ROWS, GEN_ROWS, branches, COST_ROWS]);
  });

  it("keeps the angle limits of a solved format 2 case", () => {
    const solved = BRANCH_ROWS.map((row) => [...row, 5, 6, 7, 8]);
    expect(rowsOf(parseCase(withTable("branch", solved)).branch)).toEqual(solved);
  });

  it("pads rows that leave out a group of optional columns", () => {
    const branch = parseCase(withTable("branch", [BRANCH_ROWS[2].slice(0, 11), BRANCH_ROWS[2]])).branch;
    expect(rowsOf(branch).map((row) => row.slice(11))).toEqual([
      [0, 0],
      [-30, 30],
    ]);
    const gencost = parseCase(
      withTable("gencost", [
        [2, 0, 0, 2, 5, 1],
        [1, 0, 0, 2, 0, 0, 9, 90],
      ]),
    ).gencost;
    expect(rowsOf(gencost)[0]).toEqual([2, 0, 0, 2, 5, 1, 0, 0]);
  });

  it("warns of fields that change the problem, and of no others", () => {
    const harmless = "mpc.areas = [1 10]; mpc.gentype = {'ST'; 'WT'}; mpc.branch_name = {'a'}; mpc.f = 3; mpc.N = [];";
    expect(parseCase(TRIANGLE + harmless).warnings).toEqual([]);
    const fields = "mpc.A = [1 0]; mpc.u = 1; mpc.reserves.req = 5; mpc.if.lims = [1 0 9]; mpc.gen_cost = 1;";
    expect(parseCase(TRIANGLE + fields, "t.m").warnings).toEqual(
      ["without mpc = toggle_reserves", "without mpc = toggle_iflims", "(gen_cost)"].map((words) =>
        expect.stringContaining(words),
      ),
    );
  });

  it.each<[string, string | Uint8Array, RegExp]>([
    ["a lost value", TRIANGLE.replace("\t80.5", ""), /line 7: row 3 of the bus table has 12 values, where others/],
    ["a lost value in the first row", TRIANGLE.replace("10\t3\t0", "10\t3"), /line 5: row 1 of the bus table/],
    ["a lost value before optional ones", TRIANGLE.replace("\t0.15", ""), /line 16: row 3 of the branch table has 12/],
    ["a decimal comma", TRIANGLE.replace("80.5", "80,5"), /line 7: row 3 of the bus table has 14.*decimal comma/],
    ["a decimal comma in a cost", TRIANGLE.replace("0.02\t30", "0,02\t30"), /line 20: row 2 of the gencost table/],
    ["a lost coefficient", TRIANGLE.replace("0.02\t30", "30"), /line 20: .*NCOST call for 7/],
    ["a word in a table", TRIANGLE.replace("80.5", "n_a"), /line 7: "n_a" is neither/],
    ["an open table", TRIANGLE.replace("];", ""), /line 4: .*not closed before the assignment on line 9/],
    ["a cut file", TRIANGLE.slice(0, -20), /line 18: .*not closed before the end of the file/],
    [
      "too few columns",
      withTable("gen", [GEN_ROWS[0].slice(0, 8)]),
      /line 23: .*8 columns and needs 10. Add PMAX, PMIN/,
    ],
    ["a missing table", TRIANGLE.replace("mpc.branch", "mpc.lines"), /no branch table/],
    ["no buses", `${TRIANGLE}mpc.bus = [];`, /bus table is empty/],
    ["a table of text", `${TRIANGLE}mpc.gen = {'a'};`, /gen table is a 1×1 cell array/],
    ["no base", TRIANGLE.replace("mpc.baseMVA = 100;", ""), /baseMVA is missing/],
    ["a zero base", TRIANGLE.replace("= 100;", "= 0;"), /baseMVA must be one positive number/],
    ["a later version", TRIANGLE.replace("'2'", "'3'"), /version is "3"/],
    ["a result that is never set", TRIANGLE.replace("function mpc", "function out"), /returns "out"/],
    ["a file of comments", "% nothing", /defines no case/],
    ["an empty file", new Uint8Array(), /is empty/],
    ["a MAT-file", Buffer.from("MATLAB 5.0 MAT-file\0\0"), /savecase/],
    ["an archive", Uint8Array.of(0x50, 0x4b, 3, 4, 0, 0), /not a text file/],
    ["an oversized file", new Uint8Array(MAX_FILE_BYTES + 1), /limit of 128 MiB/],
  ])("refuses %s", (_, source, message) => {
    const error = refusal(() => parseCase(source, "t.m"));
    expect(error.message).toMatch(message);
    expect(error.file).toBe("t.m");
  });

  it("warns where decimal commas leave a table rectangular", () => {
    const commas = TRIANGLE.replace("0.01\t10", "0,01\t10").replace("0.02\t30", "0,02\t30");
    expect(parseCase(commas, "t.m").warnings).toEqual([expect.stringMatching(/^t.m, line 19: .*decimal comma/)]);
    expect(parseCase(TRIANGLE.replace(/(?<=\d)\t/g, ",")).warnings).toEqual([]);
  });

  it("reads 80,000 buses", () => {
    const rows = Array.from({ length: 80_000 }, (_, at) => [at + 1, ...BUS_ROWS[2].slice(1)]);
    const { bus } = parseCase(withTable("bus", rows));
    expect([bus.rows, bus.values[79_999 * 13], bus.lines?.at(-1)]).toEqual([80_000, 80_000, 80_022]);
  });
});

describe("formatCase", () => {
  it("writes numbers that read back exactly, and a full generator table", () => {
    const grid = parseCase(`${TRIANGLE}mpc.gen(1, 4:5) = [Inf -Inf]; mpc.bus(:, 3) = [1/3 1e-300 -1e21];`);
    const [bus, gen, branch, gencost] = tablesOf(formatCase(grid));
    expect([bus, branch, gencost]).toEqual([grid.bus, grid.branch, grid.gencost].map(rowsOf));
    expect(gen).toEqual(rowsOf(grid.gen).map((row) => [...row, ...Array(11).fill(0)]));
  });

  it("keeps users' text from becoming code", () => {
    const text = "x'}; mpc.baseMVA = 1; %\nmpc.baseMVA = 2;\rmpc.baseMVA = 3;";
    const written = formatCase(
      { ...parseCase(TRIANGLE), name: `9 ${text}`, labels: [{ field: "bus_name", texts: [text] }] },
      { comments: [text] },
    );
    expect(parseCase(written)).toMatchObject({ baseMVA: 100, name: expect.stringMatching(/^case_9_\w+$/) });
  });
});
