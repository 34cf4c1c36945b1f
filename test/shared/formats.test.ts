import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { isSystem, type Problem } from "../../src/grid/system.js";
import { CHECKSUMS } from "../../src/node/checksums.js";
import { readProblem } from "../../src/node/index.js";
import { run, workFolder } from "../cli/command.js";
import { describeWith, projectRoot, sharedFolder } from "../support/requirements.js";

function busCount(problem: Problem): number {
  return isSystem(problem) ? problem.regions.reduce((sum, region) => sum + region.case.bus.rows, 0) : problem.bus.rows;
}

describeWith("the public cases", "the folder ../shared", sharedFolder, (shared) => {
  const cases = join(shared, "cases");
  const [, ...references] = readFileSync(join(cases, "reference.csv"), "utf8").trim().split("\n");
  const sizes = new Map(references.map((line) => line.split(",")).map(([file, buses]) => [file, Number(buses)]));

  it.each([...sizes])("%s reads as %i buses, without warnings", async (file, buses) => {
    const problem = await readProblem(join(cases, file));
    expect([busCount(problem), isSystem(problem) ? [] : problem.warnings]).toEqual([buses, []]);
  });

  it("all match their checksums", async () => {
    const names = Object.keys(CHECKSUMS);
    const { stderr } = await run(workFolder(), "fetch", ...names, "--from", cases);
    expect(stderr.match(/checksum verified/g)).toHaveLength(names.length);
  });

  it("complete the examples in one fetch", async () => {
    const folder = workFolder();
    cpSync(join(projectRoot, "examples"), join(folder, "examples"), { recursive: true });
    expect((await run(folder, "fetch", "--from", cases)).code).toBe(0);
    for (const name of readdirSync(join(folder, "examples")).filter((file) => file.endsWith(".json"))) {
      const kind = name.startsWith("risk") ? "risks" : "horizons";
      const size = sizes.get(`systems/${name}`) ?? busCount(await readProblem(join(cases, kind, name)));
      expect(busCount(await readProblem(join(folder, "examples", name)))).toBe(size);
    }
  });
});
