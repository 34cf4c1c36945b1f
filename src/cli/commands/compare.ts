import { extname } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../errors.js";
import { checkWritable, writeAtomically } from "../../node/files.js";
import type { Comparison } from "../../studies/comparison.js";
import { collect } from "../flag-values.js";
import { addHorizonFlags, type HorizonFlags } from "../horizon-flags.js";
import { readLocalProblem } from "../local-problem.js";
import { formatJson, inputFiles } from "../outputs.js";
import { addSolveFlags, type SolveFlags, solveOptionsOf } from "../solve-flags.js";
import { EXIT, interruptible, print, showActivity, tell, warn } from "../terminal.js";

interface CompareFlags extends SolveFlags, HorizonFlags {
  json?: boolean;
  out?: string[];
}

type Format = (comparison: Comparison) => Promise<string>;

const FORMATS: Record<string, Format> = {
  ".html": async (comparison) => (await import("../../report/comparison/page.js")).formatComparisonPage(comparison),
  ".json": async (comparison) => formatJson(comparison),
};

export function addCompareCommand(program: Command): void {
  const command = program
    .command("compare")
    .description("run every method that applies, side by side, against the central solution")
    .argument("[file]", "a system manifest, or a case with --regions; none: the built-in system")
    .optionsGroup("Output:")
    .option("--json", "print the comparison as JSON in place of the tables")
    .option("--out <file>", "write it as .html, with plots, or as .json; may be repeated", collect);
  addHorizonFlags(addSolveFlags(command)).action(async (file: string | undefined, flags: CompareFlags) => {
    process.exitCode = await runComparison(file, flags);
  });
}

function formatOf(path: string): Format {
  const format = FORMATS[extname(path).toLowerCase()];
  if (format) return format;
  throw new InputError("the extension names no format of a comparison. End the name in .html or .json.", {
    file: path,
  });
}

async function runComparison(file: string | undefined, flags: CompareFlags): Promise<number> {
  const outputs = (flags.out ?? []).map((path) => ({ path, format: formatOf(path) }));
  const problem = await readLocalProblem(file, flags, 0);
  for (const { path } of outputs) await checkWritable(path, inputFiles(file, problem));
  const { compare } = await import("../../studies/compare.js");
  const comparison = await interruptible((signal) =>
    compare(problem, { ...solveOptionsOf(flags), signal, onStage: (stage) => showActivity(`comparing: ${stage}`) }),
  ).finally(showActivity);

  warn(comparison.warnings);
  const { formatComparison } = await import("../../report/comparison/tables.js");
  print(flags.json ? formatJson(comparison) : formatComparison(comparison));
  for (const { path, format } of outputs) {
    await writeAtomically(path, await format(comparison));
    tell(`wrote ${path}`);
  }
  return comparison.complete ? EXIT.optimal : EXIT.notSolved;
}
