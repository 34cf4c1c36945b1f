import type { Grid } from "./grid.js";
import { byIndex, type Row } from "./net.js";
import { isMembers, toNumber, unwrap } from "./python-json.js";

/** The values of transformers and shunts that depend on their step. */
export class Characteristics {
  private readonly steps = new Map<string, Map<string, Row>>();
  private curves?: Map<number, Row>;

  constructor(private readonly grid: Grid) {}

  /** Since version 3: the row of a characteristic table for an element's step, if it is set to follow one. */
  stepOf(row: Row, kind: "trafo" | "shunt"): Row | undefined {
    const [switchedOn, position] =
      kind === "trafo" ? ["tap_dependency_table", "tap_pos"] : ["step_dependency_table", "step"];
    if (!row.inService || !row.flag(switchedOn, false)) return undefined;
    const table = `${kind}_characteristic_table`;
    const keyOf = (of: Row, id: string, step: string): string => `${of.number(id)} at step ${of.number(step)}`;
    const steps =
      this.steps.get(table) ??
      new Map(this.grid.net.rows(table).map((step) => [keyOf(step, "id_characteristic", "step"), step]));
    this.steps.set(table, steps);
    const key = keyOf(row, "id_characteristic_table", position);
    const step = steps.get(key);
    if (!step) throw row.error(`follows characteristic ${key}, which ${table} lacks`);
    return step;
  }

  /** A transformer's short-circuit voltage, or its real part, at the tap's position. */
  shortCircuitVoltage(row: Row, column: string): number {
    const step = this.stepOf(row, "trafo");
    if (step) return step.number(column);
    const index = row.optional(`${column}_characteristic`);
    if (!row.inService || !row.flag("tap_dependent_impedance", false) || Number.isNaN(index)) return row.number(column);
    this.curves ??= byIndex(this.grid.net.rows("characteristic"));
    const curve = this.curves.get(index);
    if (!curve) throw row.error(`follows characteristic ${index}, which the characteristic table lacks`);
    return this.valueOnCurve(curve, row.number("tap_pos"), `${column} of ${row.name}`);
  }

  /** Before version 3: an object with points, which are joined by straight lines or by a spline. */
  private valueOnCurve(curve: Row, x: number, owner: string): number {
    const saved = curve.cell("object");
    const members = this.grid.net.json.open(saved, curve.id);
    const [xs, ys] = ["x_vals", "y_vals"].map((name) => {
      const list = isMembers(members) ? unwrap(members[name]) : undefined;
      return Array.isArray(list) ? list.map((entry) => toNumber(entry) ?? Number.NaN) : [];
    });
    if (xs.length === 0 || xs.length !== ys.length || ![...xs, ...ys].every(Number.isFinite)) {
      throw curve.error("has no x_vals and y_vals of one length");
    }
    if (xs.includes(x)) return ys[xs.indexOf(x)];
    const points = xs.map((at, k) => ({ x: at, y: ys[k] })).sort((a, b) => a.x - b.x);
    if (isMembers(saved) && saved._class !== "Characteristic") {
      this.grid.stock.leaveOut("splines between their points", owner, "straight lines join the points");
    }
    const right = points.find((point) => point.x > x);
    const left = points.findLast((point) => point.x < x);
    if (!left || !right) return (left ?? points[0]).y;
    return left.y + ((right.y - left.y) * (x - left.x)) / (right.x - left.x);
  }
}
