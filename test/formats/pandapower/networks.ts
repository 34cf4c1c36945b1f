import { parsePandapower } from "../../../src/formats/pandapower/index.js";

/** A list of elements as pandapower saves a table. An element's `index` is by default its place. */
export function frame(elements) {
  const columns = [...new Set(elements.flatMap(Object.keys))].filter((column) => column !== "index");
  const index = elements.map((element, at) => element.index ?? at);
  const data = elements.map((element) => columns.map((column) => element[column] ?? null));
  const _object = JSON.stringify({ columns, index, data });
  return { _module: "pandas.core.frame", _class: "DataFrame", _object, orient: "split" };
}

export function members(network) {
  const entries = Object.entries({ version: "3.1.2", f_hz: 50, sn_mva: 1, ...network });
  return Object.fromEntries(entries.map(([name, value]) => [name, Array.isArray(value) ? frame(value) : value]));
}

export function saved(network, _object = members(network)): string {
  return JSON.stringify({ _module: "pandapower.auxiliary", _class: "pandapowerNet", _object }, null, 2);
}

export const read = (network) => parsePandapower(saved(network), "net.json");

export const buses = (...levels) => levels.map((vn_kv) => ({ vn_kv }));

export const cable = (from_bus, to_bus, more = {}) => ({
  ...{ from_bus, to_bus, length_km: 2, r_ohm_per_km: 0.16, x_ohm_per_km: 0.12, c_nf_per_km: 270, max_i_ka: 0.36 },
  ...more,
});

export const TRANSFORMER = {
  ...{ hv_bus: 0, lv_bus: 1, sn_mva: 25, vn_hv_kv: 110, vn_lv_kv: 20, vk_percent: 12, vkr_percent: 0.4 },
  ...{ pfe_kw: 15, i0_percent: 0.1, shift_degree: 150 },
};

/** A ring of cables behind a transformer. It is open at a switch, and has two joined busbars. */
export const FEEDER = {
  name: "Ring",
  bus: ["Grid", "Busbar A", "Busbar B", "Mühle", "Works"].map((name, at) => ({
    ...{ index: 10 * at, name, vn_kv: at === 0 ? 110 : 20, min_vm_pu: 0.95, max_vm_pu: 1.05 },
  })),
  ext_grid: [{ bus: 0, vm_pu: 1.02 }],
  trafo: [{ ...TRANSFORMER, lv_bus: 10 }],
  line: [cable(20, 30), cable(30, 40), cable(40, 10)],
  switch: [
    { bus: 10, element: 20, et: "b", closed: true },
    { bus: 10, element: 2, et: "l", closed: false },
  ],
  load: [
    { bus: 30, p_mw: 2, q_mvar: 0.5 },
    { bus: 40, p_mw: 3, q_mvar: 1 },
  ],
  sgen: [
    {
      name: "CHP",
      bus: 40,
      p_mw: 1,
      q_mvar: 0,
      controllable: true,
      min_p_mw: 0,
      max_p_mw: 4,
      min_q_mvar: -1,
      max_q_mvar: 1,
    },
  ],
  poly_cost: [
    { et: "ext_grid", element: 0, cp1_eur_per_mw: 40 },
    { et: "sgen", element: 0, cp1_eur_per_mw: 20, cp2_eur_per_mw2: 5 },
  ],
};
