import { InputError } from "../errors.js";
import { show } from "../grid/messages.js";
import { cell } from "../grid/tables/table.js";
import type { Device, Scope } from "./device.js";
import { type Quantity, type QuantityKind, UNLIMITED } from "./quantity.js";
import { type Battery, mergeBatteries, readBatteries, STORAGE } from "./storage-data.js";

const CHARGE: QuantityKind = { limits: [undefined, "charge-max"], overstepped: ["discharge-max", "charge-max"] };
const DISCHARGE: QuantityKind = { limits: [undefined, "discharge-max"], overstepped: ["charge-max", "discharge-max"] };
/** Without losses in the cells, one variable serves for both directions. */
const NET_DISCHARGE: QuantityKind = { limits: ["charge-max", "discharge-max"] };
const REACTIVE: QuantityKind = { limits: ["qmin", "qmax"] };
const ENERGY: QuantityKind = { limits: ["energy-min", "energy-max"], aliases: ["final-energy"], energy: true };
/** What a converter injects. */
const GRID_ACTIVE: QuantityKind = { limits: UNLIMITED };
const GRID_REACTIVE: QuantityKind = { limits: UNLIMITED };
const LOADING: QuantityKind = { limits: [undefined, "rating"] };

/** Per unit times hours. An energy that an earlier solve gave may lie this far outside its limits. */
const ENERGY_TOLERANCE = 1e-5;

export const storage: Device<Battery> = {
  name: "storage",
  kind: "storage",
  noun: "storage unit",
  fields: ["storage"],
  quantities: [CHARGE, DISCHARGE, NET_DISCHARGE, REACTIVE, ENERGY, GRID_ACTIVE, GRID_REACTIVE, LOADING],
  read: readBatteries,
  merge: mergeBatteries,

  change(batteries, changes, { network, find }) {
    const changed = changes.storage ? [...batteries] : batteries;
    for (const entry of changes.storage ?? []) {
      const k = find(entry);
      if (k === undefined) continue;
      const { energyMin, energyMax } = batteries[k];
      const given = entry.energy / network.baseMVA;
      const energy = Math.min(Math.max(given, energyMin), energyMax);
      if (!(Math.abs(given - energy) <= ENERGY_TOLERANCE)) {
        const range = [energyMin, energyMax].map((limit) => show(limit * network.baseMVA)).join(" and ");
        throw new InputError(
          `the new energy of storage unit ${entry.row} is ${entry.energy}; it must lie between ${range} MWh`,
        );
      }
      changed[k] = { ...batteries[k], energy };
    }
    return changed;
  },

  state(unit, scope) {
    const lossless = unit.chargeEfficiency === 1 && unit.dischargeEfficiency === 1;
    const charge = lossless ? undefined : scope.variable(CHARGE, 0, unit.chargeMax);
    const discharge = lossless
      ? scope.variable(NET_DISCHARGE, -unit.chargeMax, unit.dischargeMax)
      : scope.variable(DISCHARGE, 0, unit.dischargeMax);
    if (charge) scope.exclude(charge, discharge);
    connect(unit, scope, charge, discharge, scope.variable(REACTIVE, unit.qMin, unit.qMax));

    const endsHigher = scope.period === scope.periods - 1 && unit.finalEnergy > unit.energyMin;
    const energy = scope.row(ENERGY, endsHigher ? unit.finalEnergy : unit.energyMin, unit.energyMax);
    if (endsHigher) energy.limits = ["final-energy", "energy-max"];
    energy.plus(charge, scope.hours * unit.chargeEfficiency).plus(discharge, -scope.hours / unit.dischargeEfficiency);
    energy.plus(scope.earlier(ENERGY), 1).plusConstant(scope.period === 0 ? unit.energy : 0);
  },

  table: {
    columns: ["bus", "p", "q", "charge", "discharge", "energy"],
    values(unit, value, { buses, baseMVA }) {
      // An interior point keeps a trace of both directions.
      const net = value(NET_DISCHARGE) + value(DISCHARGE) - value(CHARGE);
      const injected = hasConverter(unit) ? [value(GRID_ACTIVE), value(GRID_REACTIVE)] : [net, value(REACTIVE)];
      const figures = [...injected, Math.max(-net, 0), Math.max(net, 0), value(ENERGY)];
      return [buses.number[unit.buses[0]], ...figures.map((figure) => baseMVA * figure)];
    },
  },

  flow: {
    // A unit of the case draws what its row says. One that a manifest adds is idle.
    terminals({ row, buses: [bus] }, { fields }, { baseMVA }) {
      const table = fields?.storage;
      const injected = (column: number): number =>
        table && row <= table.rows ? 0 - cell(table, row - 1, column) / baseMVA : 0;
      const q = injected(STORAGE.q);
      return [{ bus, p: injected(STORAGE.p), q, qmin: q, qmax: q, vm: 0 }];
    },
    values: ([{ bus, p, q }], { buses, baseMVA }, { energy }) => [
      buses.number[bus],
      ...[p, q, Math.max(-p, 0), Math.max(p, 0), energy].map((figure) => baseMVA * figure),
    ],
  },
};

function hasConverter({ r, x, pLoss, qLoss, rating, chargeMax, dischargeMax, qMin, qMax }: Battery): boolean {
  const largest = Math.hypot(Math.max(chargeMax, dischargeMax), Math.max(Math.abs(qMin), Math.abs(qMax)));
  return r !== 0 || x !== 0 || pLoss !== 0 || qLoss !== 0 || rating < largest;
}

/** The bus gets what the cells give, less the standing loss and (r + jx)·|current|². */
function connect(unit: Battery, scope: Scope, charge: Quantity | undefined, discharge: Quantity, q: Quantity): void {
  const [bus] = unit.buses;
  if (!hasConverter(unit)) {
    charge?.injectActive(bus, -1);
    discharge.injectActive(bus, 1);
    q.injectReactive(bus, 1);
    return;
  }
  const active = scope.row(GRID_ACTIVE, -Infinity, Infinity).injectActive(bus, 1);
  const reactive = scope.row(GRID_REACTIVE, -Infinity, Infinity).injectReactive(bus, 1);
  active.plus(discharge, 1).plus(charge, -1).plusConstant(-unit.pLoss).plusSquares(-unit.r, active, reactive, bus);
  reactive.plus(q, 1).plusConstant(-unit.qLoss).plusSquares(-unit.x, active, reactive, bus);
  // (|s|² − rating²) / (2·rating) has the unit of power.
  const { rating } = unit;
  if (rating < Infinity) scope.row(LOADING, -Infinity, rating / 2).plusSquares(0.5 / rating, active, reactive);
}
