import { type Command, Option } from "commander";
import { jsonPieces } from "../../formats/json-pieces.js";
import type { FlowOptions } from "../../options.js";
import { collect, positiveNumber, wholeNumber } from "../flag-values.js";
import { checkOutputs, OUTPUT_EXTENSIONS, renderOutput } from "../outputs.js";
import { addUncertaintyFlags, type UncertaintyFlags, uncertaintyOf } from "../risk-flags.js";
import { EXIT, printPieces, tell, warn } from "../terminal.js";

interface FlowFlags extends Omit<FlowOptions, "tolerance">, UncertaintyFlags {
  json?: boolean;
  quiet?: boolean;
  out?: string[];
  tol?: number;
}

export function addFlowCommand(program: Command): void {
  const hold = new Option(
    "--hold <voltages>",
    "stored: each generator's own bus keeps the file's voltage, and no Q limit applies; default: setpoints",
  );
  const command = program
    .command("flow")
    .description("compute the AC power flow of the dispatch that a file holds")
    .argument("<file>", "a case or a system manifest")
    .optionsGroup("Output:")
    .option("--json", "print the result as JSON in place of the summary")
    .option("--out <file>", `write the result as ${OUTPUT_EXTENSIONS}; may be repeated`, collect)
    .option("--quiet", "do not name the files that are written")
    .optionsGroup("Problem:")
    .addOption(hold.choices(["setpoints", "stored"]))
    .option("--no-reactive-limits", "generators hold their voltages whatever Q it takes")
    .option("--shared-slack", "generators share the imbalance in proportion to Pmax − Pmin")
    .option("--load-scale <X>", "multiply every load", positiveNumber)
    .addOption(new Option("--flow-limit <kind>", "what a rating bounds; default: power").choices(["power", "current"]))
    .optionsGroup("Solver:")
    .option("--flat-start", "do not start from the file's other voltages")
    .option("--tol <X>", "the greatest mismatch, per unit; default: 1e-8", positiveNumber)
    .option("--max-iterations <N>", "most Newton steps between switches at Q limits; default: 30", wholeNumber(1));
  addUncertaintyFlags(command, "samples").action(async (file: string, flags: FlowFlags) => {
    process.exitCode = await runFlow(file, flags);
  });
}

async function runFlow(file: string, flags: FlowFlags): Promise<number> {
  const { json, quiet, out = [], tol, loadSigma, busSigma, errorHistory, ...options } = flags;
  const [{ readProblem }, { writeAtomically }, { powerFlow }] = await Promise.all([
    import("../../node/index.js"),
    import("../../node/files.js"),
    import("../../solve.js"),
  ]);
  const problem = await readProblem(file, {
    uncertainty: uncertaintyOf({ loadSigma, busSigma, errorHistory }, options),
  });
  await checkOutputs({ out }, file, problem);
  const result = await powerFlow(problem, { ...options, tolerance: tol });
  warn(result.warnings);
  await printPieces(json ? jsonPieces(result) : (await import("../../report/summary.js")).formatSummary(result));
  if (json && result.status !== "converged") tell(`${result.status}: ${result.message}`);
  for (const path of out) {
    await writeAtomically(path, await renderOutput(path, { result, problem }));
    if (!quiet) tell(`wrote ${path}`);
  }
  return result.status === "converged" ? EXIT.optimal : EXIT.notSolved;
}
