import { readdirSync, statSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { basename, extname, join } from "node:path";
import { withUncertainty } from "../src/formats/uncertainty.js";
import { isSystem, type System } from "../src/grid/system.js";
import { type GenerateOptions, generateSystem, type Problem } from "../src/index.js";
import { readProblem } from "../src/node/index.js";

/** A problem, in a form that another process can be told. `periods` replaces the length of its horizon. */
export type Source = { name: string; periods?: number; loadSigma?: number } & (
  | { path: string }
  | { generate: GenerateOptions }
);

export function generated(buses: number, topology: GenerateOptions["topology"] = "mesh"): Source {
  return { name: `generated ${topology} ${buses}`, generate: { buses, topology } };
}

export const DEFAULT_SOURCES: Source[] = [generated(1000), generated(3000, "star"), generated(10_000)];

/** The cases and manifests at or below these paths. */
export function findSources(paths: string[]): Source[] {
  return paths.flatMap((path): Source[] => {
    if (!statSync(path).isDirectory()) return [{ name: basename(path, extname(path)), path }];
    const inside = readdirSync(path, { withFileTypes: true })
      .filter((entry) => entry.isDirectory() || /\.(m|json)$/.test(entry.name))
      .map(({ name }) => join(path, name));
    return findSources(inside.sort());
  });
}

export async function load(source: Source): Promise<Problem> {
  const problem = "path" in source ? await readProblem(source.path) : generateSystem(source.generate);
  if (source.loadSigma) return withUncertainty(problem, { loads: source.loadSigma }, readFile);
  return source.periods !== undefined && isSystem(problem) ? withPeriods(problem, source.periods) : problem;
}

/** A series that is too short begins again. */
function withPeriods(system: System, periods: number): System {
  const cycled = (list: ArrayLike<number>) => Float64Array.from({ length: periods }, (_, t) => list[t % list.length]);
  const regions = system.regions.map((region) => ({
    ...region,
    series: region.series?.map(({ values, columns, ...series }) => ({
      ...series,
      values: values && cycled(values),
      columns: columns && Object.fromEntries(Object.entries(columns).map(([name, list]) => [name, cycled(list)])),
    })),
  }));
  return { ...system, regions, horizon: { ...system.horizon, periods } };
}
