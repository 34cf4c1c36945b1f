import { InputError } from "../../errors.js";
import { rowError, tieError } from "../messages.js";
import type { BoundSeries, TieSide } from "../network.js";
import { bindSeries, checkHorizon, checkLength, generatorNamesOf, setsAvailability } from "../series.js";
import type { Case, RegionSpec, SystemOutline, Table } from "../system.js";
import { BusIndex, ISOLATED_BUS, UNKNOWN_BUS } from "./bus-index.js";
import { BRANCH, BUS, BUS_TYPE, GEN } from "./columns.js";
import { cell } from "./table.js";

/** The zero-based rows of a table that are in service, and the positions of the buses at their ends. */
export interface Links {
  rows: number[];
  from: number[];
  to: number[];
}

/** What takes part of one region. All positions are among the region's own buses in service. */
export interface Selection {
  spec: RegionSpec;
  buses: BusIndex;
  branches: Links;
  /** Rows past the end of the file's table are the manifest's appended generators. */
  generatorRows: number[];
  generatorBuses: number[];
  /** Reference buses of a distribution region that a tie feeds, so that their own generators are out of service. */
  fedBuses: number[];
  series: BoundSeries[];
}

interface LinkColumns {
  from: number;
  to: number;
  status: number;
}

/** Decides which rows are in service. Regions that share a case share the work. */
export class Selector {
  private readonly seen = new Map<Case, { buses: BusIndex; branches: Links }>();

  constructor(private readonly outline: SystemOutline) {
    if (outline.horizon) checkHorizon(outline.horizon, outline.file);
  }

  select(spec: RegionSpec, tieSides: TieSide[]): Selection {
    checkEdits(spec, this.outline);
    const source = spec.case;
    let shared = this.seen.get(source);
    if (shared === undefined) {
      const buses = new BusIndex(source);
      checkCase(source, buses);
      shared = { buses, branches: selectLinks(source, source.branch, BRANCH, "branch", buses) };
      this.seen.set(source, shared);
    }
    const { buses } = shared;
    const selection: Selection = {
      spec,
      buses,
      branches: spec.closeBranches?.length
        ? selectLinks(source, source.branch, BRANCH, "branch", buses, new Set(spec.closeBranches))
        : shared.branches,
      generatorRows: [],
      generatorBuses: [],
      fedBuses: this.findFedBuses(spec, buses, tieSides),
      series: this.bindAllSeries(spec, buses),
    };
    selectFileGenerators(selection);
    this.selectAppendedGenerators(selection);
    return selection;
  }

  private bindAllSeries(spec: RegionSpec, buses: BusIndex): BoundSeries[] {
    if (!spec.series?.length) return [];
    const { horizon, file } = this.outline;
    if (!horizon)
      throw new InputError(`region ${spec.name} has series, which need a horizon; give the system one`, { file });
    const { bus, gen } = spec.case;
    const directory = {
      region: spec.name,
      file,
      generatorCount: gen.rows + (spec.generators?.length ?? 0),
      generatorNames: generatorNamesOf(spec.case),
      hasBus: (number: number) => buses.position(number) !== UNKNOWN_BUS,
      hasArea: (number: number) => buses.rows.some((row) => cell(bus, row, BUS.area) === number),
    };
    const bound = spec.series.map((series) => bindSeries(series, directory));
    for (const series of bound) checkLength(series, spec.name, horizon.periods);
    return bound;
  }

  private findFedBuses(spec: RegionSpec, buses: BusIndex, tieSides: TieSide[]): number[] {
    const fed: number[] = [];
    for (const { tie, end } of tieSides) {
      const number = this.outline.ties[tie][end].bus;
      const bus = buses.position(number);
      if (bus === UNKNOWN_BUS) {
        throw tieError(this.outline, tie, `ends at bus ${number}, which region ${spec.name} (${spec.case.file}) lacks`);
      }
      if (bus === ISOLATED_BUS) {
        throw tieError(this.outline, tie, `ends at bus ${number} of region ${spec.name}, which is isolated (type 4)`);
      }
      const isReference = cell(spec.case.bus, buses.rows[bus], BUS.type) === BUS_TYPE.reference;
      if (end === "to" && spec.kind === "distribution" && isReference) fed.push(bus);
    }
    return fed;
  }

  private selectAppendedGenerators({ spec, buses, generatorRows, generatorBuses }: Selection): void {
    const appended = spec.generators ?? [];
    for (let k = 0; k < appended.length; k++) {
      const bus = buses.position(appended[k].bus);
      if (bus === UNKNOWN_BUS) {
        throw new InputError(
          `region ${spec.name}: added generator ${k + 1} is at bus ${appended[k].bus}, which ${spec.case.file} lacks`,
          { file: this.outline.file },
        );
      }
      if (bus === ISOLATED_BUS) continue;
      generatorRows.push(spec.case.gen.rows + k);
      generatorBuses.push(bus);
    }
  }
}

/** The rows of a table whose elements join two buses. */
export function selectLinks(
  source: Case,
  table: Table,
  column: LinkColumns,
  noun: string,
  buses: BusIndex,
  closed?: Set<number>,
): Links {
  const { rows, columns, values } = table;
  const links: Links = { rows: [], from: [], to: [] };
  for (let row = 0, at = 0; row < rows; row++, at += columns) {
    const status = closed?.has(row + 1) ? 1 : values[at + column.status];
    if (status <= 0) continue;
    const from = buses.position(values[at + column.from]);
    const to = buses.position(values[at + column.to]);
    if (from === UNKNOWN_BUS || to === UNKNOWN_BUS) {
      const number = values[at + (from === UNKNOWN_BUS ? column.from : column.to)];
      throw rowError(source, table, row, `${noun} ${row + 1} ends at bus ${number}, which the bus table lacks`);
    }
    if (from === ISOLATED_BUS || to === ISOLATED_BUS) continue;
    if (Number.isNaN(status)) throw rowError(source, table, row, `${noun} ${row + 1} has status NaN; use 1 or 0`);
    links.rows.push(row);
    links.from.push(from);
    links.to.push(to);
  }
  return links;
}

function selectFileGenerators({ spec, buses, fedBuses, generatorRows, generatorBuses, series }: Selection): void {
  const table = spec.case.gen;
  const scheduled = new Set(series.filter(setsAvailability).flatMap(({ lists }) => lists.flatMap(({ ids }) => ids)));
  for (let row = 0; row < table.rows; row++) {
    const status = scheduled.has(row + 1) ? 1 : cell(table, row, GEN.status);
    if (status <= 0) continue;
    const number = cell(table, row, GEN.bus);
    const bus = buses.position(number);
    if (bus === UNKNOWN_BUS) {
      throw rowError(spec.case, table, row, `generator ${row + 1} is at bus ${number}, which the bus table lacks`);
    }
    if (bus === ISOLATED_BUS || fedBuses.includes(bus)) continue;
    if (Number.isNaN(status)) throw rowError(spec.case, table, row, `generator ${row + 1} has status NaN; use 1 or 0`);
    generatorRows.push(row);
    generatorBuses.push(bus);
  }
}

function checkCase({ file, baseMVA, gen, gencost }: Case, buses: BusIndex): void {
  if (!(baseMVA > 0 && baseMVA < Infinity))
    throw new InputError(`baseMVA is ${baseMVA}; it must be positive`, { file });
  if (buses.rows.length === 0) throw new InputError("the case has no bus in service", { file });
  if (gencost.rows !== 0 && gencost.rows !== gen.rows && gencost.rows !== 2 * gen.rows) {
    throw new InputError(
      `gencost has ${gencost.rows} rows and gen has ${gen.rows}; give each generator one cost row, or two with reactive costs`,
      { file, line: gencost.lines?.[0] },
    );
  }
}

function checkEdits(spec: RegionSpec, { file }: SystemOutline): void {
  const fault = faultInEdits(spec);
  if (fault !== undefined) throw new InputError(`region ${spec.name}: ${fault}`, { file });
}

function faultInEdits({ case: source, loadScale = 1, voltageLimits, closeBranches }: RegionSpec): string | undefined {
  if (!Number.isFinite(loadScale)) return `loadScale is ${loadScale}; it must be a finite number`;
  if (voltageLimits && !(voltageLimits[0] <= voltageLimits[1] && voltageLimits[1] > 0)) {
    return `voltageLimits is [${voltageLimits.join(", ")}]; it must be a lower limit and then a positive upper one`;
  }
  const missing = closeBranches?.find((row) => !(Number.isInteger(row) && row >= 1 && row <= source.branch.rows));
  if (missing !== undefined) {
    return `closeBranches names row ${missing}, but ${source.file} has branches 1 to ${source.branch.rows}`;
  }
  return undefined;
}

/** The limits that a fed reference bus takes when the file pins its voltage. */
export function widestVoltageLimits(bus: Table): { vmin: number; vmax: number } {
  let vmin = Infinity;
  let vmax = -Infinity;
  for (let at = 0; at < bus.values.length; at += bus.columns) {
    if (bus.values[at + BUS.vmin] < vmin) vmin = bus.values[at + BUS.vmin];
    if (bus.values[at + BUS.vmax] > vmax) vmax = bus.values[at + BUS.vmax];
  }
  return { vmin, vmax };
}
