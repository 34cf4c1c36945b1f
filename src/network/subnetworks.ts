import type { Network } from "../grid/network.js";
import { allocateNetwork } from "./allocate.js";
import { pickDependentLoads } from "./dependent-loads.js";
import { pickErrors } from "./uncertainty.js";

/** The positions in the whole network of one part's elements. */
interface Members {
  buses: number[];
  generators: number[];
  branches: number[];
}

/**
 * Cuts a network into `count` parts, in which elements keep their order. A bus of part −1 is left out, and so is
 * every branch and element that does not lie within one part. The parts have no warnings.
 */
export function subnetworks(network: Network, partOfBus: Int32Array, count: number): Network[] {
  const { buses, generators, branches } = network;
  const members = Array.from({ length: count }, (): Members => ({ buses: [], generators: [], branches: [] }));
  const positionInPart = new Int32Array(buses.count);
  for (let bus = 0; bus < buses.count; bus++) {
    if (partOfBus[bus] >= 0) positionInPart[bus] = members[partOfBus[bus]].buses.push(bus) - 1;
  }
  const generatorInPart = new Int32Array(generators.count);
  for (let k = 0; k < generators.count; k++) {
    const part = partOfBus[generators.bus[k]];
    if (part >= 0) generatorInPart[k] = members[part].generators.push(k) - 1;
  }
  for (let k = 0; k < branches.count; k++) {
    const part = partOfBus[branches.from[k]];
    if (part >= 0 && part === partOfBus[branches.to[k]]) members[part].branches.push(k);
  }
  const parts = members.map((own) => extract(network, own, positionInPart));
  for (const [name, elements] of Object.entries(network.devices)) {
    for (const element of elements) {
      const part = partOfBus[element.buses[0]];
      if (part < 0 || element.buses.some((bus) => partOfBus[bus] !== part)) continue;
      const moved = { ...element, buses: element.buses.map((bus) => positionInPart[bus]) };
      if (element.generators) moved.generators = element.generators.map((k) => generatorInPart[k]);
      parts[part].devices[name] ??= [];
      parts[part].devices[name].push(moved);
    }
  }
  return parts;
}

function extract(whole: Network, { buses, generators, branches }: Members, positionInPart: Int32Array): Network {
  const counts = { buses: buses.length, generators: generators.length, branches: branches.length };
  const part = allocateNetwork(whole.baseMVA, whole.regionNames, counts);
  part.regionKinds = whole.regionKinds;
  part.timeline = whole.timeline;
  for (const column of ["number", "baseKV", "area", "pd", "qd", "gs", "bs", "vmin", "vmax"] as const) {
    pickReals(whole.buses[column], buses, part.buses[column]);
  }
  for (const column of ["pmin", "pmax", "qmin", "qmax", "qPerP"] as const) {
    pickReals(whole.generators[column], generators, part.generators[column]);
  }
  for (const column of ["r", "x", "b", "tap", "shift", "rate", "angleMin", "angleMax"] as const) {
    pickReals(whole.branches[column], branches, part.branches[column]);
  }
  part.buses.dependent = pickDependentLoads(whole.buses, buses);
  part.buses.errors = pickErrors(whole.buses, buses);
  pickIntegers(whole.buses.region, buses, part.buses.region);
  pickIntegers(whole.buses.reference, buses, part.buses.reference);
  pickIntegers(whole.generators.row, generators, part.generators.row);
  pickIntegers(whole.branches.row, branches, part.branches.row);
  pickBuses(whole.generators.bus, generators, positionInPart, part.generators.bus);
  pickBuses(whole.branches.from, branches, positionInPart, part.branches.from);
  pickBuses(whole.branches.to, branches, positionInPart, part.branches.to);
  const { activeCost, reactiveCost } = whole.generators;
  part.generators.activeCost = generators.map((k) => activeCost[k]);
  if (reactiveCost.length > 0) part.generators.reactiveCost = generators.map((k) => reactiveCost[k]);
  return part;
}

function pickReals(source: Float64Array, picked: number[], target: Float64Array): void {
  for (let k = 0; k < picked.length; k++) target[k] = source[picked[k]];
}

function pickIntegers<Column extends Int32Array | Uint8Array>(source: Column, picked: number[], target: Column): void {
  for (let k = 0; k < picked.length; k++) target[k] = source[picked[k]];
}

function pickBuses(source: Int32Array, picked: number[], positionInPart: Int32Array, target: Int32Array): void {
  for (let k = 0; k < picked.length; k++) target[k] = positionInPart[source[picked[k]]];
}
