import { DEVICES, elementsOf } from "../devices/registry.js";
import { InputError } from "../errors.js";
import { firstFault, GENERATOR_CHECKS } from "../grid/checks.js";
import type { Buses, Generators, Network } from "../grid/network.js";
import { polynomialCost } from "../grid/tables/costs.js";
import type { Changes } from "../options.js";
import { scaleDependentLoad, withOwnDependentLoads } from "./dependent-loads.js";
import { hasPowerFactorRule, NO_POWER_FACTOR, powerFactorRatio } from "./dispatchable-loads.js";
import { changeTimeline, checkSeriesOfSplit } from "./new-series.js";

type GeneratorChange = NonNullable<Changes["generators"]>[number];

/** What a change is to: a bus by its number, or another element by its row. */
interface Target {
  region?: string;
  noun: string;
  id: number;
}

/** Positions by region name and then by bus number or generator row. */
type Directory = Map<string, Map<number, number>>;

/**
 * A copy of the network with the changes that belong to its regions; unchanged columns are shared. `loadScale` comes
 * first, so an entry of `loads` holds as given. A network sees only its own regions: call `checkChanges` first.
 */
export function applyChanges(network: Network, changes: Changes): Network {
  return {
    ...network,
    buses: changeLoads(network, changes),
    generators: changeGenerators(network, changes.generators ?? []),
    devices: changeDevices(network, changes),
    timeline: changeTimeline(network, changes),
  };
}

/** Refuses the entries that `applyChanges` would skip in every one of the networks that make up a problem. */
export function checkChanges(networks: Network[], changes: Changes): void {
  const wholeCase = networks[0].partOf;
  const names = networks.flatMap((network) => network.regionNames);
  if (wholeCase === undefined) {
    checkRegionNames(names, changes);
    return;
  }
  checkRegionNames([wholeCase, ...names], changes, wholeCase);
  checkSeriesOfSplit(networks, changes);
  const known: Record<string, Set<number>> = {
    bus: new Set(networks.flatMap((network) => Array.from(network.buses.number))),
  };
  for (const device of DEVICES) {
    known[device.noun] ??= new Set(networks.flatMap((network) => elementsOf(network, device).map(({ row }) => row)));
  }
  for (const target of targetsOf(changes)) {
    if (!known[target.noun].has(target.id)) throw unknownElement(target, wholeCase);
  }
}

/** The part of `checkChanges` that needs no grids. `implied` is the region of an entry that names none. */
export function checkRegionNames(
  names: string[],
  changes: Changes,
  implied = names.length === 1 ? names[0] : undefined,
): void {
  const known = new Set(names);
  const check = (region: string | undefined, what: string): void => {
    if (region === undefined) throw missingRegion(what);
    if (!known.has(region))
      throw new InputError(`the change to ${what} names region ${region}, which the problem lacks`);
  };
  for (const { region, noun, id } of targetsOf(changes)) check(region ?? implied, `${noun} ${id}`);
  for (const { region, sets } of changes.series ?? []) check(region ?? implied, `the ${sets} series`);
}

function targetsOf(changes: Changes): Target[] {
  return [
    ...(changes.loads ?? []).map(({ region, bus }) => ({ region, noun: "bus", id: bus })),
    ...DEVICES.flatMap(({ name, noun }) =>
      entriesOf(changes, name).map(({ region, row }) => ({ region, noun, id: row })),
    ),
  ];
}

/** A device's changes go by its name. */
function entriesOf(changes: Changes, name: string): { region?: string; row: number }[] {
  return Reflect.get(changes, name) ?? [];
}

function changeDevices(network: Network, changes: Changes): Network["devices"] {
  let { devices } = network;
  for (const device of DEVICES) {
    if (!device.change || entriesOf(changes, device.name).length === 0) continue;
    const elements = elementsOf(network, device);
    const rows = elements.map(({ row }) => row);
    const directory = directoryOf(network, rows, (k) => elements[k].buses[0]);
    const changed = device.change(elements, changes, {
      network,
      find: ({ region, row }) => locate(network, directory, { region, noun: device.noun, id: row }),
    });
    if (changed.length > 0) devices = { ...devices, [device.name]: changed };
  }
  return devices;
}

function changeLoads(network: Network, { loadScale = 1, loads = [] }: Changes): Buses {
  const { buses, baseMVA } = network;
  if (loadScale === 1 && loads.length === 0) return buses;
  if (!Number.isFinite(loadScale)) throw new InputError(`loadScale is ${loadScale}; it must be a finite number`);
  const pd = scaled(buses.pd, loadScale);
  const qd = scaled(buses.qd, loadScale);
  const directory = directoryOf(network, loads.length > 0 ? buses.number : [], (bus) => bus);
  for (const load of loads) {
    const bus = locate(network, directory, { region: load.region, noun: "bus", id: load.bus });
    if (bus === undefined) continue;
    if (load.p !== undefined) pd[bus] = load.p / baseMVA;
    if (load.q !== undefined) qd[bus] = load.q / baseMVA;
    if (!Number.isFinite(pd[bus]) || !Number.isFinite(qd[bus])) {
      const region = network.regionNames[buses.region[bus]];
      throw new InputError(`the new load at bus ${load.bus} of ${region} must be a finite number`);
    }
  }
  const changed = { ...withOwnDependentLoads(buses), pd, qd };
  for (let bus = 0; changed.dependent && bus < buses.count; bus++) scaleDependentLoad(changed, bus, loadScale);
  return changed;
}

function scaled(column: Float64Array, factor: number): Float64Array {
  const result = new Float64Array(column.length);
  for (let k = 0; k < column.length; k++) result[k] = column[k] * factor;
  return result;
}

function changeGenerators(network: Network, entries: GeneratorChange[]): Generators {
  const { generators: original, baseMVA } = network;
  if (entries.length === 0) return original;
  const generators: Generators = {
    ...original,
    pmin: original.pmin.slice(),
    pmax: original.pmax.slice(),
    qmin: original.qmin.slice(),
    qmax: original.qmax.slice(),
    qPerP: original.qPerP.slice(),
    activeCost: original.activeCost.slice(),
  };
  const directory = directoryOf(network, original.row, (k) => original.bus[k]);
  for (const entry of entries) {
    const k = locate(network, directory, { region: entry.region, noun: "generator", id: entry.row });
    if (k === undefined) continue;
    if (entry.pMin !== undefined) generators.pmin[k] = entry.pMin / baseMVA;
    if (entry.pMax !== undefined) generators.pmax[k] = entry.pMax / baseMVA;
    if (entry.qMin !== undefined) generators.qmin[k] = entry.qMin / baseMVA;
    if (entry.qMax !== undefined) generators.qmax[k] = entry.qMax / baseMVA;
    if (entry.cost !== undefined) generators.activeCost[k] = polynomialCost(entry.cost, baseMVA);
    if (entry.previous === undefined) continue;
    if (!Number.isFinite(entry.previous))
      throw changedGeneratorError(network, k, "has a previous output that is not finite");
    generators.previous ??= new Float64Array(original.count).fill(Number.NaN);
    generators.previous[k] = entry.previous / baseMVA;
  }
  const fault = firstFault(GENERATOR_CHECKS, generators, baseMVA);
  if (fault) throw changedGeneratorError(network, fault.position, fault.text);
  updatePowerFactors(network, generators);
  return generators;
}

/** A load that was held at a constant power factor takes the one that its new limits define. */
function updatePowerFactors(network: Network, generators: Generators): void {
  for (let k = 0; k < generators.count; k++) {
    if (Number.isNaN(generators.qPerP[k])) continue;
    const isHeld = hasPowerFactorRule(generators, k);
    generators.qPerP[k] = isHeld ? powerFactorRatio(generators, k) : Number.NaN;
    if (isHeld && Number.isNaN(generators.qPerP[k])) throw changedGeneratorError(network, k, NO_POWER_FACTOR);
  }
}

function directoryOf({ regionNames, buses }: Network, ids: ArrayLike<number>, busOf: (k: number) => number): Directory {
  const positions = regionNames.map(() => new Map<number, number>());
  for (let k = 0; k < ids.length; k++) positions[buses.region[busOf(k)]].set(ids[k], k);
  return new Map(regionNames.map((name, region) => [name, positions[region]]));
}

/** Its position, or nothing where it belongs to another network. */
function locate(network: Network, directory: Directory, target: Target): number | undefined {
  const { regionNames, partOf } = network;
  const { noun, id } = target;
  if (partOf !== undefined && (target.region ?? partOf) === partOf) return directory.get(regionNames[0])?.get(id);
  if (target.region === undefined && regionNames.length > 1) throw missingRegion(`${noun} ${id}`);
  const region = target.region ?? regionNames[0];
  const positions = directory.get(region);
  if (positions && !positions.has(id)) throw unknownElement(target, region);
  return positions?.get(id);
}

function missingRegion(what: string): InputError {
  return new InputError(`the change to ${what} must name its region, since the system has several`);
}

function unknownElement({ noun, id }: Target, region: string): InputError {
  return new InputError(`cannot change ${noun} ${id}: ${region} has no ${noun} ${id} in service`);
}

function changedGeneratorError({ generators, buses, regionNames }: Network, k: number, fault: string): InputError {
  const region = regionNames[buses.region[generators.bus[k]]];
  return new InputError(`after the change, generator ${generators.row[k]} of ${region} ${fault}`);
}
