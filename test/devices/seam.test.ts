import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { build, type Plugin } from "esbuild";
import { afterAll, beforeAll, expect, test } from "vitest";
import type * as Library from "../../src/index.js";
import type { SolveOptions } from "../../src/options.js";
import { caseText, twoBuses } from "../support/grids.js";

/** All that the product needs of a new device: its entry in the registry. */
const registered: Plugin = {
  name: "registered",
  setup({ onLoad }) {
    const entry = `import { heaters } from ${JSON.stringify(resolve("test/devices/heater.ts"))}; DEVICES.push(heaters);`;
    onLoad({ filter: /devices.registry\.ts$/ }, ({ path }) => ({
      contents: readFileSync(path, "utf8") + entry,
      loader: "ts",
    }));
  },
};

const folder = mkdtempSync(join(tmpdir(), "seam-"));
let library: typeof Library;

beforeAll(async () => {
  const entryPoints = ["src/worker.ts"];
  const worker = await build({ entryPoints, bundle: true, format: "iife", plugins: [registered], write: false });
  const contents = `export const workerSource = ${JSON.stringify(worker.outputFiles[0].text)};`;
  const embedded: Plugin = {
    name: "embedded",
    setup: ({ onLoad }) => onLoad({ filter: /worker-source\.ts$/ }, () => ({ contents })),
  };
  const outfile = join(folder, "library.mjs");
  await build({ entryPoints: ["src/index.ts"], bundle: true, format: "esm", plugins: [registered, embedded], outfile });
  library = await import(pathToFileURL(outfile).href);
});

afterAll(() => rmSync(folder, { recursive: true }));

test.each<[string, SolveOptions]>([
  ["centrally", { method: "central" }],
  ["in regions", { regions: 2, workers: 1 }],
  ["in workers", { regions: 2, workers: 2 }],
])("a device of one new file is read, solved and reported %s", async (_, options) => {
  const source = library.parseCase(`${caseText(twoBuses())}mpc.heater = [1 50 4; 2 20 25];`);
  const result = await library.solve(source, options);
  expect(result).toMatchObject({
    status: "optimal",
    objective: expect.closeTo(120 * 10 - 20 * 25, 2),
    heaters: [0, 20].map((p, k) => ({ row: k + 1, p: expect.closeTo(p, 3) })),
  });
  expect(result.binding).toContainEqual(
    expect.objectContaining({ element: "heater 2", limit: "pmax", price: expect.closeTo(15, 2) }),
  );
  expect(result.warnings.join()).not.toContain("heater");
});

test("outside the formats, at most six files name DC lines", () => {
  const naming = readdirSync("src", { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".ts") && !/^(formats|generated)/.test(file))
    .filter((file) => /dc.?line/i.test(readFileSync(join("src", file), "utf8")));
  expect(naming.length, naming.join(", ")).toBeLessThanOrEqual(6);
});
