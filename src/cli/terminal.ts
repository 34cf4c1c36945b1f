import { batchesOf, type Text } from "../node/pieces.js";
import { printable } from "../report/summary-table.js";

export const EXIT = { optimal: 0, notSolved: 1, badInput: 2 } as const;

/** Results go to standard output. */
export function print(text: string): void {
  process.stdout.write(text);
}

/** For a long text: waits for a slow reader, and stops when the reader has left. */
export async function printPieces(text: Text): Promise<void> {
  for (const batch of batchesOf(text)) {
    if (await new Promise((written) => process.stdout.write(batch, written))) return;
  }
}

/** Progress, warnings and errors go to standard error, one line each. */
export function tell(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

/** On a terminal, a line that the next call replaces, or clears if it gives none. */
export function showActivity(line = ""): void {
  if (process.stderr.isTTY) process.stderr.write(`\r\x1b[K${printable(line).slice(0, process.stderr.columns - 1)}`);
}

export function warn(warnings: readonly string[]): void {
  for (const warning of warnings) tell(`warning: ${warning}`);
}

/** A reader such as `head` may leave early. That is no error, and the output files are still wanted. */
export function handleStreamErrors(): void {
  process.stderr.on("error", () => undefined);
  process.stdout.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code === "EPIPE") return;
    tell(`error: standard output cannot be written: ${error.message}`);
    // Exiting now could interrupt the writing of a file.
    process.once("exit", () => {
      process.exitCode = EXIT.badInput;
    });
  });
}

/** Runs a job whose signal aborts on Ctrl-C or a request to terminate. A second one ends the process at once. */
export async function interruptible<T>(job: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const release = (): void => {
    process.off("SIGINT", abort).off("SIGTERM", abort);
  };
  const abort = (): void => {
    release();
    controller.abort();
  };
  process.on("SIGINT", abort).on("SIGTERM", abort);
  try {
    return await job(controller.signal);
  } finally {
    release();
  }
}
