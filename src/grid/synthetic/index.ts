import { InputError } from "../../errors.js";
import { ANY, checkKeys, type Rules } from "../../keys.js";
import { Random } from "../random.js";
import type { RegionSpec, System, TieSpec } from "../system.js";
import { withDays } from "./days.js";
import { generateFeeder } from "./feeder.js";
import { borderSite, type Lattice, planarMesh, squareLattice } from "./lattice.js";
import { reinforce } from "./reinforce.js";
import { SYSTEM_BASE_MVA } from "./tables.js";
import { generateTransmission, overheadLine, substationLattice } from "./transmission.js";

export interface GenerateOptions {
  /** The system has exactly so many. */
  buses: number;
  /** Default: 1. */
  seed?: number;
  /** `mesh` (default) ties transmission regions of about 100 buses; `star` has one, with every feeder below it. */
  topology?: "mesh" | "star";
  /** Adds a horizon of so many hours, with series, solar plants, ramps and batteries. The grids stay the same. */
  periods?: number;
}

const RULES: Rules<GenerateOptions> = { buses: ANY, seed: ANY, topology: ANY, periods: ANY };

const GENERATED_BUSES = { least: 20, most: 2_000_000 } as const;

const REGION_BUSES = 100;
/** The share of all buses that is in transmission regions. A large star has the lower one. */
const TRANSMISSION_SHARE = { mesh: 0.4, star: 0.1 };
const FEEDER_BUSES = { least: 12, most: 64 };
const NEIGHBOUR_CHANCES = { east: 0.6, south: 0.6, diagonal: 0 };
const TIE_RATING_MVA = 250;

/** The system that is solved when no file is given; with `periods`, over so many hours. */
export function builtInSystem(periods?: number): System {
  return { ...generateSystem({ buses: 1000, seed: 1, periods }), name: "built-in", file: "built-in.json" };
}

/** Meshed transmission regions T1, T2, … and radial feeders D1, D2, …; the same options give the same system. */
export function generateSystem(options: GenerateOptions): System {
  const warnings = checkKeys(options, RULES, "the options of generateSystem");
  const { buses, seed = 1, topology = "mesh", periods } = options;
  if (!Number.isInteger(buses) || buses < GENERATED_BUSES.least || buses > GENERATED_BUSES.most) {
    const { least, most } = GENERATED_BUSES;
    throw new InputError(`the number of buses must be a whole number from ${least} to ${most}, not ${buses}`);
  }
  if (!Number.isSafeInteger(seed)) throw new InputError(`the seed must be a whole number, not ${seed}`);
  if (!Object.hasOwn(TRANSMISSION_SHARE, topology)) {
    throw new InputError(`the topology must be "mesh" or "star", not ${topology}`);
  }
  const random = new Random(seed);
  const gridSizes = transmissionSizes(buses, topology, random);
  const lattices = gridSizes.map(substationLattice);
  const ties = tieTransmissionRegions(lattices, random);

  const feederLoads = lattices.map(({ size }) => new Array<number>(size).fill(0));
  const feederBuses = gridSizes.reduce((left, size) => left - size, buses);
  const feeders = feederSizes(feederBuses, random).map((size, k): RegionSpec => {
    const name = `D${k + 1}`;
    const feeder = generateFeeder(name, size, random);
    const grid = k % gridSizes.length;
    const site = random.below(lattices[grid].size);
    feederLoads[grid][site] += feeder.megawatts;
    ties.push({ from: { region: gridName(grid), bus: site + 1 }, to: { region: name, bus: 1 }, ...feeder.transformer });
    return { name, kind: "distribution", case: feeder.case };
  });
  const grids = gridSizes.map((size, grid): RegionSpec => {
    const name = gridName(grid);
    return { name, kind: "transmission", case: generateTransmission(name, size, feederLoads[grid], random) };
  });
  const name = `${topology}-${buses}-seed-${seed}`;
  const system = { name, file: `${name}.json`, baseMVA: SYSTEM_BASE_MVA, regions: [...grids, ...feeders], ties };
  reinforce(system);
  grids[0].case.warnings.push(...warnings);
  return periods === undefined ? system : withDays(system, periods, seed);
}

function gridName(grid: number): string {
  return `T${grid + 1}`;
}

function transmissionSizes(buses: number, topology: "mesh" | "star", random: Random): number[] {
  const total = Math.floor(TRANSMISSION_SHARE.mesh * buses);
  if (topology === "star")
    return [Math.min(total, Math.max(REGION_BUSES, Math.floor(TRANSMISSION_SHARE.star * buses)))];
  const count = Math.round(total / REGION_BUSES);
  if (count <= 1) return [total];
  return Array.from({ length: count }, () => Math.round((total / count) * random.between(0.85, 1.15)));
}

function feederSizes(buses: number, random: Random): number[] {
  const { least, most } = FEEDER_BUSES;
  const sizes: number[] = [];
  for (let left = buses; left > 0; left -= sizes[sizes.length - 1]) {
    // At most half of a small system's feeder buses, and never so many that a stub would be left over.
    const size = Math.round(random.between(least, Math.max(least, Math.min(most, buses / 2))));
    sizes.push(left - size < least ? left : size);
  }
  return sizes;
}

/** The regions lie on a lattice of their own, and neighbours are joined across their border by one or two lines. */
function tieTransmissionRegions(lattices: Lattice[], random: Random): TieSpec[] {
  return planarMesh(squareLattice(lattices.length), NEIGHBOUR_CHANCES, random).flatMap(({ from, to, direction }) => {
    const [fromEdge, toEdge] = direction === "east" ? (["east", "west"] as const) : (["south", "north"] as const);
    const places = random.chance(0.5)
      ? [random.between(0.3, 0.7)]
      : [random.between(0.15, 0.4), random.between(0.6, 0.85)];
    return places.map((along) => ({
      from: { region: gridName(from), bus: borderSite(lattices[from], fromEdge, along) + 1 },
      to: { region: gridName(to), bus: borderSite(lattices[to], toEdge, along) + 1 },
      ...overheadLine(random.between(1.5, 2.5)),
      rateA: TIE_RATING_MVA,
    }));
  });
}
