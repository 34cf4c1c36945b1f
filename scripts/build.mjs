// Usage: node scripts/build.mjs [STEP...] [--names] [--release]
//   --names    keep function names in the WebAssembly, for profilers
//   --release  refuse to build without SuiteSparse, and leave nothing in dist/ from earlier builds
import { fileURLToPath } from "node:url";
import { parseArgs } from "node:util";
import { installDependencies } from "./install.mjs";
import { buildBundles } from "./steps/bundle.mjs";
import { buildCodeCache } from "./steps/command.mjs";
import { buildCore } from "./steps/core.mjs";
import { buildPages } from "./steps/pages.mjs";
import { buildSchemas } from "./steps/schemas.mjs";
import { buildSuiteSparse } from "./steps/suitesparse.mjs";
import { buildTypes } from "./steps/types.mjs";
import { buildWorker } from "./steps/worker.mjs";

/** In the order in which they run. */
const steps = {
  core: buildCore,
  suitesparse: buildSuiteSparse,
  worker: buildWorker,
  pages: buildPages,
  bundle: buildBundles,
  cache: buildCodeCache,
  types: buildTypes,
  schemas: buildSchemas,
};

try {
  const { values: options, positionals: chosen } = parseArgs({
    allowPositionals: true,
    options: { names: { type: "boolean", default: false }, release: { type: "boolean", default: false } },
  });
  const unknown = chosen.find((name) => !Object.hasOwn(steps, name));
  if (unknown) throw new Error(`there is no step "${unknown}"; choose from ${Object.keys(steps).join(", ")}`);

  process.chdir(fileURLToPath(new URL("..", import.meta.url)));
  installDependencies();
  for (const [name, step] of Object.entries(steps)) {
    // Bundles with an older worker in them would run two versions of the solver side by side.
    const implied = name === "worker" && chosen.includes("bundle");
    if (chosen.length === 0 || chosen.includes(name) || implied) await step(options);
  }
} catch (error) {
  console.error(`The build failed: ${error.message}`);
  process.exitCode = 1;
}
