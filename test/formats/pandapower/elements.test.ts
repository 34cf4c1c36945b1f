import { describe, expect, it } from "vitest";
import { solve } from "../../../src/solve.js";
import { rowsOf } from "../samples.js";
import { buses, cable, FEEDER, read, TRANSFORMER } from "./networks.js";

const near = (value, digits = 10) => expect.closeTo(value, digits);
const column = (table, at) => rowsOf(table).map((row) => row[at]);
const names = (grid, field) => grid.labels.find((labels) => labels.field === field).texts;

/** Everything at bus 1 trades without loss with an external grid at 30 $/MWh. */
const market = (more) => ({
  bus: buses(20, 20),
  ext_grid: [{ bus: 0, vm_pu: 1 }],
  line: [cable(0, 1, { r_ohm_per_km: 0, c_nf_per_km: 0 })],
  ...more,
  poly_cost: [{ et: "ext_grid", element: 0, cp1_eur_per_mw: 30 }, ...(more.poly_cost ?? [])],
});
const FLEXIBLE = {
  bus: 1,
  p_mw: 1,
  q_mvar: 0,
  controllable: true,
  min_p_mw: 0.5,
  max_p_mw: 9,
  min_q_mvar: 0,
  max_q_mvar: 0,
};

describe("a pandapower network's buses", () => {
  it("keep their indices and names, and an open end comes after them", () => {
    const grid = read(FEEDER);
    expect(column(grid.bus, 0)).toEqual([0, 10, 20, 30, 40, 41]);
    expect(names(grid, "bus_name")).toEqual([...FEEDER.bus.map(({ name }) => name), "line 2 (to bus)"]);
    expect(names(grid, "gen_name")).toEqual(["ext_grid 0", "CHP"]);
    expect(names(grid, "branch_name")).toEqual(["line 0", "line 1", "line 2", "trafo 0", "switch 0", "switch 1"]);
    expect(
      rowsOf(grid.branch)
        .slice(4)
        .map((row) => [...row.slice(0, 4), row[10]]),
    ).toEqual([
      [10, 20, 0, 0, 1],
      [10, 41, 0, 0, 0],
    ]);
    expect(grid).toMatchObject({ name: "Ring", warnings: [], inventory: { format: "pandapower 3.1.2" } });
  });

  it("go out of service where no slack supplies them, unless there is none at all", () => {
    const network = { bus: buses(20, 20, 20), line: [cable(0, 1)], load: [{ bus: 2, p_mw: 1 }] };
    const grid = read({ ...network, gen: [{ bus: 1, p_mw: 0, vm_pu: 1, slack: true }] });
    expect(column(grid.bus, 1)).toEqual([1, 3, 4]);
    expect(grid.warnings).toEqual([expect.stringMatching(/supplies \(2\)/)]);
    expect(column(read(network).bus, 1)).toEqual([1, 1, 1]);
  });

  it.each([
    ["no results", [], [10, -140, -140]],
    ["results", [10, -143, -144], [10, -143, -144]],
    ["results without the shift", [0, -3, -4], [10, -143, -144]],
  ])("start behind a vector group's shift, given %s", (_, stored, angles) => {
    const grid = read({
      ...{ bus: buses(110, 20, 20), trafo: [TRANSFORMER], line: [cable(2, 1)] },
      ext_grid: [{ bus: 0, vm_pu: 1, va_degree: 10 }],
      res_bus: stored.map((va_degree) => ({ vm_pu: 0.98, va_degree })),
    });
    expect(column(grid.bus, 8)).toEqual(angles);
    expect(column(grid.bus, 7)[2]).toBe(stored.length > 0 ? 0.98 : 1);
  });

  it.each([
    ["load", { p_mw: 4, q_mvar: 2, scaling: 0.5 }, [2, 1, 0, 0]],
    ["load", { p_mw: 4, q_mvar: 2, in_service: false }, [0, 0, 0, 0]],
    [
      "motor",
      { pn_mech_mw: 1.8, efficiency_percent: 90, loading_percent: 50, cos_phi: 0.8, scaling: 2 },
      [2, 1.5, 0, 0],
    ],
    ["asymmetric_load", { p_a_mw: 1, p_b_mw: 2, p_c_mw: 3, q_b_mvar: 1 }, [6, 1, 0, 0]],
    ["asymmetric_sgen", { p_a_mw: 1, q_c_mvar: 1, scaling: 2 }, [-2, -2, 0, 0]],
    ["ward", { ps_mw: 1, qs_mvar: 2, pz_mw: 3, qz_mvar: 4 }, [1, 2, 3, -4]],
    ["shunt", { p_mw: 0.1, q_mvar: -1, step: 3, vn_kv: 10 }, [0, 0, 1.2, 12]],
    ["shunt", { q_mvar: -1, step: 3, step_dependency_table: true, id_characteristic_table: 0 }, [0, 0, 0.5, 7]],
  ])("draw what a %s with %j does", (table, element, drawn) => {
    const shunt_characteristic_table = [{ id_characteristic: 0, step: 3, p_mw: 0.5, q_mvar: -7 }];
    const grid = read({ bus: buses(20), [table]: [{ bus: 0, ...element }], shunt_characteristic_table });
    expect(rowsOf(grid.bus)[0].slice(2, 6)).toEqual(drawn.map((value) => near(value)));
  });

  it("split their loads by how they follow the voltage", () => {
    const load = [
      { bus: 0, p_mw: 10, q_mvar: 4, const_z_percent: 20, const_i_percent: 50 },
      { bus: 0, p_mw: 1, q_mvar: 2, const_i_p_percent: 100, const_z_q_percent: 100 },
    ];
    const { bus, voltageDependentLoads: parts } = read({ bus: buses(20), load });
    expect(rowsOf(bus)[0].slice(2, 6)).toEqual([3, 1.2, 2, -2.8].map((value) => near(value)));
    expect(Object.values(parts).map(([value]) => value)).toEqual([6, 2, 2, 2.8]);
  });
});

describe("a pandapower network's optimum", () => {
  it.each([
    [
      "a controllable sgen runs up to its marginal cost",
      {
        sgen: [FLEXIBLE],
        poly_cost: [{ et: "sgen", element: 0, cp0_eur: 7, cp1_eur_per_mw: 10, cp2_eur_per_mw2: 2.5 }],
      },
      4,
      7 + 40 + 40 - 120,
    ],
    ["another keeps its scaled output", { sgen: [{ ...FLEXIBLE, controllable: false, scaling: 2 }] }, 2, -60],
    [
      "a controllable load draws up to its marginal benefit",
      { load: [FLEXIBLE], poly_cost: [{ et: "load", element: 0, cp1_eur_per_mw: -60, cp2_eur_per_mw2: 5 }] },
      -3,
      -180 + 45 + 90,
    ],
    [
      "a gen stops at a breakpoint",
      {
        gen: [{ ...FLEXIBLE, vm_pu: 1, controllable: null }],
        pwl_cost: [
          {
            et: "gen",
            element: 0,
            power_type: "p",
            points: [
              [1, 3, 10],
              [3, 9, 50],
            ],
          },
        ],
      },
      3,
      30 - 90,
    ],
    [
      "a load stops at a breakpoint",
      {
        load: [FLEXIBLE],
        pwl_cost: [
          {
            et: "load",
            element: 0,
            power_type: "p",
            points: [
              [0, 2, -50],
              [2, 9, -10],
            ],
          },
        ],
      },
      -2,
      -100 + 60,
    ],
    ["a storage unit that is not controllable keeps charging", { storage: [{ bus: 1, p_mw: 2, q_mvar: 0 }] }, -2, 60],
  ])("is where %s", async (_, elements, p, objective) => {
    const result = await solve(read(market(elements)));
    expect(result).toMatchObject({ status: "optimal", objective: near(objective, 3) });
    expect(result.generators[1].p).toBeCloseTo(p, 3);
  });

  it("prices reactive power, as a load counts it", async () => {
    const load = [{ ...FLEXIBLE, max_p_mw: 0.5, min_q_mvar: -1, max_q_mvar: 3 }];
    const poly_cost = [{ et: "load", element: 0, cq1_eur_per_mvar: -4, cq2_eur_per_mvar2: 1 }];
    expect((await solve(read(market({ load, poly_cost })))).generators[1].q).toBeCloseTo(-2, 3);
  });

  it("holds the voltages of the sources that are not controllable", () => {
    const gen = [
      { bus: 1, p_mw: 2, scaling: 0.5, vm_pu: 1.01, controllable: false, min_p_mw: 0, max_p_mw: 9 },
      { bus: 2, p_mw: 2, vm_pu: 1.01, min_vm_pu: 0.97 },
    ];
    const ext_grid = [0, 3].map((bus) => ({ bus, vm_pu: 1.02, controllable: bus === 3 }));
    const grid = read({ bus: buses(20, 20, 20, 20), line: [cable(0, 1), cable(1, 2)], gen, ext_grid });
    expect(rowsOf(grid.bus).map((row) => [row[1], row[12], row[11]])).toEqual([
      [3, 1.02, 1.02],
      [2, 1.01, 1.01],
      [2, 0.97, 2],
      [3, 0, 2],
    ]);
    expect(rowsOf(grid.gen)[2].slice(8)).toEqual([1, 1]);
    expect(grid.gencost.rows).toBe(0);
  });

  it.each([
    [4, { pFrom: near(5, 4), pTo: near(-4.3, 4) }],
    [-4, { pFrom: near(-4.3, 4), pTo: near(5, 4) }],
  ])("fills a DC line that is set to %d MW, in that direction", async (p_mw, flows) => {
    const link = {
      from_bus: 0,
      to_bus: 1,
      p_mw,
      loss_percent: 10,
      loss_mw: 0.2,
      max_p_mw: 5,
      vm_from_pu: 1,
      vm_to_pu: 1,
    };
    const grid = read({
      ...{ bus: buses(20, 20), dcline: [link], ext_grid: [0, 1].map((bus) => ({ bus, vm_pu: 1 })) },
      poly_cost: [0, 1].map((element) => ({
        et: "ext_grid",
        element,
        cp1_eur_per_mw: (element === 0) === p_mw > 0 ? 10 : 50,
      })),
    });
    expect(rowsOf(grid.dcline)[0].slice(3, 5)).toEqual((p_mw > 0 ? [4, 3.4] : [-3.4, -4]).map((p) => near(p)));
    expect((await solve(grid)).dclines[0]).toMatchObject(flows);
  });
});

it("a pandapower network names what is in service and not modelled", () => {
  const { warnings, inventory } = read(
    market({
      svc: [
        { name: "North", bus: 1, in_service: true },
        { bus: 1, in_service: false },
      ],
      heat_pump: [{ bus: 1, in_service: true }],
      notes: [{ index: "first", text: "only describes" }],
      controller: [{ object: { _module: "os", _class: "system", _object: "exit 1" }, in_service: true }],
      sgen: [{ bus: 1, p_mw: 1 }],
      poly_cost: [{ et: "sgen", element: 0, cp0_eur: 5 }],
    }),
  );
  expect(inventory.leftOut.map(({ names }) => names)).toEqual([["sgen 0"], ["system 0"], ["North"], ["heat_pump 0"]]);
  expect(warnings[2]).toBe("net.json: static var compensators (North) are not modelled; the solution ignores them");
});
