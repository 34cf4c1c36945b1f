import { readdirSync, readFileSync } from "node:fs";
import { join, posix, sep } from "node:path";
import { expect, it } from "vitest";
import { projectRoot } from "./support/requirements.js";

type Import = [from: string, to: string];

/** Static, dynamic and type imports, and re-exports. */
const SPECIFIER = /\b(?:from|import)\s*\(?\s*"([^"]+)"/g;

const source = join(projectRoot, "src");
const files = readdirSync(source, { recursive: true, encoding: "utf8" })
  .map((path) => path.replaceAll(sep, "/"))
  .filter((path) => path.endsWith(".ts") && !path.startsWith("generated/"));

const imports = files.flatMap((file) =>
  Array.from(readFileSync(join(source, file), "utf8").matchAll(SPECIFIER), ([, name]): Import => {
    return [file, name.startsWith(".") ? posix.join(posix.dirname(file), name).replace(/\.js$/, ".ts") : name];
  }),
);

/** A circle for each import that closes one, between the parts that `partOf` gathers the files in. */
function circles(all: Import[], partOf: (file: string) => string): string[][] {
  const leaving = new Map<string, Map<string, Import>>();
  for (const edge of all) {
    const [from, to] = edge.map(partOf);
    if (from !== to) leaving.set(from, (leaving.get(from) ?? new Map()).set(to, edge));
  }
  const found: string[][] = [];
  const done = new Set<string>();
  const visit = (part: string, path: Import[]): void => {
    const start = path.findIndex(([from]) => partOf(from) === part);
    if (start >= 0) found.push(path.slice(start).map((edge) => edge.join(" → ")));
    if (start >= 0 || done.has(part)) return;
    for (const [to, edge] of leaving.get(part) ?? []) visit(to, [...path, edge]);
    done.add(part);
  };
  for (const part of leaving.keys()) visit(part, []);
  return found;
}

/** A file at the top of src/ is a part by itself. */
const folderOf = (file: string): string => file.split("/")[0];

it("sees the imports, and a circle of folders whose files form none", () => {
  expect(imports).toContainEqual(["index.ts", "result.ts"]);
  expect(imports).toContainEqual(["formats/problem.ts", "formats/manifest.ts"]);
  const sample: Import[] = [
    ["a/one", "b/one"],
    ["b/two", "a/two"],
  ];
  expect([circles(sample, String), circles(sample, folderOf)]).toEqual([[], [["a/one → b/one", "b/two → a/two"]]]);
});

it("has no import circle between files", () => expect(circles(imports, String)).toEqual([]));

it("has no import circle between the folders of src/", () => expect(circles(imports, folderOf)).toEqual([]));
