// A snapshot's branches in both network models. `nodes` has the matrix's node for each of the snapshot's.
import { Ints, Reals, record } from "../../arrays";
import { high, low } from "../../simd";
import { cosSin } from "../elementary";
import { LimitPair, Line, Model, Span } from "../model";
import { balances, Grid, weightOfRange } from "./grid";
import { addEdge, setLimits } from "./parts";

/** The multiplier of a cone starts at the price of the branch's losses, but not below this. */
const MIN_LOSS_PRICE = 0.1;

/** Adds the flows (3) of every branch, and its limits from the places `rating` and `angle` on. */
export function addLines(model: Model, grid: Grid, nodes: Ints, rating: i32, angle: i32): void {
  for (let k = 0; k < grid.branches; k++) {
    const from = nodes[grid.from[k]];
    const to = nodes[grid.to[k]];
    const forward = from < to;
    const near = min(from, to);
    const far = max(from, to);
    addEdge(model, near, far);
    const line = addLine(model, grid, k, forward);
    const rate = grid.rate[k];
    if (rate < Infinity) {
      // The end of a tie that lies in another region is limited there.
      const nearRated = balances(grid, forward ? grid.from[k] : grid.to[k]);
      const farRated = balances(grid, forward ? grid.to[k] : grid.from[k]);
      const weight = weightOfRange(rate);
      line.scaleNear = nearRated ? 0.5 / rate : 0;
      line.scaleFar = farRated ? 0.5 / rate : 0;
      line.levelNear = nearRated ? 0.5 * rate : 1;
      line.levelFar = farRated ? 0.5 * rate : 1;
      line.limit = rating++;
      const limit = setLimits(model, line.limit, near, far, nearRated ? weight : 0, farRated ? weight : 0);
      limit.label = 2 * k + <i32>!forward;
    }
    if (grid.angleLimited[k]) limitLineAngle(model, grid, k, angle++, from, to);
  }
}

function addLine(model: Model, grid: Grid, k: i32, forward: bool): Line {
  const tap = grid.tap[k];
  const squared = grid.r[k] * grid.r[k] + grid.x[k] * grid.x[k];
  const g = grid.r[k] / squared;
  const b = -grid.x[k] / squared;
  // Seen from the near end, a shift at the far end turns the other way.
  const idleAngle = forward ? grid.shift[k] : -grid.shift[k];
  const turn = cosSin(idleAngle);
  const cos = low(turn) / tap;
  const sin = high(turn) / tap;
  const nearTap = forward ? 1 / (tap * tap) : 1;
  const farTap = forward ? 1 : 1 / (tap * tap);
  const line = record<Line>(model.lines, model.lineCount++);
  line.gNear = g * nearTap;
  line.gFar = g * farTap;
  line.bNear = (b + grid.b[k] / 2) * nearTap;
  line.bFar = (b + grid.b[k] / 2) * farTap;
  line.gMutualNear = b * sin - g * cos;
  line.bMutualNear = -b * cos - g * sin;
  line.gMutualFar = -b * sin - g * cos;
  line.bMutualFar = g * sin - b * cos;
  line.idleAngle = idleAngle;
  line.idleRatio = forward ? 1 / tap : tap;
  line.limit = -1;
  return line;
}

function limitLineAngle(model: Model, grid: Grid, k: i32, place: i32, from: i32, to: i32): void {
  const weight = grid.weight[min(grid.from[k], grid.ownBuses - 1)];
  const hasMin = grid.angleMin[k] > -Infinity;
  const hasMax = grid.angleMax[k] < Infinity;
  const limit = setLimits(model, place, min(from, to), max(from, to), hasMin ? weight : 0, hasMax ? weight : 0);
  const nearSign = from < to ? 1.0 : -1.0;
  limit.label = 2 * k;
  if (hasMin) {
    limit.nearFirst0 = -nearSign;
    limit.farFirst0 = nearSign;
    limit.offset0 = grid.angleMin[k];
  }
  if (hasMax) {
    limit.nearFirst1 = nearSign;
    limit.farFirst1 = -nearSign;
    limit.offset1 = -grid.angleMax[k];
  }
}

/** As `addLines`, with the equations (5), (7) and (8). */
export function addSpans(model: Model, grid: Grid, nodes: Ints, rating: i32, angle: i32): void {
  for (let place = 0; place < grid.spans; place++) {
    const k = grid.branchOfSpan[place];
    const childBus = grid.childOfSpan[place];
    // Whether the from end, which has the tap and the shift, is the one nearer the root.
    const downstream = grid.to[k] === childBus;
    const inner = nodes[grid.buses + place];
    const child = nodes[childBus];
    const parent = nodes[downstream ? grid.from[k] : grid.to[k]];
    addEdge(model, inner, child);
    addEdge(model, inner, parent);
    addEdge(model, min(child, parent), max(child, parent));
    const span = record<Span>(model.spans, model.spanCount++);
    const z = sqrt(grid.r[k] * grid.r[k] + grid.x[k] * grid.x[k]);
    const tapped = 1 / (grid.tap[k] * grid.tap[k]);
    span.inner = inner;
    span.child = child;
    span.parent = parent;
    span.z = z;
    span.resistive = grid.r[k] / z;
    span.reactive = grid.x[k] / z;
    span.parentTap = downstream ? tapped : 1;
    span.childTap = downstream ? 1 : tapped;
    span.charging = grid.b[k] / 2;
    span.rating = grid.rate[k];
    span.limit = span.rating < Infinity ? rating++ : -1;
    model.shunt[2 * parent + 1] -= span.parentTap * span.charging;
    model.shunt[2 * child + 1] -= span.childTap * span.charging;
    model.state[4 * inner + 2] = max(span.resistive, MIN_LOSS_PRICE);
    if (span.limit >= 0) {
      const weight = weightOfRange(span.rating);
      const limit = setLimits(model, span.limit, inner, child, weight, weight);
      limit.label = 2 * k + <i32>!downstream;
    }
    if (!grid.angleLimited[k]) continue;
    // Limits of 90° or more cannot bind on a stable branch.
    const lowest = grid.angleMin[k] - grid.shift[k];
    const highest = grid.angleMax[k] - grid.shift[k];
    const minWeight = lowest > -Math.PI / 2 ? grid.weight[childBus] : 0;
    const maxWeight = highest < Math.PI / 2 ? grid.weight[childBus] : 0;
    const limit = setLimits(model, angle++, inner, child, minWeight, maxWeight);
    limit.label = 2 * k;
    if (minWeight > 0) limitSpanAngle(limit, 0, span, lowest, downstream);
    if (maxWeight > 0) limitSpanAngle(limit, 1, span, highest, downstream);
  }
}

/**
 * The angle across the series impedance is that of (u'' + |z|b − |z|²l) + j|z|a, so a limit δ on it is linear:
 * its imaginary part·cos δ against its real part·sin δ. Lane 0 is the lower limit.
 */
function limitSpanAngle(limit: LimitPair, lane: i32, span: Span, angle: f64, downstream: bool): void {
  const sign = lane ? -1.0 : 1.0;
  const turn = cosSin(angle);
  const cos = sign * low(turn);
  const sin = sign * high(turn);
  const fields = changetype<Reals>(limit).from(lane);
  fields[0] = -span.z * span.z * sin;
  fields[2] = span.z * sin;
  fields[4] = (downstream ? -span.z : span.z) * cos;
  fields[6] = span.childTap * sin;
  fields[8] = 0;
}
