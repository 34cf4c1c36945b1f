import { extname } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../errors.js";
import { fileStem } from "../../formats/text.js";
import { isSystem } from "../../grid/system.js";
import { checkWritable, writeAtomically } from "../../node/files.js";
import { readProblem } from "../../node/index.js";
import { inputFiles } from "../outputs.js";
import { tell, warn } from "../terminal.js";

export function addMergeCommand(program: Command): void {
  program
    .command("merge")
    .description("write a system as the one MATPOWER case that it means")
    .argument("<system>", "a system manifest")
    .requiredOption("--out <file.m>", "the case to write")
    .action(merge);
}

async function merge(file: string, { out }: { out: string }): Promise<void> {
  if (extname(out).toLowerCase() !== ".m") {
    throw new InputError("merge writes a MATPOWER case. End the name in .m.", { file: out });
  }
  const system = await readProblem(file);
  if (!isSystem(system)) throw new InputError("this is a single case already. Give a system manifest.", { file });
  await checkWritable(out, inputFiles(file, system));

  const { mergeSystem } = await import("../../network/merge.js");
  const { mergedExtras } = await import("../../formats/matpower/merged.js");
  const { formatCase } = await import("../../formats/matpower/write.js");
  const merged = mergeSystem(system);
  warn(merged.case.warnings);
  const { comments, labels } = mergedExtras(system, merged);
  await writeAtomically(out, formatCase({ ...merged.case, name: fileStem(out), labels }, { comments }));
  tell(`wrote ${out}`);
}
