import { GEN } from "../grid/tables/columns.js";
import { cell } from "../grid/tables/table.js";
import type { Device } from "./device.js";
import { ACTIVE, type AtGenerator, generators } from "./generator.js";
import type { QuantityKind } from "./quantity.js";
import type { Source } from "./source.js";

interface Ramp extends AtGenerator {
  /** Per unit and hour. */
  rate: number;
}

const CHANGE: QuantityKind = { limits: ["ramp-down", "ramp-up"] };

const RATE_COLUMNS = {
  agc: { name: "RAMP_AGC", column: GEN.rampAgc, perHour: 60 },
  ramp30: { name: "RAMP_30", column: GEN.ramp30, perHour: 2 },
};

export const ramps: Device<Ramp> = {
  name: "ramps",
  kind: "generator",
  noun: "generator",
  quantities: [CHANGE],
  read,

  state({ generators: [k], rate }, scope) {
    const { pmin, pmax, scheduled, previous } = scope.network.generators;
    const { period } = scope;
    const step = rate * scope.hours;
    const before = previous?.[k] ?? Number.NaN;
    if (scheduled?.[k] || (period === 0 ? Number.isNaN(before) : step >= pmax[k] - pmin[k])) return;
    // Few of them bind, and each one that is stated ties two periods together in the factorization.
    const change = scope
      .row(CHANGE, -step, step)
      .lazily()
      .plus(scope.ofGenerator(generators, k, ACTIVE), 1);
    if (period === 0) change.plusConstant(-before);
    else change.plus(scope.ofGenerator(generators, k, ACTIVE, period - 1), -1);
  },
};

function read(source: Source): Ramp[] {
  const rule = source.spec.ramps;
  if (rule === undefined || rule === 0) return [];
  if (typeof rule === "number" ? !(rule > 0) : !Object.hasOwn(RATE_COLUMNS, rule)) {
    throw source.manifestError(`ramps is ${rule}; it must be a share of Pmax − Pmin per hour, "agc" or "ramp30"`);
  }
  const { gen } = source.case;
  const { generators: columns, baseMVA } = source.network;
  const rateOf = (row: number, k: number): number => {
    if (typeof rule === "number") return rule * (columns.pmax[k] - columns.pmin[k]);
    const { name, column, perHour } = RATE_COLUMNS[rule];
    const given = row < gen.rows && column < gen.columns ? cell(gen, row, column) : 0;
    if (given >= 0) return (given * perHour) / baseMVA;
    throw source.caseError(
      gen,
      row,
      `generator ${row + 1}${source.ofRegion} has ${name} = ${given}; use 0 for no limit`,
    );
  };
  const found: Ramp[] = [];
  for (const [row, k] of source.generators()) {
    const rate = rateOf(row, k);
    if (rate > 0 && rate < Infinity) found.push({ row: row + 1, buses: [columns.bus[k]], generators: [k], rate });
  }
  if (found.length === 0 && typeof rule === "string") {
    source.warn(`no generator in service has a rate in ${RATE_COLUMNS[rule].name}, so "ramps": "${rule}" limits none`);
  }
  return found;
}
