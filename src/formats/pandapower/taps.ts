import { DEGREES_PER_RADIAN } from "../../grid/tables/columns.js";
import { add, type Complex, ONE, polar } from "../complex.js";
import type { Grid } from "./grid.js";
import type { Row } from "./net.js";

export type Side = "hv" | "mv" | "lv";

/** A tap changer at its position multiplies the rated voltage of one side by `factor`. */
export interface Tap {
  side: Side;
  factor: Complex;
}

const CHANGER_TYPES = ["Ratio", "Symmetrical", "Ideal", "Tabular", "None"] as const;

/** A transformer's tap changers that are off their neutral position. `step` is its row of a characteristic table. */
export function readTaps(row: Row, sides: Side[], step: Row | undefined, grid: Grid): Tap[] {
  const { stock } = grid;
  return ["tap", "tap2"].flatMap((tap) => {
    const factor =
      step && tap === "tap"
        ? polar(step.positive("voltage_ratio"), step.number("angle_deg", 0) / DEGREES_PER_RADIAN)
        : factorOfSteps(row, tap, grid);
    if (!factor) return [];
    const side = row.choice(`${tap}_side`, [...sides, "None"], "None");
    if (side !== "None") return [{ side, factor }];
    if (row.inService) stock.leaveOut(`taps without a ${tap}_side`, row.name, "as in pandapower, they are at neutral");
    return [];
  });
}

function factorOfSteps(row: Row, tap: string, { net, stock }: Grid): Complex | undefined {
  const steps = row.optional(`${tap}_pos`) - row.optional(`${tap}_neutral`);
  const rise = row.number(`${tap}_step_percent`, 0) / 100;
  const angle = row.number(`${tap}_step_degree`, 0) / DEGREES_PER_RADIAN;
  if (!steps || (rise === 0 && angle === 0)) return undefined;
  const isUntyped =
    !row.hasColumn(`${tap}_changer_type`) && (net.majorVersion < 3 || row.hasColumn(`${tap}_phase_shifter`));
  const typeInVersion2 = row.flag(`${tap}_phase_shifter`, false) ? "Ideal" : "Ratio";
  const type = isUntyped ? typeInVersion2 : row.choice(`${tap}_changer_type`, CHANGER_TYPES, "None");
  if (type === "Ratio" || type === "Symmetrical") return add(ONE, polar(steps * rise, angle));
  if (!row.inService) return undefined;
  if (type !== "Ideal") {
    stock.leaveOut(`taps without a ${tap}_changer_type or a table`, row.name, "as in pandapower, they are at neutral");
    return undefined;
  }
  if (rise !== 0 && angle !== 0) {
    throw row.error(`is an ideal phase shifter with both ${tap}_step_percent and ${tap}_step_degree; give it one`);
  }
  // A step in percent is the chord between the two voltages.
  return polar(1, angle !== 0 ? steps * angle : 2 * Math.asin((steps * rise) / 2));
}
