import { writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { InputError } from "../src/index.js";
import { buildNetwork } from "../src/network/build.js";
import { DEFAULT_SOURCES, findSources, load, type Source } from "./cases.js";
import { describeMachine } from "./machine.js";
import { type Findings, formatFindings, isMet } from "./report.js";
import { measurePhases, measureResolving, measureWorkers } from "./sections/aladin.js";
import { measureCommand, measureMillion } from "./sections/command.js";
import { measureFlow, measureRisk } from "./sections/flow.js";
import { measureOperation, measurePeriods } from "./sections/horizons.js";
import { measureKernels } from "./sections/kernels.js";
import { measureLeaks, measureScaling } from "./sections/memory.js";
import { measureRoundTrips, measureSplits, measureTwins } from "./sections/rounds.js";
import { measureSolves } from "./sections/solves.js";

const SECTIONS: Record<string, (sources: Source[]) => Promise<Findings>> = {
  kernels: measureKernels,
  solves: measureSolves,
  twins: measureTwins,
  splits: measureSplits,
  trips: measureRoundTrips,
  workers: measureWorkers,
  phases: measurePhases,
  resolve: measureResolving,
  scaling: measureScaling,
  periods: measurePeriods,
  operate: measureOperation,
  flow: measureFlow,
  risk: measureRisk,
  leaks: measureLeaks,
  command: measureCommand,
  million: measureMillion,
};

/** It takes minutes and gigabytes. */
const ONLY_IF_NAMED = ["million"];

const USAGE = `npm run bench -- [FILE|FOLDER ...] [--only WORD,...] [--markdown] [--json FILE]

  FILE, FOLDER  cases and manifests; default: generated systems
  --only        sections (${Object.keys(SECTIONS).join(", ")}), and parts of cases' names
  --markdown    print the tables as Markdown
  --json        where the figures go; default: build/bench/results.json`;

/** npm runs scripts at the project's root, and remembers where the user stood. */
const fromUser = (path: string): string => resolve(process.env.INIT_CWD ?? ".", path);

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      only: { type: "string", multiple: true, default: [] },
      markdown: { type: "boolean", default: false },
      json: { type: "string" },
      help: { type: "boolean" },
    },
  });
  if (values.help) return console.log(USAGE);
  const words = values.only.flatMap((list) => list.split(","));
  const sections = Object.keys(SECTIONS).filter((name) => words.includes(name));
  const findings: Findings = { tables: [], targets: [], notices: [] };
  const parts = words.filter((word) => !sections.includes(word));
  const sources = await chooseSources(positionals.map(fromUser), parts, findings.notices);

  const machine = describeMachine();
  for (const name of sections.length > 0
    ? sections
    : Object.keys(SECTIONS).filter((name) => !ONLY_IF_NAMED.includes(name))) {
    console.error(`Measuring: ${name}`);
    try {
      const { tables, targets, notices } = await SECTIONS[name](sources);
      findings.tables.push(...tables);
      findings.targets.push(...targets);
      findings.notices.push(...notices);
    } catch (error) {
      console.error(error);
      findings.notices.push(`The section "${name}" FAILED.`);
      process.exitCode = 1;
    }
  }
  console.log(`${machine}\n\n${formatFindings(findings, values.markdown)}`);
  const targets = findings.targets.map((target) => ({ ...target, met: isMet(target) }));
  const file = values.json === undefined ? "build/bench/results.json" : fromUser(values.json);
  writeFileSync(file, `${JSON.stringify({ machine, ...findings, targets }, null, 2)}\n`);
  console.error(`Wrote ${file}`);
}

/** The valid cases whose names hold one of the parts, if any are given. */
async function chooseSources(paths: string[], parts: string[], notices: string[]): Promise<Source[]> {
  const found = paths.length > 0 ? findSources(paths) : DEFAULT_SOURCES;
  const stray = parts.find((part) => !found.some(({ name }) => name.includes(part)));
  if (stray !== undefined) throw new Error(`"${stray}" is neither a section nor a part of a case's name`);
  const sources: Source[] = [];
  for (const source of found.filter(({ name }) => parts.length === 0 || parts.some((part) => name.includes(part)))) {
    try {
      buildNetwork(await load(source));
      sources.push(source);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      notices.push(`Skipped ${error.message}`);
    }
  }
  if (sources.length === 0) throw new Error(["there is no case to measure", ...notices].join("\n"));
  return sources;
}

try {
  await main();
} catch (error) {
  console.error(`error: ${(error as Error).message}\n\n${USAGE}`);
  process.exitCode = 2;
}
