import { type Case, type ExtraGenerator, noOptionalTables } from "../system.js";
import { BRANCH, BUS, BUS_TYPE, COST_MODEL, GEN, INPUT_COLUMNS } from "./columns.js";
import { tableOf } from "./table.js";

// Rows of MATPOWER's tables from named fields. What is left out is neutral: in service, unlimited, at 1 per unit.

export type BusFields = Partial<Record<keyof typeof BUS, number>>;
export type BranchFields = Partial<Record<keyof typeof BRANCH, number>>;

export function rowOf<Name extends string>(
  columns: Record<Name, number>,
  width: number,
  fields: Partial<Record<Name, number>>,
): number[] {
  const row = new Array<number>(width).fill(0);
  for (const name in fields) row[columns[name]] = fields[name] ?? 0;
  return row;
}

export function busRow(fields: BusFields): number[] {
  return rowOf(BUS, INPUT_COLUMNS.bus, { type: BUS_TYPE.load, area: 1, vm: 1, zone: 1, ...fields });
}

export function branchRow(fields: BranchFields): number[] {
  return rowOf(BRANCH, INPUT_COLUMNS.branch, { status: 1, angmin: -360, angmax: 360, ...fields });
}

export function generatorRow({ bus, pMin, pMax, qMin, qMax }: ExtraGenerator, baseMVA: number): number[] {
  const limits = { pmin: pMin, pmax: pMax, qmin: qMin, qmax: qMax };
  return rowOf(GEN, INPUT_COLUMNS.gen, { bus, vg: 1, mBase: baseMVA, status: 1, ...limits });
}

/** From polynomial coefficients, the highest power first. */
export function costRow(coefficients: number[]): number[] {
  return [COST_MODEL.polynomial, 0, 0, coefficients.length, ...coefficients];
}

export type CaseRows = Record<"bus" | "gen" | "branch" | "gencost", number[][]>;

/** A case with no other tables, and no warnings. */
export function caseOfRows(header: Pick<Case, "name" | "file" | "baseMVA">, rows: CaseRows): Case {
  return {
    name: header.name,
    file: header.file,
    baseMVA: header.baseMVA,
    bus: tableOf(rows.bus, INPUT_COLUMNS.bus),
    gen: tableOf(rows.gen, INPUT_COLUMNS.gen),
    branch: tableOf(rows.branch, INPUT_COLUMNS.branch),
    gencost: tableOf(rows.gencost, INPUT_COLUMNS.gencost),
    ...noOptionalTables(),
    warnings: [],
  };
}
