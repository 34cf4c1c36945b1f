import { InputError } from "../errors.js";
import { checkTiedIslands } from "../grid/islands.js";
import type { Decomposition, Network, Tie } from "../grid/network.js";
import { seriesError } from "../grid/series.js";
import { isSystem, type Problem, type System } from "../grid/system.js";
import type { RegionSplit, SolveOptions } from "../options.js";
import { buildNetwork, buildRegions, buildTies } from "./build.js";
import { type Split, splitByColumn, splitByCount } from "./split.js";
import { subnetworks } from "./subnetworks.js";
import { branchAsTie } from "./ties.js";
import { compressHistories } from "./uncertainty.js";

export type DecomposeOptions = Pick<SolveOptions, "regions" | "constantPowerFactor">;

/** The regions and ties of a system, or of a lone case cut as `options.regions` says. */
export function decompose(problem: Problem, options: DecomposeOptions = {}): Decomposition {
  checkSplit(problem, options.regions);
  return isSystem(problem) && options.regions === undefined
    ? decomposeSystem(problem, options)
    : decomposeCase(problem, options);
}

/** Refuses a `regions` option that makes no sense for the problem. */
export function checkSplit(problem: Problem, split: RegionSplit | undefined): void {
  if (split === undefined) return;
  if (isSystem(problem) && problem.regions.length > 1) {
    throw new InputError("--regions splits a single case, but this system has its own regions; leave it out", {
      file: problem.file,
    });
  }
  if (split !== "area" && split !== "zone" && !(Number.isInteger(split) && split >= 1)) {
    throw new InputError(`--regions must be a whole number of at least 1, "area" or "zone", not ${split}`);
  }
}

function decomposeSystem(system: System, options: DecomposeOptions): Decomposition {
  const ties = buildTies(system);
  const regions = buildRegions(system.regions, system, options);
  const islands = regions.map((region) => region.islands);
  checkTiedIslands(system, islands);
  return { regions, ties };
}

/** A system of one region is a lone case with a horizon, or with other additions. */
function decomposeCase(problem: Problem, options: DecomposeOptions): Decomposition {
  const network = buildNetwork(problem, options);
  const source = isSystem(problem) ? problem.regions[0].case : problem;
  const [wholeName] = network.regionNames;
  const { regions = 1 } = options;
  if (regions === 1) return { regions: [{ name: wholeName, kind: "transmission", network }], ties: [] };
  const split =
    typeof regions === "number" ? splitByCount(network, regions, source.file) : splitByColumn(network, source, regions);
  checkAreaSeries(network, split);
  compressHistories(network);
  const parts = subnetworks(network, split.regionOfBus, split.names.length);
  // What belongs to no part travels with the first.
  parts[0].warnings = [...network.warnings, ...split.warnings];
  parts[0].deadBuses = network.deadBuses;
  return {
    regions: split.names.map((name, region) => ({
      name,
      kind: "transmission",
      network: { ...parts[region], regionNames: [name], partOf: wholeName },
    })),
    ties: cutBranches(network, split),
  };
}

/** An area's total load is shared out by the region that holds the area. */
function checkAreaSeries({ timeline, buses, regionNames }: Network, { regionOfBus }: Split): void {
  for (const series of timeline?.regions[0].series ?? []) {
    for (const area of series.sets === "areaLoad" ? series.lists.flatMap(({ ids }) => ids) : []) {
      if (new Set(regionOfBus.filter((_, bus) => buses.area[bus] === area)).size <= 1) continue;
      throw seriesError(
        series,
        regionNames[0],
        `sets the total of area ${area}, which this split cuts; use --regions area`,
      );
    }
  }
}

function cutBranches({ buses, branches }: Network, { regionOfBus }: Split): Tie[] {
  const end = (bus: number): Tie["from"] => ({ region: regionOfBus[bus], bus: buses.number[bus] });
  const ties: Tie[] = [];
  for (let k = 0; k < branches.count; k++) {
    const from = branches.from[k];
    const to = branches.to[k];
    if (regionOfBus[from] !== regionOfBus[to]) ties.push(branchAsTie(branches, k, end(from), end(to)));
  }
  return ties;
}
