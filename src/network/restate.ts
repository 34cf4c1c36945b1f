import { DEVICES } from "../devices/registry.js";
import { type Case, isSystem, type Problem, type RegionSpec, type Series, type Table } from "../grid/system.js";
import { BUS, BUS_TYPE, GEN, INPUT_COLUMNS } from "../grid/tables/columns.js";
import { costRow } from "../grid/tables/rows.js";
import { cell, tableOf } from "../grid/tables/table.js";
import type { Restatement } from "../options.js";

const UNIT_PRICE = [1, 0];

/** The problem whose plain optimum answers the options. Restating it again changes nothing. */
export function restate(problem: Problem, { objective, holdVoltages }: Restatement): Problem {
  const priced = objective === "losses" ? withUnitPrices(problem) : problem;
  return holdVoltages ? withHeldVoltages(priced) : priced;
}

/** Multiplies every load, in every period. */
export function scaleLoads(problem: Problem, factor: number): Problem {
  const times = (values: ArrayLike<number>): Float64Array => Float64Array.from(values, (value) => factor * value);
  const timesEach = <Lists extends object>(lists: Lists): Lists =>
    Object.fromEntries(Object.entries(lists).map(([name, values]) => [name, values && times(values)])) as Lists;
  if (!isSystem(problem)) {
    const { bus, voltageDependentLoads: parts } = problem;
    const values = bus.values.slice();
    for (let row = 0, at = 0; row < bus.rows; row++, at += bus.columns) {
      values[at + BUS.pd] *= factor;
      values[at + BUS.qd] *= factor;
      values[at + BUS.gs] += (factor - 1) * (parts?.pAdmittance?.[row] ?? 0);
      values[at + BUS.bs] -= (factor - 1) * (parts?.qAdmittance?.[row] ?? 0);
    }
    return { ...problem, bus: { ...bus, values }, voltageDependentLoads: parts && timesEach(parts) };
  }
  // These series replace the loads that a region's own factor has scaled.
  const scaled = (series: Series): Series =>
    ["areaLoad", "pLoad", "qLoad"].includes(series.sets)
      ? {
          ...series,
          values: series.values && times(series.values),
          columns: series.columns && timesEach(series.columns),
        }
      : series;
  const regions = problem.regions.map((region) => ({
    ...region,
    loadScale: factor * (region.loadScale ?? 1),
    series: region.series?.map(scaled),
  }));
  return { ...problem, regions };
}

/** Makes each variant of a case once, since regions that share a case share the work on it. */
function variants(): (source: Case, key: string, make: () => Case) => Case {
  const made = new Map<Case, Record<string, Case>>();
  return (source, key, make) => {
    const ofSource = made.get(source) ?? {};
    made.set(source, ofSource);
    ofSource[key] ??= make();
    return ofSource[key];
  };
}

function withUnitPrices(problem: Problem): Problem {
  const priced = (source: Case): Case => ({
    ...DEVICES.reduce((rest, device) => device.withoutCosts?.(rest) ?? rest, source),
    gencost: tableOf(new Array(source.gen.rows).fill(costRow(UNIT_PRICE)), INPUT_COLUMNS.gencost),
  });
  if (!isSystem(problem)) return priced(problem);
  const variant = variants();
  const regions = problem.regions.map((region) => ({
    ...region,
    case: variant(region.case, "", () => priced(region.case)),
    generators: region.generators?.map((generator) => ({ ...generator, cost: UNIT_PRICE })),
    series: region.series?.filter(({ sets }) => sets !== "price"),
  }));
  return { ...problem, regions };
}

function withHeldVoltages(problem: Problem): Problem {
  if (!isSystem(problem)) return { ...problem, bus: heldBuses(problem, []) };
  const tieEnds = new Map<string, number[]>();
  for (const { to } of problem.ties) tieEnds.set(to.region, [...(tieEnds.get(to.region) ?? []), to.bus]);
  const variant = variants();
  const regions = problem.regions.map(({ voltageLimits, ...region }): RegionSpec => {
    const fed = (region.kind === "distribution" && tieEnds.get(region.name)) || [];
    const held = (): Case => ({ ...region.case, bus: heldBuses(region.case, fed, voltageLimits) });
    return { ...region, case: variant(region.case, `${fed} ${voltageLimits}`, held) };
  });
  return { ...problem, regions };
}

/**
 * A bus lies between the lowest and the highest of its set points. A reference bus among `fed` has none, since a tie
 * replaces its generators. `limits` are those of all other buses.
 */
function heldBuses(source: Case, fed: number[], limits?: [number, number]): Table {
  const { bus } = source;
  const ranges = new Map<number, [number, number]>();
  for (const [number, voltage] of setPoints(source)) {
    const [lowest, highest] = ranges.get(number) ?? [voltage, voltage];
    if (voltage > 0) ranges.set(number, [Math.min(lowest, voltage), Math.max(highest, voltage)]);
  }
  const values = bus.values.slice();
  for (let at = 0; at < values.length; at += bus.columns) {
    const isFed = values[at + BUS.type] === BUS_TYPE.reference && fed.includes(values[at + BUS.number]);
    const range = (!isFed && ranges.get(values[at + BUS.number])) || limits;
    if (range) [values[at + BUS.vmin], values[at + BUS.vmax]] = range;
  }
  return { ...bus, values };
}

function* setPoints(source: Case): Generator<[bus: number, voltage: number]> {
  const { gen, voltageControl } = source;
  for (let row = 0; row < gen.rows; row++) {
    if (cell(gen, row, GEN.status) > 0)
      yield [voltageControl?.bus[row] ?? cell(gen, row, GEN.bus), cell(gen, row, GEN.vg)];
  }
  for (const device of DEVICES) yield* device.setPoints?.(source) ?? [];
}
