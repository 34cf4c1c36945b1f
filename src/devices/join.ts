// A closed switch, or a branch without impedance. Its ends have one voltage, and it carries whatever that takes.
import { DisjointSets } from "../grid/disjoint-sets.js";
import { isJoin, shortBranches } from "../grid/joins.js";
import type { Element } from "../grid/network.js";
import type { Device } from "./device.js";
import { type QuantityKind, UNLIMITED } from "./quantity.js";

/** It stays among the network's branches too, for its charging. */
interface Join extends Element {
  rate: number;
  /** Whether other joins already give its ends one voltage. */
  closesLoop: boolean;
}

/** From its from end to its to end. */
export const ACTIVE_FLOW: QuantityKind = { limits: UNLIMITED };
export const REACTIVE_FLOW: QuantityKind = { limits: UNLIMITED };
const ANGLE_ACROSS: QuantityKind = { limits: UNLIMITED };
const MAGNITUDE_ACROSS: QuantityKind = { limits: UNLIMITED };
/** Only rows can be squared. */
const RATED_ACTIVE: QuantityKind = { limits: UNLIMITED };
const RATED_REACTIVE: QuantityKind = { limits: UNLIMITED };
const LOADING: QuantityKind = { limits: [undefined, "rating-from"] };

export const joins: Device<Join> = {
  name: "joins",
  kind: "branch",
  noun: "branch",
  quantities: [ACTIVE_FLOW, REACTIVE_FLOW, ANGLE_ACROSS, MAGNITUDE_ACROSS, RATED_ACTIVE, RATED_REACTIVE, LOADING],

  read({ network: { branches }, selection, first }) {
    const found: Join[] = [];
    let sets: DisjointSets | undefined;
    for (const k of shortBranches(branches, first.branches, first.branches + selection.branches.rows.length)) {
      if (!isJoin(branches, k)) continue;
      const ends = [branches.from[k], branches.to[k]];
      sets ??= new DisjointSets(selection.buses.rows.length);
      const [from, to] = ends.map((bus) => bus - first.buses);
      const closesLoop = !sets.join(from, to);
      found.push({ row: branches.row[k], buses: ends, needsVoltages: true, rate: branches.rate[k], closesLoop });
    }
    return found;
  },

  state({ buses: [from, to], rate, closesLoop }, scope) {
    const p = scope.variable(ACTIVE_FLOW, -Infinity, Infinity).injectActive(from, -1).injectActive(to, 1);
    const q = scope.variable(REACTIVE_FLOW, -Infinity, Infinity).injectReactive(from, -1).injectReactive(to, 1);
    if (!closesLoop) {
      scope.row(ANGLE_ACROSS, 0, 0).plus(scope.voltage(from, "angle"), 1).plus(scope.voltage(to, "angle"), -1);
      scope
        .row(MAGNITUDE_ACROSS, 0, 0)
        .plus(scope.voltage(from, "magnitude"), 1)
        .plus(scope.voltage(to, "magnitude"), -1);
    }
    if (rate === Infinity) return;
    const active = scope.row(RATED_ACTIVE, -Infinity, Infinity).plus(p, 1);
    const reactive = scope.row(RATED_REACTIVE, -Infinity, Infinity).plus(q, 1);
    scope
      .row(LOADING, -Infinity, rate / 2)
      .plusSquares(0.5 / rate, active, reactive, scope.currentLimits ? from : undefined);
  },

  // The merged case has them among its branches.
  merge: () => ({ tables: {}, origins: [] }),
};
