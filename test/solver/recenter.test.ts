import { describe, expect, test } from "vitest";
import { price, smallCase, twoBuses } from "../support/grids.js";
import { startRegions } from "./internals.js";

describe("moving an iterate to another barrier", () => {
  test.each([1e-2, 1e-6])("keeps both slacks of a narrow range true to it, at %d", async (barrier) => {
    const generators = [{ cost: price(10) }, { bus: 2, pmax: 0.2, qmin: -0.1, qmax: 0.1, cost: price(5) }];
    const { probes } = await startRegions(smallCase(twoBuses({ generators })), { regions: 2 });
    for (const probe of probes) {
      const before = probe.rows;
      probe.recenter(barrier);
      const after = probe.rows;
      const rangeOf = (rows, k: number) => rows[2 * k].slack + rows[2 * k + 1].slack;
      for (let k = 0; k < after.length / 2; k++) expect(rangeOf(after, k)).toBeCloseTo(rangeOf(before, k), 12);
      for (const { slack, dual, weight } of after) expect((slack * dual) / weight / barrier).toBeCloseTo(1, 9);
    }
  });
});
