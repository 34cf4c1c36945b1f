import { Random } from "../src/grid/random.js";
import type { Case, ExtraGenerator, RegionSpec, System, TieEnd } from "../src/grid/system.js";
import { BUS, BUS_TYPE } from "../src/grid/tables/columns.js";
import { cell } from "../src/grid/tables/table.js";

/**
 * The same grids and topology with everything drawn anew that the paper does not publish: load levels, the ties' buses,
 * and the places, sizes and costs of distributed generators. Each number stays within the range that `system` has.
 */
export function twinOf(system: System, seed: number): System {
  const random = new Random(seed);
  const like = (values: number[]): number => random.between(Math.min(...values), Math.max(...values));
  const originals = system.regions.flatMap(({ generators = [] }) => generators);

  const generatorAt = (bus: number, original: ExtraGenerator): ExtraGenerator => {
    const pMax = like(originals.map((generator) => generator.pMax));
    const scale = pMax / original.pMax;
    const cost = original.cost.map((_, power) => like(originals.map((generator) => generator.cost[power])));
    return { bus, pMin: scale * original.pMin, pMax, qMin: scale * original.qMin, qMax: scale * original.qMax, cost };
  };
  const regions = system.regions.map((region): RegionSpec => {
    const peers = system.regions.filter(({ kind }) => kind === region.kind);
    const places = shuffled(busesOfType(region.case, BUS_TYPE.load), random);
    return {
      ...region,
      loadScale: like(peers.map(({ loadScale = 1 }) => loadScale)),
      generators: region.generators?.map((original, k) => generatorAt(places[k], original)),
    };
  });

  const named = new Map(regions.map((region) => [region.name, region]));
  const unused = new Map<string, number[]>();
  /** Feeders hang on load buses, and transmission grids meet at power plants. A feeder's own end stays its root. */
  const moved = (end: TieEnd, other: TieEnd): TieEnd => {
    const { kind, case: grid } = named.get(end.region) as RegionSpec;
    if (kind !== "transmission") return end;
    const type = named.get(other.region)?.kind === "transmission" ? BUS_TYPE.generator : BUS_TYPE.load;
    const key = `${type} ${end.region}`;
    if (!unused.get(key)?.length) unused.set(key, shuffled(busesOfType(grid, type), random));
    return { region: end.region, bus: unused.get(key)?.pop() ?? end.bus };
  };
  const ties = system.ties.map((tie) => ({ ...tie, from: moved(tie.from, tie.to), to: moved(tie.to, tie.from) }));
  return { ...system, name: `${system.name}, seed ${seed}`, regions, ties };
}

/** Their numbers. A load bus counts only if it has a load. */
function busesOfType({ bus }: Case, type: number): number[] {
  return Array.from({ length: bus.rows }, (_, row) => row)
    .filter((row) => cell(bus, row, BUS.type) === type && (type !== BUS_TYPE.load || cell(bus, row, BUS.pd) > 0))
    .map((row) => cell(bus, row, BUS.number));
}

function shuffled(values: number[], random: Random): number[] {
  return Array.from(random.permutation(values.length), (k) => values[k]);
}
