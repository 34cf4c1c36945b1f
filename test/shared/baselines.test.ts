import { join } from "node:path";
import { expect, it } from "vitest";
import { readProblem } from "../../src/node/index.js";
import { solve } from "../../src/solve.js";
import { expectRefusal, run } from "../cli/command.js";
import { describeWith, sharedFolder } from "../support/requirements.js";
import { readReferences } from "./references.js";

describeWith("the baselines on the paper's systems", "the folder ../shared", sharedFolder, (shared) => {
  const cases = join(shared, "cases");
  const references = readReferences(cases);

  it.each([
    ["dcc", "paper-1", 3e-5],
    ["dcc", "paper-2", 3e-5],
    ["admm", "paper-1", 1e-4],
    ["admm", "paper-2", 1e-4],
  ] as const)("%s solves %s to a gap of %d from the reference", async (method, name, gap) => {
    const file = `systems/${name}.json`;
    const best = references.find((reference) => reference.file === file)?.objective;
    const { status, message, objective } = await solve(await readProblem(join(cases, file)), { method });
    expect(status, message).toBe("optimal");
    expect(Math.abs(objective / best - 1)).toBeLessThan(gap);
  });

  it("dcc refuses paper-3", async () => {
    expectRefusal(await run(cases, "solve", "systems/paper-3.json", "--method", "dcc"), /4 transmission grids/);
  });
});
