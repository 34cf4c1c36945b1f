import { writeFile } from "node:fs/promises";
import type { Command } from "commander";
import { InputError } from "../../errors.js";
import { exists, fileFault } from "../../node/files.js";
import { print, tell } from "../terminal.js";

export function addKeygenCommand(program: Command): void {
  program
    .command("keygen")
    .description("make an NKey for a party of a solve over NATS, and print its public half for the server")
    .argument("<file>", "where the secret half goes, for --nats-nkey")
    .action(keygen);
}

async function keygen(file: string): Promise<void> {
  if (await exists(file)) throw new InputError("this file exists, and may hold a key. Choose another name.", { file });
  const key = (await import("@nats-io/transport-node")).nkeys.createUser();
  try {
    await writeFile(file, `${new TextDecoder().decode(key.getSeed())}\n`, { flag: "wx", mode: 0o600 });
  } catch (error) {
    throw fileFault(error, file);
  }
  tell(`wrote ${file}; keep it secret`);
  print(`${key.getPublicKey()}\n`);
}
