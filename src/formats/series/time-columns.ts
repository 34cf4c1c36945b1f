import { nameKey } from "../table/header.js";
import { type DataTable, quoted } from "../table/index.js";
import { parseNumber } from "../table/numbers.js";
import { mostFrequent } from "../table/sheet.js";
import { DAY, type DateOrder, dateOf, MINUTE, parseTimestamp, type Timestamp } from "./timestamps.js";

/** When each row begins, in milliseconds by the file's own clock; NaN where that cannot be read. */
export interface RowTimes {
  local: Float64Array;
  /** From UTC, if the file gives them. */
  offsets?: Float64Array;
  /** Without a date, the first row is on day 0. */
  hasDates: boolean;
}

export interface TimeColumns {
  /** All that say when a row is, and so hold no values. */
  columns: number[];
  /** Without them, rows are periods. */
  times?: RowTimes;
  /** A column that numbers such rows. */
  counter?: number;
}

const STAMP_NAMES = ["time", "date", "datetime", "date time", "timestamp", "time stamp", "snapshot", "zeit", "datum"];
const SLOT_NAMES = ["period", "hour", "hour ending", "he", "interval"];
const COUNTER_NAMES = [...STAMP_NAMES, ...SLOT_NAMES, "", "t", "step", "index", "timestep", "time step"];
/** What the header of a series is likely to hold. */
export const TIME_NAMES = [...STAMP_NAMES, "year", "period", "hour"];

/** A column is what its first rows say, so that one bad cell is reported as such. */
const TRIAL_ROWS = 5;

/** Finds the time columns by what they hold, whatever their names. `wanted` columns hold values. */
export function readTimeColumns(table: DataTable, wanted: number[], order: DateOrder | undefined): TimeColumns {
  const free = [...table.header.keys()].filter((column) => !wanted.includes(column));
  const keys = table.header.map(nameKey);
  const named = (...names: string[]): number | undefined => free.find((column) => names.includes(keys[column]));
  const stamps = free.flatMap((column) => {
    const read = stampReader(table, column, STAMP_NAMES.includes(keys[column]));
    const trials = Array.from(
      { length: Math.min(TRIAL_ROWS, table.rowCount) },
      (_, row) => read(row, "day-first") ?? read(row, "month-first"),
    );
    const has = (part: keyof Timestamp): boolean => trials.some((stamp) => stamp?.[part] !== undefined);
    return has("date") || has("clock")
      ? [{ column, read, hasDate: has("date"), hasClock: trials.some((stamp) => stamp?.clock) }]
      : [];
  });
  const dated = stamps.find(({ hasDate, hasClock }) => hasDate && hasClock) ?? stamps.find(({ hasDate }) => hasDate);
  const clocked = stamps.find(({ hasDate }) => !hasDate);
  const calendar = [named("year"), named("month"), named("day")].filter((column) => column !== undefined);
  const [slot, minute] = [named(...SLOT_NAMES), named("minute")];
  const counters = free.filter(
    (column) =>
      COUNTER_NAMES.includes(keys[column]) && (keys[column] !== "" || (column === 0 && /^\d+$/.test(table.text(0, 0)))),
  );
  const columns = [
    ...new Set([
      ...stamps.map(({ column }) => column),
      ...calendar,
      ...counters,
      ...(minute === undefined ? [] : [minute]),
    ]),
  ];

  if (!dated && calendar.length < 3 && !clocked)
    return { columns, counter: calendar.length > 0 ? undefined : counters[0] };
  const clocks = clocked
    ? (row: number): Timestamp | undefined => clocked.read(row, "day-first")
    : slot !== undefined && !dated?.hasClock
      ? slotReader(table, slot, minute, keys[slot])
      : undefined;
  const timesIn = (order: DateOrder): RowTimes => {
    const dates = dated
      ? (row: number): Timestamp | undefined => dated.read(row, order)
      : calendarReader(table, calendar);
    return combine(table.rowCount, dates, dated?.hasClock ? undefined : clocks);
  };
  return {
    columns,
    times: dated && !order ? inLikelyOrder(table, dated.column, timesIn) : timesIn(order ?? "day-first"),
  };
}

type Reader = (row: number) => Timestamp | undefined;

const numberAt = (table: DataTable, row: number, column: number): number => {
  const text = table.text(row, column);
  const whole = text === "" ? Number.NaN : Number(text);
  return Number.isInteger(whole) ? whole : parseNumber(text.replace(",", "."), ".");
};

/** Plain numbers are times only under a name that says so: a spreadsheet's days, 20260601, or Unix time. */
function stampReader(
  table: DataTable,
  column: number,
  isNamedTime: boolean,
): (row: number, order: DateOrder) => Timestamp | undefined {
  return (row, order) => {
    const text = table.text(row, column);
    if (!/^\d+([.,]\d+)?$/.test(text)) return parseTimestamp(text, order);
    if (!isNamedTime) return undefined;
    const value = numberAt(table, row, column);
    const split = (time: number, offset?: number): Timestamp => ({
      date: time - (time % DAY),
      clock: time % DAY,
      offset,
    });
    const daysBefore1970 = 25_569;
    if (value > daysBefore1970 && value < 3 * daysBefore1970)
      return split(Math.round(((value - daysBefore1970) * DAY) / MINUTE) * MINUTE);
    if (/^(19|20)\d{6}(\d\d){0,3}$/.test(text)) return parseTimestamp(text);
    return /^1\d{9}(\d{3})?$/.test(text) ? split(text.length > 10 ? value : 1000 * value, 0) : undefined;
  };
}

function calendarReader(table: DataTable, columns: number[]): Reader | undefined {
  if (columns.length < 3) return undefined;
  const [year, month, day] = columns;
  return (row) => ({
    date: dateOf(numberAt(table, row, year), numberAt(table, row, month), numberAt(table, row, day)),
  });
}

/** Hours of the day, or its periods: as many as the highest number, which RTS-GMLC leaves to be found. */
function slotReader(table: DataTable, column: number, minutes: number | undefined, name: string): Reader {
  const slots = Array.from({ length: table.rowCount }, (_, row) => numberAt(table, row, column));
  const isHour = name.startsWith("h");
  const first = slots.includes(0) || (name === "hour" && !slots.includes(24)) ? 0 : 1;
  // The last of a day is followed by the first of the next, whereas a mistyped one is not.
  const lasts = slots.filter((slot, row) => slot >= first && slots[row + 1] === first);
  const counts = (lasts.length > 0 ? lasts : slots).map((slot) => slot + 1 - first).filter((count) => count > 0);
  const perDay = isHour
    ? 24
    : lasts.length > 0
      ? (mostFrequent(counts) ?? 24)
      : counts.reduce((a, b) => Math.max(a, b), 1);
  if (!isHour && (24 * 60) % perDay !== 0) {
    const cure = "Give whole days, or a column of timestamps";
    throw table.error(
      `column ${quoted(table.header[column])} counts ${perDay} in a day, so their length is unknown. ${cure}.`,
    );
  }
  return (row) => ({
    clock: ((slots[row] - first) * DAY) / perDay + (minutes === undefined ? 0 : numberAt(table, row, minutes) * MINUTE),
  });
}

function combine(count: number, dates: Reader | undefined, clocks: Reader | undefined): RowTimes {
  const [local, offsets] = [new Float64Array(count), new Float64Array(count)];
  let [day, previous, withOffset] = [0, -1, 0];
  for (let row = 0; row < count; row++) {
    const dated = dates?.(row);
    const timed = clocks ? clocks(row) : dated;
    const clock = timed ? (timed.clock ?? 0) : Number.NaN;
    if (clock < previous - DAY / 2) day += DAY;
    if (clock >= 0) previous = clock;
    const date = dates ? (dated?.date ?? Number.NaN) : day;
    local[row] = Math.abs(clock) <= 2 * DAY ? date + clock : Number.NaN;
    offsets[row] = timed?.offset ?? Number.NaN;
    if (timed?.offset !== undefined) withOffset++;
  }
  return { local, offsets: 2 * withOffset > count ? offsets : undefined, hasDates: dates !== undefined };
}

/** 01/02/2026 is read in the order that makes all rows dates, or else in which one day follows another. */
function inLikelyOrder(table: DataTable, column: number, timesIn: (order: DateOrder) => RowTimes): RowTimes {
  const dayFirst = timesIn("day-first");
  const mayDiffer = dayFirst.local.some((_, row) => /^\D*\d\d?[-/ ]\d/.test(table.text(row, column)));
  if (!mayDiffer) return dayFirst;
  const monthFirst = timesIn("month-first");
  const differing = dayFirst.local.findIndex((time, row) => !Object.is(time, monthFirst.local[row]));
  if (differing < 0) return dayFirst;

  const readable = ({ local }: RowTimes): number => local.filter((time) => !Number.isNaN(time)).length;
  const nights = ({ local }: RowTimes): number =>
    local.filter(
      (time, row) =>
        Math.abs(time - local[row - 1]) < DAY && Math.floor(time / DAY) !== Math.floor(local[row - 1] / DAY),
    ).length;
  const lead = readable(dayFirst) - readable(monthFirst) || nights(dayFirst) - nights(monthFirst);
  if (lead !== 0) return lead > 0 ? dayFirst : monthFirst;
  const cure = 'Write dates as 2026-01-31, or give the series "dates": "day-first" or "month-first"';
  throw table.error(
    `the date ${quoted(table.text(differing, column))} is ambiguous: its day may come first, or its month. ${cure}.`,
    differing,
  );
}
