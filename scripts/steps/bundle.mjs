import { rmSync, statSync } from "node:fs";
import { relative } from "node:path";
import { listFiles, unlessUpToDate, writeAtomically } from "../files.mjs";
import { collectLicences } from "../licences.mjs";
import { commandBundles } from "./command.mjs";

/** One esbuild run each, on top of `common`. The keys of `entryPoints` are paths in dist/. */
const bundles = [
  {
    entryPoints: {
      index: "src/index.ts",
      node: "src/node/index.ts",
      nats: "src/remote/index.ts",
      linalg: "src/linalg/index.ts",
    },
    splitting: true,
    // Browsers fetch these files as they are. Names stay, so that a stack trace can be read.
    minifyWhitespace: true,
    minifySyntax: true,
    lineLimit: 200,
    // What only Node needs stays a dependency. The rest is bundled, so that a plain <script type="module"> works.
    external: ["node:*", "@nats-io/*"],
  },
  ...commandBundles,
  {
    // The workbench: a folder that any static host can serve.
    entryPoints: {
      "web/index": "src/web/index.html",
      "web/workbench": "src/web/workbench.css",
      "web/main": "src/web/main.ts",
      "web/worker": "src/web/worker.ts",
    },
    loader: { ".html": "copy" },
    chunkNames: "web/chunks/[name]-[hash]",
    splitting: true,
    minify: true,
    external: ["node:*"],
  },
];

const common = {
  bundle: true,
  format: "esm",
  target: "es2022",
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  logLevel: "warning",
  metafile: true,
  write: false,
};

const licencesFiles = ["dist/THIRD-PARTY-LICENSES.txt", "dist/web/THIRD-PARTY-LICENSES.txt"];

/** How long a replaced chunk stays, for commands that are still running and may yet import it. */
const chunkGraceMilliseconds = 10 * 60 * 1000;

const isChunk = (path) => /[\\/]chunks[\\/]/.test(path);

function writeBundle({ outputFiles }) {
  // Chunks first: an entry point must never name a chunk that is not there yet.
  for (const file of outputFiles.toSorted((a, b) => isChunk(b.path) - isChunk(a.path))) {
    writeAtomically(file.path, file.contents, file.text.startsWith("#!") ? 0o755 : 0o644);
  }
  return outputFiles.map((file) => relative(".", file.path));
}

function removeReplacedChunks(written, grace) {
  for (const path of listFiles("dist/chunks", "dist/web/chunks")) {
    if (!written.includes(path) && Date.now() - statSync(path).mtimeMs >= grace) rmSync(path, { force: true });
  }
}

export function buildBundles({ release }) {
  const inputs = ["src", "package.json", "package-lock.json"];
  const entries = bundles.flatMap(({ entryPoints, outExtension }) =>
    Object.keys(entryPoints).map((name) => `dist/${name}${outExtension?.[".js"] ?? ".js"}`),
  );
  const outputs = [...entries, "dist/chunks", "dist/web", ...licencesFiles];
  return unlessUpToDate({ name: "bundle", inputs, outputs, settings: release }, async () => {
    const { build } = await import("esbuild");
    const results = await Promise.all(bundles.map((bundle) => build({ ...common, ...bundle })));
    removeReplacedChunks(results.flatMap(writeBundle), release ? -Infinity : chunkGraceMilliseconds);
    const licences = collectLicences(results.flatMap(({ metafile }) => Object.keys(metafile.inputs)));
    for (const file of licencesFiles) writeAtomically(file, licences);
  });
}
