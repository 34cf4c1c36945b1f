import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { powerFlow, solve } from "../../../src/index.js";
import { rowsOf } from "../samples.js";
import { buses, cable, read, TRANSFORMER } from "./networks.js";

// Elements are put through the open-circuit and short-circuit tests that define their data, in kV and MVA.

const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const over = (x, [c, d]) => times(x, [c, -d]).map((part) => part / (c * c + d * d));
const minus = ([a, b], [c, d]) => [a - c, b - d];
const degrees = ([re, im]) => (Math.atan2(im, re) * 180) / Math.PI;

/** Holds some buses at real voltages and leaves the others open. Gives every bus's voltage and the power it takes. */
function measure(network, held) {
  const grid = read(network);
  const rows = rowsOf(grid.bus);
  const y = rows.map((row, k) =>
    rows.map((_, j) => (j === k ? [row[4] / grid.baseMVA, row[5] / grid.baseMVA] : [0, 0])),
  );
  for (const [f, t, r, x, b, , , , ratio, shift, status] of rowsOf(grid.branch)) {
    if (!status) continue;
    const n = [Math.cos, Math.sin].map((part) => (ratio || 1) * part((shift * Math.PI) / 180));
    const series = over([1, 0], [r, x]);
    const own = [-series[0], -series[1] - b / 2];
    y[f][f] = minus(y[f][f], over(own, [(ratio || 1) ** 2, 0]));
    y[t][t] = minus(y[t][t], own);
    y[f][t] = minus(y[f][t], over(series, [n[0], -n[1]]));
    y[t][f] = minus(y[t][f], over(series, n));
  }
  const system = y.map((row, k) =>
    k in held ? [...row.map((_, j) => [Number(j === k), 0]), [held[k] / rows[k][9], 0]] : [...row, [0, 0]],
  );
  for (const pivot of system.keys()) {
    system[pivot] = system[pivot].map((entry) => over(entry, system[pivot][pivot]));
    for (const [k, row] of system.entries()) {
      if (k !== pivot) system[k] = row.map((entry, j) => minus(entry, times(row[pivot], system[pivot][j])));
    }
  }
  const v = system.map((row) => row.at(-1));
  return rows.map((row, k) => {
    const [re, im] = y[k].reduce((sum, entry, j) => minus(sum, times(entry, v[j])), [0, 0]);
    const [p, q] = times(v[k], [-re * grid.baseMVA, im * grid.baseMVA]);
    return { kV: Math.hypot(...v[k]) * row[9], angle: degrees(v[k]), p, q, s: Math.hypot(p, q) };
  });
}

const near = (value, digits = 8) => expect.closeTo(value, digits);
const IDEAL = { ...TRANSFORMER, pfe_kw: 0, i0_percent: 0, shift_degree: 0 };
const station = (trafo, more = {}) => ({ bus: buses(110, 20), trafo: [trafo], ...more });

describe("a pandapower line", () => {
  it("without max_loading_percent has a loading in a power flow, and no limit in a solve", async () => {
    const line = cable(0, 1, { r_ohm_per_km: 0, c_nf_per_km: 0, max_i_ka: 0.1 });
    const network = { bus: buses(20, 20), line: [line], ext_grid: [{ bus: 0, vm_pu: 1 }] };
    const grid = { ...read({ ...network, load: [{ bus: 1, p_mw: 5, q_mvar: 0 }] }), uncertainty: { loads: 0.01 } };
    const { branches, violations, samples } = await powerFlow(grid, { samples: 10 });
    expect(branches[0].loading).toBeCloseTo(5 / (Math.sqrt(3) * 20 * 0.1), 4);
    expect(violations.map(({ limit }) => limit)).toEqual(["rating-from", "rating-to"]);
    expect(samples?.anyBroken).toBe(1);
    expect((await solve(grid, { objective: "losses" })).status).toBe("optimal");
  });

  it("has the ohms, siemens and rating of its data, on any base", () => {
    const line = cable(0, 1, { parallel: 2, df: 0.8, max_loading_percent: 50, g_us_per_km: 3 });
    const network = { bus: buses(20, 20), line: [line], sn_mva: 7, f_hz: 60 };
    const both = measure(network, { 0: 20, 1: 20 })[0];
    expect(both).toMatchObject({ p: near(400 * 3e-6 * 2), q: near(-400 * 2 * Math.PI * 60 * 270e-9 * 2) });
    const shorted = measure(network, { 0: 20, 1: 0 })[0];
    expect([shorted.p - both.p, shorted.q - both.q]).toEqual([near(1600), near(1200)]);
    expect(rowsOf(read(network).branch)[0][5]).toBeCloseTo(Math.sqrt(3) * 20 * 0.36 * 2 * 0.8 * 0.5, 12);
    expect(rowsOf(read({ ...network, line: [cable(0, 1)] }).branch)[0][5]).toBe(0);
  });

  it("stays charged when it is open at one end, or ends at a bus out of service", () => {
    const line = [cable(0, 1)];
    const { q } = measure({ bus: buses(20, 20), line }, { 0: 20 })[0];
    const opened = { bus: buses(20, 20), line, switch: [{ bus: 1, element: 0, et: "l", closed: false }] };
    const cutOff = { bus: [{ vn_kv: 20 }, { vn_kv: 20, in_service: false }], line };
    expect(q).toBeLessThan(-0.06);
    for (const network of [opened, cutOff]) expect(measure(network, { 0: 20, 1: 5 })[0].q).toBeCloseTo(q, 9);
    const dropped = { ...opened, user_pf_options: { neglect_open_switch_branches: true } };
    expect(measure(dropped, { 0: 20, 1: 5 })[0].s).toBe(0);
  });

  it("warms where the network's options say so", () => {
    const line = [cable(0, 1, { temperature_degree_celsius: 70 })];
    const resistance = (user_pf_options) => rowsOf(read({ bus: buses(20, 20), line, user_pf_options }).branch)[0][2];
    expect(resistance({ consider_line_temperature: true }) / resistance({})).toBeCloseTo(1.2, 12);
  });
});

describe("a pandapower impedance or switch", () => {
  it("has its own base and a shunt at each end", () => {
    const impedance = [{ from_bus: 0, to_bus: 1, sn_mva: 50, rft_pu: 0, xft_pu: 0.1, gf_pu: 0.02, bt_pu: 0.04 }];
    const network = { bus: buses(20, 20), impedance, sn_mva: 3 };
    expect(measure(network, { 0: 20, 1: 20 })).toMatchObject([
      { p: near(1), q: near(0) },
      { p: near(0), q: near(-2) },
    ]);
    expect(measure(network, { 0: 20, 1: 0 })[0].q).toBeCloseTo(500, 8);
    expect(read({ ...network, impedance: [{ ...impedance[0], xtf_pu: 0.2 }] }).warnings[0]).toMatch(
      /direction \(impedance 0\)/,
    );
  });

  it("has z_ohm at an R/X of 2", () => {
    const network = { bus: buses(20, 20), switch: [{ bus: 0, element: 1, et: "b", closed: true, z_ohm: 4 }] };
    const { p, q, s } = measure(network, { 0: 20, 1: 0 })[0];
    expect([s, p / q]).toEqual([near(100), near(2)]);
  });
});

describe("a pandapower transformer", () => {
  it("passes its nameplate's tests at any tap, voltage levels and base", () => {
    const share = (min, max) => fc.double({ min, max, noNaN: true });
    const data = fc.record({
      ...{ vn_hv_kv: share(100, 120), vn_lv_kv: share(18, 22), vk_percent: share(4, 20), vkr_percent: share(0.1, 2) },
      ...{
        parallel: fc.constantFrom(1, 3),
        tap_side: fc.constantFrom("hv", "lv"),
        tap_pos: fc.integer({ min: -9, max: 9 }),
      },
    });
    const property = fc.property(data, share(0.5, 100), (plate, sn_mva) => {
      const network = station(
        { ...IDEAL, ...plate, shift_degree: 150, tap_changer_type: "Ratio", tap_neutral: 1, tap_step_percent: 1.5 },
        { sn_mva },
      );
      const [hv, lv] = ["hv", "lv"].map(
        (side) => plate[`vn_${side}_kv`] * (side === plate.tap_side ? 1 + 0.015 * (plate.tap_pos - 1) : 1),
      );
      expect(measure(network, { 0: hv })[1]).toMatchObject({ kV: near(lv), angle: near(-150) });
      const { s, p } = measure(network, { 0: (hv * plate.vk_percent) / 100, 1: 0 })[0];
      expect([s, p]).toEqual(
        [plate.vk_percent, plate.vkr_percent].map((percent) => near(0.25 * plate.parallel * percent)),
      );
    });
    fc.assert(property, { seed: 14, numRuns: 50 });
  });

  it("has its magnetizing branch between the halves of its leakage, or at its ends in the π model", () => {
    const trafo = { ...IDEAL, vk_percent: 20, vkr_percent: 0, i0_percent: 50 };
    // On its own rating, j0.05 and j0.15 lie on either side of j2.
    const uneven = station({ ...trafo, leakage_reactance_ratio_hv: 0.25 });
    expect(measure(uneven, { 0: 110 })).toMatchObject([{ q: near(25 / 2.05) }, { kV: near((20 * 2) / 2.05) }]);
    expect(measure(uneven, { 1: 20 })[1].q).toBeCloseTo(25 / 2.15, 8);
    expect(measure(station(trafo), { 0: 110 })[0].q).toBeCloseTo(25 / 2.1, 8);
    const pi = station(trafo, { user_pf_options: { trafo_model: "pi" } });
    expect(measure(pi, { 0: 110 })[0].q).toBeCloseTo(25 / 4 + 25 / 4.2, 8);
  });

  it("draws its iron losses and no-load current, which in version 2 may be negative", () => {
    const trafo = { ...TRANSFORMER, vn_hv_kv: 121 };
    expect(measure(station(trafo), { 0: 121 })[0]).toMatchObject({ p: near(0.015, 5), q: near(0.02, 5) });
    const negative = (version) => station({ ...trafo, i0_percent: -0.1 }, { version });
    expect(measure(negative("2.14.0"), { 0: 121 })[0].q).toBeCloseTo(-0.02, 5);
    expect(measure(negative("3.0.0"), { 0: 121 })[0].q).toBeCloseTo(0.02, 5);
    expect(read(negative("3.0.0")).warnings).toEqual([expect.stringMatching(/negative signs of i0_percent/)]);
    expect(measure(station({ ...trafo, i0_percent: 0.01 }), { 0: 121 })[0].q).toBeCloseTo(0, 5);
  });

  const step = { id_characteristic: 4, step: 2, voltage_ratio: 1.25, angle_deg: 7, vk_percent: 10, vkr_percent: 0 };
  const first = { tap_changer_type: "Ratio", tap_step_percent: 5 };
  const second = { ...first, tap2_side: "lv", tap2_pos: 1, tap2_neutral: 0, tap2_step_percent: 21 };
  const tabled = { tap_dependency_table: true, id_characteristic_table: 4, tap_changer_type: "Tabular" };
  it.each([
    ["an ideal shifter in degrees", { tap_changer_type: "Ideal", tap_step_degree: 3 }, 20, -6],
    ["one on the low side", { tap_changer_type: "Ideal", tap_step_degree: 3, tap_side: "lv" }, 20, 6],
    ["one of version 2 in percent", { tap_phase_shifter: true, tap_step_percent: 50 }, 20, -60],
    [
      "a quadrature booster",
      { tap_changer_type: "Ratio", tap_step_percent: 50, tap_step_degree: 90 },
      20 / Math.SQRT2,
      -45,
    ],
    ["a second changer", { ...second, tap2_changer_type: "Ratio" }, 22, 0],
    ["a second changer without a type", second, 20 / 1.1, 0],
    ["a table", tabled, 16, -7],
    ["no changer", { tap_changer_type: null, tap_step_percent: 5 }, 20, 0],
  ])("follows the taps of %s", (name, taps, kV, angle) => {
    const trafo = { ...IDEAL, tap_side: "hv", tap_pos: 2, tap_neutral: 0, ...taps };
    const network = station(trafo, { trafo_characteristic_table: [step] });
    expect(measure(network, { 0: 110 })[1]).toMatchObject({ kV: near(kV), angle: near(angle) });
    expect(read(network).warnings).toHaveLength(/no changer|without a type/.test(name) ? 1 : 0);
  });

  it("takes its impedance from a characteristic, of either version", () => {
    const curve = (_class) => [{ object: { _class, _object: JSON.stringify({ x_vals: [0, 4], y_vals: [8, 12] }) } }];
    const trafo = { ...IDEAL, vkr_percent: 0, tap_side: "hv", tap_pos: 2 };
    const old = { ...trafo, tap_dependent_impedance: true, vk_percent_characteristic: 0 };
    const grids = [
      station({ ...trafo, ...tabled }, { trafo_characteristic_table: [step] }),
      station(old, { characteristic: curve("Characteristic") }),
      station(old, { characteristic: curve("SplineCharacteristic") }),
    ].map(read);
    expect(grids.map(({ branch }) => rowsOf(branch)[0][3])).toEqual(Array(3).fill(near(0.1 / 25)));
    expect(grids.map(({ warnings }) => warnings.length)).toEqual([0, 0, 1]);
  });
});

describe("a pandapower three-winding transformer", () => {
  const plate = {
    ...{ hv_bus: 0, mv_bus: 1, lv_bus: 2, sn_hv_mva: 60, sn_mv_mva: 40, sn_lv_mva: 25 },
    ...{ vn_hv_kv: 115, vn_mv_kv: 21, vn_lv_kv: 10.5, shift_mv_degree: 30, shift_lv_degree: 150 },
    ...{
      vk_hv_percent: 11,
      vk_mv_percent: 6,
      vk_lv_percent: 17,
      vkr_hv_percent: 0.3,
      vkr_mv_percent: 0.4,
      vkr_lv_percent: 0.5,
    },
  };
  const network = (more = {}) => ({ bus: buses(110, 20, 10), trafo3w: [{ ...plate, ...more }], sn_mva: 10 });

  it.each([
    ["hv", 0, 1, 40],
    ["mv", 1, 2, 25],
    ["lv", 2, 0, 25],
  ])("passes the short-circuit test of vk_%s_percent", (side, fed, shorted, size) => {
    const vk = plate[`vk_${side}_percent`] / 100;
    const taken = measure(network(), { [fed]: plate[`vn_${side}_kv`] * vk, [shorted]: 0 })[fed];
    expect(taken).toMatchObject({ s: near(size * vk), p: near((size * plate[`vkr_${side}_percent`]) / 100) });
  });

  it.each(["hv", "mv", "lv"])("has the same ratios with a tap at the %s terminal and at the star point", (tap_side) => {
    const rated = (side) => plate[`vn_${side}_kv`] * (side === tap_side ? 1.1 : 1);
    const [atTerminal, atStar] = [false, true].map((tap_at_star_point) => {
      const tapped = network({
        tap_side,
        tap_changer_type: "Ratio",
        tap_pos: 5,
        tap_neutral: 0,
        tap_step_percent: 2,
        tap_at_star_point,
      });
      expect(measure(tapped, { 0: rated("hv") }).slice(1, 3)).toMatchObject([
        { kV: near(rated("mv")), angle: near(-30) },
        { kV: near(rated("lv")), angle: near(-150) },
      ]);
      return measure(tapped, { 0: 10, 1: 0, 2: 0 })[0].s;
    });
    expect(atStar).not.toBeCloseTo(atTerminal, 3);
  });

  it.each(["hv", "mv", "lv", "star"])("draws its iron losses on the %s side", (loss_side) => {
    expect(measure(network({ pfe_kw: 30, loss_side }), { 0: 115 })[0].p).toBeCloseTo(0.03, 5);
  });

  it("keeps its other windings when one is opened", () => {
    const opened = { ...network(), switch: [{ bus: 1, element: 0, et: "t3", closed: false }] };
    expect(measure(opened, { 0: 115, 1: 0 })).toMatchObject({ 0: { s: near(0) }, 2: { kV: near(10.5) } });
  });
});
