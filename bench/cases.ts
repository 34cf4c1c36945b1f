import { readdirSync, statSync } from "node:fs";
import { basename, extname, join } from "node:path";
import { type GenerateOptions, generateSystem, type Problem } from "../src/index.js";
import { readProblem } from "../src/node/index.js";

/** A problem, in a form that another process can be told. */
export type Source = { name: string } & ({ path: string } | { generate: GenerateOptions });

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
  return "path" in source ? readProblem(source.path) : generateSystem(source.generate);
}
