import { InputError } from "../errors.js";
import type { Case, Horizon, Problem, System } from "../grid/system.js";
import { isManifest, readCase } from "./readers.js";
import { besideFile, fileStem, NO_SUCH_FILE, type ReadFile } from "./text.js";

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
  if (!isManifest(source, file)) return withCostsBeside(await readCase(source, file, readFile), readFile);
  // Loading the schema takes longer than reading a small case.
  const { loadRegions, parseManifest, withChangedHorizon } = await import("./manifest.js");
  const manifest = withChangedHorizon(parseManifest(source, file), horizon);
  return { ...manifest, regions: await loadRegions(manifest, readFile, undefined, lookahead) };
}

/**
 * Reads a manifest and the files that it names, which `readFile` gives. With `only`, just those regions are read.
 * The manifests' reader is fetched on first use.
 */
export async function loadSystem(
  source: string | Uint8Array,
  file: string,
  readFile: ReadFile,
  only?: readonly string[],
): Promise<System> {
  return (await import("./manifest.js")).loadSystem(source, file, readFile, only);
}

/** A lone NAME.raw takes its costs from NAME.costs.csv, if that is there. So does any case but a .m file with costs. */
async function withCostsBeside(grid: Case, readFile: ReadFile): Promise<Case> {
  if (grid.inventory === undefined && grid.gencost.rows > 0) return grid;
  const name = `${fileStem(grid.file)}.costs.csv`;
  const table = await readFile(name).catch((error) => {
    if (error instanceof InputError && !error.message.includes(NO_SUCH_FILE)) throw error;
  });
  if (table === undefined) return grid;
  return (await import("./costs.js")).withCostTable(grid, table, besideFile(grid.file, name));
}
