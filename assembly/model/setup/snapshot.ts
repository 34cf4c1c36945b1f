// Writes a grid's snapshots into a model. `nodes` has the matrix's node for each of a snapshot's.
import { Ints, record } from "../../arrays";
import { Model, Span } from "../model";
import { addLines, addSpans } from "./branches";
import { Grid } from "./grid";
import { addInjection, addWeightedBounds, pin } from "./parts";

/** The barrier weights of a cone and of a voltage limit, relative to their region's. A cone is known to end up active. */
const CONE_WEIGHT = 0.01;
const VOLTAGE_WEIGHT = 0.5;
/** Lower voltage limits' weights vary by this share. Exact twins would otherwise sit on a saddle between them forever. */
const UNEVENNESS = 0.1;
const GOLDEN_RATIO = 1.618033988749895;
/** Equal voltage limits, to within this, fix the magnitude. */
const MIN_VOLTAGE_RANGE = 1e-8;
const ANCHOR_STIFFNESS = 100.0;

/** Curvature without a force: it keeps an angle that nothing else resists out of the steps. */
export function anchorAngle(model: Model, node: i32): void {
  model.stiffness[4 * node] = ANCHOR_STIFFNESS;
}

/** Loads, shunts, and the voltage limits (4) or (9). Every price starts at the typical one. */
function addBuses(model: Model, grid: Grid, nodes: Ints): void {
  const squared = model.branchFlow;
  grid.fixedCount = 0;
  for (let bus = 0; bus < grid.ownBuses; bus++) {
    const node = nodes[bus];
    const vmin = max(grid.vmin[bus], 0);
    const vmax = grid.vmax[bus];
    const start = vmin > 0.5 && vmax < 1.5 ? (vmin + vmax) / 2 : min(max(1, vmin), vmax);
    model.demand[2 * node] = grid.pd[bus];
    model.demand[2 * node + 1] = grid.qd[bus];
    model.shunt[2 * node] = grid.gs[bus];
    model.shunt[2 * node + 1] = -grid.bs[bus];
    model.state[4 * node + 1] = squared ? start * start : start;
    model.state[4 * node + 2] = 1;
    if (vmax - vmin < MIN_VOLTAGE_RANGE && !grid.yielding[bus]) {
      pin(model, 4 * node + 1);
      grid.fixedBuses[grid.fixedCount++] = bus;
      continue;
    }
    const weight = VOLTAGE_WEIGHT * grid.weight[bus];
    const turns = <f64>bus * GOLDEN_RATIO;
    const uneven = weight * (1 - UNEVENNESS * (turns - floor(turns)));
    const lower = squared ? vmin * vmin : vmin;
    const bound = addWeightedBounds(model, 4 * node + 1, lower, squared ? vmax * vmax : vmax, uneven, weight);
    bound.bus = bus;
  }
}

/** A copy has no limits, since its owner imposes them. */
function addCopies(model: Model, grid: Grid, nodes: Ints): void {
  for (let bus = grid.ownBuses; bus < grid.buses; bus++) {
    const node = nodes[bus];
    model.state[4 * node + 1] = 1;
    if (bus === grid.root) {
      model.state[4 * node + 2] = 1;
      anchorAngle(model, node);
    } else {
      pin(model, 4 * node + 2);
      pin(model, 4 * node + 3);
    }
  }
}

/** Snapshots come in order, and before all else. Each has the same number of limits, bounds and pins. */
export function addSnapshot(model: Model, grid: Grid, nodes: Ints, snapshot: i32): void {
  addBuses(model, grid, nodes);
  addCopies(model, grid, nodes);
  const rating = snapshot * grid.ratedCount;
  const angle = model.firstLinearLimit + snapshot * grid.angleLimitedCount;
  if (model.branchFlow) addSpans(model, grid, nodes, rating, angle);
  else addLines(model, grid, nodes, rating, angle);
}

/** For each balance, an injection whose bounds are both zero: it can move only as far as they are stretched. */
export function addElasticBalances(model: Model, grid: Grid, nodes: Ints, coefficient: f64): void {
  for (let k = 0; k < 2 * grid.ownBuses; k++) {
    const bus = k >> 1;
    const unknown = addInjection(model, 4 * nodes[bus] + 2 + (k & 1), -coefficient, 0, 0, 0);
    const bound = addWeightedBounds(model, unknown, 0, 0, grid.weight[bus], grid.weight[bus]);
    bound.bus = bus;
  }
}

/** The slack σ ≥ 0 of each cone. They come last, so that they can be dropped. */
export function addCones(model: Model, grid: Grid): void {
  const weight = CONE_WEIGHT * grid.weight[0];
  for (let k = 0; k < model.spanCount; k++) {
    const unknown = addInjection(model, 4 * record<Span>(model.spans, k).inner + 2, 1, 0, 0, 0);
    addWeightedBounds(model, unknown, 0, Infinity, weight, weight);
  }
}
