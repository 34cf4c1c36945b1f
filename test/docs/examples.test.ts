import { rmSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, it } from "vitest";
import { projectRoot } from "../support/requirements.js";
import { PAGES } from "./pages.js";
import { examplesOf, expectPromisedOutput, nodeIn, userProject } from "./run-example.js";

const examples = PAGES.flatMap(examplesOf);

/** A user's project, with the built package and a generated `system.json`. */
let project: string;

beforeAll(() => {
  project = userProject();
  nodeIn(project, join(projectRoot, "dist/cli.js"), "generate", "--buses", "300", "--out", "system.json");
});
afterAll(() => rmSync(project, { recursive: true, force: true }));

it("finds the examples", () => {
  expect(examples.map(({ page }) => page)).toEqual(expect.arrayContaining(["docs/api.md", "docs/linalg.md"]));
});

it.for(examples)("$page, line $line, prints what its comments say", ({ code }) => expectPromisedOutput(project, code));
