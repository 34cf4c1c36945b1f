import { DEVICES, resultRowsOf } from "../devices/registry.js";
import type { FlowResult, LimitName, Tables, Violation } from "../result.js";

type Period = Pick<FlowResult, keyof Tables>;
type Row = Partial<Record<string, number>>;

/** The field of an element's row that a limit bounds, and the field that holds the bound, where one does. */
const FIELDS: Partial<Record<LimitName, [value: string | undefined, bound?: string]>> = {
  vmin: ["vm", "vMin"],
  vmax: ["vm", "vMax"],
  pmin: ["p", "pMin"],
  pmax: ["p", "pMax"],
  qmin: ["q", "qMin"],
  qmax: ["q", "qMax"],
  "rating-from": [undefined, "rating"],
  "rating-to": [undefined, "rating"],
  angmin: ["angle"],
  angmax: ["angle"],
  "charge-max": ["charge"],
  "discharge-max": ["discharge"],
  "energy-min": ["energy"],
  "energy-max": ["energy"],
  "final-energy": ["energy"],
};
const LOWER = /min|final|down/;

/** Says of each violation where its limit lies and what the quantity comes to, as far as the tables tell. */
export function addBounds(violations: Violation[], periods: Period[], hasMargins = false): void {
  const isNamed = namedBy(violations);
  const directories: Map<string, Row>[] = [];
  const rowsOf = (period: number): Map<string, Row> => {
    directories[period] ??= directoryOf(periods[period - 1], isNamed);
    return directories[period];
  };
  for (const violation of violations) {
    const { kind, region, id, limit, amount, period = 1 } = violation;
    const rows = rowsOf(period);
    const row = rows.get(keyOf(kind, region, id)) ?? rows.get(keyOf(kind, "", id));
    if (!row) continue;
    const [valueField = "", boundField = ""] = FIELDS[limit] ?? [];
    const excess = LOWER.test(limit) ? -amount : amount;
    const before =
      limit.startsWith("ramp") && period > 1 ? rowsOf(period - 1).get(keyOf(kind, region, id))?.p : undefined;
    const value = before === undefined ? row[valueField] : Number(row.p) - before;
    const bound = row[boundField] ?? (value === undefined || hasMargins ? undefined : value - excess);
    // Under a risk the excess includes the margin, which the row's own value lacks, so only a stated bound will do.
    if (bound !== undefined) Object.assign(violation, { bound, value: bound + excess });
  }
}

function keyOf(kind: string, region: string, id: number): string {
  return `${kind} ${id} ${region}`;
}

type IsNamed = (kind: string, region: string, id: number) => boolean;

/** Keying every row of a large grid would take as long as its power flow. An angle limit needs its buses too. */
function namedBy(violations: Violation[]): IsNamed {
  const named: Record<string, Map<number, Set<string>>> = {};
  for (const { kind, id, region } of violations) {
    named[kind] ??= new Map();
    named[kind].set(id, (named[kind].get(id) ?? new Set<string>()).add(region));
  }
  const hasAngles = violations.some(({ limit }) => limit.startsWith("ang"));
  return (kind, region, id) => {
    const regions = named[kind]?.get(id);
    return (kind === "bus" && hasAngles) || (regions !== undefined && (kind === "branch" || regions.has(region)));
  };
}

/** A tie, and a branch that a split cuts, belong to no one region. */
function directoryOf(tables: Period, isNamed: IsNamed): Map<string, Row> {
  const rows = new Map<string, Row>();
  for (const { region, bus, vm, va, vMin, vMax } of tables.buses)
    if (isNamed("bus", region, bus)) rows.set(keyOf("bus", region, bus), { vm, va, vMin, vMax });
  const angleAt = (region: string, bus: number): number => rows.get(keyOf("bus", region, bus))?.va ?? Number.NaN;
  const branchRow = (rating: number | undefined, angle: number): Row => ({
    rating,
    angle: Number.isNaN(angle) ? undefined : angle,
  });
  for (const { region, row, from, to, rating } of tables.branches) {
    if (!isNamed("branch", region, row)) continue;
    const branch = branchRow(rating, angleAt(region, from) - angleAt(region, to));
    rows.set(keyOf("branch", region, row), branch).set(keyOf("branch", "", row), branch);
  }
  for (const [at, { rating }] of tables.ties.entries()) rows.set(keyOf("tie", "", at + 1), { rating });
  for (const device of DEVICES.toReversed()) {
    for (const row of resultRowsOf(tables as Tables, device))
      if (isNamed(device.kind, row.region, row.row)) rows.set(keyOf(device.kind, row.region, row.row), row);
  }
  return rows;
}
