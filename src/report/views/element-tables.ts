import type { BusResult, ElementKind, Flows, Limit } from "../../result.js";
import { DEVICE_TABLES, type DeviceRow, deviceRows } from "../device-tables.js";
import { describeLimit } from "../limit-words.js";
import { unitsOf } from "../periods.js";
import { decimalsFor, percent } from "../summary-table.js";
import type { Place, Topology } from "../topology.js";
import { demand, grouped, imports, totalPower } from "../totals.js";
import type { Viewed } from "../viewed.js";
import { bar, type TableColumn, type TableData, tableData } from "./data-table.js";
import { busName, capitalized } from "./words.js";

export const TABLE_TITLES: Record<string, string> = {
  violations: "Violations",
  sampled: "Sampled breaks",
  regions: "Regions",
  buses: "Buses",
  generators: "Generators",
  branches: "Branches",
  ties: "Ties",
  ...Object.fromEntries(DEVICE_TABLES.map(({ name, noun }) => [name, capitalized(`${noun}s`)])),
  binding: "Binding limits",
};

/** The tables that have something to show. */
export function tablesOf(result: Viewed): string[] {
  const { regions, samples } = result;
  const counts: Record<string, number | undefined> = { regions: regions.length - 1, sampled: samples?.limits.length };
  return Object.keys(TABLE_TITLES).filter((name) => (counts[name] ?? deviceRows(result, { name }).length) > 0);
}

/** A column of the rows' field `key`. */
function quantity<Key extends string>(
  title: string,
  key: Key,
  unit: string,
  digits = 3,
): TableColumn<Partial<Record<Key, number>>> {
  return { title, unit, digits, value: (row) => row[key] };
}

const NAME: TableColumn<{ name?: string; region: string }> = { title: "Name", value: ({ name }) => name };
const ROW: TableColumn<{ row: number }> = { title: "Row", value: ({ row }) => row, isLink: true };
const BUS: TableColumn<{ bus: number }> = { title: "Bus", value: ({ bus }) => bus };
const FLOWS: TableColumn<Partial<Flows>>[] = [
  quantity("P from", "pFrom", "MW"),
  quantity("Q from", "qFrom", "MVAr"),
  quantity("P to", "pTo", "MW"),
  quantity("Q to", "qTo", "MVAr"),
  { title: "Loss", unit: "MW", digits: 4, value: ({ pFrom = Number.NaN, pTo = Number.NaN }) => pFrom + pTo },
];
const LOADING: TableColumn<{ loading: number; rating?: number }>[] = [
  quantity("Rating", "rating", "MVA", 2),
  {
    title: "Loading",
    digits: 1,
    value: ({ loading }) => 100 * loading || undefined,
    cell: ({ loading }) => bar(loading, percent(loading, 1)),
  },
];

/** A device's table keeps those that it has. */
const DEVICE_COLUMNS: TableColumn<DeviceRow>[] = [
  { title: "Bus", value: ({ bus }) => bus },
  { title: "From bus", value: ({ from }) => from },
  { title: "To bus", value: ({ to }) => to },
  quantity("P", "p", "MW"),
  quantity("Q", "q", "MVAr"),
  quantity("Charge", "charge", "MW"),
  quantity("Discharge", "discharge", "MW"),
  quantity("Energy", "energy", "MWh"),
  quantity("Reserve", "reserve", "MW"),
  ...FLOWS,
];

/** One table of a result, for one region or, where `only` is empty, for all. */
export function elementTable(name: string, result: Viewed, topology: Topology, only: string): TableData {
  const isShown = (region: string): boolean => only === "" || region === only;
  const regional = <Row extends { region: string }>(
    rows: Row[],
    placeOf: (row: Row) => Place | undefined,
    columns: TableColumn<NoInfer<Row>>[],
  ): TableData => {
    const shown = rows.filter(({ region }) => isShown(region));
    const region: TableColumn<Row> = { title: "Region", value: (row) => row.region };
    return tableData(TABLE_TITLES[name], shown, topology.regions.length > 1 ? [region, ...columns] : columns, placeOf);
  };
  const atBus = ({ region, bus }: Pick<BusResult, "region" | "bus">): Place | undefined =>
    topology.placeOf({ kind: "bus", region, id: bus });
  const byRow = (kind: ElementKind) => (each: { region: string; row: number }) =>
    topology.placeOf({ kind, region: each.region, id: each.row });
  const priceAt = ({ region, bus }: Pick<BusResult, "region" | "bus">): number | undefined =>
    topology.nodes[topology.nodeAt(region, bus) ?? -1]?.lmp;
  const atLimit = (limit: Limit): Place | undefined => {
    const place = topology.placeOf(limit);
    return place && { ...place, period: limit.period };
  };
  const limitColumns: TableColumn<Limit>[] = [
    { title: "Period", value: ({ period }) => period },
    { title: "Element", value: (limit) => limit.element + busesOf(limit, topology), isLink: true },
    { title: "Limit", value: (limit) => describeLimit(limit).name },
    { title: "Bound", digits: "significant", value: ({ bound }) => bound },
  ];
  const price = { title: "Price", unit: "$/MWh", digits: 3, value: priceAt };

  switch (name) {
    case "regions":
      return regionTable(result, isShown);
    case "buses":
      return regional(topology.nodes, atBus, [
        { ...BUS, isLink: true },
        NAME,
        quantity("Voltage", "vm", "p.u.", 4),
        quantity("Angle", "va", "°"),
        quantity("Price", "lmp", "$/MWh"),
        quantity("Q price", "lmq", "$/MVArh"),
        quantity("Load", "pLoad", "MW"),
        quantity("Q load", "qLoad", "MVAr"),
        quantity("Vmin", "vMin", "p.u."),
        quantity("Vmax", "vMax", "p.u."),
        { ...quantity("Base", "baseKV", "kV"), cell: ({ baseKV = 0 }) => String(Number(baseKV.toFixed(3))) },
      ]);
    case "generators":
      return regional(result.generators, atBus, [
        ROW,
        NAME,
        BUS,
        { title: "Fuel", value: ({ fuel }) => fuel },
        quantity("P", "p", "MW"),
        quantity("Pmin", "pMin", "MW", 2),
        quantity("Pmax", "pMax", "MW", 2),
        quantity("Q", "q", "MVAr"),
        quantity("Qmin", "qMin", "MVAr", 2),
        quantity("Qmax", "qMax", "MVAr", 2),
        quantity("Marginal cost", "marginalCost", "$/MWh"),
        price,
        {
          title: "Participation",
          unit: "%",
          digits: 2,
          value: ({ participation = Number.NaN }) => 100 * participation,
        },
        quantity("Reserve up", "reserveUp", "MW"),
        quantity("Reserve down", "reserveDown", "MW"),
      ]);
    case "branches":
      return regional(result.branches, byRow("branch"), [
        ROW,
        NAME,
        { title: "From bus", value: ({ from }) => from },
        { title: "To bus", value: ({ to }) => to },
        ...FLOWS,
        ...LOADING,
      ]);
    case "ties":
      return tableData(
        TABLE_TITLES.ties,
        result.ties
          .map((tie, at) => ({ ...tie, id: at + 1 }))
          .filter(({ from, to }) => isShown(from.region) || isShown(to.region)),
        [
          { title: "Tie", value: ({ id }) => id, isLink: true },
          { title: "From", value: ({ from }) => busName(from) },
          { title: "To", value: ({ to }) => busName(to) },
          ...FLOWS,
          { title: "Price from", unit: "$/MWh", digits: 2, value: ({ from }) => priceAt(from) },
          { title: "Price to", unit: "$/MWh", digits: 2, value: ({ to }) => priceAt(to) },
          ...LOADING,
        ],
        ({ id, from }) => topology.placeOf({ kind: "tie", region: from.region, id }),
      );
    case "binding":
      return regional(result.binding, atLimit, [
        ...limitColumns,
        { title: "Margin", digits: "significant", value: ({ margin }) => margin },
        { title: "Easing it saves", digits: "significant", value: ({ price }) => price },
        { title: "Unit", value: (limit) => (Number.isNaN(limit.price) ? "" : "$/h per ") + describeLimit(limit).unit },
      ]);
    case "violations":
      return regional(result.violations, atLimit, [
        ...limitColumns,
        { title: "Value", digits: "significant", value: ({ value }) => value },
        { title: "Missed by", digits: "significant", value: ({ amount }) => amount },
        { title: "Unit", value: (limit) => describeLimit(limit).unit },
      ]);
    case "sampled":
      return regional(result.samples?.limits ?? [], atLimit, [
        ...limitColumns,
        { title: "At worst by", digits: "significant", value: ({ worst }) => worst },
        { title: "Unit", value: (limit) => describeLimit(limit).unit },
        {
          title: "Frequency",
          digits: 1,
          value: ({ frequency }) => 100 * frequency,
          cell: ({ frequency }) => bar(frequency, percent(frequency, 1)),
        },
      ]);
    default: {
      const device = DEVICE_TABLES.find((each) => each.name === name);
      return regional(deviceRows(result, { name }), (row) => device && byRow(device.kind)(row), [
        ROW,
        ...DEVICE_COLUMNS,
        { ...price, value: ({ region, bus = Number.NaN }) => priceAt({ region, bus }) },
      ]);
    }
  }
}

/** Engineers know a branch or a generator by its buses, not by its row, and a bus by its name. */
function busesOf(limit: Limit, topology: Topology): string {
  const { nodes, edges } = topology;
  const place = topology.placeOf(limit);
  if (!place) return "";
  if (place.edge === undefined) {
    const { bus, name } = nodes[place.node];
    return (limit.kind === "bus" ? "" : ` at bus ${bus}`) + (name ? ` (${name})` : "");
  }
  const { from, to } = edges[place.edge];
  const isInside = nodes[from].region === nodes[to].region;
  return isInside
    ? ` from bus ${nodes[from].bus} to ${nodes[to].bus}`
    : ` from ${busName(nodes[from])} to ${busName(nodes[to])}`;
}

function regionTable(result: Viewed, isShown: (region: string) => boolean): TableData {
  const buses = grouped(result.buses, ({ region }) => region);
  const generators = grouped(result.generators, ({ region }) => region);
  const imported = imports(result);
  const costliest = result.regions.reduce((largest, { cost }) => Math.max(largest, Math.abs(cost)), 0);
  return tableData(
    TABLE_TITLES.regions,
    result.regions.filter(({ name }) => isShown(name)),
    [
      { title: "Region", value: ({ name }) => name },
      { title: "Model", value: ({ model }) => (result.method === "power-flow" ? "" : model) },
      { title: "Buses", digits: 0, value: ({ name }) => buses.get(name)?.length },
      { title: "Demand", unit: "MW", digits: 3, value: ({ name }) => demand({ buses: buses.get(name) ?? [] }) },
      {
        title: "Generation",
        unit: "MW",
        digits: 3,
        value: ({ name }) => (buses.has(name) ? totalPower(generators.get(name) ?? []) : undefined),
      },
      { title: "Import", unit: "MW", digits: 3, value: ({ name }) => imported.get(name) },
      {
        title: result.horizon ? "Cost of all periods" : "Cost",
        unit: unitsOf(result).cost,
        digits: decimalsFor(costliest, 6, 2),
        value: ({ cost }) => cost,
      },
    ],
  );
}
