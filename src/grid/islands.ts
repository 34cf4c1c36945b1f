import type { InputError } from "../errors.js";
import { labelComponents } from "../kernel/columns.js";
import { DisjointSets } from "./disjoint-sets.js";
import { tieError } from "./messages.js";
import type { Network, TieSide } from "./network.js";
import type { SystemOutline } from "./system.js";

/** The sets of buses that AC branches join, numbered in the order of their first buses. */
export interface Islands {
  count: number;
  ofBus: Int32Array;
}

/** All that a region need tell of one of its islands. */
export interface IslandSummary {
  hasLoad: boolean;
  /** A generator in service, or another element that can supply it. */
  hasGeneration: boolean;
  hasReference: boolean;
  tieSides: TieSide[];
}

/** `branchCount` leaves out the later branches. */
export function findIslands({ buses, branches }: Network, branchCount = branches.count): Islands {
  const { count, labels } = labelComponents(buses.count, branchCount, branches.from, branches.to);
  return { count, ofBus: labels };
}

/** One summary for each island, with no tie ends yet. */
export function summarizeIslands({ buses, devices }: Network, { count, ofBus }: Islands): IslandSummary[] {
  const summaries: IslandSummary[] = [];
  for (let island = 0; island < count; island++) {
    summaries.push({ hasLoad: false, hasGeneration: false, hasReference: false, tieSides: [] });
  }
  const { pd, qd, reference } = buses;
  for (let bus = 0, unloaded = count; unloaded > 0 && bus < buses.count; bus++) {
    if ((pd[bus] === 0 && qd[bus] === 0) || summaries[ofBus[bus]].hasLoad) continue;
    summaries[ofBus[bus]].hasLoad = true;
    unloaded--;
  }
  for (let bus = reference.indexOf(1); bus >= 0; bus = reference.indexOf(1, bus + 1)) {
    summaries[ofBus[bus]].hasReference = true;
  }
  for (const name in devices) {
    const elements = devices[name];
    for (let k = 0; k < elements.length && elements[k].supplies; k++) {
      for (const bus of elements[k].buses) summaries[ofBus[bus]].hasGeneration = true;
    }
  }
  return summaries;
}

/**
 * Refuses a system in which ties join islands of which none has generation. It needs no grid: only every region's
 * `islands`, in any order.
 */
export function checkTiedIslands(outline: SystemOutline, islandsOfRegions: IslandSummary[][]): void {
  const islands = islandsOfRegions.flat().filter((island) => island.tieSides.length > 0);
  const groups = new DisjointSets(outline.ties.length);
  for (const { tieSides } of islands) {
    for (const { tie } of tieSides) groups.join(tieSides[0].tie, tie);
  }
  const { count, labels: groupOfTie } = groups.intoLabels();
  const supplied = new Uint8Array(count);
  const loaded = new Uint8Array(count);
  for (const { hasGeneration, hasLoad, tieSides } of islands) {
    if (hasGeneration) supplied[groupOfTie[tieSides[0].tie]] = 1;
    if (hasLoad) loaded[groupOfTie[tieSides[0].tie]] = 1;
  }
  const tie = groupOfTie.findIndex((group) => supplied[group] === 0);
  if (tie >= 0) throw unsuppliedTieError(outline, tie, loaded[groupOfTie[tie]] === 1);
}

export function unsuppliedTieError(outline: SystemOutline, tie: number, hasLoad: boolean): InputError {
  return tieError(
    outline,
    tie,
    hasLoad
      ? "lies in an island with load but no generator in service; tie it to a supplied region or add a generator"
      : "lies in an island with neither load nor generation; remove the tie or connect the island",
  );
}
