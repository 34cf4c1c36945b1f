import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { loadSystem, parseManifest } from "../src/formats/manifest.js";
import { manifestSchema } from "../src/formats/manifest-schema.js";
import { generateSystem, operate, powerFlow, sample, solve } from "../src/index.js";
import { run, workFolder } from "./cli/command.js";
import { CASE_FILES, MANIFEST } from "./formats/samples.js";
import { projectRoot } from "./support/requirements.js";
import { schemaFaults } from "./support/schemas.js";

const readJson = (...path: string[]) => JSON.parse(readFileSync(join(projectRoot, ...path), "utf8"));

describe("the manifest's schema", () => {
  const faults = schemaFaults("manifest");

  it("accepts every example", () => {
    const names = readdirSync(join(projectRoot, "examples")).filter((name) => name.endsWith(".json"));
    expect(names.length).toBeGreaterThan(5);
    expect(names.flatMap((name) => faults(readJson("examples", name)))).toEqual([]);
  });

  it("may be named in a manifest, to no effect", () => {
    const named = MANIFEST.replace("{", '{"$schema": "./nowhere.json",');
    expect(parseManifest(named)).toEqual(parseManifest(MANIFEST));
    expect(faults({ $schema: "./nowhere.json", ...readJson("examples/paper-1.json") })).toEqual([]);
  });

  it("agrees with the reader on any one changed value", () => {
    const manifest = readJson("examples/day-3.json");
    // JSON Schema cannot say which texts are times.
    delete manifest.horizon.start;
    const small = { ...manifest, regions: manifest.regions.slice(-1), ties: manifest.ties.slice(-1) };
    const pathsIn = (value): string[][] =>
      typeof value === "object"
        ? [...Object.keys(value), "typo"].flatMap((key) => [
            [key],
            ...pathsIn(value[key]).map((rest) => [key, ...rest]),
          ])
        : [];
    const values = fc.constantFrom(undefined, null, -1, 0, 0.5, 1, 1e5, "", " ", "agc", true, [], [1], [1, 2], {});
    const property = fc.property(fc.constantFrom(...pathsIn(small)), values, (path, value) => {
      const changed = structuredClone(small);
      path.slice(0, -1).reduce((holder, key) => holder[key], changed)[path[path.length - 1]] = value;
      const accepted = manifestSchema.safeParse(JSON.parse(JSON.stringify(changed))).success;
      expect(faults(changed).length === 0).toBe(accepted);
    });
    fc.assert(property, { seed: 17, numRuns: 500 });
  });

  it("explains every field", () => {
    const unexplained: string[] = [];
    JSON.stringify(readJson("dist/schemas/manifest.json"), (key, part) => {
      if (key === "properties") unexplained.push(...Object.keys(part).filter((name) => !part[name].description));
      return part;
    });
    expect(unexplained).toEqual([]);
  });
});

describe("the result's schema", () => {
  const faults = schemaFaults("result");
  const system = (changes = {}, ofRegions = {}) => {
    const manifest = { ...JSON.parse(MANIFEST), ...changes };
    manifest.regions = manifest.regions.map((region) => ({ ...region, ...ofRegions }));
    return loadSystem(JSON.stringify(manifest), "small.json", async (path) => CASE_FILES[path]);
  };

  it.each([
    ["optimal", { profile: true }],
    ["optimal", { method: "central" }],
    ["optimal", { method: "dcc" }],
    ["iteration-limit", { method: "admm", maxIterations: 3 }],
    ["infeasible", {}],
    ["cancelled", { signal: AbortSignal.abort() }],
  ] as const)("holds for a solve that ends %s with %j", async (status, options) => {
    const result = await solve(await system({}, { loadScale: status === "infeasible" ? 20 : 1 }), options);
    expect([result.status, faults(result)]).toEqual([status, []]);
  });

  it.each([
    ["converged", 1],
    ["not-converged", 1000],
  ])("holds for a power flow that is %s", async (status, loadScale) => {
    const result = await powerFlow(await system({}, { loadScale }));
    expect([result.status, faults(result)]).toEqual([status, []]);
  });

  it("holds for a horizon, and for its operation", async () => {
    const day = generateSystem({ buses: 40, periods: 2 });
    const plan = await solve(day);
    const operation = operate(day, { steps: 2 });
    for await (const { window } of operation) expect(faults(window)).toEqual([]);
    for (const result of [plan, operation.result()]) {
      expect([result.status, result.periods?.length, faults(result)]).toEqual(["optimal", 2, []]);
      expect(result.storage).not.toEqual([]);
    }
  });

  it("holds under forecast errors", async () => {
    const uncertain = await system({}, { uncertainty: { loads: 0.05 } });
    const result = await solve(uncertain, { risk: 0.05 });
    const samples = await sample(uncertain, result, { samples: 50 });
    expect([result.status, result.risk?.risk, faults({ ...result, samples })]).toEqual(["optimal", 0.05, []]);
  });

  it("gives every field a type", () => {
    expect(JSON.stringify(readJson("dist/schemas/result.json")).match(/"\w+":\{\}/g)).toBeNull();
  });

  it("finds a wrong, a missing and an unknown field", async () => {
    const result = await solve(await system());
    const withBus = (fields) => faults({ ...result, buses: [{ ...result.buses[0], ...fields }] })[0];
    expect(withBus({ bus: 1.5 })).toBe("/buses/0/bus must be integer");
    expect(withBus({ lmp: undefined })).toMatch(/must have required property 'lmp'/);
    expect(withBus({ colour: 1 })).toMatch(/additional properties colour/);
  });
});

it("prints a schema through the command", async () => {
  const { code, stdout } = await run(workFolder(), "schema", "result");
  expect([code, JSON.parse(stdout)]).toEqual([0, readJson("dist/schemas/result.json")]);
});
