import type { OperationName, RowLayout, Rows } from "../../../region/script.js";
import { STATE_HEADER } from "../../../region/script.js";
import type { Coordinator } from "../../coordinator/coordinator.js";
import { MalformedReply } from "../../coordinator/malformed-reply.js";

/** Each region's last state and condensed model, whichever round they come from. */
export class LastModels {
  /** The prices Aᵀλ at which each model was made. */
  private readonly prices: Float64Array;
  private readonly rows: RowLayout;
  /** For each region: the place of each shared quantity among the unknowns of one snapshot. */
  private readonly places: number[][];

  constructor(
    private readonly coordinator: Coordinator,
    readonly states: Float64Array,
    public models: Float64Array,
    prices: Float64Array,
  ) {
    const { shared, unknowns } = coordinator.placement;
    this.prices = prices.slice();
    this.rows = coordinator.rows;
    this.places = shared.map((own, region) => own.map((unknown) => unknowns[region].indexOf(unknown)));
  }

  /** Takes one host's answer to these prices. */
  take(regions: readonly number[], states: Rows | null, models: Rows | null, prices: Float64Array): void {
    const { ends } = this.coordinator.consensus;
    this.scatter("measure", regions, states, this.states);
    this.scatter("condense", regions, models, this.models);
    for (const region of regions) {
      const first = ends[region - 1] ?? 0;
      this.prices.set(prices.subarray(first, ends[region]), first);
    }
  }

  /** All models at these prices. A price is a linear term at the boundary, so it only moves the right-hand side. */
  at(prices: Float64Array): Float64Array {
    const { layout, consensus, placement } = this.coordinator;
    const models = this.models.slice();
    let [first, model] = [0, 0];
    this.rows.sizes.forEach(({ shared, unknowns, entries }, region) => {
      const places = this.places[region];
      const { boundary, model: kind } = layout.regions[region];
      const rightSide = model + 2 + entries;
      for (let k = 0; k < shared; k++) {
        const [snapshot, own] = [Math.floor(k / places.length), k % places.length];
        const isSquared = kind === "bus-injection" && boundary.shared[own].quantity === "square";
        const slope = isSquared ? 2 * Math.sqrt(this.states[(region + 1) * STATE_HEADER + first + k]) : 1;
        const unknown = snapshot * placement.unknowns[region].length + places[own];
        models[rightSide + unknown] -= slope * (prices[first + k] - this.prices[first + k]);
      }
      first = consensus.ends[region];
      model = rightSide + 2 * unknowns;
    });
    return models;
  }

  private scatter(operation: OperationName, regions: readonly number[], output: Rows | null, all: Float64Array): void {
    const ends = this.rows.ends(operation, "output") ?? [];
    regions.forEach((region, k) => {
      const first = ends[region - 1] ?? 0;
      const row = output?.values.subarray(output.ends[k - 1] ?? 0, output.ends[k]);
      if (row?.length !== ends[region] - first) throw new MalformedReply(region, `a reply to ${operation}`);
      all.set(row, first);
    });
  }
}
