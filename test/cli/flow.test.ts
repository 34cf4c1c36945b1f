import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { caseText } from "../support/grids.js";
import { run, workFolder } from "./command.js";

const loaded = (pd: number): string => caseText({ buses: [{}, { pd }], generators: [{}], branches: [{ rateA: 80 }] });

test("flow lists the broken limits, and writes a case that starts at the solution", async () => {
  const folder = workFolder({ "grid.m": loaded(100) });
  const { code, stdout } = await run(folder, "flow", "grid.m", "--out", "solved.m", "--out", "flow.json");
  expect(code).toBe(0);
  expect(stdout).toMatch(/branch 1 .*20\.\d+ +MVA/);
  expect(JSON.parse(readFileSync(join(folder, "flow.json"), "utf8")).status).toBe("converged");
  expect(JSON.parse((await run(folder, "flow", "solved.m", "--json", "--tol", "1e-6")).stdout).iterations).toBe(1);
});

test("flow exits with 1 and names the place where there is no solution", async () => {
  const { code, stderr } = await run(workFolder({ "grid.m": loaded(600) }), "flow", "grid.m", "--json");
  expect(code).toBe(1);
  expect(stderr).toMatch(/not-converged: .*bus 2/);
});
