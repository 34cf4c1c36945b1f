import type { IslandSummary, Islands } from "../grid/islands.js";
import { enumerate } from "../grid/messages.js";
import type { DeadBus, Network } from "../grid/network.js";
import type { Origins } from "./origins.js";
import { subnetworks } from "./subnetworks.js";

/**
 * Settles the islands that nothing can supply. One with load is an error. One without is dead: its balance equations
 * would be singular, or infeasible if it has shunts, so it is set aside as `deadBuses`.
 */
export function withoutDeadIslands(
  network: Network,
  { ofBus }: Islands,
  summaries: IslandSummary[],
  origins: Origins,
): Network {
  if (summaries.every(canBeSupplied)) return network;
  const { buses } = network;
  const unsupplied = new Map<number, number[]>();
  for (let bus = 0; bus < buses.count; bus++) {
    if (canBeSupplied(summaries[ofBus[bus]])) continue;
    const members = unsupplied.get(ofBus[bus]) ?? [];
    members.push(bus);
    unsupplied.set(ofBus[bus], members);
  }
  for (const members of unsupplied.values()) refuseLoad(network, members, origins);

  const partOfBus = ofBus.map((island) => (unsupplied.has(island) ? -1 : 0));
  const [live] = subnetworks(network, partOfBus, 1);
  const liveRegions = new Set(live.buses.region);
  const deadRegion = network.regionNames.findIndex((_, region) => !liveRegions.has(region));
  if (deadRegion >= 0) throw origins.regionError(deadRegion, "has neither load nor generation in service");

  const deadIslands = [...unsupplied.values()];
  live.deadBuses = deadIslands.flatMap((members) => asDeadBuses(network, members));
  live.warnings = [...network.warnings, ...deadBusWarnings(network, deadIslands.flat(), origins)];
  return live;
}

function canBeSupplied({ hasGeneration, tieSides }: IslandSummary): boolean {
  return hasGeneration || tieSides.length > 0;
}

function refuseLoad({ buses, timeline }: Network, members: number[], origins: Origins): void {
  const getsLoad = (bus: number): boolean =>
    (timeline?.regions[buses.region[bus]].series ?? []).some(
      ({ sets, lists }) =>
        (sets === "pLoad" || sets === "qLoad") &&
        lists.some(({ ids, values }) => ids[0] === buses.number[bus] && values.some((value) => value !== 0)),
    );
  const loaded = members.find((bus) => buses.pd[bus] !== 0 || buses.qd[bus] !== 0 || getsLoad(bus));
  if (loaded === undefined) return;
  const numbers = members.map((bus) => buses.number[bus]);
  throw origins.busError(
    loaded,
    `has load, but its island (${enumerate("bus", "buses", numbers)}) has no generator in service; ` +
      "connect the island or give its buses type 4",
  );
}

function asDeadBuses({ buses }: Network, members: number[]): DeadBus[] {
  const raised = members.reduce((vm, bus) => Math.max(vm, buses.vmin[bus]), 1);
  const vm = members.reduce((lowered, bus) => Math.min(lowered, buses.vmax[bus]), raised);
  return members.map((bus) => ({
    region: buses.region[bus],
    number: buses.number[bus],
    baseKV: buses.baseKV[bus],
    vm,
  }));
}

function deadBusWarnings({ buses }: Network, dead: number[], origins: Origins): string[] {
  const numbersByFile = new Map<string, Set<number>>();
  for (const bus of dead) {
    const file = origins.fileAt(bus);
    numbersByFile.set(file, (numbersByFile.get(file) ?? new Set<number>()).add(buses.number[bus]));
  }
  return Array.from(
    numbersByFile,
    ([file, numbers]) =>
      `${file}: no generator or load is connected to ${enumerate("bus", "buses", [...numbers])}; ` +
      "dead buses are left out of the solve and reported at nominal voltage",
  );
}
