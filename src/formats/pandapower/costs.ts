import { COST_MODEL } from "../../grid/tables/columns.js";
import { costRow } from "../../grid/tables/rows.js";
import type { Grid } from "./grid.js";
import type { Row } from "./net.js";
import { toNumber, unwrap } from "./python-json.js";

type Power = "p" | "q";

const POLYNOMIAL_COLUMNS = {
  p: ["cp2_eur_per_mw2", "cp1_eur_per_mw", "cp0_eur"],
  q: ["cq2_eur_per_mvar2", "cq1_eur_per_mvar", "cq0_eur"],
};

/** Whose cost it is. Its power counts as a generator's where `sign` is 1, and as a load's where it is −1. */
export interface Payer {
  row: Row;
  sign: number;
}

/** The rows of `poly_cost` and `pwl_cost`, by the element that they price. */
export class Costs {
  private readonly rows = { p: new Map<string, Row>(), q: new Map<string, Row>() };
  private readonly unused = new Set<Row>();

  constructor(private readonly grid: Grid) {
    for (const row of grid.elements("poly_cost")) {
      for (const power of ["p", "q"] as const) {
        if (POLYNOMIAL_COLUMNS[power].some((column) => row.number(column, 0) !== 0)) this.add(row, power);
      }
    }
    for (const row of grid.elements("pwl_cost")) this.add(row, row.choice("power_type", ["p", "q"], "p"));
  }

  /** Whether the network has costs at all, even if only of zero. */
  get given(): boolean {
    return ["poly_cost", "pwl_cost"].some((table) => this.grid.net.rows(table).length > 0);
  }

  has(element: Row, power: Power): boolean {
    return this.rows[power].has(element.id);
  }

  /** A row of `gencost`. An element without a cost is free. */
  rowFor({ row: element, sign }: Payer, power: Power): number[] {
    const row = this.rows[power].get(element.id);
    if (!row) return costRow([0, 0, 0]);
    this.unused.delete(row);
    if (!row.hasColumn("points")) {
      const [c2, c1, c0] = POLYNOMIAL_COLUMNS[power].map((column) => row.number(column, 0));
      return costRow([c2, sign * c1, c0]);
    }
    const points = breakpoints(row).map(([x, y]) => [sign * x, y]);
    return [COST_MODEL.piecewise, 0, 0, points.length, ...(sign > 0 ? points : points.reverse()).flat()];
  }

  /** To be called once every element has had its cost. */
  noteUnused(): void {
    for (const row of this.unused) {
      const effect = "as in pandapower, the objective leaves them out";
      this.grid.stock.leaveOut("costs of elements that are not controllable or do not exist", ownerOf(row), effect);
    }
  }

  private add(row: Row, power: Power): void {
    const owner = ownerOf(row);
    const first = this.rows[power].get(owner);
    if (first) throw row.error(`prices ${owner}, as ${first.id} does; remove one`);
    this.rows[power].set(owner, row);
    this.unused.add(row);
  }
}

function ownerOf(row: Row): string {
  return `${row.text("et")} ${row.number("element")}`;
}

/** From segments [from, to, slope]. The first one's line passes through the origin. */
function breakpoints(row: Row): [number, number][] {
  const segments = unwrap(row.cell("points"));
  const points: [number, number][] = [];
  for (const saved of Array.isArray(segments) && segments.length > 0 ? segments : [[]]) {
    const segment = unwrap(saved);
    const numbers = Array.isArray(segment) ? segment.map((entry) => toNumber(entry) ?? Number.NaN) : [];
    const [from, to, slope] = numbers;
    if (numbers.length !== 3 || !numbers.every(Number.isFinite) || from > to) {
      throw row.error("has points that are no list of [from, to, slope] in rising order");
    }
    if (points.length === 0) points.push([from, from * slope]);
    const [x, y] = points[points.length - 1];
    if (x !== from) throw row.error(`has a segment from ${from} after one up to ${x}; let them meet`);
    points.push([to, y + (to - from) * slope]);
  }
  return points;
}
