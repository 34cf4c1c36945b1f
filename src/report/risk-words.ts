import type { Ambiguity, RiskResult } from "../result.js";
import { periodsOf, unitsOf } from "./periods.js";
import { fixed, money, percent, precise } from "./summary-table.js";
import { total } from "./totals.js";
import type { Viewed } from "./viewed.js";

export const AMBIGUITY_WORDS: Record<Ambiguity, string> = {
  normal: "normal errors",
  unimodal: "unimodal errors",
  any: "any distribution",
};

/** Such as "5%" or "0.25%". */
export function riskShare(risk: number): string {
  return `${Number((100 * risk).toPrecision(3))}%`;
}

export function marginText({ ambiguity, factor }: RiskResult): string {
  return `${AMBIGUITY_WORDS[ambiguity]}, margins of ${fixed(factor, 2)} standard deviations`;
}

/** The price of safety, and what it lies above. */
export function safetyPrice(result: Viewed, { priceOfSafety, plainObjective }: RiskResult): [string, string] {
  const { cost } = unitsOf(result);
  const share = plainObjective > 0 ? `${percent(priceOfSafety / plainObjective, 2)} ` : "";
  return [
    `${precise(priceOfSafety, 4, 2)} ${cost}`,
    `${share}above the plain optimum of ${money(plainObjective)} ${cost}`,
  ];
}

/** What all generators keep free, in the period that needs most. */
export function reserveText(result: Viewed): string | undefined {
  const [up, down] = (["reserveUp", "reserveDown"] as const).map((key) =>
    Math.max(...periodsOf(result).map(({ generators }) => total(generators, (each) => each[key] ?? 0))),
  );
  return up + down > 0 ? `${precise(up, 3, 1)} MW up, ${precise(down, 3, 1)} MW down` : undefined;
}
