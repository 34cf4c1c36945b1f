import type { InputError } from "../../errors.js";
import type { Horizon } from "../../grid/system.js";
import { type DataTable, quoted } from "../table/index.js";
import { mostFrequent } from "../table/sheet.js";
import { daylightSavingShifts } from "./daylight-saving.js";
import type { RowTimes, TimeColumns } from "./time-columns.js";
import { DAY, formatTime, HOUR, MINUTE, parseStart } from "./timestamps.js";

/** Which rows of a table make up each period. */
export interface Alignment {
  /** Asked for in the periods' order. Throws an `InputError` where the file has a fault, or ends. */
  rowsOf(period: number): number[];
  /** When the first period begins by the file's clock, and that clock's offset from UTC, as far as the file tells. */
  begin?: { local: number; offset?: number };
  warnings: string[];
}

export function align(table: DataTable, { columns, times, counter }: TimeColumns, horizon: Horizon): Alignment {
  return times ? new Timeline(table, columns, times, horizon) : oneRowEach(table, counter, horizon.periods);
}

function oneRowEach(table: DataTable, counter: number | undefined, periods: number): Alignment {
  const rowsOf = (row: number): number[] => {
    if (row >= table.rowCount) {
      throw table.error(
        `the file ends after ${row} rows, and each period needs one. Add rows, or plan fewer periods.`,
        row - 1,
      );
    }
    if (counter !== undefined) checkCounter(table, counter, row);
    return [row];
  };
  // In a lone column, an empty row and a missing value look the same.
  const rows = Array.from({ length: table.header.length > 1 ? 0 : Math.min(periods, table.rowCount) }, (_, row) => row);
  const below = rows.find((row) => row > 0 && table.lineOf(row) > table.lineOf(row - 1) + 1);
  const note = "the line above holds no value, and counts as no period. Fill it in if it is one.";
  return { rowsOf, warnings: below === undefined ? [] : [table.error(note, below).message] };
}

/** Rows that are numbered must count evenly, though they may start again, as the hours of a second day do. */
function checkCounter(table: DataTable, column: number, row: number): void {
  const at = (k: number): number => {
    const text = table.text(k, column);
    if (/^\d+([.,]\d+)?$/.test(text)) return Number(text.replace(",", "."));
    throw table.error(`${quoted(text)} is neither a time nor a row's number. Write times as 2026-01-31 13:00.`, k);
  };
  const value = at(row);
  if (row === 0) return;
  const [step, difference] = [at(1) - at(0), value - at(row - 1)];
  if (difference > 0 ? Math.abs(difference - step) < 0.05 * step : difference < 0 && value <= 1) return;
  const fault = difference === 0 ? `${value} is repeated` : `${value} follows ${at(row - 1)}, unlike the rows above`;
  throw table.error(
    `in column ${quoted(table.header[column])}, ${fault}. Give one row for each period, in order.`,
    row,
  );
}

interface TimedRow {
  row: number;
  local: number;
  /** On a clock that never jumps. */
  time: number;
}

/** The rows on either side of the horizon that help to tell its step. */
const STEP_MARGIN = 24;

/** Rows with times: a period takes the row in force at its beginning, and those that begin within it. */
class Timeline implements Alignment {
  readonly begin: Alignment["begin"];
  readonly warnings: string[] = [];
  private readonly rows: TimedRow[];
  private readonly start: number;
  private readonly length: number;
  private readonly step: number;
  /** The row in force at the beginning of the period last asked for. */
  private current: number;

  constructor(
    private readonly table: DataTable,
    private readonly columns: number[],
    private readonly times: RowTimes,
    horizon: Horizon,
  ) {
    const rows = timedRows(times);
    this.rows = rows;
    if (rows.length === 0) throw this.unreadable(0);
    this.length = (horizon.hours ?? 1) * HOUR;
    this.start = this.startOf(horizon.start);
    this.current = this.rowAt(this.start);
    const last = this.rowAt(this.start + horizon.periods * this.length - 1);
    const near = rows.slice(Math.max(0, this.current - STEP_MARGIN), last + STEP_MARGIN);
    this.step = usualStep(near.map(({ time }) => time)) ?? this.length;

    const { local, time, row } = rows[this.current];
    if (times.hasDates) this.begin = { local: local + this.start - time, offset: times.offsets?.[row] };
    const changed = rows.slice(this.current, last + 1).find((other) => other.local - other.time !== local - time);
    if (changed && !times.offsets) {
      const note = `the clock jumps to ${this.show(changed.local)}, which is read as a change of daylight-saving time.`;
      this.warnings.push(table.error(note, changed.row).message);
    }
  }

  rowsOf(period: number): number[] {
    const { rows } = this;
    const [from, to] = [period, period + 1].map((count) => this.start + Math.round(count * this.length));
    while (rows[this.current + 1]?.time <= from && rows[this.current + 1].time > rows[this.current].time)
      this.current++;
    const taken: number[] = [];
    for (let k = this.current; ; k++) {
      const [here, next] = [rows[k], rows[k + 1] as TimedRow | undefined];
      if (next?.time === here.time) {
        const fault = `the time ${this.show(next.local)} is also on line ${this.table.lineOf(here.row)}`;
        throw this.table.error(
          `${fault}. Remove one row, or add offsets such as +02:00 if the clock was put back.`,
          next.row,
        );
      }
      taken.push(here.row);
      const isRegular = next !== undefined && this.follows(here, next);
      const end = isRegular ? next.time : here.time + this.step;
      if (end >= to && !(next && next.time < to)) return taken;
      if (!isRegular) throw this.breakAfter(here, next, period);
    }
  }

  /** A start without an offset is on the file's own clock, and so is any start if the file has no offsets. */
  private startOf(written: string | undefined): number {
    const { rows, times } = this;
    const stamp = written === undefined ? undefined : parseStart(written);
    if (stamp?.date === undefined) {
      // A first row whose time cannot be read would otherwise shift every period.
      const first = rows[0].row > rows[rows.length - 1].row ? this.table.rowCount - 1 : 0;
      if (first === 0 && !rows.some(({ row }) => row === first)) throw this.unreadable(first);
      return rows[0].time;
    }
    const local = (times.hasDates ? stamp.date : 0) + (stamp.clock ?? 0);
    const after = rows.findIndex((row) => row.local >= local);
    const near =
      rows[after]?.local === local ? rows[after] : rows[after < 0 ? rows.length - 1 : Math.max(after - 1, 0)];
    const start = times.offsets && stamp.offset !== undefined ? local - stamp.offset : near.time + local - near.local;
    if (start >= rows[0].time) return start;
    if (rows[0].row === 1 && Number.isNaN(times.local[0])) throw this.unreadable(0);
    const fault = `the file begins at ${this.show(rows[0].local)}, after the horizon's start, ${written}`;
    throw this.table.error(`${fault}. Start later, or add rows.`, rows[0].row);
  }

  /** The first of the latest rows that begin by `time`. */
  private rowAt(time: number): number {
    const { rows } = this;
    let at = 0;
    for (let k = 1; k < rows.length && rows[k].time <= time; k++) if (rows[k].time > rows[at].time) at = k;
    return at;
  }

  /** Days and months follow one another by the calendar, though they differ in length. */
  private follows(here: TimedRow, next: TimedRow): boolean {
    if (next.time - here.time === this.step) return true;
    if (this.step > HOUR && next.local - here.local === this.step) return true;
    const days = (next.local - here.local) / DAY;
    return this.step >= 28 * DAY && this.step <= 31 * DAY + HOUR && days >= 28 && days <= 31;
  }

  private breakAfter(here: TimedRow, next: TimedRow | undefined, period: number): InputError {
    const below = here.row + 1;
    const isUnreadable = below < this.table.rowCount && !this.rows.some(({ row }) => row === below);
    if (isUnreadable && (next || /\d/.test(this.stampText(below)))) return this.unreadable(below);
    if (!next) {
      const fault = `the file ends with ${this.show(here.local)}, and period ${period + 1} lasts until ${this.show(here.local - here.time + this.start + Math.round((period + 1) * this.length))}`;
      return this.table.error(`${fault}. Add rows, start earlier, or plan fewer periods.`, here.row);
    }
    const fault = `${this.show(next.local)} follows ${this.show(here.local)}, but the rows are ${duration(this.step)} apart`;
    const isGap = next.time - here.time > this.step;
    return this.table.error(
      isGap ? `there is a gap: ${fault}. Add the missing rows.` : `${fault}. Space them evenly.`,
      next.row,
    );
  }

  private unreadable(row: number): InputError {
    const example = this.times.offsets ? "2026-01-31 13:00+01:00" : "2026-01-31 13:00";
    return this.table.error(
      `the time ${quoted(this.stampText(row))} cannot be read. Write it like the others, or all as ${example}.`,
      row,
    );
  }

  private stampText(row: number): string {
    return this.columns.map((column) => this.table.text(row, column)).join(" ");
  }

  private show(local: number): string {
    return formatTime(local).slice(this.times.hasDates ? 0 : "1970-01-01 ".length);
  }
}

/** The rows whose times can be read, earliest first. */
function timedRows({ local, offsets, hasDates }: RowTimes): TimedRow[] {
  const rows: TimedRow[] = [];
  for (let row = 0; row < local.length; row++) {
    const time = local[row] - (offsets?.[row] ?? 0);
    if (!Number.isNaN(time)) rows.push({ row, local: local[row], time });
  }
  if (rows.length > 1 && rows[0].time > rows[rows.length - 1].time) rows.reverse();
  if (hasDates && !offsets) {
    const clock = rows.map((row) => row.local);
    const shifts = daylightSavingShifts(clock);
    for (let k = 0; k < rows.length; k++) rows[k].time -= shifts[k];
  }
  return rows.sort((a, b) => a.time - b.time || a.row - b.row);
}

/** Of two that are as frequent, the shorter: the longer is then a gap. */
function usualStep(times: number[]): number | undefined {
  const steps = Float64Array.from(times, (time, k) => time - times[k - 1]);
  return mostFrequent(steps.filter((step) => step > 0).sort());
}

function duration(time: number): string {
  if (time % HOUR === 0) return `${time / HOUR} h`;
  return time % MINUTE === 0 ? `${time / MINUTE} min` : `${time / 1000} s`;
}
