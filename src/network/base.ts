// The solver's tolerances, barriers and starts assume powers of about 1 per unit. A file's base need not give those.
import { type Case, isSystem, type Problem, type RegionSpec, type System } from "../grid/system.js";
import { BRANCH, BUS, BUS_TYPE } from "../grid/tables/columns.js";

/** A base suits a problem whose whole load is at least this, per unit, and whose load per bus is at most that. */
const MIN_TOTAL_LOAD = 0.2;
const MAX_BUS_LOAD = 20;
/** A grid that is strong for its load may carry far more than that. So the typical impedance stays above this. */
const MIN_IMPEDANCE = 1e-3;

/** The base to solve on, in MVA: the problem's own, or a power of ten from it. */
export function suitableBase(problem: Problem): number {
  const { baseMVA } = problem;
  const regions: Pick<RegionSpec, "case" | "loadScale" | "series">[] = isSystem(problem)
    ? problem.regions
    : [{ case: problem }];
  const loads = new Map<Case, number>();
  let [load, buses] = [0, 0];
  for (const region of regions) {
    const own = loads.get(region.case) ?? loadOf(region.case);
    loads.set(region.case, own);
    load += peakOf(own * Math.abs(region.loadScale ?? 1), region.series) / baseMVA;
    buses += region.case.bus.rows;
  }
  let factor = 1;
  if (load / buses > MAX_BUS_LOAD) factor = load / buses;
  else if (load < MIN_TOTAL_LOAD)
    factor = Math.min(Math.max(load, MIN_IMPEDANCE / medianImpedance([...loads.keys()], baseMVA)), 1);
  // What is not finite is for the checks to name.
  return factor > 0 && factor < Infinity ? baseMVA * 10 ** Math.round(Math.log10(factor)) : baseMVA;
}

/** The same system on its suitable base. */
export function onSuitableBase(system: System): System {
  const baseMVA = suitableBase(system);
  if (baseMVA === system.baseMVA || Number.isNaN(baseMVA)) return system;
  const ratio = baseMVA / system.baseMVA;
  const ties = system.ties.map((tie) => ({ ...tie, r: tie.r * ratio, x: tie.x * ratio, b: (tie.b ?? 0) / ratio }));
  return { ...system, baseMVA, ties };
}

function loadOf({ bus: { values, columns } }: Case): number {
  let sum = 0;
  for (let at = 0; at < values.length; at += columns) {
    if (values[at + BUS.type] !== BUS_TYPE.isolated)
      sum += Math.abs(values[at + BUS.pd]) + Math.abs(values[at + BUS.qd]);
  }
  return sum;
}

/** Roughly the most that series make of a region's load. */
function peakOf(load: number, series: RegionSpec["series"] = []): number {
  const largest = (list: ArrayLike<number> = []): number =>
    Array.from(list ?? []).reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  return series.reduce((peak, { sets, values, columns }) => {
    if (sets === "loadScale") return peak * largest(values);
    if (sets !== "areaLoad" && sets !== "pLoad" && sets !== "qLoad") return peak;
    return Object.values(columns ?? {}).reduce((sum, list) => sum + largest(list), peak);
  }, load);
}

function medianImpedance(cases: Case[], baseMVA: number): number {
  const sizes = cases.flatMap(({ branch: { rows, columns, values }, baseMVA: own }) =>
    Array.from(
      { length: rows },
      (_, row) => (Math.hypot(values[row * columns + BRANCH.r], values[row * columns + BRANCH.x]) * baseMVA) / own,
    ),
  );
  return Float64Array.from(sizes).sort()[sizes.length >> 1] ?? Infinity;
}
