import type { Ending } from "../model/assemble-result.js";
import { type Patience, PROMISED_FEASIBILITY } from "./progress.js";

/** A descent ends solved, stalled, or for one of the user's limits. */
export type Descent = "converged" | "stalled" | Ending;

/** What a method must offer to get restoration and a diagnosis of infeasibility. */
export interface Restorable {
  descend(patience: Patience): Promise<Descent>;
  /** Turns to the elastic problem, or back to the true one from the feasible point that the elastic one found. */
  reformulate(elastic: boolean, barrier: number): void;
  /** The most by which the elastic iterate oversteps a limit, per unit. */
  worstExcess(): Promise<number>;
}

/** The elastic problem has local minima too. One with a doubtful excess gets a second try, from the next barrier. */
const ELASTIC_BARRIERS = [1, 0.1];
const DOUBTFUL_EXCESS = 0.01;
/** The elastic problem is flat around its optimum, and a few digits of the violations are enough. */
export const ELASTIC_TOLERANCE = 1e-4;
const RESUMED_BARRIER = 0.01;

const INFEASIBLE: Ending = {
  status: "infeasible",
  message: "No dispatch meets all limits, as far as a local search can tell; `violations` lists those that must move.",
};

function failure(stage: string): Ending {
  return {
    status: "numerical-failure",
    message: `Newton's method stalled ${stage}. Look for extreme impedances, or limits that leave no room.`,
  };
}

/** How a descent ends the solve, unless it has stalled. */
export function endingOf(descent: Descent): Ending | undefined {
  if (descent === "stalled") return undefined;
  return descent === "converged" ? { status: "optimal" } : descent;
}

/** Solves the problem. If that stalls, an elastic solve either proves it infeasible or gives it a feasible start. */
export async function solveWithRestoration(method: Restorable): Promise<Ending> {
  const first = endingOf(await method.descend("short"));
  if (first) return first;

  for (const barrier of ELASTIC_BARRIERS) {
    method.reformulate(true, barrier);
    const elastic = await method.descend("long");
    if (elastic !== "converged") return elastic === "stalled" ? failure("while looking for a feasible point") : elastic;
    const excess = await method.worstExcess();
    if (excess > DOUBTFUL_EXCESS) break;
    if (excess > PROMISED_FEASIBILITY) continue;
    method.reformulate(false, RESUMED_BARRIER);
    return endingOf(await method.descend("long")) ?? failure("although the problem is feasible");
  }
  return INFEASIBLE;
}
