import { InputError } from "../errors.js";
import { checkTiedIslands } from "../grid/islands.js";
import type { Decomposition, Network, Tie } from "../grid/network.js";
import { type Case, isSystem, type Problem, type System } from "../grid/system.js";
import type { RegionSplit, SolveOptions } from "../options.js";
import { buildNetwork, buildRegions, buildTies } from "./build.js";
import { type Split, splitByColumn, splitByCount } from "./split.js";
import { subnetworks } from "./subnetworks.js";
import { branchAsTie } from "./ties.js";

export type DecomposeOptions = Pick<SolveOptions, "regions" | "constantPowerFactor">;

/** The regions and ties of a system, or of a lone case cut as `options.regions` says. */
export function decompose(problem: Problem, options: DecomposeOptions = {}): Decomposition {
  checkSplit(problem, options.regions);
  return isSystem(problem) ? decomposeSystem(problem, options) : decomposeCase(problem, options);
}

/** Refuses a `regions` option that makes no sense for the problem. */
export function checkSplit(problem: Problem, split: RegionSplit | undefined): void {
  if (split === undefined) return;
  if (isSystem(problem)) {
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

function decomposeCase(source: Case, options: DecomposeOptions): Decomposition {
  const network = buildNetwork(source, options);
  const { regions = 1 } = options;
  if (regions === 1) return { regions: [{ name: source.name, kind: "transmission", network }], ties: [] };
  const split =
    typeof regions === "number" ? splitByCount(network, regions, source.file) : splitByColumn(network, source, regions);
  const parts = subnetworks(network, split.regionOfBus, split.names.length);
  // What belongs to no part travels with the first.
  parts[0].warnings = [...network.warnings, ...split.warnings];
  parts[0].deadBuses = network.deadBuses;
  return {
    regions: split.names.map((name, region) => ({
      name,
      kind: "transmission",
      network: { ...parts[region], regionNames: [name], partOf: source.name },
    })),
    ties: cutBranches(network, split),
  };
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
