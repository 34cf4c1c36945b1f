import type { Case, System } from "../grid/system.js";
import type { Manifest } from "./manifest.js";
import { formatCase, matlabName } from "./matpower/write.js";
import { SeriesWriter } from "./series/write.js";

export interface SystemFiles {
  manifest: string;
  /** The text of each distinct case and series file, by its path relative to the manifest. */
  cases: Map<string, string>;
}

/** A manifest with one region or tie on each line. */
function formatManifest({ name, baseMVA, horizon, regions, ties }: Manifest): string {
  const list = (items: object[]): string => `[${items.map((item) => `\n    ${JSON.stringify(item)}`).join(",")}\n  ]`;
  const fields = [
    `"format": 1`,
    `"name": ${JSON.stringify(name)}`,
    `"baseMVA": ${baseMVA}`,
    ...(horizon ? [`"horizon": ${JSON.stringify(horizon)}`] : []),
    `"regions": ${list(regions)}`,
    `"ties": ${list(ties)}`,
  ];
  return `{\n  ${fields.join(",\n  ")}\n}\n`;
}

/** The files that `loadSystem` reads back as `system`, with the cases and series in `folder`. Past errors are not written. */
export function formatSystem(system: System, folder: string): SystemFiles {
  const paths = new Map<Case, string>();
  const cases = new Map<string, string>();
  const takenNames = new Set<string>();
  const pathOf = (grid: Case): string => {
    const known = paths.get(grid);
    if (known !== undefined) return known;
    let name = matlabName(grid.name);
    // Names must differ on disks that ignore case, too.
    for (let copy = 2; takenNames.has(name.toLowerCase()); copy++) name = `${matlabName(grid.name)}_${copy}`;
    takenNames.add(name.toLowerCase());
    const path = `${folder}/${name}.m`;
    paths.set(grid, path);
    cases.set(path, formatCase({ ...grid, name }));
    return path;
  };
  const series = new SeriesWriter(folder);
  const regions = system.regions.map(({ series: lists, uncertainty, ...region }) => ({
    ...region,
    ...(uncertainty && { uncertainty: { loads: uncertainty.loads, buses: uncertainty.buses } }),
    case: pathOf(region.case),
    ...(lists && { series: lists.map((each) => series.add(each)) }),
  }));
  for (const [path, text] of series.files()) cases.set(path, text);
  return { manifest: formatManifest({ ...system, regions }), cases };
}
