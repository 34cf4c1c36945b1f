import type { Tie } from "./network.js";

/** Per unit, into the branch at each end. */
export interface BranchPower {
  pFrom: number;
  qFrom: number;
  pTo: number;
  qTo: number;
  /** The more loaded end's share of the rating. */
  loading: number;
}

/** Writes the flows of the π model into `power`. `angle` is the from end's less the to end's. */
export function computeBranchPower(
  { r, x, b, tap, shift, rate }: Pick<Tie, "r" | "x" | "b" | "tap" | "shift" | "rate">,
  vmFrom: number,
  vmTo: number,
  angle: number,
  currentLimits: boolean,
  power: BranchPower,
): void {
  const conductance = r / (r * r + x * x);
  const susceptance = x / (r * r + x * x);
  const behindTap = vmFrom / tap;
  const along = behindTap * vmTo * Math.cos(angle - shift);
  const across = behindTap * vmTo * Math.sin(angle - shift);
  const dropFrom = behindTap * behindTap - along;
  const dropTo = vmTo * vmTo - along;
  power.pFrom = conductance * dropFrom + susceptance * across;
  power.qFrom = susceptance * dropFrom - conductance * across - 0.5 * b * behindTap * behindTap;
  power.pTo = conductance * dropTo - susceptance * across;
  power.qTo = susceptance * dropTo + conductance * across - 0.5 * b * vmTo * vmTo;
  const atFrom = Math.sqrt(power.pFrom * power.pFrom + power.qFrom * power.qFrom) / (currentLimits ? vmFrom : 1);
  const atTo = Math.sqrt(power.pTo * power.pTo + power.qTo * power.qTo) / (currentLimits ? vmTo : 1);
  power.loading = Math.max(atFrom, atTo) / rate;
}

export function emptyBranchPower(): BranchPower {
  return { pFrom: Number.NaN, qFrom: Number.NaN, pTo: Number.NaN, qTo: Number.NaN, loading: Number.NaN };
}
