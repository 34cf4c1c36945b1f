import type { Problem } from "../grid/system.js";
import { isManifest, readCase } from "./readers.js";
import type { ReadFile } from "./text.js";

/** Reads a case or a manifest, whichever `source` holds. `readFile` gives the files that it names. */
export async function parseProblem(source: string | Uint8Array, file: string, readFile: ReadFile): Promise<Problem> {
  if (!isManifest(source, file)) return readCase(source, file, readFile);
  // Loading the schema takes longer than reading a small case.
  const { loadSystem } = await import("./manifest.js");
  return loadSystem(source, file, readFile);
}
