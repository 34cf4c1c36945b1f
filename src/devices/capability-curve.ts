import { enumerate } from "../grid/messages.js";
import { GEN } from "../grid/tables/columns.js";
import { cell } from "../grid/tables/table.js";
import type { Device } from "./device.js";
import { type AtGenerator, addOutput, atGenerator } from "./generator.js";
import type { QuantityKind } from "./quantity.js";
import type { Source } from "./source.js";

/** q = intercept + slope·p */
interface Line {
  intercept: number;
  slope: number;
}

/** MATPOWER's trapezoid: reactive power lies between two straight lines. */
export interface Curve extends AtGenerator {
  lower: Line;
  upper: Line;
}

export const ABOVE_LOWER: QuantityKind = { limits: ["capability-min", undefined] };
export const BELOW_UPPER: QuantityKind = { limits: [undefined, "capability-max"] };

export const capabilityCurves: Device<Curve> = {
  name: "capabilityCurves",
  kind: "generator",
  noun: "generator",
  quantities: [ABOVE_LOWER, BELOW_UPPER],
  boundsState: true,
  read,
  // The merged case keeps the columns of the generator table.
  merge: () => ({ tables: {}, origins: [] }),

  state({ generators: [k], lower, upper }, scope) {
    const { pmin, pmax, qmin, qmax, tightened } = scope.network.generators;
    // A straight line cuts the box of limits at Pmin or Pmax if it does anywhere.
    const ends = ({ intercept, slope }: Line): number[] =>
      [pmin[k], pmax[k]].map((p) => intercept + (slope === 0 ? 0 : slope * p));
    // Where it does not, the box's margins add up to at least the line's.
    if (Math.max(...ends(lower)) > qmin[k]) {
      addOutput(
        scope.row(ABOVE_LOWER, lower.intercept + (tightened?.lowerCurve[k] ?? 0), Infinity),
        scope,
        k,
        -lower.slope,
        1,
      );
    }
    if (Math.min(...ends(upper)) < qmax[k]) {
      addOutput(
        scope.row(BELOW_UPPER, -Infinity, upper.intercept - (tightened?.upperCurve[k] ?? 0)),
        scope,
        k,
        -upper.slope,
        1,
      );
    }
  },
};

function read(source: Source): Curve[] {
  const { gen } = source.case;
  if (gen.columns <= GEN.qc2max) return [];
  const { generatorRows } = source.selection;
  const curves: Curve[] = [];
  const empty: number[] = [];
  for (let k = 0; k < generatorRows.length; k++) {
    const row = generatorRows[k];
    if (row >= gen.rows || cell(gen, row, GEN.pc1) === cell(gen, row, GEN.pc2)) continue;
    const at = (column: number): number => cell(gen, row, column) / source.network.baseMVA;
    const line = (first: number, second: number): Line => {
      const slope = (at(second) - at(first)) / (at(GEN.pc2) - at(GEN.pc1));
      return { slope, intercept: at(first) - slope * at(GEN.pc1) };
    };
    const lower = line(GEN.qc1min, GEN.qc2min);
    const upper = line(GEN.qc1max, GEN.qc2max);
    const hasRoom = at(GEN.qc1max) > at(GEN.qc1min) || at(GEN.qc2max) > at(GEN.qc2min);
    if (!hasRoom || !Number.isFinite(lower.intercept + upper.intercept)) empty.push(row + 1);
    else curves.push({ ...atGenerator(source.network.generators, source.first.generators + k), lower, upper });
  }
  if (empty.length > 0) {
    source.warn(
      `the capability curve of ${enumerate("generator", "generators", empty)} is not finite or leaves no reactive ` +
        "range, so it is ignored; mend its columns, or set PC1 and PC2 to 0",
    );
  }
  return curves;
}
