import { InputError } from "../errors.js";
import type { BoundSeries } from "./network.js";
import { type Case, type Horizon, MAX_PERIODS, type Series } from "./system.js";

/** What a region's series may name. */
export interface Directory {
  region: string;
  /** For the errors of series that come from no file. */
  file?: string;
  generatorCount: number;
  generatorNames: string[];
  hasBus(number: number): boolean;
  hasArea(number: number): boolean;
}

const KINDS: Series["sets"][] = ["loadScale", "areaLoad", "pLoad", "qLoad", "pMax", "pMaxScale", "price"];

export function generatorNamesOf({ labels }: Case): string[] {
  return labels?.find(({ field }) => field === "gen_name")?.texts ?? [];
}

export function setsGenerators({ sets }: Pick<Series, "sets">): boolean {
  return sets === "price" || setsAvailability({ sets });
}

/** Such a series puts its generators in service, and frees them of ramps. */
export function setsAvailability({ sets }: Pick<Series, "sets">): boolean {
  return sets === "pMax" || sets === "pMaxScale";
}

export function checkHorizon({ periods, hours = 1, finalEnergy = "initial" }: Horizon, file: string): void {
  const fail = (fault: string): never => {
    throw new InputError(`the horizon's ${fault}`, { file });
  };
  if (!(Number.isInteger(periods) && periods >= 1 && periods <= MAX_PERIODS)) {
    fail(`periods is ${periods}; it must be a whole number from 1 to ${MAX_PERIODS}`);
  }
  if (!(Number.isFinite(hours) && hours > 0)) fail(`hours is ${hours}; it must be a positive number`);
  if (finalEnergy !== "initial" && finalEnergy !== "free") {
    fail(`finalEnergy is ${finalEnergy}; it must be "initial" or "free"`);
  }
}

export function seriesError(
  series: Pick<BoundSeries, "sets" | "file" | "line">,
  region: string,
  fault: string,
): InputError {
  return new InputError(`the ${series.sets} series of region ${region} ${fault}`, {
    file: series.file,
    line: series.line,
  });
}

/** Checks a series, and turns its names into numbers. */
export function bindSeries(series: Series, directory: Directory): BoundSeries {
  const { sets, values, columns, generators, line, end } = series;
  const file = series.file ?? directory.file;
  const fail = (fault: string): never => {
    throw seriesError({ sets, file, line }, directory.region, fault);
  };
  if (!KINDS.includes(sets)) fail(`is of no known kind; "sets" must be one of ${KINDS.join(", ")}`);
  if (generators && !setsGenerators(series)) fail("has generators, which apply only to pMax, pMaxScale and price");
  const takesValues = sets === "loadScale" || generators !== undefined;
  if (takesValues ? !values || columns : !columns || values) {
    if (sets === "loadScale") fail("needs one list in values, and no columns");
    fail(setsGenerators(series) ? "needs either values and generators, or columns" : "needs columns, and no values");
  }
  const numbers = (list: ArrayLike<number>, name: string): Float64Array => {
    if (typeof list !== "object" || list === null || typeof list.length !== "number") fail(`needs a list for ${name}`);
    for (let k = 0; k < list.length; k++) {
      if (!Number.isFinite(list[k]))
        fail(
          `has ${typeof list[k] === "number" ? list[k] : JSON.stringify(list[k])} as entry ${k + 1} of ${name}; it must be a finite number`,
        );
    }
    return list instanceof Float64Array ? list.slice() : Float64Array.from(list);
  };
  const find = (name: string): number => idOf(series, name, directory) ?? fail(unknownName(series, name, directory));
  const lists = values
    ? [{ ids: (generators ?? []).map((row) => find(String(row))), values: numbers(values, "its values") }]
    : Object.entries(columns ?? {}).map(([name, list]) => ({
        ids: [find(name)],
        values: numbers(list, `column ${name}`),
      }));
  const seen = new Set<number>();
  for (const id of lists.flatMap(({ ids }) => ids)) {
    if (seen.has(id)) fail(`names ${nounOf(series)} ${id} twice`);
    seen.add(id);
  }
  if (sets !== "loadScale" && seen.size === 0) fail(`names no ${nounOf(series)}`);
  return { sets, lists, file, line, end };
}

function nounOf(series: Series): string {
  return setsGenerators(series) ? "generator" : series.sets === "areaLoad" ? "area" : "bus";
}

function idOf(series: Series, name: string, directory: Directory): number | undefined {
  const number = name.trim() === "" ? Number.NaN : Number(name);
  if (series.sets === "areaLoad") return directory.hasArea(number) ? number : undefined;
  if (!setsGenerators(series)) return directory.hasBus(number) ? number : undefined;
  const named = series.generators ? [] : rowsNamed(name, directory.generatorNames);
  if (named.length > 0) return named.length === 1 ? named[0] : undefined;
  return Number.isInteger(number) && number >= 1 && number <= directory.generatorCount ? number : undefined;
}

/** The exact name, or else the same but for letter case and outer spaces. */
function rowsNamed(name: string, names: string[]): number[] {
  const first = names.indexOf(name);
  if (first >= 0 && names.lastIndexOf(name) === first) return [first + 1];
  const plain = name.trim().toLowerCase();
  return names.flatMap((other, k) => (other.trim().toLowerCase() === plain ? k + 1 : []));
}

function unknownName(series: Series, name: string, { generatorCount, generatorNames }: Directory): string {
  if (!setsGenerators(series)) return `has the column "${name}", which is the number of no ${nounOf(series)} there`;
  const rows = `its generators are the rows 1 to ${generatorCount}`;
  if (series.generators) return `names generator ${name}, but ${rows}`;
  if (rowsNamed(name, generatorNames).length > 1)
    return `has the column "${name}", which names several generators; use a row`;
  return `has the column "${name}", which names no generator; ${rows}${generatorNames.length > 0 ? ", or the names in gen_name" : ""}`;
}

/** Refuses a series that ends before the period `needed`, counted from 1. */
export function checkLength(series: BoundSeries, region: string, needed: number): void {
  const length = series.lists.reduce((shortest, { values }) => Math.min(shortest, values.length), Infinity);
  if (length >= needed) return;
  throw seriesError(
    series,
    region,
    `has values for ${length} periods, and ${needed} are needed${series.end ? `; ${series.end}` : ""}`,
  );
}
