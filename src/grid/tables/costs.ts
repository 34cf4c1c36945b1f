import { enumerate, rowError } from "../messages.js";
import type { Cost } from "../network.js";
import type { Case, Table } from "../system.js";
import { COST, COST_MODEL } from "./columns.js";

/** Files round their breakpoints, which dents a convex curve by less than this share of its largest cost. */
const ROUNDING_DENT = 1e-4;

/** From coefficients `first` to `end` of `values`, in $/h and from the highest power of MW down. */
export function polynomialCost(values: ArrayLike<number>, baseMVA: number, first = 0, end = values.length): Cost {
  let highest = first;
  while (highest < end && values[highest] === 0) highest++;
  const coefficients: number[] = [];
  for (let k = end - 1, unit = 1; k >= highest; k--, unit *= baseMVA) coefficients.push(values[k] * unit);
  return { kind: "polynomial", coefficients };
}

export function costAt(cost: Cost, power: number): number {
  if (cost.kind === "piecewise") return Math.max(...cost.slopes.map((slope, k) => slope * power + cost.intercepts[k]));
  let sum = 0;
  for (let k = cost.coefficients.length - 1; k >= 0; k--) sum = sum * power + cost.coefficients[k];
  return sum;
}

/** A table of costs, with what messages call it and the element of a zero-based row. */
export interface CostTable {
  table: Table;
  name: string;
  ownerOf(row: number): string;
}

function generatorCosts({ gencost, gen }: Case): CostTable {
  const ownerOf = (row: number): string =>
    row < gen.rows ? `generator ${row + 1}` : `reactive power of generator ${row - gen.rows + 1}`;
  return { table: gencost, name: "gencost", ownerOf };
}

/** Reads the rows of a cost table, by default `gencost`, and remembers those that it had to make convex. */
export class CostReader {
  private readonly nonConvexRows: number[] = [];

  constructor(
    private readonly source: Case,
    private readonly baseMVA: number,
    private readonly costs = generatorCosts(source),
  ) {}

  /** A case without the table costs nothing. */
  read(row: number): Cost {
    const { table, ownerOf } = this.costs;
    if (table.rows === 0) return polynomialCost([], this.baseMVA);
    const fault = faultInCostRow(table, row);
    if (fault !== undefined) throw rowError(this.source, table, row, `the cost of ${ownerOf(row)} ${fault}`);
    const at = row * table.columns;
    const first = at + COST.first;
    const count = table.values[at + COST.count];
    if (table.values[at + COST.model] === COST_MODEL.polynomial) {
      return polynomialCost(table.values, this.baseMVA, first, first + count);
    }
    const points = Array.from({ length: count }, (_, k) => ({
      x: table.values[first + 2 * k] / this.baseMVA,
      y: table.values[first + 2 * k + 1],
    }));
    const lines = upperEnvelope(segmentLines(points));
    if (liesAbove(lines, points)) this.nonConvexRows.push(row + 1);
    return costOfLines(lines);
  }

  addWarnings(warnings: string[]): void {
    if (this.nonConvexRows.length === 0) return;
    warnings.push(
      `${this.source.file}: the piecewise-linear cost in ${this.costs.name} ${enumerate("row", "rows", this.nonConvexRows)} ` +
        "is not convex; as in MATPOWER, the highest of its segments' lines counts, which lies above some of its points",
    );
  }
}

function faultInCostRow({ values, columns }: Table, row: number): string | undefined {
  if (columns < COST.first) return `has ${columns} columns; it needs a model, startup, shutdown and a count`;
  const at = row * columns;
  const model = values[at + COST.model];
  const count = values[at + COST.count];
  const piecewise = model === COST_MODEL.piecewise;
  if (!piecewise && model !== COST_MODEL.polynomial) {
    return `has model ${model}; the models are 1 (piecewise linear) and 2 (polynomial)`;
  }
  const noun = piecewise ? "points" : "coefficients";
  const least = piecewise ? 2 : 0;
  if (!Number.isInteger(count) || count < least) {
    return `announces ${count} ${noun}; that must be a whole number of at least ${least}`;
  }
  const first = at + COST.first;
  const end = first + (piecewise ? 2 * count : count);
  if (end > at + columns) return `announces ${count} ${noun}, but its row holds only ${columns - COST.first} values`;
  for (let k = first; k < end; k++) {
    if (!Number.isFinite(values[k])) return `has ${values[k]} among its ${noun}`;
  }
  for (let k = first + 2; piecewise && k < end; k += 2) {
    const repeated = values[k] === values[k - 2] && values[k + 1] === values[k - 1];
    if (values[k] <= values[k - 2] && !repeated) {
      return `has a point at ${values[k]} after one at ${values[k - 2]}; its points must be in order of rising power`;
    }
  }
  return undefined;
}

interface Point {
  x: number;
  y: number;
}

interface Line {
  slope: number;
  intercept: number;
}

function segmentLines(points: Point[]): Line[] {
  const lines: Line[] = [];
  for (let k = 1; k < points.length; k++) {
    const { x, y } = points[k - 1];
    if (points[k].x === x) continue;
    const slope = (points[k].y - y) / (points[k].x - x);
    lines.push({ slope, intercept: y - slope * x });
  }
  return lines.length > 0 ? lines : [{ slope: 0, intercept: points[0].y }];
}

/** The lines that are the greatest somewhere, by rising slope. The others would be redundant rows for the solver. */
function upperEnvelope(lines: Line[]): Line[] {
  const envelope: Line[] = [];
  for (const line of lines.sort((a, b) => a.slope - b.slope)) {
    const last = envelope.at(-1);
    if (last && line.slope - last.slope <= 1e-12 * Math.abs(line.slope)) {
      if (line.intercept <= last.intercept) continue;
      envelope.pop();
    }
    for (let n = envelope.length; n >= 2; n--) {
      if (crossing(envelope[n - 2], envelope[n - 1]) < crossing(envelope[n - 1], line)) break;
      envelope.pop();
    }
    envelope.push(line);
  }
  return envelope;
}

function crossing(flatter: Line, steeper: Line): number {
  return (flatter.intercept - steeper.intercept) / (steeper.slope - flatter.slope);
}

function liesAbove(lines: Line[], points: Point[]): boolean {
  const allowed = ROUNDING_DENT * points.reduce((largest, { y }) => Math.max(largest, Math.abs(y)), 0);
  return points.some(({ x, y }) => lines.some(({ slope, intercept }) => slope * x + intercept > y + allowed));
}

function costOfLines(lines: Line[]): Cost {
  if (lines.length === 1) return polynomialCost([lines[0].slope, lines[0].intercept], 1);
  return {
    kind: "piecewise",
    slopes: lines.map((line) => line.slope),
    intercepts: lines.map((line) => line.intercept),
  };
}
