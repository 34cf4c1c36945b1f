import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import type { Case } from "../../src/grid/system.js";
import { readProblem } from "../../src/node/index.js";
import type { Result } from "../../src/result.js";
import { MANIFEST, rowsOf, TRIANGLE } from "../formats/samples.js";
import { BUILD_WARNINGS } from "../support/build.js";
import { expectRefusal, finish, run, start, workFolder } from "./command.js";

async function solved(folder: string, ...args: string[]): Promise<Result> {
  const { code, stdout, stderr } = await run(folder, "solve", "--json", ...args);
  expect(code, stderr).toBe(0);
  return JSON.parse(stdout);
}

describe("aladin-opf solve", () => {
  it("shows rounds on standard error and the summary on standard output", async () => {
    const { code, stdout, stderr } = await run(workFolder(), "solve", "small.json");
    expect(code).toBe(0);
    const rounds = Number(/^Optimal: .*, (\d+) (rounds|Newton steps)/.exec(stdout)?.[1]);
    expect(stderr.match(/^ +\d+ /gm)).toHaveLength(rounds);
    expect(stdout).toMatch(/T bus 30 +D bus 1/);
    expect(stdout).toMatch(/T +branch 2 +rating/);
  });

  it("writes a solved case that has the system's optimum", async () => {
    const folder = workFolder();
    const result = await solved(folder, "small.json", "--out", "solved.m", "--out", "r.json", "--out", "r.csv");
    expect(JSON.parse(readFileSync(join(folder, "r.json"), "utf8"))).toEqual(result);
    expect(readFileSync(join(folder, "r.csv"), "utf8")).toContain(String(result.objective));
    expect((await solved(folder, "solved.m")).objective / result.objective).toBeCloseTo(1, 6);
  });

  it("writes multipliers that predict what easing a limit saves", async () => {
    const folder = workFolder({
      "rating.m": `${TRIANGLE}mpc.branch(2, 6) = 50.01;`,
      "voltage.m": `${TRIANGLE}mpc.bus(:, 13) = 0.899;`,
    });
    const [base, rating, voltage] = await Promise.all([
      solved(folder, "triangle.m", "--out", "solved.m"),
      solved(folder, "rating.m"),
      solved(folder, "voltage.m"),
    ]);
    const { bus, branch } = (await readProblem(join(folder, "solved.m"))) as Case;
    const ratingPrice = rowsOf(branch)[1][17] + rowsOf(branch)[1][18];
    const voltagePrice = rowsOf(bus).reduce((sum, row) => sum + row[16], 0);
    expect((base.objective - rating.objective) / (0.01 * ratingPrice)).toBeCloseTo(1, 1);
    expect((base.objective - voltage.objective) / (0.001 * voltagePrice)).toBeCloseTo(1, 1);
  });

  it("exits with 1 and still writes the result when it stops short", async () => {
    const folder = workFolder();
    const { code } = await run(folder, "solve", "triangle.m", "--max-iterations", "1", "--out", "r.json");
    expect([code, JSON.parse(readFileSync(join(folder, "r.json"), "utf8")).status]).toEqual([1, "iteration-limit"]);
  });

  it("delivers more JSON than a pipe holds", async () => {
    expect((await solved(workFolder())).buses).toHaveLength(1000);
  });

  it("stays quiet and writes its files when the reader leaves", async () => {
    const folder = workFolder();
    const child = start(folder, "solve", "triangle.m", "--json", "--quiet", "--out", "r.csv");
    child.stdout.destroy();
    const stderr = BUILD_WARNINGS.map((warning) => `warning: ${warning}\n`).join("");
    expect(await finish(child)).toMatchObject({ code: 0, stderr });
    expect(existsSync(join(folder, "r.csv"))).toBe(true);
  });

  it("ends as cancelled on Ctrl-C", async () => {
    const child = start(workFolder(), "solve", "small.json", "--json", "--repeat", "1000000");
    const finished = finish(child);
    await once(child.stderr, "data");
    child.kill("SIGINT");
    const { code, stdout } = await finished;
    expect([code, JSON.parse(stdout).status]).toEqual([1, "cancelled"]);
  });

  it.each<[string, string[], RegExp]>([
    ["a missing file", ["absent.m"], /^error: absent.m: there is no such file/],
    ["a folder", ["."], /this is a folder/],
    ["a broken table", ["broken.m"], /^error: broken.m, line 7: row 3 of the bus table/],
    ["a missing case", ["lost.json"], /^error: lost.json: region "D" needs the case "lost.m"/],
    ["a tie to an unknown bus", ["tie.json"], /^error: tie.json.*tie 1.*bus 99/],
    ["overwriting its input", ["triangle.m", "--out", "triangle.m"], /this is an input/],
    ["a decimal comma", ["triangle.m", "--tol", "0,1"], /--tol.*number above 0/],
    ["an unknown method", ["triangle.m", "--method", "newton"], /--method.*aladin-cor/],
  ])("refuses %s", async (_, args, message) => {
    const folder = workFolder({
      "broken.m": TRIANGLE.replace("\t80.5", ""),
      "lost.json": MANIFEST.replace("spur.m", "lost.m"),
      "tie.json": MANIFEST.replace('"bus": 30', '"bus": 99'),
    });
    expectRefusal(await run(folder, "solve", ...args), message);
  });
});
