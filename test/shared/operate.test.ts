import { join } from "node:path";
import { expect, it } from "vitest";
import type { OperationResult, System } from "../../src/index.js";
import { readProblem } from "../../src/node/index.js";
import { run, workFolder } from "../cli/command.js";
import { sequenceFaults } from "../support/operation.js";
import { describeWith, sharedFolder } from "../support/requirements.js";

describeWith("two days of operation", "the folder ../shared", sharedFolder, (shared) => {
  it.for(["aladin-cor", "central"])("keep the AC equations, energy and ramps of day-3 by %s", async (method) => {
    const manifest = join(shared, "cases/horizons/day-3.json");
    const { code, stdout } = await run(
      workFolder(),
      "operate",
      manifest,
      "--steps",
      "48",
      "--json",
      "--method",
      method,
    );
    const { periods = [], status }: OperationResult = JSON.parse(stdout);
    expect([code, status, periods.length]).toEqual([0, "optimal", 48]);
    expect(sequenceFaults((await readProblem(manifest)) as System, periods)).toEqual([]);
  });
});
