import type { Horizon, SystemOutline, TieEnd, TieSpec } from "../../grid/system.js";
import { tieSidesByRegion } from "../../network/ties.js";

/** For each region, what its agent and the coordinator must agree on, in words that can show a difference. */
export function statementsOf(outline: SystemOutline): string[][] {
  const { baseMVA, horizon, regions, ties } = outline;
  const sides = tieSidesByRegion(outline);
  return regions.map(({ name, kind }, position) => [
    `${name} as region ${position + 1} of ${regions.length}, of kind ${kind}, with ties on ${baseMVA} MVA`,
    describeHorizon(horizon),
    ...(sides.get(name) ?? []).map(({ tie }) => `tie ${tie + 1} ${describeTie(ties[tie])}`),
  ]);
}

function describeHorizon(horizon: Horizon | undefined): string {
  if (!horizon) return "no horizon";
  const { periods, hours = 1, start = "the series' first rows", finalEnergy = "initial" } = horizon;
  return `a horizon of ${periods} periods of ${hours} h from ${start}, with the final energy ${finalEnergy}`;
}

function describeTie({ from, to, r, x, b = 0, rateA = 0, ratio = 0, shift = 0 }: TieSpec): string {
  const end = ({ region, bus }: TieEnd): string => `${region} bus ${bus}`;
  const values = Object.entries({ r, x, b, rateA, ratio, shift }).map(([field, value]) => `${field} ${value}`);
  return `from ${end(from)} to ${end(to)} with ${values.join(", ")}`;
}
