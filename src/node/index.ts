import type { Manifest } from "../formats/manifest.js";
import { parseProblem } from "../formats/problem.js";
import type { Problem, RegionSpec } from "../grid/system.js";
import { caseReader, readInput } from "./files.js";

/** Reads a MATPOWER case, or a system manifest with the cases that it names. */
export async function readProblem(path: string): Promise<Problem> {
  return parseProblem(await readInput(path), path, caseReader(path));
}

/** Reads a system manifest, and none of its cases. */
export async function readManifest(path: string): Promise<Manifest> {
  const { parseManifest } = await import("../formats/manifest.js");
  return parseManifest(await readInput(path), path);
}

/** Reads the cases of the named regions, and no others, for a manifest from `readManifest`. */
export async function readRegions(manifest: Manifest, names: readonly string[]): Promise<RegionSpec[]> {
  const { loadRegions } = await import("../formats/manifest.js");
  return loadRegions(manifest, caseReader(manifest.file), names);
}
