import type { Network } from "../grid/network.js";
import { costAt } from "../grid/tables/costs.js";
import { periodsOf, snapshotsOf } from "../network/snapshots.js";

/** A typical price in $/h per unit of power, and how much capacity stands behind it. */
export interface PriceLevel {
  price: number;
  capacity: number;
}

/**
 * Outputs beyond this, per unit, or beyond this multiple of the load or of 1 per unit, stand for "unlimited" and say
 * nothing about prices.
 */
const MAX_TYPICAL_OUTPUT = 100;
const MAX_TIMES_LOAD = 3;

/**
 * The dearest capacity is reserve, or stands for lost load. So prices count only up to that of this share of all
 * capacity, and up to this multiple of their median or this many $/MWh, whichever is more.
 */
const TYPICAL_SHARE = 0.9;
const MAX_TIMES_MEDIAN = 30;
const PLAUSIBLE_PRICE = 1000;

/** So many periods of a horizon stand for all. */
const SAMPLED_PERIODS = 5;

/** The typical average cost of a network's generators. The capacity is 0 where all power is free. */
export function priceLevel(network: Network): PriceLevel {
  const periods = periodsOf(network);
  const count = Math.min(periods, SAMPLED_PERIODS);
  const sample = Array.from({ length: count }, (_, k) => Math.floor((k * periods) / count));
  const levels: PriceLevel[] = [];
  for (const { generators, buses } of snapshotsOf(network, sample)) {
    let load = 0;
    for (let bus = 0; bus < buses.count; bus++) load += Math.abs(buses.pd[bus]);
    const largest = Math.min(MAX_TIMES_LOAD * Math.max(load, 1), MAX_TYPICAL_OUTPUT);
    for (let k = 0; k < generators.count; k++) {
      const output = Math.min(generators.pmax[k], largest);
      const cost = generators.activeCost[k];
      const price = Math.abs((costAt(cost, output) - costAt(cost, 0)) / output);
      const capacity = Math.abs(output) / count;
      if (price > 0 && generators.pmin[k] < generators.pmax[k]) levels.push({ price, capacity });
    }
  }
  return combineLevels(levels, network.baseMVA);
}

/** Their mean by capacity. Costs are divided by it, so that prices are near 1. */
export function combineLevels(levels: PriceLevel[], baseMVA: number): PriceLevel {
  if (levels.length === 0) return { price: 1, capacity: 0 };
  const sorted = levels.toSorted((first, second) => first.price - second.price);
  let capacity = 0;
  for (const level of sorted) capacity += level.capacity;
  const median = Math.max(priceAt(sorted, capacity / 2), sorted[(sorted.length - 1) >> 1].price);
  const plausible = Math.max(MAX_TIMES_MEDIAN * median, PLAUSIBLE_PRICE * baseMVA);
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
