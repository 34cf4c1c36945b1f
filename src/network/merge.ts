import type { MergedTables } from "../devices/device.js";
import { DEVICES, elementsOf } from "../devices/registry.js";
import { DisjointSets } from "../grid/disjoint-sets.js";
import type { Network } from "../grid/network.js";
import type { Case, RegionSpec, System } from "../grid/system.js";
import { BRANCH, BUS, BUS_TYPE, GEN, INPUT_COLUMNS } from "../grid/tables/columns.js";
import { costAt } from "../grid/tables/costs.js";
import { type CaseRows, caseOfRows, costRow, generatorRow } from "../grid/tables/rows.js";
import { type Selection, Selector, widestVoltageLimits } from "../grid/tables/selection.js";
import { rowsOf } from "../grid/tables/table.js";
import { buildNetwork } from "./build.js";
import { snapshotsOf } from "./snapshots.js";
import { tieSidesByRegion, tieTable } from "./ties.js";

/** The one MATPOWER case that a system means, and where each of its rows came from. */
export interface MergedCase {
  /** Buses are numbered from 1 in order, and a bus's area is its region's 1-based position. */
  case: Case;
  /** For each bus row: its region, and its number in that region's file. */
  buses: { region: string; bus: number }[];
  /** For each generator row: its region, and its 1-based row there. */
  generators: { region: string; row: number }[];
  /** For each branch row: its region and its 1-based row there, or a tie's 1-based position in the manifest. */
  branches: ({ region: string; row: number } | { tie: number })[];
  /** For the rows of the other devices' tables, by the device's name. */
  devices: Record<string, MergedTables["origins"]>;
}

/** Validates the system as a solve would. Rows that are out of service are kept. */
export function mergeSystem(system: System): MergedCase {
  const network = buildNetwork(system);
  const warnings = [...network.warnings];
  const [first] = snapshotsOf(network, [0]);
  const selector = new Selector(system);
  const tieSides = tieSidesByRegion(system);
  const origins: Omit<MergedCase, "case"> = { buses: [], generators: [], branches: [], devices: {} };
  const renumberings = new Map<string, Renumbering>();
  const regions = system.regions.map((spec, position) => {
    const region = spec.name;
    const rows = editedRows(selector.select(spec, tieSides.get(region) ?? []));
    if (first !== network) applyPeriod(rows, first, network, position);
    const renumber = renumbering(rows.bus, origins.buses.length + 1);
    renumberings.set(region, renumber);
    for (const bus of rows.bus) origins.buses.push({ region, bus: bus[BUS.number] });
    for (let row = 1; row <= rows.gen.length; row++) origins.generators.push({ region, row });
    for (let row = 1; row <= rows.branch.length; row++) origins.branches.push({ region, row });
    moveIntoSystem(rows, renumber, position + 1, system.baseMVA / spec.case.baseMVA);
    return rows;
  });

  const ties = rowsOf(tieTable(system), INPUT_COLUMNS.branch);
  system.ties.forEach((tie, k) => {
    for (const end of ["from", "to"] as const)
      ties[k][BRANCH[end]] = renumberings.get(tie[end].region)?.(tie[end].bus) ?? 0;
    origins.branches.push({ tie: k + 1 });
  });
  const all = (table: keyof CaseRows): number[][] => regions.flatMap((rows) => rows[table]);
  const bus = all("bus");
  const branch = [...all("branch"), ...ties];
  keepOneReferencePerIsland(bus, branch);
  const gencost = [...all("gencost"), ...reactiveCostRows(system)];
  const merged = caseOfRows(system, { bus, gen: all("gen"), branch, gencost });
  const parts = system.regions.map((spec) => ({ spec, renumber: renumberings.get(spec.name) ?? Number }));
  for (const device of DEVICES) {
    const own = device.merge?.(parts, system.baseMVA);
    if (own?.origins.length) {
      Object.assign(merged, own.tables, own.tables.fields && { fields: { ...merged.fields, ...own.tables.fields } });
      origins.devices[device.name] = own.origins;
      warnings.push(...(own.warnings ?? []));
    } else if (!own && elementsOf(network, device).length > 0) {
      warnings.push(`the merged case leaves out the regions' ${device.name.replace(/[A-Z]/g, " $&").toLowerCase()}`);
    }
  }
  if (system.horizon) warnings.push("the merged case holds only the first period of the horizon");
  if (system.regions.some((region) => region.uncertainty))
    warnings.push("the merged case leaves out the regions' uncertainty");
  return { case: { ...merged, warnings }, ...origins };
}

/** One for every generator, if any region has them. */
function reactiveCostRows({ regions }: System): number[][] {
  if (regions.every(({ case: { gen, gencost } }) => gencost.rows <= gen.rows)) return [];
  return regions.flatMap(({ case: { gen, gencost }, generators = [] }) => {
    const own = rowsOf(gencost).slice(gen.rows);
    return Array.from({ length: gen.rows + generators.length }, (_, row) => own[row] ?? costRow([0]));
  });
}

/** One region's rows after the manifest's changes, still with its own bus numbers and base. */
function editedRows({ spec, buses, fedBuses, generatorRows }: Selection): CaseRows {
  const source = spec.case;
  const gen = rowsOf(source.gen, GEN.muPmax);
  const rows: CaseRows = {
    bus: rowsOf(source.bus, INPUT_COLUMNS.bus),
    gen,
    gencost: source.gencost.rows > 0 ? rowsOf(source.gencost).slice(0, gen.length) : gen.map(() => costRow([0])),
    branch: rowsOf(source.branch, INPUT_COLUMNS.branch),
  };
  // A series may have put them in service.
  for (const row of generatorRows) if (row < gen.length && !(gen[row][GEN.status] > 0)) gen[row][GEN.status] = 1;
  for (const fed of fedBuses) {
    const bus = rows.bus[buses.rows[fed]];
    for (const generator of gen) {
      if (generator[GEN.bus] === bus[BUS.number]) generator[GEN.status] = 0;
    }
    if (bus[BUS.vmin] !== bus[BUS.vmax]) continue;
    ({ vmin: bus[BUS.vmin], vmax: bus[BUS.vmax] } = widestVoltageLimits(source.bus));
  }
  applyEdits(rows, spec);
  return rows;
}

function applyEdits(rows: CaseRows, spec: RegionSpec): void {
  for (const bus of rows.bus) {
    bus[BUS.pd] *= spec.loadScale ?? 1;
    bus[BUS.qd] *= spec.loadScale ?? 1;
    if (spec.voltageLimits) [bus[BUS.vmin], bus[BUS.vmax]] = spec.voltageLimits;
  }
  for (const row of spec.closeBranches ?? []) rows.branch[row - 1][BRANCH.status] = 1;
  for (const generator of spec.generators ?? []) {
    rows.gen.push(generatorRow(generator, spec.case.baseMVA));
    rows.gencost.push(costRow(generator.cost));
  }
}

/** Writes into a region's rows what series have made of a network in one period. */
function applyPeriod(rows: CaseRows, { buses, generators, baseMVA }: Network, plain: Network, region: number): void {
  const byNumber = new Map(rows.bus.map((row) => [row[BUS.number], row]));
  for (let k = buses.region.indexOf(region); buses.region[k] === region; k++) {
    const row = byNumber.get(buses.number[k]) ?? [];
    for (const name of ["pd", "qd", "gs", "bs"] as const) {
      if (buses[name][k] !== plain.buses[name][k]) row[BUS[name]] = baseMVA * buses[name][k];
    }
  }
  for (let k = 0; k < generators.count; k++) {
    if (buses.region[generators.bus[k]] !== region) continue;
    const row = generators.row[k] - 1;
    for (const name of ["pmin", "pmax"] as const) {
      if (generators[name][k] !== plain.generators[name][k]) rows.gen[row][GEN[name]] = baseMVA * generators[name][k];
    }
    const cost = generators.activeCost[k];
    if (cost !== plain.generators.activeCost[k]) rows.gencost[row] = costRow([costAt(cost, 1) / baseMVA, 0]);
  }
}

type Renumbering = (number: number) => number;

/** A row that is out of service may name a bus that does not exist; it goes to the region's first bus. */
function renumbering(buses: number[][], first: number): Renumbering {
  const merged = new Map(buses.map((bus, k) => [bus[BUS.number], first + k]));
  return (number) => merged.get(number) ?? first;
}

function moveIntoSystem(rows: CaseRows, renumber: Renumbering, area: number, baseRatio: number): void {
  for (const bus of rows.bus) {
    bus[BUS.number] = renumber(bus[BUS.number]);
    bus[BUS.area] = area;
  }
  for (const generator of rows.gen) generator[GEN.bus] = renumber(generator[GEN.bus]);
  for (const branch of rows.branch) {
    branch[BRANCH.from] = renumber(branch[BRANCH.from]);
    branch[BRANCH.to] = renumber(branch[BRANCH.to]);
    branch[BRANCH.r] *= baseRatio;
    branch[BRANCH.x] *= baseRatio;
    branch[BRANCH.b] /= baseRatio;
  }
}

/** Every reference bus after the first of its island becomes a load bus. */
function keepOneReferencePerIsland(buses: number[][], branches: number[][]): void {
  const islands = new DisjointSets(buses.length);
  const isLive = (bus: number): boolean => buses[bus][BUS.type] !== BUS_TYPE.isolated;
  for (const branch of branches) {
    const from = branch[BRANCH.from] - 1;
    const to = branch[BRANCH.to] - 1;
    if (branch[BRANCH.status] > 0 && isLive(from) && isLive(to)) islands.join(from, to);
  }
  const referenced = new Set<number>();
  buses.forEach((bus, k) => {
    if (bus[BUS.type] !== BUS_TYPE.reference) return;
    if (referenced.has(islands.root(k))) bus[BUS.type] = BUS_TYPE.load;
    referenced.add(islands.root(k));
  });
}
