import { describe, expect, it } from "vitest";
import { parseCase } from "../../src/formats/matpower/index.js";
import { parseProblem } from "../../src/formats/problem.js";
import { FileSet } from "../../src/web/file-set.js";
import { expectRefusal, run, workFolder } from "../cli/command.js";
import { refusal, rowsOf, TRIANGLE } from "./samples.js";

async function read(main: string, files: Record<string, string>, name = "main.m") {
  const problem = await parseProblem(main, name, async (path) => files[path] ?? Promise.reject(new Error("missing")));
  return "regions" in problem ? problem.regions[0].case : problem;
}

const doubled = (first: string): string => `function mpc = main\n${first}\nmpc.bus(:, 3) = 2 * mpc.bus(:, 3);\n`;
const loadsOf = ({ bus }) => rowsOf(bus).map((row) => row[2]);

describe("a case that builds on another", () => {
  const files = {
    "triangle.m": TRIANGLE,
    "script.m": TRIANGLE.replace("function mpc = triangle", ""),
    "old.m": `${TRIANGLE.replace("mpc = triangle", "[b, n, g, l] = old")}b = 100; n = mpc.bus; g = mpc.gen; l = mpc.branch;`,
  };

  it.each([
    "mpc = loadcase('triangle');",
    "mpc = loadcase(['tri' 'angle.m']);",
    "mpc = loadcase(triangle);",
    "mpc = triangle();",
    "mpc = loadcase('old');",
    "script",
  ])("by %s", async (first) => {
    const grid = await read(doubled(first), files);
    expect(loadsOf(grid)).toEqual([0, 40, 161]);
    // They would be the other file's.
    expect(grid.bus.lines).toBeUndefined();
  });

  it("looks in its own folder, not the manifest's", async () => {
    const manifest = '{"format": 1, "regions": [{"name": "T", "kind": "transmission", "case": "in/main.m"}]}';
    const folder = { "in/main.m": doubled("mpc = triangle;"), "in/triangle.m": TRIANGLE, "triangle.m": "wrong" };
    expect(await read(manifest, folder, "system.json")).toMatchObject({ builtOn: ["in/triangle.m"] });
  });

  it.each<[string, Record<string, string>, RegExp]>([
    ["mpc = loadcase('gone');", {}, /main.m, line 2: this case builds on gone.m/],
    ["mpc = loadcase('../triangle');", { "../triangle.m": TRIANGLE }, /line 2: .* own folder/],
    ["mpc = a;", { "a.m": "function m = a\n\nm = typo;" }, /^a.m, line 3: "typo"/],
    ["mpc = a;", { "a.m": "function m = a\nm = a;" }, /limit of 8/],
  ])("refuses %s", async (first, folder, message) => {
    await expect(read(doubled(first), folder)).rejects.toThrow(message);
  });

  it("opens in the workbench, with the other file or before it", async () => {
    const [main, base] = [
      ["main.m", doubled("mpc = triangle;")],
      ["triangle.m", TRIANGLE],
    ].map(([path, text]) => ({ path, contents: new Blob([text]) }));
    const alone = new FileSet([main]);
    await expect(alone.readProblem()).rejects.toThrow(/no triangle.m/);
    for (const files of [new FileSet([base, main]), alone.followedBy([base])]) {
      expect(loadsOf(await files.readProblem())).toEqual([0, 40, 161]);
    }
  });

  it("protects the other file from being overwritten", async () => {
    const folder = workFolder({ "main.m": doubled("mpc = triangle;") });
    expectRefusal(await run(folder, "solve", "main.m", "--out", "triangle.m"), /this is an input/);
  });
});

describe("what a case's statements leave", () => {
  it("reads bus type 0 as a plain bus, and passes the file's own warning on", () => {
    const { bus, warnings } = parseCase(`${TRIANGLE}mpc.bus(2:3, 2) = 0; warning('year %d', 2030)`, "t.m");
    expect(rowsOf(bus).map((row) => row[1])).toEqual([3, 1, 1]);
    expect(warnings).toEqual([
      "t.m, line 22: year 2030",
      expect.stringMatching(/line 6: bus 20 and 1 more have type 0/),
    ]);
  });

  it("refuses text or a complex number in a table that is used", () => {
    expect(refusal(() => parseCase(TRIANGLE.replace("80.5", "'80.5'"))).message).toMatch(/line 7: .* mixes text/);
    expect(refusal(() => parseCase(`${TRIANGLE}mpc.bus(2, 4) = sqrt(-1);`)).message).toMatch(/line 6: .* complex/);
  });
});
