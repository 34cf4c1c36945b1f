import { DCC_MAX_CURVATURE } from "../../../ipm/settings.js";
import { addOuter } from "./cost-model.js";

/**
 * The Hessian of a feeder's penalized cost in the exchange that is asked of it.
 * `condensed` is the feeder's KKT matrix on its root's (u, λp, λq). `compliance` says how far the penalty lets each of
 * u, p and q move per unit of its price: nearly 0 where the feeder can comply, and without bound where it cannot.
 */
export function costCurvature(condensed: number[], compliance: number[]): number[] {
  const [uu, pu, pp, qu, pq, qq] = condensed;
  const [complianceU, complianceP, complianceQ] = compliance.map((amount) => amount + 1 / DCC_MAX_CURVATURE);
  // Eliminating λp and λq leaves a sum of three squares, which stays convex under rounding.
  const pivotP = complianceP + Math.max(-pp, 0);
  const share = -pq / pivotP;
  const pivotQ = complianceQ + Math.max(-qq + share * pq, 0);
  const hessian = [Math.max(uu, 0), 0, 0, 0, 0, 0];
  addOuter(hessian, 1 / pivotP, [-pu, 1, 0]);
  addOuter(hessian, 1 / pivotQ, [share * pu - qu, -share, 1]);
  // The penalty on u acts in series with all that.
  addOuter(hessian, -1 / (hessian[0] + 1 / complianceU), [hessian[0], hessian[1], hessian[3]]);
  return hessian;
}
