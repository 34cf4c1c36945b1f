import { writeAtomically } from "../files.mjs";

const embedded = "src/generated/worker-source.ts";

/** The worker is sent compiled modules, so it needs no second copy of their bytes. */
const withoutBinaries = {
  name: "without-binaries",
  setup(build) {
    build.onLoad({ filter: /-binary\.ts$/ }, () => ({ contents: "export let coreBinary, suiteSparseBinary;" }));
  },
};

/** Embeds the region worker's script as a string: no bundler has to find a file, and no server has to host one. */
export async function buildWorker() {
  const { build } = await import("esbuild");
  const { outputFiles } = await build({
    entryPoints: ["src/worker.ts"],
    bundle: true,
    format: "iife",
    target: "es2022",
    // Names stay, for stack traces and profilers.
    minifyWhitespace: true,
    plugins: [withoutBinaries],
    logLevel: "warning",
    write: false,
  });
  const source = JSON.stringify(outputFiles[0].text);
  writeAtomically(embedded, `// Written by \`npm run build\`.\nexport const workerSource: string = ${source};\n`);
}
