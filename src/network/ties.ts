import { InputError } from "../errors.js";
import { BRANCH_CHECKS, firstFault } from "../grid/checks.js";
import { tieError } from "../grid/messages.js";
import type { Branches, Tie, TieSide } from "../grid/network.js";
import type { SystemOutline, Table } from "../grid/system.js";
import { BRANCH, INPUT_COLUMNS } from "../grid/tables/columns.js";
import { emptyTable } from "../grid/tables/table.js";
import { allocateNetwork } from "./allocate.js";
import { writeBranchParameters } from "./per-unit.js";

/** Each region's position by name. Refuses an outline whose regions and ties do not fit together. */
export function indexRegions(outline: SystemOutline): Map<string, number> {
  const { file, baseMVA, regions, ties } = outline;
  if (!(baseMVA > 0 && baseMVA < Infinity))
    throw new InputError(`baseMVA is ${baseMVA}; it must be positive`, { file });
  if (regions.length === 0) throw new InputError("the system has no regions", { file });
  const positions = new Map<string, number>();
  for (const { name } of regions) {
    if (positions.has(name)) throw new InputError(`two regions are named ${name}; give each its own name`, { file });
    positions.set(name, positions.size);
  }
  for (let tie = 0; tie < ties.length; tie++) {
    const { from, to } = ties[tie];
    const unknown = !positions.has(from.region) ? from : !positions.has(to.region) ? to : undefined;
    if (unknown) throw tieError(outline, tie, `names region ${unknown.region}, which the system lacks`);
    if (from.region === to.region) throw tieError(outline, tie, "must join two different regions");
  }
  return positions;
}

/** The tie ends that lie in each region, by the region's name. */
export function tieSidesByRegion({ ties }: SystemOutline): Map<string, TieSide[]> {
  const sides = new Map<string, TieSide[]>();
  const add = (region: string, side: TieSide): void => {
    const found = sides.get(region);
    if (found) found.push(side);
    else sides.set(region, [side]);
  };
  for (let tie = 0; tie < ties.length; tie++) {
    add(ties[tie].from.region, { tie, end: "from" });
    add(ties[tie].to.region, { tie, end: "to" });
  }
  return sides;
}

/** The ties as rows of a MATPOWER branch table, without their bus numbers. */
export function tieTable({ ties }: SystemOutline): Table {
  const table = emptyTable(ties.length, INPUT_COLUMNS.branch);
  const { values, columns } = table;
  for (let k = 0, at = 0; k < ties.length; k++, at += columns) {
    const tie = ties[k];
    values[at + BRANCH.r] = tie.r;
    values[at + BRANCH.x] = tie.x;
    values[at + BRANCH.b] = tie.b ?? 0;
    values[at + BRANCH.rateA] = tie.rateA ?? 0;
    values[at + BRANCH.tap] = tie.ratio ?? 0;
    values[at + BRANCH.shift] = tie.shift ?? 0;
    values[at + BRANCH.status] = 1;
    values[at + BRANCH.angmin] = -360;
    values[at + BRANCH.angmax] = 360;
  }
  return table;
}

/** Writes everything but the ends of the ties into `branches` from `start` on. */
export function writeTies(outline: SystemOutline, branches: Branches, start: number): void {
  const rows: number[] = [];
  for (let k = 0; k < outline.ties.length; k++) {
    rows.push(k);
    branches.row[start + k] = -(k + 1);
  }
  writeBranchParameters(tieTable(outline), rows, outline.baseMVA, outline.baseMVA, branches, start);
}

/** A manifest's ties, validated, in its order. Whether their buses exist is for each region to say. */
export function buildTies(outline: SystemOutline): Tie[] {
  const regions = indexRegions(outline);
  const { ties, baseMVA } = outline;
  const { branches } = allocateNetwork(baseMVA, [], { buses: 0, generators: 0, branches: ties.length });
  writeTies(outline, branches, 0);
  // Without grids, the regions stand in for the buses at the ends.
  for (let k = 0; k < ties.length; k++) {
    branches.from[k] = regions.get(ties[k].from.region) ?? -1;
    branches.to[k] = regions.get(ties[k].to.region) ?? -1;
  }
  const fault = firstFault(BRANCH_CHECKS, branches, baseMVA);
  if (fault) throw tieError(outline, fault.position, fault.text);
  return ties.map(({ from, to }, k) =>
    branchAsTie(branches, k, { region: branches.from[k], bus: from.bus }, { region: branches.to[k], bus: to.bus }),
  );
}

export function branchAsTie(branches: Branches, k: number, from: Tie["from"], to: Tie["to"]): Tie {
  return {
    row: branches.row[k],
    from,
    to,
    r: branches.r[k],
    x: branches.x[k],
    b: branches.b[k],
    tap: branches.tap[k],
    shift: branches.shift[k],
    rate: branches.rate[k],
    angleMin: branches.angleMin[k],
    angleMax: branches.angleMax[k],
  };
}
