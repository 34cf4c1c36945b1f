import type { Cost } from "../../grid/network.js";
import type { Case } from "../../grid/system.js";
import { GEN } from "../../grid/tables/columns.js";
import { CostReader } from "../../grid/tables/costs.js";
import { cell } from "../../grid/tables/table.js";

const OUTPUTS = [
  { lower: GEN.pmin, upper: GEN.pmax, atLower: GEN.muPmin, atUpper: GEN.muPmax },
  { lower: GEN.qmin, upper: GEN.qmax, atLower: GEN.muQmin, atUpper: GEN.muQmax },
];

/**
 * The multipliers, by column, of a generator's pairs of equal limits. The solver treats such an output as a constant,
 * so they follow from the prices (active, reactive) at its bus. As in MATPOWER, the sign chooses the column.
 */
export function fixedOutputMultipliers(grid: Case, row: number, prices: number[]): Record<number, number> {
  const { gen, gencost } = grid;
  const cells: Record<number, number> = {};
  OUTPUTS.forEach(({ lower, upper, atLower, atUpper }, output) => {
    const power = cell(gen, row, lower);
    if (power !== cell(gen, row, upper)) return;
    const costRow = row + output * gen.rows;
    const slope = costRow < gencost.rows ? marginalCost(new CostReader(grid, 1).read(costRow), power) : 0;
    cells[atUpper] = Math.max(prices[output] - slope, 0);
    cells[atLower] = Math.max(slope - prices[output], 0);
  });
  return cells;
}

function marginalCost(cost: Cost, power: number): number {
  if (cost.kind === "polynomial") {
    return cost.coefficients.reduce((sum, factor, k) => (k === 0 ? 0 : sum + k * factor * power ** (k - 1)), 0);
  }
  const heights = cost.slopes.map((slope, k) => slope * power + cost.intercepts[k]);
  return cost.slopes[heights.indexOf(Math.max(...heights))];
}
