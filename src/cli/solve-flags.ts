import { type Command, Option } from "commander";
import { METHODS, SOLVE_RULES } from "../check-options.js";
import type { RegionSplit, SolveOptions } from "../options.js";
import { isLean } from "./address-space.js";
import { nonNegativeNumber, positiveNumber, wholeNumber } from "./flag-values.js";

/** The flags as commander names them. Most have their option's name. */
export interface SolveFlags extends Omit<SolveOptions, "tolerance" | "smoothing" | "onProgress" | "signal"> {
  tol?: number;
  loadScale?: number;
  smoothing?: "on" | "off";
}

function regionSplit(text: string): RegionSplit {
  return text === "area" || text === "zone" ? text : wholeNumber(1, ', "area" or "zone"')(text);
}

export function methodFlag(): Option {
  return new Option("--method <name>", "default: aladin-cor with several regions, central with one").choices(METHODS);
}

/** Adds the flags that every solving command shares. Their defaults belong to the solver. */
export function addSolveFlags(command: Command): Command {
  return command
    .optionsGroup("Problem:")
    .option("--regions <N|area|zone>", "split a single case into N regions, or by a column of its buses", regionSplit)
    .addOption(new Option("--flow-limit <kind>", "what a rating bounds; default: power").choices(["power", "current"]))
    .addOption(new Option("--objective <kind>", "losses needs no costs; default: cost").choices(["cost", "losses"]))
    .option("--hold-voltages", "generators' buses stay at their set points, as with MATPOWER's opf.use_vg")
    .option("--load-scale <X>", "multiply every load", nonNegativeNumber)
    .option("--constant-power-factor", "hold dispatchable loads at their power factor, as MATPOWER does")
    .optionsGroup("Solver:")
    .option("--tol <X>", "convergence tolerance", positiveNumber)
    .option("--max-iterations <N>", "most rounds; for central, most Newton steps", wholeNumber(1))
    .option("--time-limit <seconds>", "stop after this long", positiveNumber)
    .option("--workers <N>", "threads for regions or factorizations; default: as many as pay", wholeNumber(0))
    .addOption(new Option("--linear-solver <name>", "default: block").choices(["block", "suitesparse"]))
    .optionsGroup("ALADIN, for study (no case needs tuning):")
    .addOption(new Option("--smoothing <state>", "off runs the algorithm as published").choices(["on", "off"]))
    .option("--rho <X>", "weight of the proximal term", positiveNumber)
    .option("--mu <X>", "penalty on the consensus slack", positiveNumber)
    .option("--sigma <X>", "scaling of shared voltages in the proximal term", positiveNumber)
    .option("--zeta <X>", "weight of consensus violation in the merit function", positiveNumber)
    .option("--xi <X>", "weight of constraint violation in the merit function", positiveNumber);
}

/** Holds only what was given, so that it can be spread over defaults. */
export function solveOptionsOf(flags: SolveFlags): SolveOptions {
  const renamed = {
    ...flags,
    workers: flags.workers ?? (isLean ? 1 : undefined),
    tolerance: flags.tol,
    smoothing: flags.smoothing && flags.smoothing === "on",
  };
  return Object.fromEntries(
    Object.entries(renamed).filter(([name, value]) => name in SOLVE_RULES && value !== undefined),
  );
}
