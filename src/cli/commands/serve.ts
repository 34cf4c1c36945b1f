import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { join } from "node:path";
import type { Command } from "commander";
import { InputError } from "../../errors.js";
import { wholeNumber } from "../flag-values.js";
import { interruptible, print, tell } from "../terminal.js";

const PORT = { usual: 8642, highest: 65_535 };
const OPENERS: Partial<Record<NodeJS.Platform, string>> = { darwin: "open", win32: "explorer" };

export function addServeCommand(program: Command): void {
  program
    .command("serve")
    .description("open the workbench: a page that solves and draws systems in the browser")
    .option("--port <N>", "on loopback; 0 takes any free one", wholeNumber(0), PORT.usual)
    .option("--no-open", "only print the address")
    .action(serve);
}

async function serve({ port, open }: { port: number; open: boolean }): Promise<void> {
  if (port > PORT.highest) throw new InputError(`there is no port ${port}. Give one up to ${PORT.highest}.`);
  const { LOOPBACK, serveFolder } = await import("../serve.js");
  // This module is bundled into dist/command.js.
  const server = await serveFolder(join(__dirname, "web"), port);
  await interruptible(async (signal) => {
    const address = `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/`;
    print(`${address}\n`);
    tell("The workbench runs at this address until Ctrl-C.");
    if (open && process.stdout.isTTY) openBrowser(address);
    await once(signal, "abort");
  });
  server.close();
  server.closeAllConnections();
}

function openBrowser(address: string): void {
  const { spawn } = process.getBuiltinModule("node:child_process");
  spawn(OPENERS[process.platform] ?? "xdg-open", [address], { stdio: "ignore", detached: true })
    .on("error", () => tell("No browser could be started. Open the address yourself."))
    .unref();
}
