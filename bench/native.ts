import { execFileSync, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdirSync, renameSync, statSync } from "node:fs";

/** A program of bench/native/. */
export interface Harness {
  name: string;
  flags: string[];
  /** What it needs, beside a C++ compiler. */
  needs: string;
}

/** The path of the built program, or undefined where it cannot be built. Paths are from the project's root. */
export function buildHarness({ name, flags }: Harness): string | undefined {
  const source = `bench/native/${name}.cpp`;
  const program = `build/bench/${name}-${createHash("sha256").update(flags.join()).digest("hex").slice(0, 8)}`;
  if ((statSync(program, { throwIfNoEntry: false })?.mtimeMs ?? 0) > statSync(source).mtimeMs) return program;
  mkdirSync("build/bench", { recursive: true });
  const partial = `${program}.${process.pid}.partial`;
  const { status } = spawnSync(process.env.CXX ?? "g++", [
    "-std=c++17",
    "-O3",
    "-march=native",
    source,
    "-o",
    partial,
    ...flags,
  ]);
  if (status !== 0) return undefined;
  renameSync(partial, program);
  return program;
}

export function missingNotice({ name, needs }: Harness): string {
  return `Skipped the native baseline: bench/native/${name}.cpp did not compile. It needs g++ and ${needs}.`;
}

/** Feeds the program lines of numbers, and reads its JSON. */
export function runHarness<Outcome>(program: string, input: string, words: string[] = []): Outcome {
  return JSON.parse(execFileSync(program, words, { input, encoding: "utf8" }));
}
