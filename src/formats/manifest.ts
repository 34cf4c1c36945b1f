import type { core } from "zod/mini";
import { InputError } from "../errors.js";
import type { Case, GeneratorCost, Horizon, RegionSpec, System, SystemOutline } from "../grid/system.js";
import { type JsonDocument, parseJson } from "./json.js";
import { horizonSchema, manifestSchema, uncertaintySchema } from "./manifest-schema.js";
import { readCase, refuseResult } from "./readers.js";
import { type SeriesSource, sourceFault } from "./series/source.js";
import { besideFile, decodeText, fileStem, type ReadFile } from "./text.js";
import { historySourceOf, loadUncertainty, type UncertaintySource } from "./uncertainty.js";

/** A region whose case and series are still paths, relative to the manifest. */
export interface ManifestRegion extends Omit<RegionSpec, "case" | "series" | "uncertainty"> {
  case: string;
  /** The path of a table, or a list. They take the place of the case's own. */
  costs?: string | GeneratorCost[];
  series?: SeriesSource[];
  uncertainty?: UncertaintySource;
}

export interface Manifest extends SystemOutline {
  regions: ManifestRegion[];
}

/** Reads and checks a system manifest. It opens no other file. */
export function parseManifest(source: string | Uint8Array, file = "manifest"): Manifest {
  refuseResult(source, file);
  const { value, lineOf } = parseJson(decodeText(source, file, "refuse"), file);
  return checkManifest(value, file, lineOf);
}

/** Checks what a manifest holds, also where it comes from flags or arguments. */
export function checkManifest(value: unknown, file: string, lineOf?: JsonDocument["lineOf"]): Manifest {
  const refuse = (path: PropertyKey[], fault: string): never => {
    throw new InputError(`${elementName(value, path)} ${fault}.`, { file, line: lineOf?.(path) });
  };
  const parsed = findFaults(value, file);
  if (!parsed.success) {
    // A misspelt field is also a missing one, and the misspelling is the better news.
    const { issues } = parsed.error;
    const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
    return refuse(issue.path, faultOf(issue));
  }
  const { name = fileStem(file), baseMVA, horizon, regions, ties } = parsed.data;

  const names = new Set<string>();
  for (const [at, region] of regions.entries()) {
    if (names.has(region.name)) refuse(["regions", at], "is listed twice. Give each region its own name");
    names.add(region.name);
    for (const [k, source] of (region.series ?? []).entries()) {
      const fault = horizon ? sourceFault(source) : 'needs a horizon. Add one, such as "horizon": {"periods": 24}';
      if (fault) refuse(["regions", at, "series", k], fault);
    }
  }
  for (const [at, tie] of ties.entries()) {
    for (const end of ["from", "to"] as const) {
      const { region } = tie[end];
      if (!names.has(region)) refuse(["ties", at, end], `names the unknown region "${region}". ${choices(names)}`);
    }
    if (tie.from.region === tie.to.region) {
      refuse(["ties", at], `has both ends in region "${tie.to.region}". Put the branch in that region's case file`);
    }
  }
  return { name, file, baseMVA, ...(horizon && { horizon }), regions, ties };
}

function findFaults(value: unknown, file: string): ReturnType<typeof manifestSchema.safeParse> {
  try {
    return manifestSchema.safeParse(value, { reportInput: true });
  } catch (error) {
    // zod passes the faults of a list as the arguments of one call.
    if (!(error instanceof RangeError)) throw error;
    throw new InputError("too many entries are wrong for this to be a manifest. Check that it is the right file.", {
      file,
    });
  }
}

/** The manifest with some fields of its horizon replaced, or with a horizon where it had none. */
export function withChangedHorizon(manifest: Manifest, changes: Partial<Horizon> | undefined): Manifest {
  if (!changes) return manifest;
  const parsed = horizonSchema.safeParse({ ...manifest.horizon, ...changes }, { reportInput: true });
  if (parsed.success) return { ...manifest, horizon: parsed.data };
  const [issue] = parsed.error.issues;
  throw new InputError(`${["the horizon", ...issue.path.map(String)].join("'s ")} ${faultOf(issue)}.`);
}

/** Checks an uncertainty that comes from flags or arguments. */
export function checkUncertainty(value: unknown): UncertaintySource {
  const parsed = uncertaintySchema.safeParse(value, { reportInput: true });
  if (parsed.success) return parsed.data;
  const [issue] = parsed.error.issues;
  throw new InputError(
    `the uncertainty${issue.path.length > 0 ? `'s ${elementName(value, issue.path)}` : ""} ${faultOf(issue)}.`,
  );
}

function faultOf(issue: core.$ZodIssue): string {
  const { input, message } = issue;
  if (input === undefined) return `is missing. It ${message}`;
  const isPlain = typeof input !== "object" || input === null;
  const shown = typeof input === "string" ? JSON.stringify(input.slice(0, 40)) : String(input);
  return isPlain ? `is ${shown}, but ${message}` : message;
}

const ITEM_NOUNS: Record<PropertyKey, string> = {
  regions: "region",
  ties: "tie",
  generators: "generator",
  series: "series",
  storage: "storage unit",
};

/** `region "D1", generator 2, "pMax"` for the path regions/3/generators/1/pMax. */
function elementName(root: unknown, path: PropertyKey[]): string {
  const parts: string[] = [];
  let value = root;
  for (const [depth, key] of path.entries()) {
    value = (value as Record<PropertyKey, unknown> | undefined)?.[key];
    const noun = path[depth - 3] === "series" ? undefined : ITEM_NOUNS[path[depth - 1]];
    const name = (value as { name?: unknown } | null | undefined)?.name;
    if (typeof key !== "number") parts.push(`"${String(key)}"`);
    else if (noun === undefined) parts.push(`entry ${key + 1}`);
    else parts.splice(-1, 1, noun === "region" && typeof name === "string" ? `region "${name}"` : `${noun} ${key + 1}`);
  }
  return parts.join(", ") || "the manifest";
}

function choices(names: Iterable<string>): string {
  const all = [...names];
  const shown = 8;
  return `Use one of ${all.slice(0, shown).join(", ")}${all.length > shown ? ", …" : ""}`;
}

/** The paths of a region's case, costs, series and past errors, as the manifest writes them. */
export function filesOf(region: ManifestRegion): string[] {
  const costs = typeof region.costs === "string" ? [region.costs] : [];
  const tables = [...(region.series ?? []), historySourceOf(region.uncertainty)];
  return [region.case, ...costs, ...tables.flatMap((table) => table?.file ?? [])];
}

/** Opens the case and series files of the regions named in `only`, by default of all, in the manifest's order. */
export async function loadRegions(
  manifest: Manifest,
  readFile: ReadFile,
  only?: readonly string[],
  lookahead?: number,
): Promise<RegionSpec[]> {
  const { file } = manifest;
  const names = new Set(manifest.regions.map(({ name }) => name));
  const unknown = only?.find((name) => !names.has(name));
  if (unknown !== undefined) throw new InputError(`there is no region "${unknown}". ${choices(names)}.`, { file });

  const cases = new Map<string, Case>();
  const regions: RegionSpec[] = [];
  for (const { series: _, costs, uncertainty, ...region } of manifest.regions.filter(
    ({ name }) => only?.includes(name) ?? true,
  )) {
    const open = (): Promise<Uint8Array | string> => openFor(manifest, region.name, "case", region.case, readFile);
    const readNeighbour: ReadFile = (name) => readFile(besideFile(region.case, name));
    const grid = cases.get(region.case) ?? (await readCase(await open(), region.case, readNeighbour));
    cases.set(region.case, grid);
    const spec: RegionSpec = {
      ...region,
      case: costs ? await withCosts(manifest, region.name, grid, costs, readFile) : grid,
    };
    const readHistory: ReadFile = (path) => openFor(manifest, region.name, "history", path, readFile);
    if (uncertainty) spec.uncertainty = await loadUncertainty(uncertainty, grid, readHistory);
    regions.push(spec);
  }
  await loadSeries(manifest, regions, readFile, lookahead);
  return regions;
}

async function withCosts(
  manifest: Manifest,
  region: string,
  grid: Case,
  costs: string | GeneratorCost[],
  readFile: ReadFile,
): Promise<Case> {
  const { withCostList, withCostTable } = await import("./costs.js");
  if (typeof costs !== "string") return withCostList(grid, costs, region, manifest.file);
  return withCostTable(grid, await openFor(manifest, region, "costs", costs, readFile), costs);
}

/** Gives `regions` the series that the manifest lists for them, `lookahead` periods past the horizon if they last. */
export async function loadSeries(
  manifest: Manifest,
  regions: RegionSpec[],
  readFile: ReadFile,
  lookahead?: number,
): Promise<void> {
  const sources = new Map(manifest.regions.map(({ name, series = [] }) => [name, series]));
  const all = regions.flatMap(({ name }) => sources.get(name) ?? []);
  if (!manifest.horizon || all.length === 0) return;
  const { SeriesReader } = await import("./series/index.js");
  const reader = new SeriesReader(manifest.horizon, all, lookahead);
  for (const region of regions) {
    for (const source of sources.get(region.name) ?? []) {
      const open = (): Promise<Uint8Array | string> => openFor(manifest, region.name, "series", source.file, readFile);
      region.series = [...(region.series ?? []), await reader.read(source, region.case, open)];
    }
  }
}

async function openFor(
  { file }: Manifest,
  region: string,
  kind: string,
  path: string,
  readFile: ReadFile,
): Promise<Uint8Array | string> {
  try {
    return await readFile(path);
  } catch (error) {
    const reason = error instanceof Error ? error.message : String(error);
    throw new InputError(`region "${region}" needs the ${kind} "${path}". ${reason}`, { file });
  }
}

/**
 * Reads a manifest and its case files, each distinct file once. With `only`, the system holds just those regions, but
 * still every tie; an agent that also needs the other regions' names uses `parseManifest` and `loadRegions`.
 */
export async function loadSystem(
  source: string | Uint8Array,
  file: string,
  readFile: ReadFile,
  only?: readonly string[],
): Promise<System> {
  const manifest = parseManifest(source, file);
  return { ...manifest, regions: await loadRegions(manifest, readFile, only) };
}
