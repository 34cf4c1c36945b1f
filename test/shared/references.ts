import { readFileSync } from "node:fs";
import { join } from "node:path";

/** The rows of a folder's reference.csv. */
export function readReferences(folder: string) {
  const [, ...lines] = readFileSync(join(folder, "reference.csv"), "utf8").trim().split("\n");
  return lines.map((line) => {
    const [file, , outcome, objective, tolerance] = line.split(",");
    return { file, outcome, objective: Number(objective), tolerance: Number(tolerance) };
  });
}
