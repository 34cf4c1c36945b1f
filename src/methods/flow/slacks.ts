// Which bus of each island keeps its angle, and which generators balance the island.
import { InputError } from "../../errors.js";
import type { RegionSpec } from "../../grid/system.js";
import { busName, type NodalGrid, rangeOf } from "./nodal-grid.js";
import type { SetPoints, Source } from "./set-points.js";

export interface Slack {
  /** Its angle is held. */
  bus: number;
  /** The weights add up to 1. */
  takers: { generator: number; weight: number }[];
}

/**
 * An island's first slack comes first among its own. Each reference bus with a generator is a slack, unless the
 * slack is shared or it lies in another region than the island's first. The generator of a slack that is not shared
 * is made to hold a voltage.
 */
export function chooseSlacks(grid: NodalGrid, points: SetPoints, specs: RegionSpec[], shared: boolean): Slack[] {
  const { network, nodeOf, islandOf } = grid;
  const { buses, generators } = network;
  const { sources, voltage } = points;
  const references = Array.from({ length: grid.islands }, (): number[] => []);
  const candidates = references.map((): number[] => []);
  for (let bus = 0; bus < buses.count; bus++) if (buses.reference[bus]) references[islandOf[nodeOf[bus]]].push(bus);
  for (let k = 0; k < generators.count; k++) candidates[islandOf[nodeOf[generators.bus[k]]]].push(k);
  const inTransmission = (bus: number): boolean => specs[buses.region[bus]].kind === "transmission";
  const holdsVoltage = (k: number): boolean => sources[k].holds >= 0;

  return candidates.flatMap((own, island) => {
    if (own.length === 0) return converterSlack(grid, points, specs, island, (other) => candidates[other].length > 0);
    const marked = preferring(references[island], inTransmission);
    const markedAt = new Map(marked.toReversed().map((bus) => [nodeOf[bus], bus]));
    const takerAt = new Map<number, number>();
    for (const k of [...own.filter(holdsVoltage), ...own]) {
      const bus = markedAt.get(nodeOf[generators.bus[k]]);
      if (bus !== undefined && !takerAt.has(bus)) takerAt.set(bus, k);
    }
    const supplied = marked.filter((bus) => takerAt.has(bus));
    const large = preferring(own, (k) => inTransmission(generators.bus[k]));
    const slacks = supplied
      .filter((bus) => buses.region[bus] === buses.region[supplied[0]])
      .map((bus): Slack => ({ bus, takers: [{ generator: takerAt.get(bus) as number, weight: 1 }] }));
    if (slacks.length === 0) {
      const generator = preferring(large, holdsVoltage).reduce((a, b) =>
        generators.pmax[b] > generators.pmax[a] ? b : a,
      );
      slacks.push({ bus: marked[0] ?? generators.bus[generator], takers: [{ generator, weight: 1 }] });
      const at = generators.bus[generator];
      if (!shared) {
        points.warnings.push(
          `${specs[buses.region[at]].case.file}: no reference bus has a generator in service in the island of ` +
            `${busName(network, at)}, so generator ${generators.row[generator]} there balances it`,
        );
      }
    }
    for (const { takers } of slacks) {
      const source = sources[takers[0].generator];
      if (source.holds < 0) Object.assign(source, { holds: source.bus, vm: voltage[2 * source.bus + 1] });
    }
    if (!shared) return slacks;
    const ranges = large.map((k) => rangeOf(generators.pmin[k], generators.pmax[k]));
    const total = ranges.reduce((sum, range) => sum + range, 0);
    const takers = large.map((generator, at) => ({ generator, weight: ranges[at] / total }));
    return [total > 0 ? { bus: slacks[0].bus, takers: takers.filter(({ weight }) => weight > 0) } : slacks[0]];
  });
}

/** An island without generators is balanced by the strongest converter that links it to one with generators. */
function converterSlack(
  { network, nodeOf, islandOf }: NodalGrid,
  { sources, voltage, warnings }: SetPoints,
  specs: RegionSpec[],
  island: number,
  hasGenerators: (island: number) => boolean,
): Slack {
  const islandAt = ({ bus }: Source): number => islandOf[nodeOf[bus]];
  const [converter] = sources
    .filter((source) => islandAt(source) === island && source.farEnd && hasGenerators(islandAt(source.farEnd.source)))
    .sort((a, b) => Math.abs(b.p) - Math.abs(a.p));
  const bus = converter?.bus ?? nodeOf.findIndex((node) => islandOf[node] === island);
  const { file } = specs[network.buses.region[bus]].case;
  const lack = `the island of ${busName(network, bus)} has no generator in service`;
  if (converter === undefined) throw new InputError(`${lack} to balance it; add one`, { file });
  warnings.push(`${file}: ${lack}, so the converter there leaves its schedule to balance it and hold its voltage`);
  if (converter.holds < 0) Object.assign(converter, { holds: bus, vm: voltage[2 * bus + 1] });
  return { bus, takers: [{ generator: sources.indexOf(converter), weight: 1 }] };
}

/** Those that pass the test, or all where none does. */
function preferring(items: number[], test: (item: number) => boolean): number[] {
  const passing = items.filter(test);
  return passing.length > 0 ? passing : items;
}
