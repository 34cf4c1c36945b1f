import type { Ending } from "../../model/assemble-result.js";
import type { Coordinator } from "./coordinator.js";

/** How a method without restoration ends when a region cannot solve its own subproblem. */
export function unsolvedRegion({ outline }: Coordinator, region: number): Ending {
  return {
    status: "numerical-failure",
    message:
      `Region ${outline.regions[region].name} could not solve its subproblem, which may be infeasible. ` +
      "The method aladin-cor can tell, and names the limits at fault.",
  };
}
