import { DEFAULT_TOLERANCE, MU, RHO, SIGMA, XI, ZETA } from "../../ipm/settings.js";
import type { SolveOptions } from "../../options.js";

/** The parameters of Algorithm 1, for costs scaled so that prices are near 1. */
export interface AladinParameters {
  /** Step 5. */
  correction: boolean;
  smoothing: boolean;
  tolerance: number;
  rho: number;
  mu: number;
  sigma: number;
  zeta: number;
  xi: number;
}

export function aladinParameters(options: SolveOptions): AladinParameters {
  const { smoothing = true, tolerance = DEFAULT_TOLERANCE, rho = RHO, mu = MU, sigma = SIGMA } = options;
  const { zeta = ZETA, xi = XI } = options;
  return { correction: options.method !== "aladin-std", smoothing, tolerance, rho, mu, sigma, zeta, xi };
}
