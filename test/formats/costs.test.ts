import { describe, expect, it } from "vitest";
import { withCostTable } from "../../src/formats/costs.js";
import { loadSystem, powerFlow, solve } from "../../src/index.js";
import { FEEDER, saved } from "./pandapower/networks.js";
import { read, TOWN_COSTS, townIn } from "./psse/samples.js";
import { rowsOf } from "./samples.js";

const TOWN = read(townIn(33));
const COST_ROWS = [
  [2, 0, 0, 3, 0.02, 20, 100],
  [2, 0, 0, 3, 0.04, 18, 0],
];

const costsFrom = async (table: string) => rowsOf((await withCostTable(TOWN, table, "costs.csv")).gencost);

describe("a table of costs", () => {
  it.each([
    ["bus and id", TOWN_COSTS],
    ["name", "generator,c2,c1,c0\n102_g2,0.04,18,\n101_1,0.02,20,100\n"],
    ["row", "Generator,C0,C1,C2\n1,100,20,0.02\n2,0,18,0.04\n"],
    ["bus, and a default", "bus;c2;c1;c0\r\n*;0,02;20;100\r\n102;0,04;18;0\r\n"],
  ])("finds generators by %s", async (_, table) => {
    expect(await costsFrom(table)).toEqual(COST_ROWS);
  });

  it("gives curves by their points", async () => {
    const [first, second] = await costsFrom("bus,mw,cost,c1\n101,0,0,\n101,100,2000,\n101,250,6000,\n102,,,18\n");
    expect([first, second.slice(0, 6)]).toEqual([
      [1, 0, 0, 3, 0, 0, 100, 2000, 250, 6000],
      [2, 0, 0, 2, 18, 0],
    ]);
  });

  it("warns of a generator whose lower limit is left at PSS/E's default", async () => {
    const gen = { ...TOWN.gen, values: TOWN.gen.values.with(9, -9999) };
    const { warnings } = await withCostTable({ ...TOWN, gen }, TOWN_COSTS, "costs.csv");
    expect(warnings).toContainEqual(expect.stringMatching(/PB is -9999 MW or less for generator 101_1, so/));
  });

  it("names a column that it ignores", async () => {
    const { warnings } = await withCostTable(TOWN, "bus,c1,startup\n*,20,5\n", "costs.csv");
    expect(warnings).toEqual([expect.stringContaining('the column "startup" is ignored')]);
  });

  it.each([
    ["bus,c1\n101,20\n", /no cost for generator 102_G2/],
    ["bus,id,c1\n101,1,20\n102,1,18\n", /line 3: .*no generator "102_1" at bus 102\. Its generators are 101_1, 102_G2/],
    ["bus,c1\n101,20\n101,21\n", /line 3: generator 101_1 has a cost already/],
    ["bus,c1\n101,20\n102,\n", /line 3: this row has no cost/],
    ["bus,c1\n101,cheap\n", /line 2: .*"cheap"/],
    ["bus,mw,cost\n*,50,900\n*,10,100\n", /line 3: .*must rise in mw/],
    ["bus,price\n101,20\n", /the header needs/],
  ])("is refused: %j", async (table, message) => {
    await expect(costsFrom(table)).rejects.toThrow(message);
  });
});

describe("a system of a RAW grid and two pandapower feeders", () => {
  const files: Record<string, string> = {
    "town.raw": townIn(35),
    "costs.csv": TOWN_COSTS,
    "ring.json": saved(FEEDER),
    "spur.json": saved({ ...FEEDER, load: [{ bus: 30, p_mw: 4, q_mvar: 1.5 }] }),
  };
  const systemWith = (costs: unknown) => {
    const feeders = ["ring", "spur"];
    const regions = feeders.map((name) => ({ name, kind: "distribution", case: `${name}.json` }));
    const manifest = {
      format: 1,
      name: "mixed",
      regions: [{ name: "T", kind: "transmission", case: "town.raw", costs }, ...regions],
      ties: feeders.map((region) => ({ from: { region: "T", bus: 204 }, to: { region, bus: 0 }, r: 0.005, x: 0.05 })),
    };
    return loadSystem(JSON.stringify(manifest), "mixed.json", async (path) => files[path]);
  };

  it("takes the grid's costs from a table or from the manifest", async () => {
    const listed = [
      { bus: 101, cost: [0.02, 20, 100] },
      { bus: 102, id: "G2", cost: [0.04, 18, 0] },
    ];
    for (const costs of ["costs.csv", listed]) {
      expect(rowsOf((await systemWith(costs)).regions[0].case.gencost)).toEqual(COST_ROWS);
    }
  });

  it("solves by ALADIN-COR to the central objective, with the files' own bus numbers", async () => {
    const system = await systemWith("costs.csv");
    const [central, distributed] = [
      await solve(system, { method: "central" }),
      await solve(system, { method: "aladin-cor" }),
    ];
    expect([central.status, distributed.status]).toEqual(["optimal", "optimal"]);
    expect(distributed.objective / central.objective).toBeCloseTo(1, 6);
    const ring = distributed.buses.filter(({ region }) => region === "ring");
    expect(ring.slice(0, 5).map(({ bus }) => bus)).toEqual([0, 10, 20, 30, 40]);
    expect(ring[2].vm).toBeCloseTo(ring[1].vm, 6);
  });

  it("has a power flow without costs, and asks for them to solve", async () => {
    const system = await systemWith(undefined);
    expect((await powerFlow(system)).status).toBe("converged");
    await expect(solve(system)).rejects.toThrow(/town\.raw.*"costs"/);
  });
});
