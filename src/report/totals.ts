import type { BusResult, Flows, Tables, TieResult } from "../result.js";
import { DEVICE_TABLES, deviceRows, isLink } from "./device-tables.js";

export function total<Row>(rows: Row[], value: (row: Row) => number): number {
  return rows.reduce((sum, row) => sum + value(row), 0);
}

export function totalPower(rows: { p: number }[]): number {
  return total(rows, ({ p }) => p);
}

/** NaN where the result does not hold the loads. */
export function demand({ buses }: Pick<Tables, "buses">, key: "pLoad" | "qLoad" = "pLoad"): number {
  return buses.some((bus) => bus[key] !== undefined) ? total(buses, (bus) => bus[key] ?? 0) : Number.NaN;
}

export function losses(tables: Tables): number {
  const links = DEVICE_TABLES.flatMap((device) => deviceRows(tables, device).filter(isLink));
  return total<Flows>([...tables.branches, ...ownTies(tables), ...links], ({ pFrom, pTo }) => pFrom + pTo);
}

/** The ties that are not among the branches too, as those of a split case are. */
function ownTies({ ties, branches }: Tables): TieResult[] {
  const key = (from: number, to: number, { pFrom, qFrom }: Flows): string => [from, to, pFrom, qFrom].join();
  const starts = new Set(ties.map(({ from }) => from.bus));
  const listed = new Set(branches.filter(({ from }) => starts.has(from)).map((each) => key(each.from, each.to, each)));
  return ties.filter((tie) => !listed.has(key(tie.from.bus, tie.to.bus, tie)));
}

export type Reading = Pick<BusResult, "region" | "bus"> & { value: number };

/** The lowest and the highest among the buses with a voltage. Where all interiors are private, prices are the ties'. */
export function extremes(
  { buses, ties }: Pick<Tables, "buses" | "ties">,
  key: "lmp" | "vm",
): [Reading, Reading] | undefined {
  let found: [Reading, Reading] | undefined;
  const consider = ({ region, bus }: Omit<Reading, "value">, value: number): void => {
    if (!Number.isFinite(value)) return;
    found ??= [
      { region, bus, value },
      { region, bus, value },
    ];
    if (value < found[0].value) found[0] = { region, bus, value };
    if (value > found[1].value) found[1] = { region, bus, value };
  };
  for (const bus of buses) if (bus.vm > 0) consider(bus, bus[key]);
  if (buses.length > 0 || key === "vm") return found;
  for (const { from, to, lmpFrom, lmpTo } of ties) {
    consider(from, lmpFrom);
    consider(to, lmpTo);
  }
  return found;
}

/** What the loads pay for a MWh, on average. */
export function meanPrice({ buses }: Tables): number {
  const consumers = buses.filter(({ pLoad = 0, vm }) => pLoad > 0 && vm > 0);
  return total(consumers, ({ pLoad = 0, lmp }) => pLoad * lmp) / demand({ buses: consumers });
}

/** The rows of each group, by its key. */
export function grouped<Row, Key>(rows: Row[], keyOf: (row: Row) => Key): Map<Key, Row[]> {
  const groups = new Map<Key, Row[]>();
  for (const row of rows) {
    const group = groups.get(keyOf(row));
    if (group) group.push(row);
    else groups.set(keyOf(row), [row]);
  }
  return groups;
}

/** What flows into each region over its ties, in MW. */
export function imports({ ties }: Tables): Map<string, number> {
  const sums = new Map<string, number>();
  for (const { from, to, pFrom, pTo } of ties) {
    sums.set(from.region, (sums.get(from.region) ?? 0) - pFrom);
    sums.set(to.region, (sums.get(to.region) ?? 0) - pTo);
  }
  return sums;
}
