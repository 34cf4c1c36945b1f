import type { Command } from "commander";
import { collect, wholeNumber } from "../flag-values.js";
import { addHorizonFlags } from "../horizon-flags.js";
import { addCoordinatorFlags } from "../nats-flags.js";
import { OUTPUT_EXTENSIONS } from "../outputs.js";
import { addUncertaintyFlags } from "../risk-flags.js";
import type { OperateFlags } from "../run-operation.js";
import { addSolveFlags, methodFlag } from "../solve-flags.js";

export function addOperateCommand(program: Command): void {
  const command = program
    .command("operate")
    .description("plan a horizon from one period after another, and apply the first of each")
    .argument("[file]", "a system manifest with a horizon, or a case with --periods; none: the built-in system")
    .requiredOption("--steps <N>", "how many periods to apply", wholeNumber(1))
    .optionsGroup("Output:")
    .option("--json", "print the result as JSON in place of the summary")
    .option("--out <file>", `write the result as ${OUTPUT_EXTENSIONS}; may be repeated`, collect)
    .option("--journal <folder>", "save each step here, and resume from it; default: beside --out, until the end")
    .option("--quiet", "print no line for each step")
    .optionsGroup("Solver:")
    .addOption(methodFlag());
  addUncertaintyFlags(addHorizonFlags(addSolveFlags(command)), "risk");
  addCoordinatorFlags(command).action(async (file: string | undefined, flags: OperateFlags) => {
    process.exitCode = await (await import("../run-operation.js")).runOperation(file, flags);
  });
}
