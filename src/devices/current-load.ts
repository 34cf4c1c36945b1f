// The part of a load that draws a constant current. Its other parts are the bus's Pd and Qd, and its shunt.
import type { Element } from "../grid/network.js";
import type { Device } from "./device.js";
import { type QuantityKind, UNLIMITED } from "./quantity.js";

const MAGNITUDE: QuantityKind = { limits: UNLIMITED };

/** Their sizes are columns of the buses, since whatever scales a load scales them too. */
export const currentLoads: Device = {
  name: "constantCurrentLoads",
  kind: "bus",
  noun: "bus",
  quantities: [MAGNITUDE],

  read({ network: { buses }, selection, first }) {
    const { dependent, number } = buses;
    const found: Element[] = [];
    for (let bus = first.buses, end = bus + selection.buses.rows.length; dependent && bus < end; bus++) {
      if (dependent.pCurrent[bus] || dependent.qCurrent[bus])
        found.push({ row: number[bus], buses: [bus], needsVoltages: true });
    }
    return found;
  },

  state({ buses: [bus] }, scope) {
    const { dependent } = scope.network.buses;
    scope
      .row(MAGNITUDE, -Infinity, Infinity)
      .plus(scope.voltage(bus, "magnitude"), 1)
      .injectActive(bus, -(dependent?.pCurrent[bus] ?? 0))
      .injectReactive(bus, -(dependent?.qCurrent[bus] ?? 0));
  },
};
