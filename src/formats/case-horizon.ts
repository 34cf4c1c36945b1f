import { InputError } from "../errors.js";
import type { Case, Horizon, RegionSpec, StorageUnit, System } from "../grid/system.js";
import { checkManifest, loadSeries } from "./manifest.js";
import type { SeriesSource } from "./series/source.js";
import type { ReadFile } from "./text.js";

/** What a manifest would say of a horizon and of its only region. */
export interface CaseHorizon {
  horizon?: Partial<Horizon>;
  series?: SeriesSource[];
  ramps?: RegionSpec["ramps"];
  storage?: StorageUnit[];
}

/** A lone case as a system of one region, checked as a manifest would be. `readFile` gives the series. */
export async function withHorizon(
  grid: Case,
  { horizon, ...fields }: CaseHorizon,
  readFile: ReadFile,
  lookahead?: number,
): Promise<System> {
  const { name, file, baseMVA } = grid;
  if (horizon?.periods === undefined && (horizon || fields.series || fields.ramps !== undefined)) {
    throw new InputError("series, ramps and a start need a horizon. Give its length, as with --periods 24.", { file });
  }
  const regions = [{ name, kind: "transmission", case: file, ...fields }];
  const manifest = checkManifest({ format: 1, name, baseMVA, horizon, regions }, file);
  const [{ series: _, uncertainty: __, ...region }] = manifest.regions;
  const spec: RegionSpec = { ...region, case: grid };
  await loadSeries(manifest, [spec], readFile, lookahead);
  return { ...manifest, regions: [spec] };
}
