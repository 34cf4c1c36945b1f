// The iterate in the terms of the grid. `nodes` has the matrix's node for each of a snapshot's.
import { Ints, Reals } from "../arrays";
import { high, low } from "../simd";
import { cosSin } from "./elementary";
import { Model } from "./model";
import { Grid } from "./setup/grid";

/** Writes `grid.vm` and `grid.va`. A tree's angles follow from walking down from its root. */
export function readVoltages(model: Model, grid: Grid, nodes: Ints): void {
  const state = model.state;
  for (let bus = 0; bus < grid.buses; bus++) {
    const node = state.node(nodes[bus]);
    grid.va[bus] = model.branchFlow ? 0 : node[0];
    grid.vm[bus] = model.branchFlow ? sqrt(max(node[1], 0)) : node[1];
  }
  for (let span = grid.spans - 1; span >= 0; span--) {
    const k = grid.branchOfSpan[span];
    const child = grid.childOfSpan[span];
    const downstream = grid.to[k] === child;
    const parent = downstream ? grid.from[k] : grid.to[k];
    const z = sqrt(grid.r[k] * grid.r[k] + grid.x[k] * grid.x[k]);
    const u = state[4 * nodes[parent] + 1] / (downstream ? grid.tap[k] * grid.tap[k] : 1);
    const across = Math.atan2(z * state[4 * nodes[child]], u - z * state[4 * nodes[grid.buses + span] + 1]);
    grid.va[child] = grid.va[parent] - across - (downstream ? grid.shift[k] : -grid.shift[k]);
  }
}

/** Writes the rows of a report's `buses`, at `grid.vm` and `grid.va`. */
export function tabulateBuses(model: Model, grid: Grid, nodes: Ints, table: Reals): void {
  for (let bus = 0; bus < grid.ownBuses; bus++) {
    const row = table.from(6 * bus);
    row[0] = <f64>grid.region[bus];
    row[1] = grid.number[bus];
    row[2] = grid.vm[bus];
    row[3] = grid.va[bus] * (180 / Math.PI);
    row[4] = grid.priceScale * model.state[4 * nodes[bus] + 2];
    row[5] = grid.priceScale * model.state[4 * nodes[bus] + 3];
  }
}

/** Writes the first `count` rows of a report's `branches`, at `grid.vm` and `grid.va`. */
export function tabulateBranches(model: Model, grid: Grid, count: i32, table: Reals): void {
  for (let k = 0; k < count; k++) {
    const from = grid.from[k];
    const to = grid.to[k];
    const squared = grid.r[k] * grid.r[k] + grid.x[k] * grid.x[k];
    const conductance = grid.r[k] / squared;
    const susceptance = grid.x[k] / squared;
    const vmTo = grid.vm[to];
    const behindTap = grid.vm[from] / grid.tap[k];
    const turn = cosSin(grid.va[from] - grid.va[to] - grid.shift[k]);
    const along = behindTap * vmTo * low(turn);
    const across = behindTap * vmTo * high(turn);
    const dropFrom = behindTap * behindTap - along;
    const dropTo = vmTo * vmTo - along;
    const pFrom = conductance * dropFrom + susceptance * across;
    const qFrom = susceptance * dropFrom - conductance * across - 0.5 * grid.b[k] * behindTap * behindTap;
    const pTo = conductance * dropTo - susceptance * across;
    const qTo = susceptance * dropTo + conductance * across - 0.5 * grid.b[k] * vmTo * vmTo;
    const atFrom = sqrt(pFrom * pFrom + qFrom * qFrom) / (model.currentLimits ? grid.vm[from] : 1);
    const atTo = sqrt(pTo * pTo + qTo * qTo) / (model.currentLimits ? vmTo : 1);
    const row = table.from(9 * k);
    row[0] = <f64>grid.region[from];
    row[1] = <f64>grid.row[k];
    row[2] = grid.number[from];
    row[3] = grid.number[to];
    row[4] = grid.baseMVA * pFrom;
    row[5] = grid.baseMVA * qFrom;
    row[6] = grid.baseMVA * pTo;
    row[7] = grid.baseMVA * qTo;
    row[8] = max(atFrom, atTo) / grid.rate[k];
  }
}

/** Lists the inequalities whose multiplier, or in an elastic model whose excess, passes `floor` and their slack. */
export function listBindingRows(model: Model, floor: f64, list: Ints): i32 {
  let count = 0;
  for (let i = 0; i < model.rows; i++) {
    const value = model.penalty > 0 ? model.slack[model.rows + i] - model.slack[i] : model.dual[i];
    if (value > floor && value > model.slack[i]) list[count++] = i;
  }
  return count;
}

/** From per unit, undoing the rounding of the way there and back, which would show 7 MW as 7.000000000000001. */
export function restoreUnits(count: i32, values: Reals, baseMVA: f64): void {
  for (let k = 0; k < count; k++) {
    const value = baseMVA * values[k];
    const rounded = nearest(value * 1e9) / 1e9;
    values[k] = abs(rounded - value) <= 1e-15 * abs(value) ? rounded : value;
  }
}
