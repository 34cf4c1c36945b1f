import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { suiteSparseBinary } from "../../src/generated/suitesparse-binary.js";
import type { Result } from "../../src/result.js";
import { describeWith, findProgram, projectRoot } from "../support/requirements.js";
import { copyCheckout, installInApp, run } from "./checkout.js";

const withoutCompiler = { EMCC: "none" };

/** With no losses, marginal costs are equal at 80 and 20 MW: 0.01·80² + 0.04·20² + 10·100. */
const TRIANGLE_COST = 1080;

const appFiles = {
  "triangle.m": `function mpc = triangle
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [1 3 0 0 0 0 1 1 0 110 1 1.1 0.9; 2 2 0 0 0 0 1 1 0 110 1 1.1 0.9; 3 1 100 20 0 0 1 1 0 110 1 1.1 0.9];
mpc.gen = [1 0 0 100 -100 1 100 1 200 0; 2 0 0 100 -100 1 100 1 200 0];
mpc.branch = [1 2 0 0.1 0 0 0 0 0 0 1 0 0; 2 3 0 0.1 0 0 0 0 0 0 1 0 0; 1 3 0 0.1 0 0 0 0 0 0 1 0 0];
mpc.gencost = [2 0 0 3 0.01 10 0; 2 0 0 3 0.04 10 0];
`,
  "load.csv": "time;share\n2024-07-01 00:00;0,5\n2024-07-01 01:00;1,5\n",
  "day.json": JSON.stringify({
    format: 1,
    horizon: { periods: 2, start: "2024-07-01T00:00" },
    regions: [
      {
        ...{ name: "T", kind: "transmission", case: "triangle.m" },
        series: [{ file: "load.csv", sets: "loadScale", column: "share" }],
        storage: [{ bus: 3, energy: 0, energyMax: 100, chargeMax: 100, dischargeMax: 100 }],
      },
    ],
  }),
  "app.ts": `import { type Result, solve } from "aladin-opf";
import { analyze } from "aladin-opf/linalg";
import { readProblem } from "aladin-opf/node";

const result: Result = await solve(await readProblem("triangle.m"));
// @ts-expect-error The declarations know the methods.
const method: Result["method"] = "guess";
const solver = await analyze({ size: 2, rows: [1], columns: [0], values: [2] });
solver.factor();
console.log(JSON.stringify({ result, x: [...solver.solve([2, 4])] }));
`,
  "tsconfig.json": JSON.stringify({
    compilerOptions: { strict: true, module: "nodenext", target: "es2022", types: [] },
  }),
};

async function solveByCommand(app: string, ...flags: string[]): Promise<Result> {
  return JSON.parse(await run(app, ["node_modules/.bin/aladin-opf", "solve", "--json", ...flags]));
}

function installedTests(app: () => string, hasSuiteSparse: boolean): void {
  it("type-checks and runs a program that uses all three entries", async () => {
    await run(app(), [process.execPath, join(projectRoot, "node_modules/typescript/bin/tsc")]);
    const { result, x }: { result: Result; x: number[] } = JSON.parse(await run(app(), [process.execPath, "app.js"]));
    expect(result.status).toBe("optimal");
    expect(result.objective).toBeCloseTo(TRIANGLE_COST, 2);
    expect(result.warnings.filter((warning) => /SuiteSparse/.test(warning))).toHaveLength(hasSuiteSparse ? 0 : 1);
    expect(x).toEqual([2, 1]);
  });

  it("solves a horizon, whose battery levels loads of 50 and 150 MW", async () => {
    const { status, objective, periods = [] } = await solveByCommand(app(), "day.json");
    expect(status).toBe("optimal");
    expect(objective).toBeCloseTo(2 * TRIANGLE_COST, 2);
    expect(periods.map(({ storage }) => Math.round(storage[0].p))).toEqual([-50, 50]);
    expect(await solveByCommand(app(), "--periods", "2")).toMatchObject({
      ...{ status: "optimal", method: "aladin-cor" },
      periods: { length: 2 },
    });
  });

  it("holds the schemas", async () => {
    const title = await run(app(), [process.execPath, "--print", 'require("aladin-opf/schemas/manifest.json").title']);
    expect(title.trim()).toBe("aladin-opf manifest, format 1");
  });

  it("solves a case and the built-in system through the command", async () => {
    expect((await solveByCommand(app(), "triangle.m")).objective).toBeCloseTo(TRIANGLE_COST, 2);
    const distributed = await solveByCommand(app());
    const central = await solveByCommand(app(), "--method", "central");
    expect([distributed.status, distributed.method]).toEqual(["optimal", "aladin-cor"]);
    expect(distributed.objective / central.objective).toBeCloseTo(1, 5);
  });
}

describeWith("the package", "git", findProgram("git"), () => {
  let scratch: string;
  const checkout = (): string => join(scratch, "checkout");
  beforeAll(() => {
    scratch = mkdtempSync(join(tmpdir(), "aladin-opf-package-"));
    return copyCheckout(checkout());
  });
  afterAll(() => rmSync(scratch, { recursive: true, force: true }));

  describe("as a fresh clone without emcc", () => {
    it("sets itself up and solves on `npm start`, which passes arguments through", async () => {
      const command = ["npm", "start", "--silent", "--", "--json", "--method", "central"];
      expect(JSON.parse(await run(checkout(), command, withoutCompiler))).toMatchObject({
        status: "optimal",
        method: "central",
      });
    });

    it("refuses to be packed", async () => {
      await expect(run(checkout(), ["npm", "pack"], withoutCompiler)).rejects.toThrow(/a release needs SuiteSparse/);
      expect(readdirSync(checkout()).filter((file) => file.endsWith(".tgz"))).toEqual([]);
    });
  });

  describe("installed from a git URL without emcc", () => {
    const app = (): string => join(scratch, "from-git");
    beforeAll(() => installInApp(app(), `git+${pathToFileURL(checkout())}`, appFiles, withoutCompiler));
    installedTests(app, false);

    it("refuses the SuiteSparse solver as bad usage", async () => {
      await expect(solveByCommand(app(), "triangle.m", "--linear-solver", "suitesparse")).rejects.toMatchObject({
        code: 2,
        stderr: expect.stringContaining("not in this build"),
      });
    });
  });

  describeWith("installed from `npm pack`", "a build with SuiteSparse", suiteSparseBinary, () => {
    const app = (): string => join(scratch, "from-tarball");
    beforeAll(async () => {
      const [{ filename }] = JSON.parse(await run(checkout(), ["npm", "pack", "--json"]));
      await installInApp(app(), join(checkout(), filename), appFiles, withoutCompiler);
    });
    installedTests(app, true);

    it("brings SuiteSparse's solver and its licences, and needs no toolchain", async () => {
      const result = await solveByCommand(app(), "triangle.m", "--linear-solver", "suitesparse");
      expect(result.objective).toBeCloseTo(TRIANGLE_COST, 2);
      const licences = readFileSync(join(app(), "node_modules/aladin-opf/dist/THIRD-PARTY-LICENSES.txt"), "utf8");
      expect(licences).toMatch(/AMD License.*CAMD License.*LESSER GENERAL PUBLIC LICENSE/s);
      expect(readdirSync(join(app(), "node_modules"))).not.toContain("assemblyscript");
    });
  });
});
