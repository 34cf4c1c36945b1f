import { extname } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../errors.js";
import { fileStem } from "../../formats/text.js";
import { isSystem } from "../../grid/system.js";
import { checkWritable, writeAtomically } from "../../node/files.js";
import { readProblem } from "../../node/index.js";
import { inputFiles } from "../outputs.js";
import { tell, warn } from "../terminal.js";

export function addConvertCommand(program: Command): void {
  program
    .command("convert")
    .description("write a case of any format as a MATPOWER case")
    .argument("<file>", "a PSS/E, pandapower or MATPOWER file")
    .requiredOption("--out <file.m>", "the case to write")
    .option("--for-matpower", "number buses from 1 up and give every branch an impedance, as MATPOWER itself needs")
    .action(convertFile);
}

async function convertFile(file: string, { out, forMatpower }: { out: string; forMatpower?: boolean }): Promise<void> {
  if (extname(out).toLowerCase() !== ".m") {
    throw new InputError("convert writes a MATPOWER case. End the name in .m.", { file: out });
  }
  const grid = await readProblem(file);
  if (isSystem(grid))
    throw new InputError("this is a system manifest. Write it as one case with: aladin-opf merge", { file });
  await checkWritable(out, inputFiles(file, grid));
  const { convert } = await import("../../formats/convert.js");
  const { text, warnings } = convert(grid, { name: fileStem(out), forMatpower });
  warn(warnings);
  await writeAtomically(out, text);
  tell(`wrote ${out}`);
}
