import type { PeriodResult } from "../result.js";
import { horizonSize, periodsOf, startOf } from "./periods.js";
import { type Column, decimalsFor, fixed, table } from "./summary-table.js";
import { demand, extremes, total, totalPower } from "./totals.js";
import type { Viewed } from "./viewed.js";

/** A day of hours has a row for each. Longer horizons have several periods to a row. */
const MAX_ROWS = 24;

interface Span {
  first: number;
  periods: PeriodResult[];
}

/** Cost, demand, price range and storage use by period. */
export function periodTable(result: Viewed): string[] {
  const periods = periodsOf(result);
  if (!result.horizon || periods.length < 2) return [];
  const length = Math.ceil(periods.length / MAX_ROWS);
  const spans = Array.from({ length: Math.ceil(periods.length / length) }, (_, row) => ({
    first: row * length,
    periods: periods.slice(row * length, (row + 1) * length),
  }));
  const mean = (value: (period: PeriodResult) => number) => (span: Span) =>
    total(span.periods, value) / span.periods.length;
  const amount = (title: string, digits: number, value: (span: Span) => number): Column<Span> | false => {
    const largest = Math.max(...spans.map((span) => Math.abs(value(span))));
    return !Number.isNaN(largest) && { title, cell: (span) => fixed(value(span), decimalsFor(largest, digits, 2)) };
  };
  const prices = (span: Span): string => {
    const ends = span.periods.flatMap((period) => extremes(period, "lmp")?.map(({ value }) => value) ?? []);
    return `${fixed(Math.min(...ends), 2)} to ${fixed(Math.max(...ends), 2)}`;
  };
  const numbers = ({ first, periods: { length } }: Span): string =>
    length > 1 ? `${first + 1}-${first + length}` : String(first + 1);
  const stored = (span: Span): number => total(span.periods[span.periods.length - 1].storage, ({ energy }) => energy);
  const hasStorage = result.storage.length > 0;
  const columns: (Column<Span> | false)[] = [
    { title: "period", cell: numbers },
    startOf(result, 0) !== undefined && { title: "from", cell: ({ first }) => startOf(result, first) ?? "" },
    amount(
      "cost $/h",
      6,
      mean(({ objective }) => objective),
    ),
    amount(
      "demand MW",
      4,
      mean((period) => demand(period)),
    ),
    { title: result.buses.length > 0 ? "prices $/MWh" : "prices at ties $/MWh", cell: prices },
    hasStorage &&
      amount(
        "from storage MW",
        4,
        mean(({ storage }) => totalPower(storage)),
      ),
    hasStorage && amount("stored MWh", 4, stored),
  ];
  const heading = horizonSize(result.horizon) + (length > 1 ? `, as means of ${length}` : "");
  return table(
    heading,
    columns.filter((column) => column !== false),
    spans,
  );
}
