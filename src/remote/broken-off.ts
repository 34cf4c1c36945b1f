import { assembleResult, type Ending } from "../model/assemble-result.js";
import type { Method, Provenance, Result, Round } from "../result.js";

/** A result without a dispatch. The last iterate is spread over the agents, and cannot be had without all of them. */
export function brokenOffResult(ending: Ending, method: Method, provenance: Provenance, history: Round[] = []): Result {
  const nothing = { reports: [], ties: [], regionNames: [], baseMVA: 1, currentLimits: false, warnings: [] };
  const result = assembleResult({ ...ending, ...nothing, method, history }, provenance);
  return { ...result, objective: history.at(-1)?.objective ?? 0 };
}
