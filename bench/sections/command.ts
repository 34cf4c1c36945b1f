// The whole command as a user waits for it: starting Node, reading, solving and writing.
import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, rmSync, statSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { Source } from "../cases.js";
import type { Findings } from "../report.js";
import { median } from "../statistics.js";
import { paper3 } from "./aladin.js";

const COMMAND = "dist/cli.cjs";
const RELEASE = { commit: "a03938d", mostShare: 0.6 };
const RUNS = 21;
const MILLION = { sizes: [100_000, 1_000_000], mostGigabytes: 5, mostTimeRatio: 14 };

function runNode(...words: string[]): { seconds: number; stdout: string; stderr: string } {
  const start = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, words, { encoding: "utf8", maxBuffer: 1 << 28 });
  if (status !== 0) throw new Error(`node ${words.join(" ")} failed:\n${stdout.slice(0, 500)}${stderr.slice(-2000)}`);
  return { seconds: (performance.now() - start) / 1000, stdout, stderr };
}

function inScratchFolder<Value>(task: (folder: string) => Value): Value {
  const folder = mkdtempSync(join(tmpdir(), "aladin-opf-bench-"));
  try {
    return task(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function generateInto(folder: string, buses: number): string {
  const manifest = join(folder, "system.json");
  runNode(COMMAND, "generate", "--buses", String(buses), "--out", manifest);
  return manifest;
}

/** The released command, built once from git's history. Undefined where the checkout has none. */
function buildRelease(): string | undefined {
  const folder = `build/bench/${RELEASE.commit}`;
  const command = join(folder, "dist/cli.js");
  if (existsSync(command)) return command;
  const archive = spawnSync("git", ["archive", RELEASE.commit], { maxBuffer: 1 << 28 });
  if (archive.status !== 0) return undefined;
  mkdirSync(folder, { recursive: true });
  spawnSync("tar", ["-x", "-C", folder], { input: archive.stdout });
  runNode(join(folder, "scripts/build.mjs"));
  return command;
}

/** Each takes its turn in every pass, so that all meet the same machine. */
export async function measureCommand(sources: Source[]): Promise<Findings> {
  const source = paper3(sources);
  const release = buildRelease();
  if (!release) return { tables: [], targets: [], notices: [`Skipped the command: git lacks ${RELEASE.commit}.`] };
  return inScratchFolder((folder) => {
    const file = "path" in source ? source.path : generateInto(folder, source.generate.buses);
    const programs = Object.entries({
      "Node alone": ["--eval", ""],
      [RELEASE.commit]: [release, "solve", file],
      now: [COMMAND, "solve", file],
    });
    const passes = Array.from({ length: 1 + RUNS }, () => programs.map(([, words]) => runNode(...words).seconds));
    const times = programs.map((_, k) => passes.slice(1).map((pass) => pass[k]));
    const rows = programs.map(([program], k) => ({
      program,
      "median ms": 1e3 * median(times[k]),
      "fastest ms": 1e3 * Math.min(...times[k]),
    }));
    const value = median(times[2]) / median(times[1]);
    const name = `the whole command's time / that at ${RELEASE.commit}`;
    return {
      tables: [{ title: `The whole command on ${source.name}`, rows }],
      targets: [{ name, on: source.name, value, bound: { most: RELEASE.mostShare } }],
      notices: [],
    };
  });
}

/** A solve that does not end `optimal` fails the section. */
export async function measureMillion(): Promise<Findings> {
  const tellPeak = new URL("tell-peak.js", import.meta.url).href;
  const rows = MILLION.sizes.map((buses) =>
    inScratchFolder((folder) => {
      const out = join(folder, "result.json");
      const words = ["solve", generateInto(folder, buses), "--quiet", "--out", out];
      const { seconds, stdout, stderr } = runNode("--import", tellPeak, COMMAND, ...words);
      return {
        buses,
        outcome: stdout.split("\n")[0],
        "whole command s": seconds,
        "peak GB": Number(stderr.split("\n").at(-1)) / 1e9,
        "JSON MB": statSync(out).size / 1e6,
      };
    }),
  );
  const [small, large] = rows;
  const ratio = large["whole command s"] / small["whole command s"];
  return {
    tables: [{ title: "From generated files to a written result", rows }],
    targets: [
      {
        name: "peak memory, GB",
        on: "1,000,000 buses",
        value: large["peak GB"],
        bound: { most: MILLION.mostGigabytes },
      },
      {
        name: "the whole command's time",
        on: "1,000,000 buses / 100,000",
        value: ratio,
        bound: { most: MILLION.mostTimeRatio },
      },
    ],
    notices: [],
  };
}
