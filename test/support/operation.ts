import type { Case, RegionSpec, System, Table } from "../../src/grid/system.js";
import { BRANCH, BUS, GEN } from "../../src/grid/tables/columns.js";
import type { PeriodResult, Result } from "../../src/result.js";
import { faultsOf, flowsOn } from "./power-flow.js";

// A second opinion on a sequence of periods, with none of the solver's code. It knows the series loadScale and pMaxScale.

/** MW and MWh. */
const TOLERANCE = 1e-3;

/** What is wrong with the AC equations and limits of each period, and with the energy and ramps between them. */
export function sequenceFaults(system: System, periods: PeriodResult[]): string[] {
  return periods.flatMap((period, t) =>
    system.regions.flatMap((region) => {
      const own = <Row extends { region: string }>(rows: Row[]): Row[] =>
        rows.filter((row) => row.region === region.name);
      const { buses, generators, branches, storage } = period;
      const tables = { buses: own(buses), generators: own(generators), branches: own(branches), dclines: [] };
      const grid = gridAt(system, region, period, t);
      const before = periods[t - 1] as PeriodResult | undefined;
      const hours = system.horizon?.hours ?? 1;
      return [
        ...faultsOf(grid, tables as unknown as Result, "power", TOLERANCE / grid.baseMVA),
        ...energyFaults(region, own(storage), before && own(before.storage), hours),
        ...(before ? rampFaults(region, grid, tables.generators, own(before.generators), hours) : []),
      ].map((fault) => `period ${t + 1}, ${region.name}: ${fault}`);
    }),
  );
}

function copyOf(table: Table, added: Record<number, number>[] = []): Table & { at(row: number): Float64Array } {
  const { rows, columns } = table;
  const values = new Float64Array((rows + added.length) * columns);
  values.set(table.values);
  const at = (row: number): Float64Array => values.subarray(row * columns, (row + 1) * columns);
  for (const [k, cells] of added.entries()) Object.assign(at(rows + k), cells);
  return { rows: rows + added.length, columns, values, at };
}

/** The region alone in period `t`, with its ties and batteries as loads. */
function gridAt({ ties, baseMVA }: System, region: RegionSpec, period: PeriodResult, t: number): Case {
  const added = (region.generators ?? []).map(({ bus, pMin, pMax, qMin, qMax }) => ({
    ...{ [GEN.bus]: bus, [GEN.status]: 1 },
    ...{ [GEN.pmin]: pMin, [GEN.pmax]: pMax, [GEN.qmin]: qMin, [GEN.qmax]: qMax },
  }));
  const [bus, gen] = [copyOf(region.case.bus), copyOf(region.case.gen, added)];
  const rows = Array.from({ length: bus.rows }, (_, row) => bus.at(row));
  let scale = region.loadScale ?? 1;
  for (const { sets, values = [], generators = [] } of region.series ?? []) {
    if (sets === "loadScale") scale *= values[t];
    else if (sets === "pMaxScale") for (const row of generators) gen.at(row - 1)[GEN.pmax] *= values[t];
    else throw new Error(`this check does not know ${sets}`);
  }
  for (const row of rows) row.set([scale * row[BUS.pd], scale * row[BUS.qd]], BUS.pd);
  const draw = (number: number, p: number, q: number): Float64Array => {
    const row = rows.find((cells) => cells[BUS.number] === number) as Float64Array;
    row.set([row[BUS.pd] + p, row[BUS.qd] + q], BUS.pd);
    return row;
  };
  for (const unit of period.storage) if (unit.region === region.name) draw(unit.bus, -unit.p, -unit.q);
  for (const { from, to, r, x, b = 0, ratio = 0, shift = 0 } of ties) {
    if (from.region !== region.name && to.region !== region.name) continue;
    const cells = { [BRANCH.r]: r, [BRANCH.x]: x, [BRANCH.b]: b, [BRANCH.tap]: ratio, [BRANCH.shift]: shift };
    const [near, far] = [from, to].map((end) => {
      const { vm = Number.NaN, va = 0 } =
        period.buses.find((row) => row.region === end.region && row.bus === end.bus) ?? {};
      return { magnitude: vm, angle: (va * Math.PI) / 180 };
    });
    const flows = flowsOn(Object.assign(new Float64Array(13), cells), near, far, baseMVA);
    const end =
      from.region === region.name ? draw(from.bus, flows.pFrom, flows.qFrom) : draw(to.bus, flows.pTo, flows.qTo);
    if (region.kind === "distribution") replaceSource(end, rows, gen);
  }
  return { ...region.case, bus, gen };
}

/** A feeder's tie takes the place of its source, whose bus is no longer pinned. */
function replaceSource(root: Float64Array, buses: Float64Array[], gen: ReturnType<typeof copyOf>): void {
  if (gen.at(0)[GEN.bus] === root[BUS.number]) gen.at(0)[GEN.status] = 0;
  root[BUS.vmin] = Math.min(...buses.map((row) => row[BUS.vmin]));
  root[BUS.vmax] = Math.max(...buses.map((row) => row[BUS.vmax]));
}

type Units = PeriodResult["storage"];

function energyFaults(region: RegionSpec, now: Units, before: Units | undefined, hours: number): string[] {
  return (region.storage ?? []).flatMap((unit, k) => {
    const { chargeEfficiency = 1, dischargeEfficiency = 1, energyMin = 0, qMin = 0, qMax = 0 } = unit;
    const { charge, discharge, energy, p, q } = now[k];
    const gain = hours * (chargeEfficiency * charge - discharge / dischargeEfficiency);
    return excesses(`storage unit ${k + 1}`, {
      "energy balance": Math.abs((before?.[k] ?? unit).energy + gain - energy),
      "power balance": Math.abs(p + charge - discharge),
      energy: Math.max(energyMin - energy, energy - unit.energyMax),
      power: Math.max(-charge, -discharge, charge - unit.chargeMax, discharge - unit.dischargeMax, qMin - q, q - qMax),
      "one direction": Math.min(charge, discharge),
    });
  });
}

type Outputs = PeriodResult["generators"];

function rampFaults(
  { ramps, series = [] }: RegionSpec,
  { gen }: Case,
  now: Outputs,
  before: Outputs,
  hours: number,
): string[] {
  if (typeof ramps !== "number") return [];
  return now.flatMap(({ row, p }, k) => {
    if (series.some(({ generators }) => generators?.includes(row))) return [];
    const cells = gen.values.subarray((row - 1) * gen.columns);
    const most = hours * ramps * (cells[GEN.pmax] - cells[GEN.pmin]);
    return excesses(`generator ${row}`, { ramp: Math.abs(p - before[k].p) - most });
  });
}

function excesses(element: string, amounts: Record<string, number>): string[] {
  return Object.entries(amounts).flatMap(([what, amount]) =>
    amount <= TOLERANCE ? [] : `${what} of ${element} is off by ${amount}`,
  );
}
