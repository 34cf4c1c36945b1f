import type { Branches, Network } from "../grid/network.js";
import type { Table } from "../grid/system.js";
import { BRANCH, BUS, BUS_TYPE, DEGREES_PER_RADIAN, GEN } from "../grid/tables/columns.js";
import { CostReader, polynomialCost } from "../grid/tables/costs.js";
import { type Selection, widestVoltageLimits } from "../grid/tables/selection.js";
import { cell, copyColumn, copyShifted } from "../grid/tables/table.js";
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
  copyColumn(table, rows, BUS.number, 1, buses.number, start);
  copyColumn(table, rows, BUS.baseKV, 1, buses.baseKV, start);
  if (network.timeline) copyColumn(table, rows, BUS.area, 1, buses.area, start);
  copyColumn(table, rows, BUS.pd, loadUnit, buses.pd, start);
  copyColumn(table, rows, BUS.qd, loadUnit, buses.qd, start);
  copyColumn(table, rows, BUS.gs, baseMVA, buses.gs, start);
  copyColumn(table, rows, BUS.bs, baseMVA, buses.bs, start);
  writeDependentLoads(network, selection, start);
  if (spec.voltageLimits) {
    buses.vmin.fill(spec.voltageLimits[0], start, end);
    buses.vmax.fill(spec.voltageLimits[1], start, end);
    return;
  }
  copyColumn(table, rows, BUS.vmin, 1, buses.vmin, start);
  copyColumn(table, rows, BUS.vmax, 1, buses.vmax, start);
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
  const end = start + rows.length;
  copyColumn(table, rows, BRANCH.r, tableBase / baseMVA, branches.r, start);
  copyColumn(table, rows, BRANCH.x, tableBase / baseMVA, branches.x, start);
  copyColumn(table, rows, BRANCH.b, baseMVA / tableBase, branches.b, start);
  copyColumn(table, rows, BRANCH.tap, 1, branches.tap, start);
  copyColumn(table, rows, BRANCH.shift, DEGREES_PER_RADIAN, branches.shift, start);
  copyColumn(table, rows, BRANCH.rateA, baseMVA, branches.rate, start);
  copyColumn(table, rows, BRANCH.angmin, DEGREES_PER_RADIAN, branches.angleMin, start);
  copyColumn(table, rows, BRANCH.angmax, DEGREES_PER_RADIAN, branches.angleMax, start);
  resolvePlaceholders(branches, start, end, UNLIMITED_MVA / baseMVA);
}

/** Replaces the values by which MATPOWER says "no transformer" and "no limit". */
function resolvePlaceholders(branches: Branches, start: number, end: number, unlimitedRate: number): void {
  const { tap, rate, angleMin, angleMax } = branches;
  const fullTurn = 360 / DEGREES_PER_RADIAN;
  for (let k = start; k < end; k++) {
    if (tap[k] === 0) tap[k] = 1;
    if (rate[k] === 0 || rate[k] >= unlimitedRate) rate[k] = Infinity;
    const unlimited = angleMin[k] === 0 && angleMax[k] === 0;
    if (unlimited || angleMin[k] <= -fullTurn) angleMin[k] = -Infinity;
    if (unlimited || angleMax[k] >= fullTurn) angleMax[k] = Infinity;
  }
}
