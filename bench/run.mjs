// Bundles the benchmark, which reaches into src/, and runs it.
import { build } from "esbuild";

await build({
  entryPoints: ["bench/main.ts", "bench/child.ts", "bench/tell-peak.ts"],
  outdir: "build/bench",
  bundle: true,
  splitting: true,
  format: "esm",
  target: "es2022",
  external: ["node:*", "benchmark", "assemblyscript"],
  logLevel: "warning",
});
await import("../build/bench/main.js");
