import { InputError } from "../errors.js";
import type { Problem } from "../grid/system.js";
import { scaleLoads } from "../network/restate.js";
import { readProblem } from "../node/index.js";
import { type HorizonFlags, horizonOf } from "./horizon-flags.js";

export interface ProblemFlags extends HorizonFlags {
  loadScale?: number;
}

/** The problem that a file and the flags describe, with series for `lookahead` periods past its horizon. */
export async function readLocalProblem(
  file: string | undefined,
  flags: ProblemFlags,
  lookahead: number,
): Promise<Problem> {
  const problem = await readWithHorizon(file, flags, lookahead);
  return flags.loadScale === undefined ? problem : scaleLoads(problem, flags.loadScale);
}

async function readWithHorizon(file: string | undefined, flags: HorizonFlags, lookahead: number): Promise<Problem> {
  const options = horizonOf(flags);
  if (file !== undefined) return readProblem(file, { ...options, lookahead });
  const { horizon: { periods, ...others } = {}, ...fields } = options;
  if (Object.keys({ ...others, ...fields }).length > 0) {
    throw new InputError(
      "of the horizon's flags, the built-in system takes only --periods. Name a case or a manifest.",
    );
  }
  return (await import("../grid/synthetic/index.js")).builtInSystem(periods);
}
