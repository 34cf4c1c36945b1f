import type { Branches, Network } from "../grid/network.js";
import type { Table } from "../grid/system.js";
import { BRANCH, BUS, BUS_TYPE, DEGREES_PER_RADIAN, GEN } from "../grid/tables/columns.js";
import { CostReader, polynomialCost } from "../grid/tables/costs.js";
import { type Selection, widestVoltageLimits } from "../grid/tables/selection.js";
import { cell, copyShifted } from "../grid/tables/table.js";
import { type ColumnCopy, copyColumns } from "../kernel/columns.js";
import { writeDependentLoads } from "./dependent-loads.js";

// Copies the rows in service into a network's columns, in per unit and radians. NaN passes through to the checks.

/** MATPOWER reads a rating from here up, like a rating of zero, as no limit. */
const UNLIMITED_MVA = 1e10;
const FREE = polynomialCost([], 1);

export function writeBuses(network: Network, selection: Selection, region: number, start: number): void {
  const { buses, baseMVA } = network;
  const { spec, fedBuses } = selection;
  const { rows } = selection.buses;
  const table = spec.case.bus;
  const end = start + rows.length;
  const loadUnit = baseMVA / (spec.loadScale ?? 1);
  if (region > 0) buses.region.fill(region, start, end);
  markReferences(table, rows, buses.reference, start);
  const copies: ColumnCopy[] = [
    [BUS.number, 1, buses.number],
    [BUS.baseKV, 1, buses.baseKV],
    [BUS.area, 1, buses.area],
    [BUS.pd, loadUnit, buses.pd],
    [BUS.qd, loadUnit, buses.qd],
    [BUS.gs, baseMVA, buses.gs],
    [BUS.bs, baseMVA, buses.bs],
    [BUS.vmin, 1, buses.vmin],
    [BUS.vmax, 1, buses.vmax],
  ];
  copyColumns(table, rows, copies, start);
  writeDependentLoads(network, selection, start);
  if (spec.voltageLimits) {
    buses.vmin.fill(spec.voltageLimits[0], start, end);
    buses.vmax.fill(spec.voltageLimits[1], start, end);
    return;
  }
  for (const fed of fedBuses) {
    if (buses.vmin[start + fed] !== buses.vmax[start + fed]) continue;
    const widest = widestVoltageLimits(table);
    buses.vmin[start + fed] = widest.vmin;
    buses.vmax[start + fed] = widest.vmax;
  }
}

function markReferences({ values, columns }: Table, rows: number[], reference: Uint8Array, start: number): void {
  for (let k = 0; k < rows.length; k++) {
    reference[start + k] = values[rows[k] * columns + BUS.type] === BUS_TYPE.reference ? 1 : 0;
  }
}

export function writeGenerators(network: Network, selection: Selection, firstBus: number, start: number): void {
  const { generators, baseMVA } = network;
  const { spec, generatorRows } = selection;
  const table = spec.case.gen;
  const appended = spec.generators ?? [];
  const costs = new CostReader(spec.case, baseMVA);
  copyShifted(generatorRows, 1, generators.row, start);
  copyShifted(selection.generatorBuses, firstBus, generators.bus, start);
  for (let k = 0; k < generatorRows.length; k++) {
    const row = generatorRows[k];
    const added = row < table.rows ? undefined : appended[row - table.rows];
    generators.pmin[start + k] = (added ? added.pMin : cell(table, row, GEN.pmin)) / baseMVA;
    generators.pmax[start + k] = (added ? added.pMax : cell(table, row, GEN.pmax)) / baseMVA;
    generators.qmin[start + k] = (added ? added.qMin : cell(table, row, GEN.qmin)) / baseMVA;
    generators.qmax[start + k] = (added ? added.qMax : cell(table, row, GEN.qmax)) / baseMVA;
    generators.activeCost.push(added ? polynomialCost(added.cost, baseMVA) : costs.read(row));
  }
  if (spec.case.gencost.rows > table.rows || generators.reactiveCost.length > 0) {
    const { reactiveCost } = generators;
    while (reactiveCost.length < start) reactiveCost.push(FREE);
    const priced = spec.case.gencost.rows > table.rows;
    for (const row of generatorRows)
      reactiveCost.push(priced && row < table.rows ? costs.read(table.rows + row) : FREE);
  }
  costs.addWarnings(network.warnings);
}

export function writeBranches(network: Network, selection: Selection, firstBus: number, start: number): void {
  const { branches, baseMVA } = network;
  const { rows, from, to } = selection.branches;
  const source = selection.spec.case;
  copyShifted(rows, 1, branches.row, start);
  copyShifted(from, firstBus, branches.from, start);
  copyShifted(to, firstBus, branches.to, start);
  writeBranchParameters(source.branch, rows, source.baseMVA, baseMVA, branches, start);
}

export function writeBranchParameters(
  table: Table,
  rows: number[],
  tableBase: number,
  baseMVA: number,
  branches: Branches,
  start: number,
): void {
  const copies: ColumnCopy[] = [
    [BRANCH.tap, 1, branches.tap],
    [BRANCH.rateA, baseMVA, branches.rate],
    [BRANCH.angmin, DEGREES_PER_RADIAN, branches.angleMin],
    [BRANCH.angmax, DEGREES_PER_RADIAN, branches.angleMax],
    [BRANCH.r, tableBase / baseMVA, branches.r],
    [BRANCH.x, tableBase / baseMVA, branches.x],
    [BRANCH.b, baseMVA / tableBase, branches.b],
    [BRANCH.shift, DEGREES_PER_RADIAN, branches.shift],
  ];
  copyColumns(table, rows, copies, start, ({ kernels }, [tap, rate, angleMin, angleMax]) =>
    kernels.resolvePlaceholders(rows.length, tap, rate, angleMin, angleMax, UNLIMITED_MVA / baseMVA),
  );
}
