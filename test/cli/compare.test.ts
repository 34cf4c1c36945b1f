import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import type { Comparison } from "../../src/studies/comparison.js";
import { MANIFEST } from "../formats/samples.js";
import { expectRefusal, run, workFolder } from "./command.js";

describe("aladin-opf compare", () => {
  it("prints the figures that it writes as JSON", async () => {
    const folder = workFolder();
    const { code, stdout } = await run(folder, "compare", "small.json", "--out", "c.json");
    const { methods }: Comparison = JSON.parse(readFileSync(join(folder, "c.json"), "utf8"));
    expect([code, methods.length]).toEqual([0, 5]);
    for (const { method, status, rounds, distance } of methods) {
      expect(stdout).toMatch(new RegExp(`${method} +${status} +${rounds} .* ${distance.toExponential(1)} `));
    }
    expect(stdout).toMatch(/corrected rounds +time +correction time/);
  });

  it("prints nothing but JSON with --json, and exits with 1 if there is no optimum", async () => {
    const folder = workFolder({ "heavy.json": MANIFEST.replace('"loadScale": 1.5', '"loadScale": 40') });
    const { code, stdout } = await run(folder, "compare", "heavy.json", "--json");
    expect([code, JSON.parse(stdout).reference.status]).toEqual([1, "infeasible"]);
  });

  it("refuses a lone region and an unknown format", async () => {
    const folder = workFolder();
    expectRefusal(await run(folder, "compare", "triangle.m"), /several regions.*--regions/);
    expectRefusal(await run(folder, "compare", "small.json", "--out", "c.csv"), /\.html or \.json/);
  });
});

it("aladin-opf solve --method dcc refuses what is no star", async () => {
  const refusal = await run(workFolder(), "solve", "triangle.m", "--regions", "2", "--method", "dcc");
  expectRefusal(refusal, /DCC needs .* 2 transmission grids/);
});
