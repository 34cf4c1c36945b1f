import { enumerate } from "../grid/messages.js";
import type { Generators, Network } from "../grid/network.js";
import type { Origins } from "./origins.js";

/** Whether MATPOWER would tie this generator's reactive power to its active power. */
export function hasPowerFactorRule({ pmin, pmax, qmin, qmax }: Generators, k: number): boolean {
  return pmin[k] < 0 && pmax[k] === 0 && (qmin[k] !== 0 || qmax[k] !== 0);
}

/** MATPOWER's q / p: the one reactive limit that is not zero, over Pmin. NaN where the limits define none. */
export function powerFactorRatio({ pmin, qmin, qmax }: Generators, k: number): number {
  const limit = qmin[k] === 0 ? qmax[k] : qmax[k] === 0 ? qmin[k] : Number.NaN;
  return Number.isFinite(limit) && Number.isFinite(pmin[k]) ? limit / pmin[k] : Number.NaN;
}

export const NO_POWER_FACTOR =
  "is a dispatchable load whose limits define no power factor; one of Qmin and Qmax must be 0, and all limits finite";

export function fixPowerFactors({ generators }: Network, origins: Origins): void {
  for (let k = 0; k < generators.count; k++) {
    if (!hasPowerFactorRule(generators, k)) continue;
    generators.qPerP[k] = powerFactorRatio(generators, k);
    if (Number.isNaN(generators.qPerP[k])) throw origins.generatorError(k, NO_POWER_FACTOR);
  }
}

/** For the generators from `start` up to `end`, which come from `file`. */
export function warnOfFreePowerFactors(
  { generators, warnings }: Network,
  start: number,
  end: number,
  file: string,
): void {
  const rows: number[] = [];
  for (let k = start; k < end; k++) {
    if (hasPowerFactorRule(generators, k)) rows.push(generators.row[k]);
  }
  if (rows.length === 0) return;
  warnings.push(
    `${file}: Pmin < 0 = Pmax makes a dispatchable load of ${enumerate("generator", "generators", rows)}; ` +
      "reactive power is free within its limits here, and --constant-power-factor fixes the power factor as MATPOWER does",
  );
}
