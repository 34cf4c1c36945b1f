import type { Command } from "commander";
import { collect, wholeNumber } from "../flag-values.js";
import { addHorizonFlags } from "../horizon-flags.js";
import { type ProblemFlags, readLocalProblem } from "../local-problem.js";
import { addCoordinatorFlags } from "../nats-flags.js";
import { OUTPUT_EXTENSIONS } from "../outputs.js";
import { type RemoteFlags, remoteJob } from "../remote-job.js";
import { addUncertaintyFlags } from "../risk-flags.js";
import { type RunFlags, runSolve, type SolveJob } from "../run-solve.js";
import { addSolveFlags, methodFlag } from "../solve-flags.js";

export function addSolveCommand(program: Command): void {
  const command = program
    .command("solve")
    .description("compute the optimal power flow")
    .argument("[file]", "a MATPOWER, PSS/E or pandapower case, or a system manifest; none: the built-in system")
    .optionsGroup("Output:")
    .option("--json", "print the result as JSON in place of the summary")
    .option("--out <file>", `write the result as ${OUTPUT_EXTENSIONS}; may be repeated`, collect)
    .option("--quiet", "print no progress")
    .option("--profile", "measure time, calls and flops per kernel and phase")
    .option("--trace <file>", "write the profile as a trace for Perfetto or chrome://tracing")
    .option("--repeat <N>", "solve N times, and report the time of each", wholeNumber(1))
    .optionsGroup("Solver:")
    .addOption(methodFlag());
  addUncertaintyFlags(addHorizonFlags(addSolveFlags(command)), "risk", "samples");
  addCoordinatorFlags(command).action(async (file: string | undefined, flags: RunFlags & RemoteFlags) => {
    const job = flags.nats === undefined ? await localJob(file, flags) : await remoteJob(file, flags.nats, flags);
    process.exitCode = await runSolve(job, flags);
  });
}

async function localJob(file: string | undefined, flags: ProblemFlags): Promise<SolveJob> {
  const problem = await readLocalProblem(file, flags, 0);
  const { solve } = await import("../../solve.js");
  return { file, problem, solve: (options) => solve(problem, options) };
}
