import { MAX_CELL_LENGTH } from "../table/sheet.js";

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

export type DateOrder = "day-first" | "month-first";

/** What a cell says of a time. Milliseconds; the date counts from 1970, as if it were in UTC. */
export interface Timestamp {
  date?: number;
  /** Since midnight. */
  clock?: number;
  /** Of the clock from UTC. */
  offset?: number;
}

const MONTHS = [
  "january",
  "february",
  "march",
  "april",
  "may",
  "june",
  "july",
  "august",
  "september",
  "october",
  "november",
  "december",
];
/** In hours. Abbreviations that mean different things in different countries, as CST and IST do, are left out. */
const ZONES: Record<string, number> = {
  z: 0,
  utc: 0,
  gmt: 0,
  wet: 0,
  west: 1,
  cet: 1,
  cest: 2,
  mez: 1,
  mesz: 2,
  eet: 2,
  eest: 3,
  est: -5,
  edt: -4,
  mst: -7,
  mdt: -6,
  pst: -8,
  pdt: -7,
};

const CLOCK =
  /(?:^|[\st_,]+)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))?\s*(?:([ap])\.?m\.?)?\s*([a-z]*)\s*(?:([-+−])(\d\d?):?(\d\d)?)?$/;
const COMPACT = /^(\d{4})(\d\d)(\d\d)(?:[t :]?(\d\d)(\d\d)?(\d\d)?)?(z|[-+]\d{4})?$/;
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+/;

/**
 * Reads a date, a time of day or both; undefined if `cell` is neither. `order` settles 01/02/2026; dates with dots
 * are day-first everywhere. Of a span, as market operators write them, it reads the beginning.
 */
export function parseTimestamp(cell: string, order: DateOrder = "day-first"): Timestamp | undefined {
  if (cell.length > MAX_CELL_LENGTH) return undefined;
  const text = cell
    .toLowerCase()
    .replace(/(?<=:\d\d.*)\s[-–]\s.*:\d\d.*$/, "")
    .replace(WEEKDAY, "")
    .replace(COMPACT, (_, y, m, d, hour, minute = "00", second = "00", zone = "") =>
      hour === undefined ? `${y}-${m}-${d}` : `${y}-${m}-${d} ${hour}:${minute}:${second}${zone}`,
    );
  const match = CLOCK.exec(text);
  const written = match ? text.slice(0, match.index) : text;
  const date = match && written === "" ? undefined : parseDate(written, order);
  if (Number.isNaN(date)) return undefined;
  if (!match) return { date };

  const [, hours, minutes, seconds = "0", half, zone, sign, offsetHours, offsetMinutes = "0"] = match;
  const hour = half ? (Number(hours) % 12) + (half === "p" ? 12 : 0) : Number(hours);
  const second = Number(seconds.replace(",", "."));
  // Spreadsheets count in fractions of a day, and show 01:00 as 00:59:59.999.
  const clock = hour * HOUR + Number(minutes) * MINUTE + Math.round(second) * 1000;
  if (clock > DAY || Number(minutes) > 59 || second > 60 || (half && Number(hours) > 12)) return undefined;
  if (zone !== "" && !Object.hasOwn(ZONES, zone)) return undefined;
  if (!sign) return { date, clock, offset: zone === "" ? undefined : ZONES[zone] * HOUR };
  if (Number(offsetHours) > 14 || Number(offsetMinutes) > 59) return undefined;
  return {
    date,
    clock,
    offset: (sign === "+" ? 1 : -1) * (Number(offsetHours) * HOUR + Number(offsetMinutes) * MINUTE),
  };
}

function parseDate(text: string, order: DateOrder): number {
  const parts = text.replace(/(?<=\d)(st|nd|rd|th)\b|\.$/, "").split(/[-/.,\s]+/);
  if (parts.length !== 3) return Number.NaN;
  const [first, second, third] = parts;
  if (/^\d{4}$/.test(first)) return dateOf(Number(first), monthOf(second), dayOf(third));
  if (!/^(\d\d){1,2}$/.test(third)) return Number.NaN;
  const year = Number(third) + (third.length > 2 ? 0 : Number(third) < 69 ? 2000 : 1900);
  const isMonthFirst = /^\D/.test(first) || (/^\d/.test(second) && order === "month-first" && !text.includes("."));
  return isMonthFirst ? dateOf(year, monthOf(first), dayOf(second)) : dateOf(year, monthOf(second), dayOf(first));
}

const dayOf = (text: string): number => (/^\d\d?$/.test(text) ? Number(text) : Number.NaN);

function monthOf(text: string): number {
  return text.length < 3 ? dayOf(text) : MONTHS.findIndex((name) => name.startsWith(text)) + 1;
}

/** NaN for a day that no calendar has. */
export function dateOf(year: number, month: number, day: number): number {
  if (!(Number.isInteger(year + month + day) && year >= 1000 && year <= 9999 && month >= 1 && month <= 12 && day >= 1))
    return Number.NaN;
  const date = Date.UTC(year, month - 1, day);
  return day <= 28 || date < Date.UTC(year, month, 1) ? date : Number.NaN;
}

/** A horizon's start, which only ISO 8601 may give: nothing beside it could tell the day from the month. */
export function parseStart(text: string): Timestamp | undefined {
  return /^\d{4}-\d\d-\d\d/.test(text) ? parseTimestamp(text.trim()) : undefined;
}

/** "2026-06-01 13:00" */
export function formatTime(time: number): string {
  return new Date(time)
    .toISOString()
    .slice(0, time % MINUTE === 0 ? 16 : 19)
    .replace("T", " ");
}
