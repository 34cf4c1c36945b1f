import { InputError } from "../errors.js";
import type { CaseHorizon } from "../formats/case-horizon.js";
import type { Manifest } from "../formats/manifest.js";
import { type ManifestChanges, parseProblem } from "../formats/problem.js";
import { type UncertaintySource, withUncertainty } from "../formats/uncertainty.js";
import { isSystem, type Problem, type RegionSpec } from "../grid/system.js";
import { checkKeys, namesOnly } from "../keys.js";
import { caseReader, readInput } from "./files.js";
import type { AgentData } from "./region-files.js";

export { journalIn } from "./journal.js";

/** `series`, `ramps` and `storage` are for a lone case, which then becomes a system of one region. */
export interface ReadOptions extends CaseHorizon, ManifestChanges {
  /** A lone case's forecast errors. Its `loads` may also replace those of all regions of a system. */
  uncertainty?: UncertaintySource;
}

const READ_RULES = namesOnly<ReadOptions>({
  horizon: 0,
  lookahead: 0,
  series: 0,
  ramps: 0,
  storage: 0,
  uncertainty: 0,
});
const ELSEWHERE = {
  ...Object.fromEntries(["periods", "hours", "start", "finalEnergy"].map((key) => [key, "their horizon"])),
  loadScale: "the changes of a prepared solver",
};

/** Reads a case in any format, or a system manifest with the cases that it names. */
export async function readProblem(path: string, options: ReadOptions = {}): Promise<Problem> {
  const unknownKeys = checkKeys(options, READ_RULES, "the options of readProblem", ELSEWHERE);
  const problem = await readWith(path, options);
  const [grid] = isSystem(problem) ? problem.regions.map((region) => region.case) : [problem];
  grid.warnings.push(...unknownKeys);
  return problem;
}

async function readWith(path: string, options: ReadOptions): Promise<Problem> {
  const { horizon, series, ramps, storage, lookahead } = options;
  const parsed = await parseProblem(await readInput(path), path, caseReader(path), { horizon, lookahead });
  const { uncertainty } = options;
  const problem = uncertainty
    ? await withUncertainty(parsed, (await import("../formats/manifest.js")).checkUncertainty(uncertainty), readInput)
    : parsed;
  const hasRegionFields = (series ?? ramps ?? storage) !== undefined;
  if (isSystem(problem)) {
    if (!hasRegionFields) return problem;
    throw new InputError("series, ramps and storage belong to a region. Give them in the manifest.", { file: path });
  }
  if (!horizon && !hasRegionFields) return problem;
  const { withHorizon } = await import("../formats/case-horizon.js");
  return withHorizon(problem, { horizon, series, ramps, storage }, readInput, lookahead);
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

/**
 * For an agent's `refresh`: a function that gives a manifest and its named regions as their files now are. It parses
 * them again only if the manifest, a case or a series has changed.
 */
export function followRegions(path: string, names: readonly string[]): () => Promise<AgentData> {
  const follower = import("./region-files.js").then(({ RegionFiles }) => new RegionFiles(path, names));
  return async () => (await follower).read();
}
