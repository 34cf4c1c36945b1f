import { stat } from "node:fs/promises";
import { readInput } from "./files.js";

const readOnce = new Map<string, Uint8Array>();

/** For a file that a long-running process reads again and again. A pipe has its contents only once, so they are kept. */
export async function rereadInput(path: string): Promise<Uint8Array> {
  const kept = readOnce.get(path);
  if (kept) return kept;
  const contents = await readInput(path);
  if ((await stat(path).catch(() => undefined))?.isFile() === false) readOnce.set(path, contents);
  return contents;
}
