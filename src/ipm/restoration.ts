import type { Ending } from "../model/assemble-result.js";
import type { Origin } from "./descent.js";
import {
  COLD_BARRIER,
  DOUBTFUL_EXCESS,
  PROMISED_FEASIBILITY,
  RESTORED_BARRIER,
  SECOND_COLD_BARRIER,
  SECOND_ELASTIC_BARRIER,
} from "./settings.js";

/** What a method must offer to get restoration and a diagnosis of infeasibility. */
export interface Restorable {
  /** States the problem and the start that belong to this origin, and descends. Nothing means a stall. */
  descend(origin: Origin, barrier: number): Promise<Ending | undefined>;
  /** The most by which the elastic iterate oversteps a limit, per unit. */
  worstExcess(): Promise<number>;
}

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

/** Solves from a cold start. If two of them stall, an elastic solve either finds the problem infeasible or a feasible start. */
export async function solveWithRestoration(method: Restorable): Promise<Ending> {
  const first = (await method.descend("cold", COLD_BARRIER)) ?? (await method.descend("cold", SECOND_COLD_BARRIER));
  if (first) return first;

  for (const barrier of [COLD_BARRIER, SECOND_ELASTIC_BARRIER]) {
    const elastic = await method.descend("elastic", barrier);
    if (!elastic && barrier === COLD_BARRIER) continue;
    if (elastic?.status !== "optimal") return elastic ?? failure("while looking for a feasible point");
    const excess = await method.worstExcess();
    if (excess > DOUBTFUL_EXCESS) break;
    if (excess > PROMISED_FEASIBILITY) continue;
    return (await method.descend("restored", RESTORED_BARRIER)) ?? failure("although the problem is feasible");
  }
  return INFEASIBLE;
}
