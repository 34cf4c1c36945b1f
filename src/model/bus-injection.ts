import type { ProgramBuilder } from "../kernel/program-builder.js";
import { MEANING, type PairLabels } from "./labels.js";
import type { Branch, LocalGrid } from "./local-grid.js";
import type { BarrierWeights } from "./scaling.js";
import type { Topology } from "./topology.js";

/** What the two network models need to add their branches to a program. */
export interface BranchContext {
  builder: ProgramBuilder;
  grid: LocalGrid;
  topology: Topology;
  weights: BarrierWeights;
  labels: PairLabels;
  /** The branches whose angle limits this region imposes. */
  angleLimited: number[];
}

/** Adds the flows (3) of every branch, its ratings, and its angle limits. */
export function addLines(context: BranchContext): void {
  const { grid, angleLimited } = context;
  for (let k = 0; k < grid.branchCount; k++) addLine(context, k, grid.branch(k));
  for (const k of angleLimited) addAngleLimits(context, k, grid.branch(k));
}

function addLine({ builder, grid, topology, weights, labels }: BranchContext, k: number, branch: Branch): void {
  const { r, x, tap, shift, rate } = branch;
  const from = topology.nodeOfBus[branch.from];
  const to = topology.nodeOfBus[branch.to];
  const forward = from < to;
  const near = forward ? from : to;
  const far = forward ? to : from;
  const g = r / (r * r + x * x);
  const b = -x / (r * r + x * x);
  // Seen from the near end, a shift at the far end turns the other way.
  const idleAngle = forward ? shift : -shift;
  const cos = shift === 0 ? 1 / tap : Math.cos(idleAngle) / tap;
  const sin = shift === 0 ? 0 : Math.sin(idleAngle) / tap;
  const nearTap = forward ? 1 / (tap * tap) : 1;
  const farTap = forward ? 1 : 1 / (tap * tap);

  const line = builder.addLine(near, far);
  line.gNear = g * nearTap;
  line.gFar = g * farTap;
  line.bNear = (b + branch.b / 2) * nearTap;
  line.bFar = (b + branch.b / 2) * farTap;
  line.gMutualNear = b * sin - g * cos;
  line.bMutualNear = -b * cos - g * sin;
  line.gMutualFar = -b * sin - g * cos;
  line.bMutualFar = g * sin - b * cos;
  line.idleAngle = idleAngle;
  line.idleRatio = forward ? 1 / tap : tap;
  if (rate === Infinity) return;

  // The end of a tie that lies in another region is limited there.
  const nearRated = grid.balances(forward ? branch.from : branch.to);
  const farRated = grid.balances(forward ? branch.to : branch.from);
  const weight = weights.ofRange(rate);
  line.scaleNear = nearRated ? 0.5 / rate : 0;
  line.scaleFar = farRated ? 0.5 / rate : 0;
  line.levelNear = nearRated ? 0.5 * rate : 1;
  line.levelFar = farRated ? 0.5 * rate : 1;
  line.limit = builder.addRatings(near, far, nearRated ? weight : 0, farRated ? weight : 0);
  labels.add(forward ? MEANING.ratings : MEANING.reversedRatings, k);
}

function addAngleLimits({ builder, grid, topology, weights, labels }: BranchContext, k: number, branch: Branch): void {
  const from = topology.nodeOfBus[branch.from];
  const to = topology.nodeOfBus[branch.to];
  const weight = weights.ofBus(Math.min(branch.from, grid.ownBuses - 1));
  const hasMin = branch.angleMin > -Infinity;
  const hasMax = branch.angleMax < Infinity;
  const limit = builder.addLinearLimits(
    Math.min(from, to),
    Math.max(from, to),
    hasMin ? weight : 0,
    hasMax ? weight : 0,
  );
  const nearSign = from < to ? 1 : -1;
  if (hasMin) {
    limit.nearFirst0 = -nearSign;
    limit.farFirst0 = nearSign;
    limit.offset0 = branch.angleMin;
  }
  if (hasMax) {
    limit.nearFirst1 = nearSign;
    limit.farFirst1 = -nearSign;
    limit.offset1 = -branch.angleMax;
  }
  labels.add(MEANING.angles, k);
}
