import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { Random } from "../../src/grid/random.js";
import type { Case, Table } from "../../src/grid/system.js";
import { readProblem } from "../../src/node/index.js";
import type { SolveOptions } from "../../src/options.js";
import { solve } from "../../src/solve.js";
import { faultsOf } from "../support/power-flow.js";
import { describeWith, sharedFolder } from "../support/requirements.js";
import { readReferences } from "./references.js";

/** The paper's own counts and solution gaps. */
const PAPER = {
  "systems/paper-1.json": { rounds: 11, gap: 2e-8 },
  "systems/paper-2.json": { rounds: 12, gap: 2e-8 },
  "systems/paper-3.json": { rounds: 11, gap: 9e-9 },
};
const MAX_CONIC_RESIDUAL = 8e-6;
const MAX_ROUNDS = { system: 80, split: 100 };
const SPLIT = /case(118|300|240|588|1354|2000|2383)/;

/** What a result may differ by from MATPOWER's, in its own units. */
const AGREEMENT = {
  buses: { key: "bus", fields: { vm: 1e-4, va: 1e-2, lmp: 1e-2, lmq: 1e-2 } },
  generators: { key: "row", fields: { p: 1e-2, q: 1e-1 } },
};

/** Scales each load and each cost in place. */
function perturb(grid: Case, seed: number): Case {
  const random = new Random(seed);
  const scaleRows = ({ rows, columns, values }: Table, first: number, end: number, factor: () => number) => {
    for (let row = 0; row < rows; row++) {
      const scale = factor();
      for (let column = first; column < end; column++) values[row * columns + column] *= scale;
    }
  };
  const level = random.between(0.85, 1.02);
  scaleRows(grid.bus, 2, 4, () => level * random.between(0.95, 1.05));
  scaleRows(grid.gencost, 4, grid.gencost.columns, () => random.between(0.7, 1.3));
  return grid;
}

describeWith("the solver on public cases", "the folder ../shared", sharedFolder, (shared) => {
  const cases = join(shared, "cases");
  const references = readReferences(cases);
  const solveFile = async (file: string, options?: SolveOptions) =>
    solve(await readProblem(join(cases, file)), options);

  async function expectOptimum({ file, objective, tolerance }, options: SolveOptions) {
    const result = await solveFile(file, options);
    expect(result.status, result.message).toBe("optimal");
    expect(Math.abs(result.objective / objective - 1)).toBeLessThan(tolerance);
    return result;
  }

  it.for(references)("solves $file centrally: $outcome", async (reference) => {
    const { file, outcome } = reference;
    if (outcome === "optimal") await expectOptimum(reference, { method: "central" });
    else if (outcome === "no-costs") await expect(solveFile(file)).rejects.toThrow(/cost/);
    else expect(await solveFile(file)).toMatchObject({ status: outcome, violations: { 0: expect.anything() } });
  });

  it.for(references.filter(({ file }) => file.startsWith("systems/")))("solves $file by default", async (reference) => {
    const { rounds = MAX_ROUNDS.system, gap = reference.tolerance } = PAPER[reference.file] ?? {};
    const { method, iterations, history } = await expectOptimum({ ...reference, tolerance: gap }, {});
    expect(method).toBe("aladin-cor");
    expect(iterations).toBeLessThanOrEqual(rounds);
    if (reference.file in PAPER) expect(history.at(-1)?.conicResidual).toBeLessThan(MAX_CONIC_RESIDUAL);
  });

  it.for(references.filter(({ file }) => SPLIT.test(file)))("solves $file in eight regions", async (reference) => {
    const { method, regions, iterations } = await expectOptimum(reference, { regions: 8 });
    expect([method, regions.length]).toEqual(["aladin-cor", 8]);
    expect(iterations).toBeLessThanOrEqual(MAX_ROUNDS.split);
  });

  it.each([
    ["binding ratings on tiny impedances", "1803_snem__api", "area"],
    ["binding ratings on tiny impedances", "1803_snem__sad", "area"],
    ["an error that rises whenever the barrier falls", "4661_sdet", 6],
  ] as const)("is not slowed by %s: case%s", async (_, name, regions) => {
    const reference = references.find(({ file }) => file === `pglib/pglib_opf_case${name}.m`);
    const { iterations } = await expectOptimum(reference, { regions });
    expect(iterations).toBeLessThanOrEqual(MAX_ROUNDS.split);
  });

  // These lead into a local minimum of the elastic problem, or into a basin in which the steps wander.
  it.each([9, 84, 147, 192, 281, 470])("solves case1888_rte with other loads and costs, seed %i", async (seed) => {
    const grid = (await readProblem(join(cases, "pglib/pglib_opf_case1888_rte.m"))) as Case;
    const result = await solve(perturb(grid, seed));
    expect([result.status, faultsOf(grid, result)]).toEqual(["optimal", []]);
  });

  it("finds the UCTE winter peak infeasible in three regions too", async () => {
    const { status, violations } = await solveFile("ucte/CaseUCTEWinterPeak.m", { regions: 3 });
    expect([status, violations.length > 0]).toEqual(["infeasible", true]);
  });

  describe.each(["aladin-cor", "central"] as const)("%s", (method) => {
    it.each(readdirSync(join(cases, "solutions")))(
      "finds MATPOWER's voltages, dispatch and prices: %s",
      async (name) => {
        const expected = JSON.parse(readFileSync(join(cases, "solutions", name), "utf8"));
        const result = await solveFile(`systems/${name}`, { method });
        // MATPOWER leaves the reference bus at the angle in its file, and ours is 0.
        const offset = expected.buses[0].va - result.buses[0].va;
        for (const bus of expected.buses) bus.va -= offset;
        for (const [table, { key, fields }] of Object.entries(AGREEMENT)) {
          const nameOf = (entry) => `${entry.region} ${entry[key]}`;
          const found = new Map(result[table].map((entry) => [nameOf(entry), entry]));
          for (const [field, tolerance] of Object.entries(fields)) {
            const differences = expected[table].map((entry) =>
              Math.abs(found.get(nameOf(entry))?.[field] - entry[field]),
            );
            expect.soft(Math.max(...differences), field).toBeLessThan(tolerance);
          }
        }
      },
    );
  });
});
