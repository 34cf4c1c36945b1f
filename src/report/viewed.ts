import type { FlowResult, Result } from "../result.js";

/** The result of a solve or of a power flow, in one shape. What a power flow lacks is NaN or empty. */
export interface Viewed extends Omit<Result, "status" | "method"> {
  status: (Result | FlowResult)["status"];
  method: (Result | FlowResult)["method"];
}

export function viewed(result: Result | FlowResult): Viewed {
  if (result.method !== "power-flow") return result;
  const unknown = Number.NaN;
  return {
    ...result,
    objective: unknown,
    history: [],
    buses: result.buses.map((bus) => ({ ...bus, lmp: unknown, lmq: unknown })),
    ties: result.ties.map((tie) => ({ ...tie, lmpFrom: unknown, lmpTo: unknown })),
    regions: result.regions.map(({ name }) => ({ name, model: "bus-injection", cost: unknown })),
    binding: result.binding.map((limit) => ({ ...limit, price: unknown })),
  };
}

/** Whether its voltages and flows are a state that the grid can be in. */
export function isSolved({ status }: Pick<Viewed, "status">): boolean {
  return status === "optimal" || status === "converged";
}

export function stepName(method: Viewed["method"]): string {
  return method === "central" || method === "power-flow" ? "Newton step" : "round";
}
