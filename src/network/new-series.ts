import { InputError } from "../errors.js";
import type { BoundSeries, Network, Timeline } from "../grid/network.js";
import { bindSeries, checkLength, seriesError, setsAvailability, setsGenerators } from "../grid/series.js";
import type { Series } from "../grid/system.js";
import type { Changes } from "../options.js";

/** A network's timeline with a prepared solver's new series, offset and load scale. */
export function changeTimeline(
  network: Network,
  { series = [], offset = 0, loadScale = 1 }: Changes,
): Timeline | undefined {
  const { timeline, regionNames } = network;
  if (!timeline) {
    if (series.length === 0 && offset === 0) return undefined;
    throw new InputError(`${offset ? "an offset" : "a series"} needs a horizon; give the system one`);
  }
  const regions = timeline.regions.map((own, region) => {
    const name = regionNames[region];
    const given = series.filter((each) => [undefined, name, network.partOf].includes(each.region));
    const all = replaceSeries(
      own.series,
      given.map((each) => bindNewSeries(each, network, region)),
    );
    for (const each of all) checkLength(each, name, offset + timeline.horizon.periods);
    return { ...own, series: all };
  });
  return { ...timeline, offset, loadScale, regions };
}

/** Refuses the new series that no part of a split case would, since each sees only its own elements. */
export function checkSeriesOfSplit(parts: Network[], { series = [] }: Changes): void {
  const [{ timeline, partOf = "" }] = parts;
  for (const given of timeline ? series : []) {
    const fail = (fault: string): never => {
      throw seriesError(given, partOf, fault);
    };
    if ((given.region ?? partOf) !== partOf) fail(`names the part ${given.region}; name the whole case, or no region`);
    const { sets, lists } = bindNewSeries(given, parts[0], 0);
    const [noun, idsIn] = setsGenerators({ sets })
      ? ["generator", (part: Network) => part.generators.row]
      : sets === "areaLoad"
        ? ["area", (part: Network) => part.buses.area]
        : ["bus", (part: Network) => part.buses.number];
    const known = parts.map((part) => new Set(idsIn(part)));
    for (const id of lists.flatMap(({ ids }) => ids)) {
      const holders = known.filter((ids) => ids.has(id)).length;
      if (holders === 0) fail(`names ${noun} ${id}, which is not in service`);
      if (holders > 1) fail(`sets the total of area ${id}, which this split cuts; use --regions area`);
    }
  }
}

/** Checks a series against the region at this position, and turns its names into numbers. */
export function bindNewSeries(series: Series, network: Network, region: number): BoundSeries {
  const { buses, generators, regionNames, timeline } = network;
  const { generatorCount = 0, generatorNames = [] } = timeline?.regions[region] ?? {};
  const own = (column: Float64Array): Set<number> => new Set(column.filter((_, bus) => buses.region[bus] === region));
  const [numbers, areas] = [own(buses.number), own(buses.area)];
  // A part of a split case takes from a series what lies in it. `checkSeriesOfSplit` has seen the rest.
  const isPart = network.partOf !== undefined;
  const bound = bindSeries(series, {
    generatorCount,
    generatorNames,
    region: regionNames[region],
    hasBus: (number) => isPart || numbers.has(number),
    hasArea: (number) => isPart || areas.has(number),
  });
  if (isPart || !setsAvailability(bound)) return bound;
  const inService = new Set(generators.row.filter((_, k) => buses.region[generators.bus[k]] === region));
  const idle = bound.lists.flatMap(({ ids }) => ids).find((row) => !inService.has(row));
  if (idle === undefined) return bound;
  const fault = `names generator ${idle}, which is out of service; give it a series in the system that is prepared`;
  throw seriesError(bound, regionNames[region], fault);
}

/** A new series applies where the first one did that it takes anything from, or else last. */
function replaceSeries(old: BoundSeries[], given: BoundSeries[]): BoundSeries[] {
  const waiting = new Set(given);
  const all = old.flatMap((series) => {
    const rivals = given.filter(({ sets }) => sets === series.sets);
    if (rivals.length === 0) return series;
    const own = new Set(idsOf(series));
    const heirs = rivals.filter((rival) => series.sets === "loadScale" || idsOf(rival).some((id) => own.has(id)));
    const taken = new Set(heirs.flatMap(idsOf));
    const lists = series.lists
      .map(({ ids, values }) => ({ ids: ids.filter((id) => !taken.has(id)), values }))
      .filter(({ ids }) => ids.length > 0);
    return [...(lists.length > 0 ? [{ ...series, lists }] : []), ...heirs.filter((heir) => waiting.delete(heir))];
  });
  return [...all, ...waiting];
}

function idsOf({ lists }: BoundSeries): number[] {
  return lists.flatMap(({ ids }) => ids);
}
