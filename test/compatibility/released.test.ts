// What version 0.1.0 promised and wrote keeps working. Its folder is never brought up to date.
import { cpSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, expect, it } from "vitest";
import { BUS } from "../../src/grid/tables/columns.js";
import { cell } from "../../src/grid/tables/table.js";
import { parseCase, type Result, type System } from "../../src/index.js";
import { readProblem } from "../../src/node/index.js";
import { examplesOf, expectPromisedOutput, nodeIn, userProject } from "../docs/run-example.js";
import { projectRoot } from "../support/requirements.js";
import surface from "./0.1.0/surface.json" with { type: "json" };

const FOLDER = "test/compatibility/0.1.0";
const examples = examplesOf(`${FOLDER}/manual.md`);

let project: string;
beforeAll(() => {
  project = userProject();
  cpSync(join(projectRoot, FOLDER), project, { recursive: true });
});
afterAll(() => rmSync(project, { recursive: true, force: true }));

const command = (line: string): string => nodeIn(project, join(projectRoot, "dist/cli.js"), ...line.split(" "));
const textOf = (file: string): string => readFileSync(join(project, file), "utf8");

/** The path and type of every value, with a list standing for its first entry. */
function fieldsOf(value: unknown, path = ""): string[] {
  if (typeof value !== "object" || value === null) return [`${path}: ${typeof value}`];
  const entries = Object.entries(Array.isArray(value) ? value.slice(0, 1) : value);
  return [path, ...entries.flatMap(([key, inner]) => fieldsOf(inner, `${path}.${key}`))];
}

it("has its examples", () => expect(examples).toHaveLength(8));

it.for(examples)("runs the example at line $line of its manual", ({ code }) => expectPromisedOutput(project, code));

it.for(Object.entries(surface.exports))("keeps the exports of %s", async ([entry, names]) => {
  const module = await import(pathToFileURL(join(projectRoot, `dist/${entry}.js`)).href);
  expect(Object.keys(module)).toEqual(expect.arrayContaining(names.split(" ")));
});

it.for(Object.entries(surface.flags))("keeps the flags of %s", ([name, flags]) => {
  expect(command(`${name} --help`).match(/(?<=^ {2})--[\w-]+/gm)).toEqual(expect.arrayContaining(flags.split(" ")));
});

it("solves its manifest to the same optimum, with every field and column in place", () => {
  const outputs = "--out result.csv --out report.html --trace trace.json";
  const result: Result = JSON.parse(command(`solve system.json --json --profile --repeat 2 ${outputs}`));
  expect(result.objective / surface.result.objective).toBeCloseTo(1, 5);
  expect(fieldsOf(result)).toEqual(expect.arrayContaining(fieldsOf(surface.result)));
  expect(textOf("result.csv").slice(0, surface.csvHeader.length)).toBe(surface.csvHeader);
});

it("opens its solved case, and finds the cost and voltages that it holds", () => {
  const result: Result = JSON.parse(command("solve solved.m --regions 4 --out again.m --json"));
  expect(result.objective / surface.result.objective).toBeCloseTo(1, 5);
  const [then, now] = ["solved.m", "again.m"].map((file) => parseCase(textOf(file)).bus);
  for (let row = 0; row < then.rows; row++) expect(cell(now, row, BUS.vm)).toBeCloseTo(cell(then, row, BUS.vm), 2);
});

it("generates the same grids from the same seed", async () => {
  const tablesOf = ({ regions, ties }: System) => ({
    ties,
    tables: regions.map(({ case: { bus, gen, branch, gencost } }) => [bus, gen, branch, gencost].map((t) => t.values)),
  });
  command("generate --buses 300 --out anew.json");
  const [then, now] = await Promise.all(["system.json", "anew.json"].map((file) => readProblem(join(project, file))));
  expect(tablesOf(now as System)).toEqual(tablesOf(then as System));
});
