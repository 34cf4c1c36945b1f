import { InputError } from "../errors.js";
import { GEN } from "../grid/tables/columns.js";
import type { Selection } from "../grid/tables/selection.js";
import { cell } from "../grid/tables/table.js";

/**
 * Refuses a case whose dispatch no cost decides. In a system, a MATPOWER region without costs generates for free, as
 * its author may have meant. RAW files never have costs, so there that would be a silent mistake.
 */
export function checkCosts({ spec, generatorRows }: Selection, isAlone: boolean, warnings: string[]): void {
  const { file, gen, gencost, inventory } = spec.case;
  if (gencost.rows > 0 || generatorRows.length === 0) return;
  const orLosses = "minimize its losses with --objective losses";
  if (isAlone) {
    const cure = inventory
      ? `put a table ${file.replace(/\.\w+$/, "")}.costs.csv beside it, or ${orLosses}`
      : `${orLosses}, or add a gencost table`;
    throw new InputError(`the case has no generator costs, so there is no cost to minimize; ${cure}`, { file });
  }
  if (!inventory || generatorRows.every((row) => cell(gen, row, GEN.pmax) <= cell(gen, row, GEN.pmin))) return;
  const lack = "the case has no generator costs";
  const cure = 'give its region "costs" in the manifest';
  if (spec.kind === "transmission") throw new InputError(`${lack}; ${cure}, or ${orLosses}`, { file });
  warnings.push(`${file}: ${lack}, so its generation is free; ${cure}`);
}
