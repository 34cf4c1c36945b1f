// Every `js` block of a manual is a whole module. A comment after each `console.log` says what that prints; in it,
// "…" stands for any text, of any number of lines.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect } from "vitest";
import { projectRoot } from "../support/requirements.js";
import { promisedOutput, readPage } from "./pages.js";

/** Examples for a browser or a NATS server. */
const NEEDS_MORE_THAN_NODE = /\b(self|window|document)\.|"aladin-opf\/nats"/;

export function examplesOf(page: string) {
  return readPage(page)
    .blocks.filter(({ language, code }) => ["js", "javascript"].includes(language) && !NEEDS_MORE_THAN_NODE.test(code))
    .map((block) => ({ page, ...block }));
}

/** A new folder in which the built package is installed. The caller removes it. */
export function userProject(): string {
  const project = mkdtempSync(join(tmpdir(), "aladin-opf-docs-"));
  mkdirSync(join(project, "node_modules"));
  symlinkSync(projectRoot, join(project, "node_modules/aladin-opf"), "junction");
  return project;
}

export function nodeIn(project: string, ...args: string[]): string {
  const env = { ...process.env, FORCE_COLOR: "0" };
  return execFileSync(process.execPath, args, { cwd: project, encoding: "utf8", env, stdio: "pipe", timeout: 50_000 });
}

export function expectPromisedOutput(project: string, code: string): void {
  expect(nodeIn(project, "--input-type=module", "--eval", code).trim()).toMatch(
    promisedOutput(code, /console\.log.*; \/\/ (.*)$/gm),
  );
}
