// How many standard deviations keep a one-sided limit with a given probability, for each class of distributions.
import type { Ambiguity } from "../../result.js";

/** The greatest probability in the class of lying more than `factor` standard deviations above the mean. */
export function riskOf(factor: number, ambiguity: Ambiguity): number {
  if (ambiguity === "normal") return normalTail(factor);
  // Cantelli's inequality, and the one-sided inequality of Vysochanskij and Petunin.
  const cantelli = 1 / (1 + factor * factor);
  return ambiguity === "any" ? cantelli : Math.max((4 * cantelli) / 9, (4 * cantelli - 1) / 3);
}

/** The inverse of `riskOf`, for a risk below 0.5. */
export function factorOf(risk: number, ambiguity: Ambiguity): number {
  let [low, high] = [0, 1];
  while (riskOf(high, ambiguity) > risk) [low, high] = [high, 2 * high];
  for (let bit = 0; bit < 53; bit++) {
    const middle = (low + high) / 2;
    if (riskOf(middle, ambiguity) > risk) low = middle;
    else high = middle;
  }
  return high;
}

/** 1 − Φ(x) for x ≥ 0: by Φ's series near the mean, and by Laplace's continued fraction in the tail. */
function normalTail(x: number): number {
  const density = Math.exp(-0.5 * x * x) / Math.sqrt(2 * Math.PI);
  const terms = 60;
  let rest = x < 3 ? 1 : x;
  for (let n = terms; n > 0; n--) rest = x < 3 ? 1 + (rest * x * x) / (2 * n + 1) : x + n / rest;
  return x < 3 ? 0.5 - density * x * rest : density / rest;
}
