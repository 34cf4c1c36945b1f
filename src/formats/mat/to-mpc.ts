import type { Case } from "../../grid/system.js";
import { BRANCH, BUS } from "../../grid/tables/columns.js";
import { cell } from "../../grid/tables/table.js";
import type { Matrix, Value } from "../matlab/values.js";

// What pandapower's to_mpc writes beyond MATPOWER's format.

/** For each branch, per unit: the conductance of both ends together, and twice what its to end has more. */
export interface BranchShunts {
  g?: Float64Array;
  gAsymmetry?: Float64Array;
  bAsymmetry?: Float64Array;
}

/** Takes them out of `fields`, along with pandapower's working data. */
export function takeBranchShunts(fields: Map<string, Value>, imaginaryParts: Map<Value, Matrix>): BranchShunts {
  const branch = fields.get("branch");
  if (branch?.kind !== "number") return {};
  if (fields.get("internal")?.kind === "struct") fields.delete("internal");
  const take = (name: string): Float64Array | undefined => {
    const value = fields.get(name);
    if (value?.kind !== "number" || value.values.length !== branch.rows) return undefined;
    fields.delete(name);
    return value.values;
  };
  const shunts = { g: take("branch_g"), gAsymmetry: take("branch_g_asym"), bAsymmetry: take("branch_b_asym") };
  // Before version 3, the charging was the complex number b − jg.
  const imaginary = imaginaryParts.get(branch);
  if (imaginary && imaginary.columns > BRANCH.b) {
    shunts.g ??= Float64Array.from({ length: branch.rows }, (_, row) => -cell(imaginary, row, BRANCH.b));
    for (let row = 0; row < branch.rows; row++) imaginary.values[row * imaginary.columns + BRANCH.b] = 0;
  }
  return shunts;
}

/** Makes them shunts of the buses at the branches' ends. */
export function addBranchShunts({ bus, branch, baseMVA }: Case, { g, gAsymmetry, bAsymmetry }: BranchShunts): void {
  if (!g && !gAsymmetry && !bAsymmetry) return;
  const rowOfBus = new Map(Array.from({ length: bus.rows }, (_, row) => [cell(bus, row, BUS.number), row]));
  for (let row = 0; row < branch.rows; row++) {
    const from = rowOfBus.get(cell(branch, row, BRANCH.from));
    const to = rowOfBus.get(cell(branch, row, BRANCH.to));
    if (from === undefined || to === undefined || !(cell(branch, row, BRANCH.status) > 0)) continue;
    const half = (values?: Float64Array): number => ((values?.[row] ?? 0) * baseMVA) / 2;
    bus.values[from * bus.columns + BUS.gs] += half(g) / (cell(branch, row, BRANCH.tap) || 1) ** 2;
    bus.values[to * bus.columns + BUS.gs] += half(g) + half(gAsymmetry);
    bus.values[to * bus.columns + BUS.bs] += half(bAsymmetry);
  }
}
