import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import type { OperationResult, System } from "../../src/index.js";
import { readProblem } from "../../src/node/index.js";
import { caseText, twoBuses } from "../support/grids.js";
import { sequenceFaults } from "../support/operation.js";
import { expectRefusal, finish, run, start, workFolder } from "./command.js";

const LONE = ["grid.m", "--periods", "2", "--series", "day.csv,sets=loadScale,column=load"];

function loneFolder(...loads: number[]): string {
  return workFolder({ "grid.m": caseText(twoBuses()), "day.csv": ["load", ...loads].join("\n") });
}

it("prints a line for each step, and says which applied an earlier plan", async () => {
  // The last load is beyond the generators, which the second window is the first to see.
  const { code, stdout, stderr } = await run(loneFolder(1, 0.5, 9), "operate", ...LONE, "--steps", "2");
  expect(stdout).toMatch(/^ +1 +1,000\.00 .* optimal\n +2 +500\.00 .* infeasible: applied the plan of step 1$/m);
  expect(stdout).toMatch(/^Applied 2 periods: 1,500\.00 \$.*\n1 of 2 steps failed/m);
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^warning: Step 2 ended as infeasible/m)]);
});

it("refuses more steps than the series reach, before the first", async () => {
  const refused = await run(loneFolder(1, 1, 1), "operate", ...LONE, "--steps", "3");
  expectRefusal(
    refused,
    /need 4 periods, but the loadScale series of region grid has 3\. Take at most 2 steps.*day\.csv/,
  );
});

it.for(["SIGKILL", "SIGINT"] as const)("resumes after %s from the steps that it saved", async (signal) => {
  const folder = workFolder();
  await run(folder, "generate", "--buses", "100", "--periods", "4", "--out", "day.json");
  const command = (steps: number): string[] => [
    "operate",
    "day.json",
    "--method",
    "central",
    "--steps",
    `${steps}`,
    "--out",
    "run.json",
  ];
  const child = start(folder, ...command(160));
  const ended = finish(child);
  for (let printed = ""; !/^ +3 /m.test(printed); ) printed += await once(child.stdout, "data");
  child.kill(signal);
  await ended;

  const journal = join(folder, "run.json.steps");
  const saved = readdirSync(journal)
    .filter((name) => name.startsWith("step"))
    .map((name) => JSON.parse(readFileSync(join(journal, name), "utf8")).applied);
  expect(saved.length).toBeGreaterThanOrEqual(3);
  const { code, stdout, stderr } = await run(folder, ...command(saved.length + 3));
  expect([code, stderr]).toEqual([0, expect.stringContaining(`resuming after step ${saved.length};`)]);
  expect(stdout.match(/optimal$/gm)).toHaveLength(3);
  const { periods = [] }: OperationResult = JSON.parse(readFileSync(join(folder, "run.json"), "utf8"));
  expect(periods.slice(0, -3)).toEqual(saved);
  expect(sequenceFaults((await readProblem(join(folder, "day.json"))) as System, periods)).toEqual([]);
  expect(existsSync(journal)).toBe(false);
});
