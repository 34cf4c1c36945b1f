import type { Horizon, Problem } from "../grid/system.js";
import { isManifest, readCase } from "./readers.js";
import type { ReadFile } from "./text.js";

export interface ManifestChanges {
  /** Fields that replace those of the manifest's horizon. */
  horizon?: Partial<Horizon>;
  /** How many periods past the horizon series are read. Default: as far as their files go. */
  lookahead?: number;
}

/** Reads a case or a manifest, whichever `source` holds. `readFile` gives the files that it names. */
export async function parseProblem(
  source: string | Uint8Array,
  file: string,
  readFile: ReadFile,
  { horizon, lookahead }: ManifestChanges = {},
): Promise<Problem> {
  if (!isManifest(source, file)) return readCase(source, file, readFile);
  // Loading the schema takes longer than reading a small case.
  const { loadRegions, parseManifest, withChangedHorizon } = await import("./manifest.js");
  const manifest = withChangedHorizon(parseManifest(source, file), horizon);
  return { ...manifest, regions: await loadRegions(manifest, readFile, undefined, lookahead) };
}
