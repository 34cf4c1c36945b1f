// MATPOWER's fixed zonal reserves: generators offer headroom at a price, and each zone needs so much of it.
import type { Element } from "../grid/network.js";
import type { Table } from "../grid/system.js";
import { GEN } from "../grid/tables/columns.js";
import { polynomialCost } from "../grid/tables/costs.js";
import { cell, emptyTable } from "../grid/tables/table.js";
import type { Device } from "./device.js";
import { type AtGenerator, addOutput, atGenerator } from "./generator.js";
import type { QuantityKind } from "./quantity.js";
import type { Source } from "./source.js";

interface Offer extends AtGenerator {
  maximum: number;
  /** $/MWh */
  price: number;
}

interface Zone extends Element {
  generators: number[];
  requirement: number;
}

const RESERVE: QuantityKind = { limits: [undefined, "reserve-max"], overstepped: ["pmax", "reserve-max"] };
const HEADROOM: QuantityKind = { limits: [undefined, "reserve-headroom"] };
const TOTAL: QuantityKind = { limits: ["requirement", undefined] };

export const reserves: Device<Offer> = {
  name: "reserves",
  kind: "generator",
  noun: "generator",
  fields: ["reserves.zones", "reserves.req", "reserves.cost", "reserves.qty"],
  toggle: "reserves",
  quantities: [RESERVE, HEADROOM],
  read: readOffers,

  withoutCosts(source) {
    const cost = source.fields?.["reserves.cost"];
    if (!cost) return source;
    return { ...source, fields: { ...source.fields, "reserves.cost": emptyTable(cost.rows, cost.columns) } };
  },

  state({ generators: [k], maximum, price }, scope) {
    const { generators, baseMVA } = scope.network;
    const range = generators.pmax[k] - generators.pmin[k];
    const reserve = scope.variable(RESERVE, 0, range > 0 ? maximum : 0, polynomialCost([price, 0], baseMVA));
    if (reserve.isFixed) return;
    addOutput(scope.row(HEADROOM, -Infinity, generators.pmax[k]).plus(reserve, 1), scope, k, 1, 0);
  },

  table: {
    columns: ["bus", "reserve"],
    values: (offer, value, { buses, baseMVA }) => [buses.number[offer.buses[0]], baseMVA * value(RESERVE)],
  },
};

export const reserveZones: Device<Zone> = {
  name: "reserveZones",
  kind: "reserve-zone",
  noun: "reserve zone",
  quantities: [TOTAL],

  read(source) {
    const zones = zonesOf(source);
    if (!zones) return [];
    const required = list(source, "req", zones, [zones.rows], "zone");
    const inService = [...source.generators()].filter(([row]) => row < zones.columns);
    return Array.from(required).flatMap((megawatts, zone) => {
      if (megawatts <= 0) return [];
      const generators = inService.filter(([row]) => cell(zones, zone, row) !== 0).map(([, k]) => k);
      if (generators.length === 0) {
        throw source.caseError(
          zones,
          zone,
          `reserve zone ${zone + 1} needs ${megawatts} MW but has no generator in service`,
        );
      }
      const buses = generators.map((k) => source.network.generators.bus[k]);
      return { row: zone + 1, buses, generators, requirement: megawatts / source.network.baseMVA };
    });
  },

  state({ generators, requirement }, scope) {
    const total = scope.row(TOTAL, requirement, Infinity);
    for (const k of generators) total.plus(scope.ofGenerator(reserves, k, RESERVE), 1);
  },
};

function zonesOf(source: Source): Table | undefined {
  const zones = source.field("reserves.zones");
  const { rows } = source.case.gen;
  if (!zones || (zones.columns === rows && zones.values.every((member) => member === 0 || member === 1))) return zones;
  throw source.caseError(
    zones,
    0,
    `reserves.zones needs a row for each zone, with a 0 or 1 for each of ${rows} generators`,
  );
}

function list(source: Source, name: string, zones: Table, lengths: number[], each: string): Float64Array {
  const table = source.field(`reserves.${name}`);
  const allowed = (value: number): boolean => Number.isFinite(value) || (name === "qty" && value > 0);
  if (table && lengths.includes(table.values.length) && table.values.every(allowed)) return table.values;
  throw source.caseError(
    table ?? zones,
    0,
    `reserves.${name} needs a finite number for each ${each} (${lengths.join(" or ")})`,
  );
}

function readOffers(source: Source): Offer[] {
  const zones = zonesOf(source);
  if (!zones) return [];
  const { gen } = source.case;
  const members = new Set(Array.from(zones.values.keys()).flatMap((at) => (zones.values[at] ? at % gen.rows : [])));
  const rows = [...members].sort((first, second) => first - second);
  const lengths = [...new Set([gen.rows, rows.length])];
  const each = "generator, or each one in a zone";
  const prices = list(source, "cost", zones, lengths, each);
  const quantities = source.field("reserves.qty") && list(source, "qty", zones, lengths, each);
  const inService = source.generators();
  return rows.flatMap((row, member) => {
    const k = inService.get(row);
    if (k === undefined) return [];
    const entry = (values: Float64Array): number => values[values.length === gen.rows ? row : member];
    const ramp = gen.columns > GEN.ramp10 ? cell(gen, row, GEN.ramp10) : 0;
    const maximum = Math.min(ramp || Infinity, quantities ? entry(quantities) : Infinity) / source.network.baseMVA;
    if (maximum < 0) throw source.caseError(gen, row, `generator ${row + 1} has a negative RAMP_10 or reserves.qty`);
    return { ...atGenerator(source.network.generators, k), maximum, price: entry(prices) };
  });
}
