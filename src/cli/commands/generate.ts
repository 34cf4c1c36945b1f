import { dirname, extname } from "node:path";
import { type Command, Option } from "commander";
import { InputError } from "../../errors.js";
import { fileStem } from "../../formats/text.js";
import type { GenerateOptions } from "../../grid/synthetic/index.js";
import { casePath, checkWritable, makeFolder, writeTogether } from "../../node/files.js";
import { counted } from "../../report/summary-table.js";
import { wholeNumber } from "../flag-values.js";
import { tell } from "../terminal.js";

export function addGenerateCommand(program: Command): void {
  program
    .command("generate")
    .description("write a synthetic system: meshed transmission grids with radial feeders")
    .option("--buses <N>", "its size", wholeNumber(1), 1000)
    .option("--seed <N>", "the same seed gives the same system", wholeNumber(0), 1)
    .addOption(
      new Option("--topology <shape>", "tied transmission regions, or one with every feeder below it")
        .choices(["mesh", "star"])
        .default("mesh"),
    )
    .option("--periods <N>", "add a horizon of N hours, with series, ramps and batteries", wholeNumber(1))
    .option("--out <file.json>", "the manifest; its cases go into a folder beside it (default: the system's name)")
    .action(generate);
}

async function generate({ out, ...options }: GenerateOptions & { out?: string }): Promise<void> {
  if (out !== undefined && extname(out).toLowerCase() !== ".json") {
    throw new InputError("generate writes a manifest. End the name in .json.", { file: out });
  }
  const { generateSystem } = await import("../../grid/synthetic/index.js");
  const { formatSystem } = await import("../../formats/write-system.js");
  const system = generateSystem(options);
  const path = out ?? system.file;
  const folder = `${fileStem(path)}-cases`;
  const { manifest, cases } = formatSystem(system, folder);

  await makeFolder(dirname(path));
  await checkWritable(path);
  await makeFolder(casePath(path, folder));
  const caseFiles = [...cases].map(([written, text]) => [casePath(path, written), text] as const);
  await writeTogether(new Map([...caseFiles, [path, manifest]]));
  tell(`wrote ${path}, and ${counted(cases.size, system.horizon ? "file" : "case")} in ${casePath(path, folder)}`);
}
