import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { basename } from "node:path";

/** commander loads this module, with Node's networking, for subcommands in other programs. Ours has none. */
const withoutChildProcess = {
  name: "without-child-process",
  setup(build) {
    build.onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      importer.includes("commander") ? { path, namespace: "unused" } : undefined,
    );
    build.onLoad({ filter: /./, namespace: "unused" }, () => ({ contents: "" }));
  },
};

/** Long texts that few runs need, each in a file of its own. */
const TEXTS = ["pages", "worker-source"];

const withoutLongTexts = {
  name: "without-long-texts",
  setup(build) {
    build.onResolve({ filter: new RegExp(`/generated/(${TEXTS.join("|")})\\.js$`) }, ({ path }) => ({
      path: `./command/${basename(path, ".js")}.cjs`,
      external: true,
    }));
    build.onLoad({ filter: /core-binary\.ts$/ }, () => ({ contents: "export let coreBinary;" }));
  },
};

/** The first line names the script's bytecode. The script is read as Latin-1, which is quickest, so it must be ASCII. */
const headedByHash = {
  name: "headed-by-hash",
  setup(build) {
    build.onEnd(({ outputFiles = [] }) => {
      for (const file of outputFiles) {
        const text = file.text.replace(
          /[^\0-\x7f]/g,
          (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`,
        );
        file.contents = Buffer.from(`// ${createHash("sha256").update(text).digest("hex").slice(0, 16)}\n${text}`);
      }
    });
  },
};

/** The whole command as one function, which src/cli/code-cache.ts calls. What it imports lazily still runs lazily. */
const script = {
  entryPoints: { command: "src/cli/main.ts" },
  format: "cjs",
  platform: "node",
  mainFields: ["module", "main"],
  banner: { js: '(function (require, __dirname, compiledCore) {\n"use strict";' },
  footer: { js: "})" },
  supported: { "dynamic-import": false },
  external: ["@nats-io/*", "undici"],
  plugins: [withoutChildProcess, withoutLongTexts, headedByHash],
};

export const commandBundles = [
  script,
  {
    // CommonJS, since Node takes longer to set up its loader of ES modules than a small case takes to solve.
    entryPoints: {
      cli: "src/cli/launch.ts",
      ...Object.fromEntries(TEXTS.map((name) => [`command/${name}`, `src/generated/${name}.ts`])),
    },
    format: "cjs",
    outExtension: { ".js": ".cjs" },
  },
  { entryPoints: { cli: "src/cli/alias.ts" } },
];

/** Has a typical solve leave its bytecode, so that the user's first is as quick as the later ones. */
export function buildCodeCache() {
  const [, hash] = /^\/\/ (\w+)/.exec(readFileSync("dist/command.js", "latin1"));
  if (existsSync(`dist/cache/${hash}-${process.version}-${process.arch}`)) return;
  const run = (...words) => spawnSync(process.execPath, ["dist/cli.cjs", ...words], { timeout: 60_000 });
  run("generate", "--buses", "300", "--out", "build/typical/system.json");
  run("solve", "build/typical/system.json", "--out", "build/typical/result.json");
}
