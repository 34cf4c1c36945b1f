import type { BoundSeries, Network } from "../../grid/network.js";
import { setsGenerators } from "../../grid/series.js";
import type { Series } from "../../grid/system.js";
import { bindNewSeries } from "../../network/new-series.js";
import type { Changes } from "../../options.js";

type NewSeries = NonNullable<Changes["series"]>[number];

/** One quantity of a region, with its whole series at each bus, area or generator that has had a forecast. */
interface Track {
  region: number;
  sets: Series["sets"];
  lists: Map<number, Float64Array>;
}

/** A system's series, with newer and newer forecasts written over them. */
export class Forecasts {
  private waiting: { region: number; series: BoundSeries }[] = [];
  private readonly tracks = new Map<string, Track>();

  constructor(private readonly network: Network) {}

  /** Checks and copies them. They begin with the next window. */
  add(forecasts: NewSeries[]): void {
    const bound = forecasts.map((series) => {
      const region = this.network.regionNames.indexOf(series.region ?? "");
      return { region, series: bindNewSeries(series, this.network, region) };
    });
    this.waiting.push(...bound);
  }

  /** All that differs from the system's own series, for the window at `offset`. */
  seriesAt(offset: number): NewSeries[] {
    for (const { region, series } of this.waiting.splice(0)) this.write(region, series, offset);
    return [...this.tracks.values()].flatMap(({ region: position, sets, lists }): NewSeries[] => {
      const region = this.network.regionNames[position];
      if (sets === "loadScale") return [{ region, sets, values: lists.get(0) }];
      if (setsGenerators({ sets }))
        return Array.from(lists, ([row, values]) => ({ region, sets, values, generators: [row] }));
      return [{ region, sets, columns: Object.fromEntries(lists) }];
    });
  }

  private write(region: number, { sets, lists }: BoundSeries, offset: number): void {
    const key = `${region} ${sets}`;
    const track = this.tracks.get(key) ?? { region, sets, lists: new Map() };
    this.tracks.set(key, track);
    for (const { ids, values } of lists) {
      for (const id of sets === "loadScale" ? [0] : ids) {
        const old = track.lists.get(id) ?? this.original(track, id);
        const list = new Float64Array(Math.max(old.length, offset + values.length));
        list.set(old);
        list.set(values, offset);
        track.lists.set(id, list);
      }
    }
  }

  /** What the system's own series come to: factors multiply, and of other values the last holds. */
  private original({ region, sets }: Track, id: number): Float64Array {
    const own = (this.network.timeline?.regions[region].series ?? []).filter((series) => series.sets === sets);
    const lists = own.flatMap(({ lists }) => lists.filter(({ ids }) => sets === "loadScale" || ids.includes(id)));
    const [last = new Float64Array(), ...earlier] = lists.map(({ values }) => values).reverse();
    if (!sets.endsWith("Scale")) return last;
    return earlier.reduce((product, list) => product.slice(0, list.length).map((value, t) => value * list[t]), last);
  }
}
