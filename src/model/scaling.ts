import type { Cost, Network } from "../grid/network.js";

export function costAt(cost: Cost, power: number): number {
  if (cost.kind === "piecewise") return Math.max(...cost.slopes.map((slope, k) => slope * power + cost.intercepts[k]));
  let sum = 0;
  for (let k = cost.coefficients.length - 1; k >= 0; k--) sum = sum * power + cost.coefficients[k];
  return sum;
}

/** A typical price in $/h per unit of power, and how much capacity stands behind it. */
export interface PriceLevel {
  price: number;
  capacity: number;
}

/** Outputs beyond this, per unit, stand for "unlimited" and say nothing about prices. */
const LARGEST_TYPICAL_OUTPUT = 100;

/**
 * The dearest capacity is reserve, or stands for lost load. So prices count only up to that of this share of all
 * capacity, and up to this multiple of their median or this many $/MWh, whichever is more.
 */
const TYPICAL_SHARE = 0.9;
const MOST_TIMES_MEDIAN = 30;
const PLAUSIBLE_PRICE = 1000;

/** The typical average cost of a network's generators. The capacity is 0 where all power is free. */
export function priceLevel({ generators, baseMVA }: Network): PriceLevel {
  const levels: PriceLevel[] = [];
  for (let k = 0; k < generators.count; k++) {
    const output = Math.min(generators.pmax[k], LARGEST_TYPICAL_OUTPUT);
    const cost = generators.activeCost[k];
    const price = Math.abs((costAt(cost, output) - costAt(cost, 0)) / output);
    if (price > 0 && generators.pmin[k] < generators.pmax[k]) levels.push({ price, capacity: Math.abs(output) });
  }
  return combineLevels(levels, baseMVA);
}

/** Their mean by capacity. Costs are divided by it, so that prices are near 1. */
export function combineLevels(levels: PriceLevel[], baseMVA: number): PriceLevel {
  if (levels.length === 0) return { price: 1, capacity: 0 };
  const sorted = levels.toSorted((first, second) => first.price - second.price);
  let capacity = 0;
  for (const level of sorted) capacity += level.capacity;
  const median = Math.max(priceAt(sorted, capacity / 2), sorted[(sorted.length - 1) >> 1].price);
  const plausible = Math.max(MOST_TIMES_MEDIAN * median, PLAUSIBLE_PRICE * baseMVA);
  const ceiling = Math.min(priceAt(sorted, TYPICAL_SHARE * capacity), plausible);
  let sum = 0;
  for (const level of sorted) sum += Math.min(level.price, ceiling) * level.capacity;
  return { price: capacity > 0 ? sum / capacity : 1, capacity };
}

/** The price at which the cheapest levels together reach this capacity. */
function priceAt(sorted: PriceLevel[], wanted: number): number {
  let k = 0;
  for (let cheaper = sorted[0].capacity; cheaper < wanted && k + 1 < sorted.length; cheaper += sorted[k].capacity) k++;
  return sorted[k].price;
}

/** The load per bus, per unit, from which a grid counts as full-sized. */
const FULL_LOAD = 0.05;
/** Lower voltage limits' weights vary by this share. Exact twins would otherwise sit on a saddle between them forever. */
const UNEVENNESS = 0.1;
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;
const LEAST_WEIGHT = 1e-3;

/**
 * Each inequality's share of the barrier, in proportion to the power it governs. With equal shares, a barrier that
 * barely moves a power station would pin a rooftop generator to the middle of its range.
 */
export class BarrierWeights {
  private readonly ofRegion: number[];
  private readonly regionOfBus: Int32Array;

  constructor({ buses, regionNames }: Network) {
    const load = regionNames.map(() => 0);
    const count = regionNames.map(() => 0);
    for (let bus = 0; bus < buses.count; bus++) {
      load[buses.region[bus]] += Math.abs(buses.pd[bus]) + Math.abs(buses.qd[bus]);
      count[buses.region[bus]]++;
    }
    this.ofRegion = load.map((sum, region) => this.ofRange(sum / Math.max(count[region], 1) / FULL_LOAD));
    this.regionOfBus = buses.region;
  }

  ofBus(bus: number): number {
    return this.ofRegion[this.regionOfBus[bus]];
  }

  unevenOfBus(bus: number): number {
    return this.ofBus(bus) * (1 - UNEVENNESS * ((bus * GOLDEN_RATIO) % 1));
  }

  /** For a limit on a power that can vary by this much. */
  ofRange(range: number): number {
    return Math.min(Math.max(range, LEAST_WEIGHT), 1);
  }
}
