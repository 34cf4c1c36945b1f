import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { generateSystem } from "../../src/grid/synthetic/index.js";
import type { Case, System } from "../../src/grid/system.js";
import { checkWritable, writeAtomically, writeTogether } from "../../src/node/files.js";
import { readManifest, readProblem, readRegions } from "../../src/node/index.js";
import { MANIFEST, rowsOf, TRIANGLE } from "../formats/samples.js";
import { expectRefusal, run, workFolder } from "./command.js";

describe("writing", () => {
  it("changes nothing if one file of a set fails", async () => {
    const folder = workFolder();
    const before = readdirSync(folder);
    const files = new Map(["triangle.m", "absent/b.m"].map((name) => [join(folder, name), "new"]));
    await expect(writeTogether(files)).rejects.toThrow(/b.m: there is no such file or folder/);
    expect([readdirSync(folder), readFileSync(join(folder, "triangle.m"), "utf8")]).toEqual([before, TRIANGLE]);
  });

  it("writes through a link, keeps a private file private, and knows an input behind a link", async () => {
    const folder = workFolder();
    const [target, link] = [join(folder, "spur.m"), join(folder, "link.m")];
    chmodSync(target, 0o600);
    symlinkSync(target, link);
    await expect(checkWritable(link, [target])).rejects.toThrow(/is an input/);
    await writeAtomically(link, "new");
    expect([lstatSync(link).isSymbolicLink(), readFileSync(target, "utf8")]).toEqual([true, "new"]);
    expect(statSync(target).mode & 0o777).toBe(0o600);
  });
});

describe("reading", () => {
  it("follows a manifest's paths from its own folder, with either slash", async () => {
    const folder = workFolder({ "windows.json": MANIFEST.replace("spur.m", ".\\\\spur.m") });
    expect(await readProblem(join(folder, "windows.json"))).toMatchObject({
      regions: [{ case: { name: "triangle" } }, { case: { name: "spur" } }],
    });
  });

  it("reads one region without the others' files", async () => {
    const folder = workFolder({ "part.json": MANIFEST.replace("triangle.m", "elsewhere.m") });
    const manifest = await readManifest(join(folder, "part.json"));
    expect(await readRegions(manifest, ["D"])).toMatchObject([{ name: "D", case: { name: "spur" } }]);
  });
});

describe("aladin-opf merge", () => {
  it("writes one case on the system's base", async () => {
    const folder = workFolder();
    expect((await run(folder, "merge", "small.json", "--out", "all.m")).code).toBe(0);
    const { name, bus, branch } = (await readProblem(join(folder, "all.m"))) as Case;
    expect([name, bus.rows, rowsOf(bus)[4][2]]).toEqual(["all", 6, 0.9 * 1.5]);
    expect(rowsOf(branch)[3].slice(0, 4)).toEqual([4, 5, expect.closeTo(0.2, 12), expect.closeTo(0.15, 12)]);
    expect(rowsOf(branch)[5].slice(0, 6)).toEqual([3, 4, 0.01, 0.2, 0, 8]);
  });

  it.each<[string[], RegExp]>([
    [["small.json", "--out", "spur.m"], /spur.m: this is an input/],
    [["small.json", "--out", "all.csv"], /End the name in .m/],
    [["triangle.m", "--out", "all.m"], /single case already/],
    [["small.json"], /--out/],
  ])("refuses %j", async (args, message) => expectRefusal(await run(workFolder(), "merge", ...args), message));
});

describe("aladin-opf generate", () => {
  it("writes the generator's system, number for number", async () => {
    const folder = workFolder();
    expect((await run(folder, "generate", "--buses", "150", "--seed", "4", "--out", "new/grid.json")).code).toBe(0);
    const contents = ({ regions, ties }: System): string =>
      JSON.stringify([ties, regions.map(({ case: grid }) => [grid.bus, grid.branch, grid.gencost].map(rowsOf))]);
    const written = (await readProblem(join(folder, "new/grid.json"))) as System;
    expect(JSON.parse(contents(written))).toEqual(JSON.parse(contents(generateSystem({ buses: 150, seed: 4 }))));
  });

  it("refuses a size that it cannot make", async () => {
    expectRefusal(await run(workFolder(), "generate", "--buses", "3"), /number of buses/);
  });
});
