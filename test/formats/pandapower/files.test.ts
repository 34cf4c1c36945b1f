import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { InputError } from "../../../src/errors.js";
import { parsePandapower } from "../../../src/formats/pandapower/index.js";
import { isManifest, readCase } from "../../../src/formats/readers.js";
import { cable, FEEDER, frame, members, read, saved, TRANSFORMER } from "./networks.js";

const TEXT = saved(FEEDER);

describe("a pandapower file", () => {
  const numpy = (_object) => ({ _module: "numpy", _class: "float64", _object });
  const byColumns = (rows) =>
    Object.fromEntries(Object.keys(rows[0]).map((name) => [name, { ...rows.map((row) => row[name]) }]));
  it.each([
    ["with the network in a string, as in 2.0", saved(FEEDER, JSON.stringify(members(FEEDER)))],
    ["without the network's wrapper", JSON.stringify(members(FEEDER))],
    ["as one JSON string", JSON.stringify(TEXT)],
    [
      "with a table by columns",
      saved({ ...FEEDER, line: { ...frame([]), _object: JSON.stringify(byColumns(FEEDER.line)) } }),
    ],
    ["with NumPy's numbers", saved({ ...FEEDER, f_hz: numpy("50.0"), sn_mva: numpy(1) })],
    ["with Python's NaN", TEXT.replace('"f_hz"', '"std_types": {"a": [NaN, -Infinity, "NaN\\\\"]}, "f_hz"')],
    ["with a comment and a trailing comma", TEXT.replace('"f_hz"', '/* edited */ "x": [1,], "f_hz"')],
    ["in UTF-16 with Windows' line ends", Buffer.from(`\ufeff${TEXT.replaceAll("\n", "\r\n")}`, "utf16le")],
  ])("is read %s", async (_, source) => {
    expect(await readCase(source, "net.json")).toEqual(read(FEEDER));
  });

  it("is not mistaken for a manifest that speaks of one", () => {
    expect(isManifest(TEXT, "net.json")).toBe(false);
    expect(isManifest('{"description": "two pandapowerNet feeders", "regions": []}', "system.json")).toBe(true);
  });

  const edited = (table, fields) => saved({ ...FEEDER, [table]: [{ ...FEEDER[table][0], ...fields }] });
  it.each([
    ["version 1", saved({ ...FEEDER, version: 1.6 }), /from pandapower 1\.6.*from_json/],
    ["a newer version", saved({ ...FEEDER, version: "4.0.0" }), /from pandapower 4\.0\.0/],
    ["a newer format", saved({ ...FEEDER, format_version: "10.1" }), /format 10\.1/],
    ["a file that was cut short", TEXT.slice(0, TEXT.indexOf('"f_hz"')), /line 5: the file ends in the middle/],
    ["a missing comma", TEXT.replace("50,", "50"), /line 7: this is not valid JSON/],
    ["a damaged table", TEXT.replace('\\"data\\":[[\\"Grid', "Grid"), /the bus table is damaged/],
    ["deep nesting", TEXT.replace("50", "[".repeat(1e5)), /limit of 100 levels/],
    ["deep nesting inside a table", TEXT.replace('\\"Grid\\"', "[".repeat(1e5)), /limit of 100 levels/],
    [
      "a repeated index",
      saved({ ...FEEDER, bus: [...FEEDER.bus, FEEDER.bus[1]] }),
      /bus 10 \("Busbar A"\) is listed twice/,
    ],
    ["a missing value", edited("load", { p_mw: null }), /load 0 has no p_mw/],
    ["a decimal comma", edited("load", { p_mw: "2,5" }), /load 0 has p_mw = "2,5"; give it a number/],
    ["an unknown bus", edited("sgen", { bus: 7 }), /sgen 0 \("CHP"\) has bus = 7, which the bus table lacks/],
    ["a switch beside its line", edited("switch", { et: "l", element: 1, closed: false }), /where line 1 does not end/],
    ["an impossible transformer", edited("trafo", { vkr_percent: 13 }), /trafo 0 has vkr_percent = 13 above/],
    [
      "two costs of one element",
      saved({ ...FEEDER, pwl_cost: [{ et: "sgen", element: 0 }] }),
      /prices sgen 0, as poly_cost 1/,
    ],
  ])("is refused for %s", async (_, source, message) => {
    await expect(readCase(source, "net.json")).rejects.toThrow(message);
  });

  function expectCleanOutcome(text: string): void {
    try {
      const { bus, branch } = parsePandapower(text, "fuzz");
      expect(bus.rows + branch.rows).toBeGreaterThan(0);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      expect(error.message).toMatch(/^fuzz/);
      expect(error.message).not.toMatch(/undefined|\[object/);
    }
  }

  it("survives edits anywhere in its text", () => {
    const edit = fc.tuple(fc.nat(TEXT.length), fc.nat(5), fc.constantFrom("", ...'[]{}",:\\-0e', "null", "NaN"));
    const property = fc.property(fc.array(edit, { minLength: 1, maxLength: 2 }), (edits) =>
      expectCleanOutcome(edits.reduce((all, [at, cut, text]) => all.slice(0, at) + text + all.slice(at + cut), TEXT)),
    );
    fc.assert(property, { seed: 14, numRuns: 400 });
  });

  it("survives any value in any cell or member", () => {
    const tap = { tap_side: "hv", tap_pos: 1, tap_neutral: 0, tap_step_percent: 1, tap_changer_type: "Ratio" };
    const network = {
      ...FEEDER,
      trafo: [{ ...TRANSFORMER, ...tap, lv_bus: 10, tap_dependent_impedance: true, vk_percent_characteristic: 0 }],
      characteristic: [{ object: { _object: '{"x_vals": [0, 2], "y_vals": [11, 12]}' } }],
      dcline: [cable(30, 40, { p_mw: 1, vm_from_pu: 1, vm_to_pu: 1 })],
      pwl_cost: [{ et: "dcline", element: 0, points: [[0, 1, 2]] }],
      res_bus: [{ vm_pu: 1, va_degree: 0 }],
      user_pf_options: {},
    };
    const places = Object.entries(network).flatMap(([table, rows]) => [
      [table],
      ...(Array.isArray(rows) ? ["index", ...Object.keys(rows[0])].map((column) => [table, column]) : []),
    ]);
    const values = fc.constantFrom(
      null,
      0,
      -1,
      0.5,
      1e308,
      "",
      "x",
      "inf",
      "__proto__",
      true,
      [],
      [[]],
      {},
      { _object: "[" },
      { toString: 1 },
    );
    const property = fc.property(fc.constantFrom(...places), values, ([table, column], value) => {
      const changed = column
        ? { [table]: frame(network[table].with(0, { ...network[table][0], [column]: value })) }
        : { [table]: value };
      expectCleanOutcome(saved(network, { ...members(network), ...changed }));
    });
    expect(read(network).dclinecost.rows).toBe(1);
    fc.assert(property, { seed: 14, numRuns: 600 });
  });
});
