import { DEVICES, elementsOf } from "../devices/registry.js";
import { InputError } from "../errors.js";
import { DisjointSets } from "../grid/disjoint-sets.js";
import { rowError } from "../grid/messages.js";
import type { Branches, Element, Network } from "../grid/network.js";
import type { Case } from "../grid/system.js";
import { BusIndex } from "../grid/tables/bus-index.js";
import { BUS } from "../grid/tables/columns.js";
import { cell } from "../grid/tables/table.js";
import { partition } from "../kernel/partition.js";

/** Which region each bus of a lone case goes to. */
export interface Split {
  names: string[];
  regionOfBus: Int32Array;
  warnings: string[];
}

/** The cost of cutting an ordinary branch. Weights are whole numbers, so this also sets their resolution. */
const BRANCH_WEIGHT = 4;
/** A branch with less than this share of the typical impedance makes a stiff tie, which slows coordination. */
const STIFF_IMPEDANCE = 0.1;
/** What each tenfold step below that adds to the cost of cutting it, up to the limit. */
const WEIGHT_PER_DECADE = 3 * BRANCH_WEIGHT;
const HEAVIEST_BRANCH = 12 * BRANCH_WEIGHT;

export function splitByCount(network: Network, count: number, file: string): Split {
  const { buses, branches } = network;
  const units = joinElementBuses(network);
  if (count > units.count) {
    const why =
      units.count < buses.count ? `, since the buses of each ${joiningNouns(network)} must lie in one region` : "";
    throw new InputError(
      `cannot split into ${count} regions; the buses in service allow ${units.count} at most${why}`,
      {
        file,
      },
    );
  }
  const edges = { from: branches.from, to: branches.to, weights: cutWeights(branches) };
  const partOfUnit = partition(edges, units.labels, units.count, count);

  // Regions are numbered as their first buses come in the file.
  const names: string[] = [];
  const regionOfPart = new Int32Array(count).fill(-1);
  const regionOfBus = new Int32Array(buses.count);
  for (let bus = 0; bus < buses.count; bus++) {
    const part = partOfUnit[units.labels[bus]];
    if (regionOfPart[part] < 0) regionOfPart[part] = names.push(`R${names.length + 1}`) - 1;
    regionOfBus[bus] = regionOfPart[part];
  }
  return { names, regionOfBus, warnings: [] };
}

export function splitByColumn(network: Network, source: Case, column: "area" | "zone"): Split {
  const { buses } = network;
  const index = new BusIndex(source);
  const units = joinElementBuses(network);
  const valueOfUnit: number[] = [];
  const warnings: string[] = [];
  for (let bus = 0; bus < buses.count; bus++) {
    const number = buses.number[bus];
    const row = index.rows[index.position(number)];
    const value = cell(source.bus, row, BUS[column]);
    if (!Number.isFinite(value)) {
      throw rowError(source, source.bus, row, `bus ${number} has ${column} ${value}, so it belongs to no region`);
    }
    const unit = units.labels[bus];
    valueOfUnit[unit] ??= value;
    if (valueOfUnit[unit] === value) continue;
    warnings.push(
      `${source.file}: bus ${number} moves from ${column} ${value} to ${column} ${valueOfUnit[unit]}, ` +
        `so that the buses of its ${joiningNouns(network, bus)} lie in one region`,
    );
  }
  const values = [...new Set(valueOfUnit)].sort((a, b) => a - b);
  if (values.length === 1) {
    warnings.push(`${source.file}: all buses are in ${column} ${values[0]}, so there is one region; try --regions N`);
  }
  const regionOfValue = new Map(values.map((value, region) => [value, region]));
  return {
    names: values.map((value) => `${column} ${value}`),
    regionOfBus: units.labels.map((unit) => regionOfValue.get(valueOfUnit[unit]) ?? 0),
    warnings,
  };
}

/** The groups of buses that must stay together, since only AC branches can be ties. */
function joinElementBuses({ buses, devices }: Network): { count: number; labels: Int32Array } {
  const sets = new DisjointSets(buses.count);
  for (const elements of Object.values(devices)) {
    for (const { buses: own } of elements) for (let k = 1; k < own.length; k++) sets.join(own[0], own[k]);
  }
  return sets.intoLabels();
}

/** What the elements are called that join several buses, or this bus to others. */
function joiningNouns(network: Network, bus?: number): string {
  const joins = ({ buses }: Element): boolean => buses.length > 1 && (bus === undefined || buses.includes(bus));
  return DEVICES.flatMap((device) => (elementsOf(network, device).some(joins) ? device.noun : [])).join(" and ");
}

function cutWeights({ count, r, x }: Branches): Int32Array {
  const decades = new Float64Array(count);
  let typical = 0;
  for (let k = 0; k < count; k++) {
    decades[k] = Math.log10(r[k] * r[k] + x[k] * x[k]) / 2;
    typical += decades[k] / count;
  }
  const stiff = typical + Math.log10(STIFF_IMPEDANCE);
  const weights = new Int32Array(count);
  for (let k = 0; k < count; k++) {
    const surcharge = decades[k] < stiff ? WEIGHT_PER_DECADE * (stiff - decades[k]) : 0;
    weights[k] = Math.min(HEAVIEST_BRANCH, BRANCH_WEIGHT + Math.round(surcharge));
  }
  return weights;
}
