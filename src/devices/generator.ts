import { InputError } from "../errors.js";
import type { Cost, Element, Generators } from "../grid/network.js";
import type { Device, Scope } from "./device.js";
import type { QuantityKind, Row } from "./quantity.js";

/** Its limits and costs are columns of the network, since series, changes and other devices work on them too. */
export interface AtGenerator extends Element {
  generators: [number];
}

export const ACTIVE: QuantityKind = { limits: ["pmin", "pmax"] };
export const REACTIVE: QuantityKind = { limits: ["qmin", "qmax"] };

/** The fields of an element that belongs to the generator at this position. */
export function atGenerator({ row, bus }: Generators, k: number): AtGenerator {
  return { row: row[k], buses: [bus[k]], generators: [k] };
}

export const generators: Device<AtGenerator> = {
  name: "generators",
  kind: "generator",
  noun: "generator",
  quantities: [ACTIVE, REACTIVE],

  read: ({ network, selection, first }) =>
    selection.generatorRows.map((_, k) => {
      const { row, bus } = network.generators;
      const at = first.generators + k;
      return { row: row[at], buses: [bus[at]], generators: [at], supplies: true };
    }),
  // The merged case has the generator table in any case.
  merge: () => ({ tables: {}, origins: [] }),

  state(element, scope) {
    const k = element.generators[0];
    const columns = scope.network.generators;
    const limits = columns.tightened ?? columns;
    const bus = columns.bus[k];
    const qPerP = columns.qPerP[k];
    if (Number.isNaN(qPerP)) {
      const reactiveCost = columns.reactiveCost.length > 0 ? columns.reactiveCost[k] : undefined;
      scope.variable(ACTIVE, limits.pmin[k], limits.pmax[k], columns.activeCost[k]).injectActive(bus, 1);
      scope.variable(REACTIVE, limits.qmin[k], limits.qmax[k], reactiveCost).injectReactive(bus, 1);
    } else {
      const cost = costAtPowerFactor(columns, k);
      scope.variable(ACTIVE, limits.pmin[k], limits.pmax[k], cost).injectActive(bus, 1).injectReactive(bus, qPerP);
    }
  },

  table: {
    columns: ["bus", "p", "q"],
    values(element, value, network) {
      const p = value(ACTIVE);
      const qPerP = network.generators.qPerP[element.generators[0]];
      const q = Number.isNaN(qPerP) ? value(REACTIVE) : qPerP * p;
      return [network.buses.number[element.buses[0]], network.baseMVA * p, network.baseMVA * q];
    },
  },
};

/** Adds `active`·p + `reactive`·q of a generator to a row. */
export function addOutput(row: Row, scope: Scope, k: number, active: number, reactive: number): void {
  const qPerP = scope.network.generators.qPerP[k];
  const tied = Number.isNaN(qPerP) ? 0 : qPerP;
  row.plus(scope.ofGenerator(generators, k, ACTIVE), active + tied * reactive);
  row.plus(scope.ofGenerator(generators, k, REACTIVE), reactive);
}

/** The cost of p and of q = qPerP·p together, as a function of p. */
function costAtPowerFactor({ activeCost, reactiveCost, qPerP, row }: Generators, k: number): Cost {
  const active = activeCost[k];
  const reactive: Cost | undefined = reactiveCost[k];
  if (!reactive || (reactive.kind === "polynomial" && reactive.coefficients.length === 0)) return active;
  if (active.kind === "piecewise" || reactive.kind === "piecewise") {
    throw new InputError(
      `generator ${row[k]} has a constant power factor and costs for both P and Q, which must then be ` +
        "polynomials; fold the reactive cost into the active one",
    );
  }
  const degree = Math.max(active.coefficients.length, reactive.coefficients.length);
  const coefficients = Array.from(
    { length: degree },
    (_, power) => (active.coefficients[power] ?? 0) + (reactive.coefficients[power] ?? 0) * qPerP[k] ** power,
  );
  return { kind: "polynomial", coefficients };
}
