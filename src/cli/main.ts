import { Command, CommanderError } from "commander";
import packageJson from "../../package.json" with { type: "json" };
import { adoptCore } from "../kernel/modules.js";
import { addAgentCommand } from "./commands/agent.js";
import { addCompareCommand } from "./commands/compare.js";
import { addConvertCommand } from "./commands/convert.js";
import { addFetchCommand } from "./commands/fetch.js";
import { addFlowCommand } from "./commands/flow.js";
import { addGenerateCommand } from "./commands/generate.js";
import { addInspectCommand } from "./commands/inspect.js";
import { addKeygenCommand } from "./commands/keygen.js";
import { addMergeCommand } from "./commands/merge.js";
import { addOperateCommand } from "./commands/operate.js";
import { addSchemaCommand } from "./commands/schema.js";
import { addServeCommand } from "./commands/serve.js";
import { addSolveCommand } from "./commands/solve.js";
import { EXIT, handleStreamErrors, tell } from "./terminal.js";

/** From launch.ts, which has V8 start on it before this script is loaded. */
declare const compiledCore: WebAssembly.Module;
adoptCore(compiledCore);

/** In the order of the help. Each imports its heavy parts only when it runs. */
const COMMANDS: ((program: Command) => void)[] = [
  addSolveCommand,
  addFlowCommand,
  addOperateCommand,
  addCompareCommand,
  addAgentCommand,
  addKeygenCommand,
  addInspectCommand,
  addConvertCommand,
  addMergeCommand,
  addGenerateCommand,
  addFetchCommand,
  addSchemaCommand,
  addServeCommand,
];

const program = new Command("aladin-opf")
  .description("AC optimal power flow for transmission and distribution grids, solved region by region.")
  .version(packageJson.version)
  .exitOverride();
for (const addCommand of COMMANDS) addCommand(program);
handleStreamErrors();

program.parseAsync().catch((error) => {
  process.exitCode = report(error);
});

/** Says what went wrong, and returns the exit code. */
function report(error: unknown): number {
  // Commander has printed its own message, or the help that was asked for.
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT.badInput;
  // By name, because an error loses its class on the way from a worker.
  if (error instanceof Error && error.name === "InputError") {
    tell(`error: ${error.message}`);
    return EXIT.badInput;
  }
  if (error instanceof Error && error.name === "MemoryError") {
    tell(`error: ${error.message}`);
    return EXIT.notSolved;
  }
  console.error("error: aladin-opf failed unexpectedly. Please report this, with the command and its input.\n", error);
  return EXIT.notSolved;
}
