import { basename, join } from "node:path";
import type { Command } from "commander";
import { casePath, exists } from "../../node/files.js";
import { readManifest } from "../../node/index.js";
import type { PublicCase } from "../../node/public-cases.js";
import { fixed } from "../../report/summary-table.js";
import type { Fetched } from "../download.js";
import { print, showActivity, tell } from "../terminal.js";

interface FetchFlags {
  dir: string;
  from?: string;
  force?: boolean;
  list?: boolean;
}

export function addFetchCommand(program: Command): void {
  program
    .command("fetch")
    .description("download public MATPOWER, PGLib and RTS-GMLC data")
    .argument("[names...]", "cases such as case39, or manifests whose cases to get; none: those of examples/")
    .option("--dir <folder>", "where named cases go", "cases")
    .option("--from <URL|folder>", "a mirror to use in place of GitHub")
    .option("--force", "replace files that are there already")
    .option("--list", "print the cases whose checksums are known")
    .action(fetchCases);
}

async function fetchCases(names: string[], { dir, from, force, list }: FetchFlags): Promise<void> {
  if (list) return print(`${Object.keys((await import("../../node/checksums.js")).CHECKSUMS).join("\n")}\n`);
  const { fetchCase } = await import("../download.js");
  const wanted = await plan(names, dir);
  for (const [at, [destination, publicCase]] of [...wanted].entries()) {
    const label = `[${at + 1}/${wanted.size}] ${destination}`;
    const onProgress = (bytes: number): void => showActivity(`${label}: ${kilobytes(bytes)}`);
    onProgress(0);
    const fetched = await fetchCase(publicCase, destination, { from, force, onProgress }).finally(showActivity);
    tell(`${label}: ${describe(fetched)}`);
  }
}

/** The cases to get, by where each goes. */
async function plan(names: string[], folder: string): Promise<Map<string, PublicCase>> {
  const { EXAMPLE_CASES, publicCase, publicName } = await import("../../node/public-cases.js");
  const wanted = new Map<string, PublicCase>();
  for (const name of names.length > 0 ? names : EXAMPLE_CASES) {
    if (!/\.json$/i.test(name)) {
      const found = publicCase(name);
      wanted.set(join(folder, found.file), found);
      continue;
    }
    const { filesOf } = await import("../../formats/manifest.js");
    const { regions } = await readManifest(name);
    for (const path of new Set(regions.flatMap(filesOf).map((written) => casePath(name, written)))) {
      const isOwnFile = publicName(basename(path)) === undefined && (await exists(path));
      if (!isOwnFile) wanted.set(path, publicCase(basename(path)));
    }
  }
  return wanted;
}

function kilobytes(bytes: number): string {
  return `${fixed(Math.ceil(bytes / 1000), 0)} kB`;
}

function describe({ written, bytes, check }: Fetched): string {
  if (check === "differs") return "kept, though it differs from the published case; --force replaces it";
  const checksum = check === "matches" ? "checksum verified" : "no checksum known";
  return `${written ? kilobytes(bytes) : "already there"}, ${checksum}`;
}
