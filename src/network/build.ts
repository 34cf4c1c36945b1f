import { DEVICES } from "../devices/registry.js";
import { type Counts, Source } from "../devices/source.js";
import { InputError } from "../errors.js";
import { BRANCH_CHECKS, BUS_CHECKS, firstFault, GENERATOR_CHECKS } from "../grid/checks.js";
import { findIslands, type IslandSummary, summarizeIslands, unsuppliedTieError } from "../grid/islands.js";
import type { Network, RegionNetwork, TieSide, Timeline } from "../grid/network.js";
import { generatorNamesOf } from "../grid/series.js";
import {
  type Case,
  type Horizon,
  isSystem,
  type Problem,
  type RegionSpec,
  type System,
  type SystemOutline,
} from "../grid/system.js";
import { type Selection, Selector } from "../grid/tables/selection.js";
import type { SolveOptions } from "../options.js";
import { allocateNetwork } from "./allocate.js";
import { onSuitableBase, suitableBase } from "./base.js";
import { withoutDeadIslands } from "./dead-islands.js";
import { fixPowerFactors, warnOfFreePowerFactors } from "./dispatchable-loads.js";
import { checkCosts } from "./missing-costs.js";
import { Origins } from "./origins.js";
import { writeBranches, writeBuses, writeGenerators } from "./per-unit.js";
import { warnOfSecondReferences } from "./references.js";
import { indexRegions, tieSidesByRegion, writeTies } from "./ties.js";
import { writeErrors } from "./uncertainty.js";

export { buildTies } from "./ties.js";

const MAX_EXPLANATIONS = 5;

export type BuildOptions = Pick<SolveOptions, "constantPowerFactor"> & {
  /** Leaves out the warnings that concern only an optimization. */
  forFlow?: boolean;
};

export interface BuiltRegion extends RegionNetwork {
  /** The region's islands that ties reach, for `checkTiedIslands`. It has settled the others itself. */
  islands: IslandSummary[];
}

/** The whole problem as one validated network: regions in order, and a manifest's ties as the last branches. */
export function buildNetwork(problem: Problem, options: BuildOptions = {}): Network {
  if (!isSystem(problem)) return explaining([problem], () => buildCase(problem, options));
  return explaining(
    problem.regions.map((spec) => spec.case),
    () => buildSystem(onSuitableBase(problem), options),
  );
}

/** One operator's validated grid, from its own case and the outline alone. It is region 0 of its own network. */
export function buildRegion(spec: RegionSpec, outline: SystemOutline, options: BuildOptions = {}): BuiltRegion {
  return buildRegions([spec], outline, options)[0];
}

/** As `buildRegion` for each, but with one pass over the ties and over each distinct case. */
export function buildRegions(specs: RegionSpec[], outline: SystemOutline, options: BuildOptions = {}): BuiltRegion[] {
  const selector = new Selector(outline);
  const sidesByRegion = tieSidesByRegion(outline);
  return specs.map((spec) => {
    const tieSides = sidesByRegion.get(spec.name) ?? [];
    return explaining([spec.case], () =>
      buildSelectedRegion(selector.select(spec, tieSides), tieSides, outline, options),
    );
  });
}

/** What a reader left out of a file is often the cause of an error in it, such as an island behind a switch. */
function explaining<Built>(cases: Case[], build: () => Built): Built {
  try {
    return build();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const warnings = cases.find(({ file }) => file === error.file)?.warnings ?? [];
    for (const warning of warnings.slice(0, MAX_EXPLANATIONS)) error.message += `\nThis may be the cause: ${warning}`;
    throw error;
  }
}

function buildSelectedRegion(
  selection: Selection,
  tieSides: TieSide[],
  outline: SystemOutline,
  options: BuildOptions,
): BuiltRegion {
  const { spec } = selection;
  const { network, sources } = assemble([selection], outline.baseMVA, outline, 0, options);
  const origins = new Origins(network, [spec], outline);
  validate(network, origins, options);
  readDevices(network, sources);

  const islands = findIslands(network);
  const summaries = summarizeIslands(network, islands);
  for (const side of tieSides) {
    const bus = selection.buses.position(outline.ties[side.tie][side.end].bus);
    summaries[islands.ofBus[bus]].tieSides.push(side);
  }
  return {
    name: spec.name,
    kind: spec.kind,
    network: withoutDeadIslands(network, islands, summaries, origins),
    islands: summaries.filter((summary) => summary.tieSides.length > 0),
  };
}

function buildCase(source: Case, options: BuildOptions): Network {
  const { name, file, baseMVA } = source;
  const spec: RegionSpec = { name, kind: "transmission", case: source };
  const selection = new Selector({ name, file, baseMVA, regions: [spec], ties: [] }).select(spec, []);
  const { network, sources } = assemble([selection], suitableBase(source), undefined, 0, options);
  const origins = new Origins(network, [spec], undefined);
  validate(network, origins, options);
  readDevices(network, sources);
  const islands = findIslands(network);
  if (!options.forFlow) warnOfSecondReferences(network, islands, file);
  return withoutDeadIslands(network, islands, summarizeIslands(network, islands), origins);
}

function buildSystem(system: System, options: BuildOptions): Network {
  indexRegions(system);
  const { regions, ties } = system;
  const selector = new Selector(system);
  const sidesByRegion = tieSidesByRegion(system);
  const tieSides = regions.map((spec) => sidesByRegion.get(spec.name) ?? []);
  const selections = regions.map((spec, region) => selector.select(spec, tieSides[region]));
  const { network, sources } = assemble(selections, system.baseMVA, system, ties.length, options);

  const { branches } = network;
  const firstTie = branches.count - ties.length;
  writeTies(system, branches, firstTie);
  selections.forEach(({ buses }, region) => {
    for (const { tie, end } of tieSides[region]) {
      branches[end][firstTie + tie] = sources[region].first.buses + buses.position(ties[tie][end].bus);
    }
  });
  const origins = new Origins(network, regions, system);
  validate(network, origins, options);
  readDevices(network, sources);
  network.warnings = [...new Set(network.warnings)];

  const islands = findIslands(network);
  const summaries = summarizeIslands(network, islands);
  for (let tie = 0; tie < ties.length; tie++) {
    const { hasGeneration, hasLoad } = summaries[islands.ofBus[branches.from[firstTie + tie]]];
    if (!hasGeneration) throw unsuppliedTieError(system, tie, hasLoad);
  }
  return withoutDeadIslands(network, islands, summaries, origins);
}

/** Writes the regions one after the other, and leaves room for the ties after their branches. */
function assemble(
  selections: Selection[],
  baseMVA: number,
  manifest: SystemOutline | undefined,
  tieCount: number,
  options: BuildOptions,
): { network: Network; sources: Source[] } {
  const total: Counts = { buses: 0, generators: 0, branches: tieCount };
  const names: string[] = [];
  for (const selection of selections) {
    addCounts(total, selection);
    names.push(selection.spec.name);
  }
  const network = allocateNetwork(baseMVA, names, total);
  const written: Counts = { buses: 0, generators: 0, branches: 0 };
  const sources: Source[] = [];
  network.timeline = manifest?.horizon && timelineOf(manifest.horizon, selections);
  for (let region = 0; region < selections.length; region++) {
    const selection = selections[region];
    const { file, warnings } = selection.spec.case;
    const { generators: firstGenerator } = written;
    for (const warning of warnings) network.warnings.push(warning);
    checkCosts(selection, manifest === undefined, network.warnings);
    sources.push(new Source(network, selection, { ...written }, manifest));
    writeBuses(network, selection, region, written.buses);
    writeGenerators(network, selection, written.buses, firstGenerator);
    writeBranches(network, selection, written.buses, written.branches);
    writeErrors(sources[region]);
    network.regionKinds.push(selection.spec.kind);
    addCounts(written, selection);
    if (!options.constantPowerFactor && !options.forFlow)
      warnOfFreePowerFactors(network, firstGenerator, written.generators, file);
  }
  return { network, sources };
}

function timelineOf(horizon: Horizon, selections: Selection[]): Timeline {
  const regions = selections.map(({ spec, series }) => ({
    series,
    generatorCount: spec.case.gen.rows + (spec.generators?.length ?? 0),
    generatorNames: generatorNamesOf(spec.case),
  }));
  return { horizon, offset: 0, loadScale: 1, regions };
}

function readDevices(network: Network, sources: Source[]): void {
  for (const device of DEVICES) {
    const elements = sources.length === 1 ? device.read(sources[0]) : sources.flatMap((source) => device.read(source));
    if (elements.length > 0) network.devices[device.name] = elements;
  }
}

function addCounts(counts: Counts, { buses, generatorRows, branches }: Selection): void {
  counts.buses += buses.rows.length;
  counts.generators += generatorRows.length;
  counts.branches += branches.rows.length;
}

function validate(network: Network, origins: Origins, options: BuildOptions): void {
  const { buses, generators, branches, baseMVA } = network;
  const bus = firstFault(BUS_CHECKS, buses, baseMVA);
  if (bus) throw origins.busError(bus.position, bus.text);
  const generator = firstFault(GENERATOR_CHECKS, generators, baseMVA);
  if (generator) throw origins.generatorError(generator.position, generator.text);
  const branch = firstFault(BRANCH_CHECKS, branches, baseMVA);
  if (branch) throw origins.branchError(branch.position, branch.text);
  if (options.constantPowerFactor) fixPowerFactors(network, origins);
}
