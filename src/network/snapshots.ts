import type { BoundSeries, Buses, Generators, Network } from "../grid/network.js";
import { seriesError, setsAvailability, setsGenerators } from "../grid/series.js";
import { polynomialCost } from "../grid/tables/costs.js";
import { scaleDependentLoad, withOwnDependentLoads } from "./dependent-loads.js";

/** One list of a series, with the positions of the buses or generators that it acts on. */
interface Action {
  series: BoundSeries;
  region: number;
  /** For `areaLoad`. */
  area: number;
  targets: number[];
  values: Float64Array;
}

export function periodsOf({ timeline }: Network): number {
  return timeline?.horizon.periods ?? 1;
}

export function hoursOf({ timeline }: Network): number {
  return timeline?.horizon.hours ?? 1;
}

/** The network in each of its periods, or in those given, with the series applied. What they leave alone is shared. */
export function snapshotsOf(network: Network, periods?: number[]): Network[] {
  const { timeline } = network;
  if (!timeline) return [network];
  const actions = actionsOf(network);
  const onLoads = actions.filter(({ series }) => !setsGenerators(series));
  const onGenerators = actions.filter(({ series }) => setsGenerators(series));
  const scheduled = new Uint8Array(network.generators.count);
  for (const { series, targets } of onGenerators)
    for (const k of targets) scheduled[k] |= Number(setsAvailability(series));
  return (periods ?? Array.from({ length: periodsOf(network) }, (_, period) => period)).map((period) => ({
    ...network,
    buses: loadsAt(network, onLoads, timeline.offset + period),
    generators: generatorsAt(network, onGenerators, timeline.offset + period, scheduled),
  }));
}

function actionsOf({ timeline, buses, generators }: Network): Action[] {
  const regions = timeline?.regions ?? [];
  const busesOf = regions.map((): number[] => []);
  const generatorsOf = regions.map((): number[] => []);
  for (let bus = 0; bus < buses.count; bus++) busesOf[buses.region[bus]].push(bus);
  for (let k = 0; k < generators.count; k++) generatorsOf[buses.region[generators.bus[k]]].push(k);
  return regions.flatMap((own, region) =>
    own.series.flatMap((series) => {
      const { sets, lists } = series;
      if (sets === "loadScale") return { series, region, area: 0, targets: busesOf[region], values: lists[0].values };
      const groups = setsGenerators(series)
        ? groupBy(generatorsOf[region], generators.row)
        : groupBy(busesOf[region], sets === "areaLoad" ? buses.area : buses.number);
      return lists.map(({ ids, values }) => {
        return { series, region, area: ids[0], targets: ids.flatMap((id) => groups.get(id) ?? []), values };
      });
    }),
  );
}

function groupBy(positions: number[], column: ArrayLike<number>): Map<number, number[]> {
  const groups = new Map<number, number[]>();
  for (const position of positions) {
    const group = groups.get(column[position]);
    if (group) group.push(position);
    else groups.set(column[position], [position]);
  }
  return groups;
}

function loadsAt(network: Network, actions: Action[], at: number): Buses {
  if (actions.length === 0) return network.buses;
  const buses = { ...withOwnDependentLoads(network.buses), pd: network.buses.pd.slice(), qd: network.buses.qd.slice() };
  const unit = network.baseMVA / (network.timeline?.loadScale ?? 1);
  for (const { series, region, area, targets, values } of actions) {
    if (series.sets === "loadScale") {
      scaleLoads(buses, targets, values[at]);
    } else if (series.sets === "areaLoad") {
      if (targets.length === 0 && network.partOf !== undefined) continue;
      const total = targets.reduce((sum, bus) => sum + buses.pd[bus], 0);
      if (total !== 0) scaleLoads(buses, targets, values[at] / unit / total);
      else if (values[at] / unit !== 0) {
        throw seriesError(series, network.regionNames[region], `cannot scale area ${area}, whose loads add up to zero`);
      }
    } else {
      for (const bus of targets) (series.sets === "pLoad" ? buses.pd : buses.qd)[bus] = values[at] / unit;
    }
  }
  return buses;
}

function scaleLoads(buses: Buses, targets: number[], factor: number): void {
  const { pd, qd } = buses;
  if (buses.dependent) for (const bus of targets) scaleDependentLoad(buses, bus, factor);
  for (let k = 0; k < targets.length; k++) {
    pd[targets[k]] *= factor;
    qd[targets[k]] *= factor;
  }
}

function generatorsAt(
  { generators, baseMVA }: Network,
  actions: Action[],
  at: number,
  scheduled: Uint8Array,
): Generators {
  if (actions.length === 0) return generators;
  const pmin = generators.pmin.slice();
  const pmax = generators.pmax.slice();
  const activeCost = generators.activeCost.slice();
  for (const { series, targets, values } of actions) {
    const value = values[at];
    for (const k of targets) {
      if (series.sets === "price") {
        activeCost[k] = polynomialCost([value, 0], baseMVA);
      } else {
        pmax[k] = series.sets === "pMax" || value === 0 ? value / baseMVA : value * pmax[k];
        pmin[k] = Math.min(pmin[k], pmax[k]);
      }
    }
  }
  return { ...generators, pmin, pmax, activeCost, scheduled };
}
