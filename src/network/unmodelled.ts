import { enumerate } from "../grid/messages.js";
import type { Case, Table } from "../grid/system.js";
import { DCLINE, GEN } from "../grid/tables/columns.js";
import type { Selection } from "../grid/tables/selection.js";
import { cell } from "../grid/tables/table.js";

export function warnOfCapabilityCurves({ spec, generatorRows }: Selection, warnings: string[]): void {
  const { gen, file } = spec.case;
  if (gen.columns <= GEN.qc2max) return;
  const rows: number[] = [];
  for (let k = 0; k < generatorRows.length; k++) {
    const row = generatorRows[k];
    if (row < gen.rows && cell(gen, row, GEN.pc1) !== cell(gen, row, GEN.pc2) && curveCutsBox(gen, row)) {
      rows.push(row + 1);
    }
  }
  if (rows.length === 0) return;
  warnings.push(
    `${file}: the capability curve of ${enumerate("generator", "generators", rows)} is not modelled; ` +
      "only Pmin, Pmax, Qmin and Qmax apply",
  );
}

/** The curve is two straight lines, so it cuts the box of limits at Pmin or Pmax if it does anywhere. */
function curveCutsBox(gen: Table, row: number): boolean {
  const at = (column: number): number => cell(gen, row, column);
  return [at(GEN.pmin), at(GEN.pmax)].some((p) => {
    const share = (p - at(GEN.pc1)) / (at(GEN.pc2) - at(GEN.pc1));
    const upper = at(GEN.qc1max) + share * (at(GEN.qc2max) - at(GEN.qc1max));
    const lower = at(GEN.qc1min) + share * (at(GEN.qc2min) - at(GEN.qc1min));
    return upper < at(GEN.qmax) || lower > at(GEN.qmin);
  });
}

/** A manifest merges its cases' buses, generators, active-power costs and branches, and nothing else. */
export function warnOfUnmergedData({ file, gen, gencost, dcline }: Case, warnings: string[]): void {
  if (gencost.rows > gen.rows)
    warnings.push(`${file}: reactive costs are left out when a case is a region of a system`);
  for (let row = 0; row < dcline.rows; row++) {
    if (cell(dcline, row, DCLINE.status) > 0) {
      warnings.push(`${file}: DC lines are left out when a case is a region of a system`);
      return;
    }
  }
}
