import { MAX_PERIODS, type Series } from "../../grid/system.js";
import type { DecimalMark } from "../table/sheet.js";
import type { DateOrder } from "./timestamps.js";

export const SERIES_KINDS = ["loadScale", "areaLoad", "pLoad", "qLoad", "pMax", "pMaxScale", "price"] as const;

/** A series as a manifest gives it: its values are still in a file. */
export interface SeriesSource {
  file: string;
  sets: Series["sets"];
  column?: string;
  generators?: number[];
  /** These three settle what a file leaves ambiguous. */
  sheet?: string;
  dates?: DateOrder;
  decimal?: DecimalMark;
}

/** The longest that a series gets, so that its horizon can slide on: the quarter hours of a leap year. */
export const MAX_SERIES_PERIODS = 4 * MAX_PERIODS;
/** Periods times columns, of one series. */
export const MAX_SERIES_VALUES = 2 ** 24;

/** What is wrong with the fields that a series has, as the end of a sentence about it. */
export function sourceFault({ sets, column, generators }: SeriesSource): string | undefined {
  const [hasColumn, hasGenerators] = [column !== undefined, generators !== undefined];
  if (sets === "pMax" || sets === "pMaxScale" || sets === "price") {
    if (hasColumn === hasGenerators) return undefined;
    return `needs both "column" and "generators", or neither if the file's headers name the generators`;
  }
  if (hasGenerators) return `sets ${sets}, which takes no "generators". Remove that field`;
  if (sets === "loadScale") return hasColumn ? undefined : `sets loadScale, so it needs a "column"`;
  const headers = sets === "areaLoad" ? "area" : "bus";
  return hasColumn
    ? `sets ${sets}, which reads every column as that of the ${headers} in its header. Remove "column"`
    : undefined;
}
