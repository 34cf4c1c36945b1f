import { readFile } from "node:fs/promises";
import { Argument, type Command } from "commander";
import { print } from "../terminal.js";

export function addSchemaCommand(program: Command): void {
  program
    .command("schema")
    .description("print the JSON Schema of a manifest or of a result")
    .addArgument(new Argument("<file>", "which kind of file").choices(["manifest", "result"]))
    // This module is bundled into dist/cli.js.
    .action(async (kind: string) => print(await readFile(`${__dirname}/schemas/${kind}.json`, "utf8")));
}
