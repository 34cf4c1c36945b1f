import { enumerate } from "../grid/messages.js";
import type { Network } from "../grid/network.js";

/** A flow's rounding error is about 1e-16 / |z| per unit, which below this comes near the tolerance. */
const LEAST_SAFE_IMPEDANCE = 1e-9;

/** Looks at the branches from `first` to `end`, which `file` holds. */
export function warnOfTinyImpedances({ branches, warnings }: Network, first: number, end: number, file: string): void {
  const { r, x, row } = branches;
  const rows: number[] = [];
  for (let k = first; k < end; k++) {
    if (r[k] * r[k] + x[k] * x[k] < LEAST_SAFE_IMPEDANCE ** 2) rows.push(row[k]);
  }
  if (rows.length === 0) return;
  warnings.push(
    `${file}: the impedance of ${enumerate("branch", "branches", rows)} is below ${LEAST_SAFE_IMPEDANCE} per unit, ` +
      "so rounding may keep the solve from converging; if it does, raise it to 1e-7 or merge the two buses",
  );
}
