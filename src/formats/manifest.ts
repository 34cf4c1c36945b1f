import type { core } from "zod/mini";
import { InputError } from "../errors.js";
import type { Case, RegionSpec, System, SystemOutline } from "../grid/system.js";
import { parseJson } from "./json.js";
import { manifestSchema } from "./manifest-schema.js";
import { readCase } from "./readers.js";
import { decodeText, fileStem } from "./text.js";

/** A region whose case is still a path, relative to the manifest. */
export interface ManifestRegion extends Omit<RegionSpec, "case"> {
  case: string;
}

export interface Manifest extends SystemOutline {
  regions: ManifestRegion[];
}

/** Gives the contents of a case file, by its path as the manifest writes it. */
export type ReadFile = (path: string) => Promise<Uint8Array | string>;

/** Reads and checks a system manifest. It opens no case file. */
export function parseManifest(source: string | Uint8Array, file = "manifest"): Manifest {
  const { value, lineOf } = parseJson(decodeText(source, file, "refuse"), file);
  const refuse = (path: PropertyKey[], fault: string): never => {
    throw new InputError(`${elementName(value, path)} ${fault}.`, { file, line: lineOf(path) });
  };
  const parsed = manifestSchema.safeParse(value, { reportInput: true });
  if (!parsed.success) {
    // A misspelt field is also a missing one, and the misspelling is the better news.
    const { issues } = parsed.error;
    const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
    return refuse(issue.path, faultOf(issue));
  }
  const { name = fileStem(file), baseMVA, regions, ties } = parsed.data;

  const names = new Set<string>();
  for (const [at, region] of regions.entries()) {
    if (names.has(region.name)) refuse(["regions", at], "is listed twice. Give each region its own name");
    names.add(region.name);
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
  return { name, file, baseMVA, regions, ties };
}

function faultOf(issue: core.$ZodIssue): string {
  const { input, message } = issue;
  if (input === undefined) return `is missing. It ${message}`;
  const isPlain = typeof input !== "object" || input === null;
  const shown = typeof input === "string" ? JSON.stringify(input.slice(0, 40)) : String(input);
  return isPlain ? `is ${shown}, but ${message}` : message;
}

const ITEM_NOUNS: Record<PropertyKey, string> = { regions: "region", ties: "tie", generators: "generator" };

/** `region "D1", generator 2, "pMax"` for the path regions/3/generators/1/pMax. */
function elementName(root: unknown, path: PropertyKey[]): string {
  const parts: string[] = [];
  let value = root;
  for (const [depth, key] of path.entries()) {
    value = (value as Record<PropertyKey, unknown> | undefined)?.[key];
    const noun = ITEM_NOUNS[path[depth - 1]];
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

/** What every party may know of a system: no paths, loads or generators. */
export function outlineOf({ name, file, baseMVA, regions, ties }: SystemOutline): SystemOutline {
  return { name, file, baseMVA, regions: regions.map(({ name, kind }) => ({ name, kind })), ties };
}

/** Opens the case files of the regions named in `only`, by default of all, in the manifest's order. */
export async function loadRegions(
  manifest: Manifest,
  readFile: ReadFile,
  only?: readonly string[],
): Promise<RegionSpec[]> {
  const { file } = manifest;
  const names = new Set(manifest.regions.map(({ name }) => name));
  const unknown = only?.find((name) => !names.has(name));
  if (unknown !== undefined) throw new InputError(`there is no region "${unknown}". ${choices(names)}.`, { file });

  const cases = new Map<string, Case>();
  const regions: RegionSpec[] = [];
  for (const region of manifest.regions.filter(({ name }) => only?.includes(name) ?? true)) {
    let grid = cases.get(region.case);
    if (grid === undefined) {
      let source: Uint8Array | string;
      try {
        source = await readFile(region.case);
      } catch (error) {
        const reason = error instanceof Error ? error.message : String(error);
        throw new InputError(`region "${region.name}" needs the case "${region.case}". ${reason}`, { file });
      }
      grid = await readCase(source, region.case);
      cases.set(region.case, grid);
    }
    regions.push({ ...region, case: grid });
  }
  return regions;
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
