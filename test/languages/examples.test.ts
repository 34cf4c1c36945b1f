// Runs the manual's examples in other languages. A comment after each line that prints says what it prints.
import { execFileSync, spawnSync } from "node:child_process";
import { mkdirSync, symlinkSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import { expect, it } from "vitest";
import { workFolder } from "../cli/command.js";
import { promisedOutput, readPage } from "../docs/pages.js";
import { describeWith, findProgram, projectRoot } from "../support/requirements.js";

/** The one on the PATH may be a virtual environment, which lacks the system's packages. */
const python = [findProgram("python3"), "/usr/bin/python3"].find(
  (program) => program && spawnSync(program, ["-c", "import pandas"]).status === 0,
);

function expectPromisesKept(language: string, printing: RegExp, [program, ...flags]: string[]): void {
  const examples = readPage("docs/languages.md").blocks.filter((block) => block.language === language);
  expect(examples).not.toEqual([]);
  for (const { code } of examples) {
    const cwd = workFolder({ example: code });
    mkdirSync(join(cwd, "bin"));
    symlinkSync(join(projectRoot, "dist/cli.js"), join(cwd, "bin/aladin-opf"));
    const env = {
      ...process.env,
      PATH: [join(cwd, "bin"), dirname(process.execPath), process.env.PATH].join(delimiter),
    };
    const printed = execFileSync(program, [...flags, "example"], { cwd, env, encoding: "utf8", stdio: "pipe" });
    expect(printed.trim()).toMatch(promisedOutput(code, printing));
  }
}

describeWith("the Python example", "python3 with pandas", python, (program) => {
  it("prints what its comments say", () => expectPromisesKept("python", /print\(.* {2}# (.*)$/gm, [program]));
});

describeWith("the Octave example", "octave-cli", findProgram("octave-cli"), (program) => {
  it("prints what its comments say", () =>
    expectPromisesKept("octave", /fprintf\(.* {2}% (.*)$/gm, [program, "--norc", "--no-history"]));
});
