import { InputError } from "../errors.js";
import { withUncertainty } from "../formats/uncertainty.js";
import type { Problem } from "../grid/system.js";
import { scaleLoads } from "../network/restate.js";
import { readInput } from "../node/files.js";
import { readProblem } from "../node/index.js";
import type { SolveOptions } from "../options.js";
import { type HorizonFlags, horizonOf } from "./horizon-flags.js";
import { type UncertaintyFlags, uncertaintyOf } from "./risk-flags.js";

export interface ProblemFlags extends HorizonFlags, UncertaintyFlags, Pick<SolveOptions, "risk" | "samples"> {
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

async function readWithHorizon(file: string | undefined, flags: ProblemFlags, lookahead: number): Promise<Problem> {
  const options = horizonOf(flags);
  const uncertainty = uncertaintyOf(flags, flags);
  if (file !== undefined) return readProblem(file, { ...options, lookahead, uncertainty });
  const { horizon: { periods, ...others } = {}, ...fields } = options;
  if (Object.keys({ ...others, ...fields }).length > 0) {
    throw new InputError(
      "of the horizon's flags, the built-in system takes only --periods. Name a case or a manifest.",
    );
  }
  const system = (await import("../grid/synthetic/index.js")).builtInSystem(periods);
  return uncertainty ? withUncertainty(system, uncertainty, readInput) : system;
}
