import { describe, expect, it } from "vitest";
import { powerFlow } from "../../src/index.js";
import { Topology } from "../../src/report/topology.js";
import { viewed } from "../../src/report/viewed.js";
import { sampleResult } from "../formats/samples.js";
import { smallCase } from "../support/grids.js";

describe("the topology of a result", () => {
  it("draws a branch that a split cuts once, and finds it from the region at either end", () => {
    const { branches, ties } = sampleResult();
    const cut = { ...ties[0], region: "T", row: 4, from: 30, to: 1 };
    const topology = new Topology(sampleResult({ branches: [...branches, cut] }));
    expect(topology.edges).toHaveLength(branches.length + ties.length);
    const places = ["T", "D"].map((region) => topology.placeOf({ kind: "branch", region, id: 4 }));
    expect(places).toEqual([{ edge: 0 }, { edge: 0 }]);
    expect(topology.edges[0].kind).toBe("tie");
  });

  it("grows every island from its reference bus", async () => {
    const buses = [{}, { pd: 5 }, { pd: 5 }, { type: 3 }];
    const grid = smallCase({ buses, generators: [{}, { bus: 4 }], branches: [{}, { from: 3, to: 4 }] });
    expect(new Topology(viewed(await powerFlow(grid))).depth).toEqual([0, 1, 1, 0]);
  });
});
