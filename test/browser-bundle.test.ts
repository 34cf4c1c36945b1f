import { readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { describe, expect, it } from "vitest";
import { projectRoot } from "./support/requirements.js";

const MAX_GZIPPED_BYTES = 250_000;

describe.each(["dist/index.js", "dist/linalg.js"])("%s", async (entry) => {
  // Follows every relative import, lazy ones too, and leaves the others for the check below.
  const { metafile } = await build({
    absWorkingDir: projectRoot,
    entryPoints: [entry],
    bundle: true,
    packages: "external",
    format: "esm",
    metafile: true,
    write: false,
  });

  it("loads in a browser as it is", () => {
    expect(Object.values(metafile.outputs).flatMap(({ imports }) => imports.map(({ path }) => path))).toEqual([]);
  });

  it("fetches under 250 KB when it is imported, and the readers and the workers' script only on demand", () => {
    const files = new Set([entry]);
    for (const file of files) {
      for (const { path, kind } of metafile.inputs[file].imports) if (kind !== "dynamic-import") files.add(path);
    }
    const core = Buffer.concat(Array.from(files, (file) => readFileSync(join(projectRoot, file))));
    expect(core.toString()).not.toMatch(/function (parse(Psse|Pandapower|MatFile|Workbook|Manifest))\b|workerSource/);
    expect(gzipSync(core).length).toBeLessThan(MAX_GZIPPED_BYTES);
  });
});
