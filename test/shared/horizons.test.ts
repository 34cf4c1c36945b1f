import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { readProblem } from "../../src/node/index.js";
import { solve } from "../../src/solve.js";
import { describeWith, sharedFolder } from "../support/requirements.js";
import { readReferences } from "./references.js";

const MAX_ITERATIONS = { optimal: 60, infeasible: 160 };

describeWith("public horizons", "the folder ../shared", sharedFolder, (shared) => {
  const cases = join(shared, "cases");

  describe.each(["aladin-cor", "central"] as const)("by %s", (method) => {
    it.for(readReferences(join(cases, "horizons")))("solves $file", async ({ file, objective, tolerance }) => {
      const result = await solve(await readProblem(join(cases, file)), { method });
      expect(result.status, result.message).toBe("optimal");
      expect(Math.abs(result.objective / objective - 1)).toBeLessThan(tolerance);
      expect(result.iterations).toBeLessThanOrEqual(MAX_ITERATIONS.optimal);
    });

    // Every unit runs, and on a mild night their least outputs exceed the demand.
    it.each(["2020-04-05T00:00", "2020-12-20T00:00"])("soon finds a surplus in RTS-GMLC from %s", async (start) => {
      const day = await readProblem(join(cases, "horizons/rts-july.json"), { horizon: { start } });
      const { status, violations, iterations } = await solve(day, { method });
      expect([status, violations[0].limit]).toEqual(["infeasible", "pmin"]);
      expect(iterations).toBeLessThanOrEqual(MAX_ITERATIONS.infeasible);
    });
  });
});
