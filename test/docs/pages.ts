import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { projectRoot } from "../support/requirements.js";

/** The manual's pages, as paths from the project's root. */
export const PAGES = [
  "README.md",
  "NOTICE.md",
  "examples/README.md",
  ...readdirSync(join(projectRoot, "docs")).map((name) => `docs/${name}`),
].filter((page) => page.endsWith(".md") && existsSync(join(projectRoot, page)));

const CODE_BLOCK = /^ *```(\w*)\n(.*?)^ *```$/gms;

export function readPage(page: string) {
  const text = readFileSync(join(projectRoot, page), "utf8");
  const blocks = Array.from(text.matchAll(CODE_BLOCK), ({ 1: language, 2: code, index }) => ({
    language,
    code,
    line: text.slice(0, index).split("\n").length,
  }));
  return { prose: text.replace(CODE_BLOCK, ""), blocks };
}

/** The lines that `printing` captures from an example's comments. In them, "…" stands for any text, of any length. */
export function promisedOutput(code: string, printing: RegExp): RegExp {
  const promised = Array.from(code.matchAll(printing), ([, line]) => line).join("\n");
  if (promised === "") throw new Error("No comment says what the example prints.");
  return new RegExp(`^${promised.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&").replaceAll("…", ".*")}$`, "s");
}
