import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { CASE_FILES, MANIFEST } from "../formats/samples.js";
import { projectRoot } from "../support/requirements.js";

export interface Run {
  code: number | null;
  stdout: string;
  stderr: string;
}

/** A folder that lasts for the current test, with the sample system in it. */
export function workFolder(extraFiles: Record<string, string> = {}): string {
  const folder = mkdtempSync(join(tmpdir(), "aladin-opf-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, text] of Object.entries({ ...CASE_FILES, "small.json": MANIFEST, ...extraFiles })) {
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

/** Starts the built command. */
export function start(folder: string, ...args: string[]): ChildProcessWithoutNullStreams {
  const child = spawn(process.execPath, [join(projectRoot, "dist/cli.cjs"), ...args], { cwd: folder });
  onTestFinished(() => void child.kill("SIGKILL"));
  return child;
}

export async function finish(child: ChildProcessWithoutNullStreams): Promise<Run> {
  const output = { stdout: "", stderr: "" };
  for (const stream of ["stdout", "stderr"] as const) {
    child[stream].setEncoding("utf8").on("data", (text: string) => {
      output[stream] += text;
    });
  }
  const [code] = await once(child, "close");
  return { code, ...output };
}

export function run(folder: string, ...args: string[]): Promise<Run> {
  return finish(start(folder, ...args));
}

/** Exit 2, one line on standard error, and nothing else. */
export function expectRefusal({ code, stdout, stderr }: Run, message: RegExp): void {
  expect({ code, stdout, lines: stderr.trimEnd().split("\n") }).toEqual({
    code: 2,
    stdout: "",
    lines: [expect.stringMatching(message)],
  });
}
