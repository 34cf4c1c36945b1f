import type { Command } from "commander";
import { readProblem } from "../../node/index.js";
import { formatJson } from "../outputs.js";
import { print } from "../terminal.js";

export function addInspectCommand(program: Command): void {
  program
    .command("inspect")
    .description("show what was read, what is not modelled, and the mismatch at the stored voltages")
    .argument("<file>", "a case in any format, or a system manifest")
    .option("--json", "print it as JSON, with the name of everything that is left out")
    .action(async (file: string, { json }: { json?: boolean }) => {
      const problem = await readProblem(file);
      const inspection = (await import("../../formats/inspect.js")).inspect(problem);
      print(json ? formatJson(inspection) : (await import("../../report/inspection.js")).formatInspection(inspection));
    });
}
