import type { Network } from "../../grid/network.js";
import type { RegionSpec, SystemOutline } from "../../grid/system.js";
import { Workspace } from "../../kernel/workspace.js";
import { buildRegions } from "../../network/build.js";
import type { Extensions } from "../../region/extension.js";
import type { RegionOptions } from "../../region/region.js";
import { RegionHost } from "../host.js";

/** One thread's part of a problem. */
export interface Share {
  /** Positions in the system. */
  regions: number[];
  /** A system's regions are built where they run. The parts of a split case come built. */
  grids: { specs: RegionSpec[]; outline: SystemOutline } | { networks: Network[] };
  options: RegionOptions;
}

export async function hostShare({ regions, grids, options }: Share, extensions: Extensions): Promise<RegionHost> {
  const networks =
    "networks" in grids
      ? grids.networks
      : buildRegions(grids.specs, grids.outline, options).map(({ network }) => network);
  const workspace = await Workspace.open(options.linearSolver, options.profile);
  return new RegionHost(new Map(regions.map((region, k) => [region, networks[k]])), workspace, extensions);
}
