// A toy device, whole in this file. `mpc.heater = [bus MW worth]` draws up to so many MW, worth so many $/MWh.
import type { Device } from "../../src/devices/device.js";
import type { QuantityKind } from "../../src/devices/quantity.js";
import type { Element } from "../../src/grid/network.js";
import { polynomialCost } from "../../src/grid/tables/costs.js";
import { rowsOf } from "../../src/grid/tables/table.js";
import type { ElementKind } from "../../src/result.js";

interface Heater extends Element {
  megawatts: number;
  worth: number;
}

const DRAW: QuantityKind = { limits: ["pmin", "pmax"] };

export const heaters: Device<Heater> = {
  name: "heaters",
  kind: "heater" as ElementKind,
  noun: "heater",
  fields: ["heater"],
  quantities: [DRAW],

  read(source) {
    const table = source.field("heater");
    if (!table) return [];
    return rowsOf(table).flatMap(([number, megawatts, worth], row) => {
      const bus = source.bus(number, () => source.caseError(table, row, `heater ${row + 1} is at an unknown bus`));
      return bus === undefined ? [] : { row: row + 1, buses: [bus], megawatts, worth };
    });
  },

  state({ buses: [bus], megawatts, worth }, scope) {
    const { baseMVA } = scope.network;
    scope.variable(DRAW, 0, megawatts / baseMVA, polynomialCost([-worth, 0], baseMVA)).injectActive(bus, -1);
  },

  table: { columns: ["p"], values: (_, value, { baseMVA }) => [baseMVA * value(DRAW)] },
};
