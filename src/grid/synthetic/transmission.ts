import type { Random } from "../random.js";
import type { Case, ExtraGenerator } from "../system.js";
import { BUS_TYPE } from "../tables/columns.js";
import type { BranchFields, BusFields } from "../tables/rows.js";
import { type Lattice, type Link, planarMesh, squareLattice } from "./lattice.js";
import { caseOf, type GridParts, quadraticCost, rounded, SYSTEM_BASE_MVA } from "./tables.js";

const GRID_KV = 230;
const PLANT_KV = 20;
const KILOMETRES_PER_STEP = 30;
/** A 230 kV overhead line, per unit on 100 MVA and per kilometre. */
const LINE = { r: 1.2e-4, x: 9e-4, b: 1.8e-3 };
const LINK_CHANCES = { east: 0.55, south: 0.55, diagonal: 0.12 };
const BUSES_PER_PLANT = 6;
const MIN_PLANT_MW = 60;
/** Lines are rated in these steps, with at least this much to spare when every plant serves its own surroundings. */
const RATING_STEP_MVA = 50;
const RATING_MARGIN = { factor: 1.25, mva: 110 };

/** `reserve` is a plant's capacity over the load around it; prices are in $/MWh at no load. */
const PLANT_KINDS = [
  { reserve: 2.2, leastPrice: 12, maxPrice: 20 },
  { reserve: 1.7, leastPrice: 20, maxPrice: 30 },
  { reserve: 1.4, leastPrice: 28, maxPrice: 42 },
];

/** Where the substations of a region with so many buses lie. They are its first buses; the rest are plants. */
export function substationLattice(buses: number): Lattice {
  return squareLattice(buses - Math.max(2, Math.round(buses / BUSES_PER_PLANT)));
}

export function overheadLine(steps: number): { r: number; x: number; b: number } {
  const length = steps * KILOMETRES_PER_STEP;
  return { r: rounded(LINE.r * length), x: rounded(LINE.x * length), b: rounded(LINE.b * length) };
}

/**
 * A meshed grid that can supply itself and `feederLoad` (MW at each substation). Each plant covers the substations
 * nearest to it and the lines carry that dispatch with room to spare; the cheapest dispatch moves power further and
 * meets a few ratings. Voltages are left to `reinforce`.
 */
export function generateTransmission(name: string, buses: number, feederLoad: number[], random: Random): Case {
  const lattice = substationLattice(buses);
  const links = planarMesh(lattice, LINK_CHANCES, random);
  const parts: GridParts = { buses: feederLoad.map(() => drawSubstation(random)), branches: [], generators: [] };
  const demand = parts.buses.map(({ pd = 0 }, site) => pd + feederLoad[site]);
  const plantSites = spreadSites(lattice.size, buses - lattice.size, random);
  const localDispatch = loadAroundPlants(plantSites, links, demand);

  const injection = demand.map((megawatts) => -megawatts);
  for (let plant = 0; plant < plantSites.length; plant++) injection[plantSites[plant]] += localDispatch[plant];
  const flows = dcFlows(links, injection);
  parts.branches = links.map(({ from, to, length }, k) => ({
    from: from + 1,
    to: to + 1,
    ...overheadLine(length),
    rateA: standardRating(RATING_MARGIN.factor * Math.abs(flows[k]) + RATING_MARGIN.mva),
  }));

  const priceLevel = random.between(0.9, 1.1);
  plantSites.forEach((site, plant) => {
    const bus = parts.buses.push({ type: plant === 0 ? BUS_TYPE.reference : BUS_TYPE.generator, baseKV: PLANT_KV });
    const generator = drawPlant(bus, localDispatch[plant], priceLevel, random);
    parts.generators.push(generator);
    parts.branches.push(stepUpTransformer(site + 1, generator, random));
  });
  return caseOf(name, SYSTEM_BASE_MVA, parts);
}

function standardRating(mva: number): number {
  return RATING_STEP_MVA * Math.ceil(mva / RATING_STEP_MVA);
}

function drawSubstation(random: Random): BusFields {
  const pd = random.chance(0.75) ? random.between(8, 70) : 0;
  const qd = pd * random.between(0.2, 0.45);
  const capacitor = qd > 22 ? 10 : 0;
  return { pd: rounded(pd), qd: rounded(qd), bs: capacitor, baseKV: GRID_KV };
}

/** One site from each of `count` equal runs of sites, so that no corner is left without a plant. */
function spreadSites(sites: number, count: number, random: Random): number[] {
  return Array.from({ length: count }, (_, k) => {
    const first = Math.floor((k * sites) / count);
    return first + random.below(Math.floor(((k + 1) * sites) / count) - first);
  });
}

/** The demand of the substations that are fewest links away from each plant. */
function loadAroundPlants(plantSites: number[], links: Link[], demand: number[]): number[] {
  const neighbours = demand.map((): number[] => []);
  for (const { from, to } of links) {
    neighbours[from].push(to);
    neighbours[to].push(from);
  }
  const loads = plantSites.map(() => 0);
  const plantOfSite = new Map(plantSites.map((site, plant) => [site, plant]));
  // A map's iteration takes in the entries added on the way, which makes this a breadth-first search.
  for (const [site, plant] of plantOfSite) {
    loads[plant] += demand[site];
    for (const next of neighbours[site]) {
      if (!plantOfSite.has(next)) plantOfSite.set(next, plant);
    }
  }
  return loads;
}

/** DC power flow by damped Jacobi sweeps, which settle quickly because the injections balance locally. */
function dcFlows(links: Link[], injection: number[]): number[] {
  const sweeps = 300;
  const damping = 0.9;
  const stiffness = new Float64Array(injection.length);
  for (const { from, to, length } of links) {
    stiffness[from] += 1 / length;
    stiffness[to] += 1 / length;
  }
  const angle = new Float64Array(injection.length);
  const mismatch = new Float64Array(injection.length);
  const flowOn = ({ from, to, length }: Link): number => (angle[from] - angle[to]) / length;
  for (let sweep = 0; sweep < sweeps; sweep++) {
    mismatch.set(injection);
    for (const link of links) {
      const flow = flowOn(link);
      mismatch[link.from] -= flow;
      mismatch[link.to] += flow;
    }
    for (let site = 0; site < angle.length; site++) angle[site] += (damping * mismatch[site]) / stiffness[site];
  }
  return links.map(flowOn);
}

function drawPlant(bus: number, localLoad: number, priceLevel: number, random: Random): ExtraGenerator {
  const { reserve, leastPrice, maxPrice } = PLANT_KINDS[random.below(PLANT_KINDS.length)];
  const pMax = Math.ceil(Math.max(MIN_PLANT_MW, reserve * localLoad));
  const cost = quadraticCost(priceLevel * random.between(leastPrice, maxPrice), random.between(0.3, 0.8), pMax);
  return {
    bus,
    pMin: Math.floor(0.15 * localLoad),
    pMax,
    qMin: -Math.ceil(0.35 * pMax),
    qMax: Math.ceil(0.55 * pMax),
    cost,
  };
}

function stepUpTransformer(gridBus: number, { bus, pMax }: ExtraGenerator, random: Random): BranchFields {
  const rateA = standardRating(1.2 * pMax);
  const x = (random.between(0.1, 0.14) * SYSTEM_BASE_MVA) / rateA;
  return { from: gridBus, to: bus, r: rounded(x / 40), x: rounded(x), rateA, tap: 1.025 };
}
