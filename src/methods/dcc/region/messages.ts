import type { CostModel } from "./cost-model.js";

interface Goal {
  barrier: number;
  tolerance: number;
}

/** `state` is as the instruction `measure` gives it. */
interface Solved {
  state: Float64Array;
}

/** What DCC asks of a region. */
export type Layers = {
  /**
   * In a feeder: solves with a price and an L1 penalty on each of (u, p, q) for missing the target, and models its
   * cost as a function of the target. Where the penalty is 0, the feeder chooses the model's center.
   */
  solveLower(
    request: Goal & { target: number[]; prices: number[]; penalties: number[] },
  ): Solved & { model: CostModel };
  /**
   * In the hub: solves with each feeder's newest model and all its earlier tangent planes in place of its cost.
   * An estimate is the plane that touches those at the chosen exchange, with the hub's prices as its slope.
   */
  solveUpper(request: Goal & { models: CostModel[] }): Solved & { estimates: CostModel[] };
};
