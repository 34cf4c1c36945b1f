import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build, type Plugin } from "esbuild";
import { expect, it } from "vitest";
import { projectRoot } from "./support/requirements.js";

const MOST_GZIPPED_BYTES = 250_000;
const READER = /\/(psse|pandapower|mat|series|table|workbook)-\w+\.js$/;

/** Leaves out the readers that are fetched only for a file of their format. */
const withoutReaders: Plugin = {
  name: "without-readers",
  setup: (plugin) =>
    plugin.onResolve({ filter: READER }, ({ kind }) => (kind === "dynamic-import" ? { external: true } : undefined)),
};

/** Follows every relative import, lazy ones too. */
function bundle(entry: string, plugins: Plugin[] = []) {
  const options = { bundle: true, packages: "external", format: "esm", metafile: true, write: false } as const;
  return build({ absWorkingDir: projectRoot, entryPoints: [entry], plugins, ...options });
}

it.each(["dist/index.js", "dist/linalg.js"])("%s loads in a browser as it is", async (entry) => {
  const { metafile } = await bundle(entry);
  expect(Object.values(metafile.outputs).flatMap(({ imports }) => imports.map(({ path }) => path))).toEqual([]);
});

it.each(["dist/index.js", "dist/linalg.js"])("%s takes under 250 KB, without the readers", async (entry) => {
  const { metafile } = await bundle(entry, [withoutReaders]);
  const core = Buffer.concat(Object.keys(metafile.inputs).map((file) => readFileSync(join(projectRoot, file))));
  expect(core.toString()).not.toMatch(/function (parsePsse|parsePandapower|parseMatFile|parseWorkbook)\b/);
  expect(gzipSync(core).length).toBeLessThan(MOST_GZIPPED_BYTES);
});
