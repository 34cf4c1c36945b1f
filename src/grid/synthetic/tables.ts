import type { Case, ExtraGenerator } from "../system.js";
import {
  type BranchFields,
  type BusFields,
  branchRow,
  busRow,
  caseOfRows,
  costRow,
  generatorRow,
} from "../tables/rows.js";

export const SYSTEM_BASE_MVA = 100;
export const VOLTAGE_LIMITS = { vmin: 0.94, vmax: 1.06 };

/** Four significant digits, so that a system is short on disk and reads back exactly. */
export function rounded(value: number): number {
  return Number(value.toPrecision(4));
}

/** A cost whose marginal price starts at `price` and has risen by the share `rise` at full output. */
export function quadraticCost(price: number, rise: number, pMax: number): number[] {
  return [rounded((price * rise) / (2 * pMax)), rounded(price), 0];
}

export interface GridParts {
  buses: BusFields[];
  branches: BranchFields[];
  generators: ExtraGenerator[];
}

export function caseOf(name: string, baseMVA: number, { buses, branches, generators }: GridParts): Case {
  return caseOfRows(
    { name, file: `${name}.m`, baseMVA },
    {
      bus: buses.map((bus, k) => busRow({ number: k + 1, ...VOLTAGE_LIMITS, ...bus })),
      branch: branches.map(branchRow),
      gen: generators.map((generator) => generatorRow(generator, baseMVA)),
      gencost: generators.map((generator) => costRow(generator.cost)),
    },
  );
}
