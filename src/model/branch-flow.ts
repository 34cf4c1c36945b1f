import { NODE_SIZE } from "../kernel/block-matrix.js";
import type { BranchContext } from "./bus-injection.js";
import { MEANING } from "./labels.js";
import type { Branch, LocalGrid } from "./local-grid.js";
import type { Topology } from "./topology.js";

/** The unknowns of a span's own node; assembly/model/branch-flow.ts has the equations. */
export const SPAN_SLOT = { current: 0, drop: 1, cone: 2, voltage: 3 } as const;

/** The multiplier of a cone starts at the price of the branch's losses, but not below this. */
const LEAST_LOSS_PRICE = 0.1;

/** Whether the branch's from end, which has the tap and the shift, is the one nearer the root. */
function fedAtFromEnd({ nodeOfBus }: Topology, branch: Branch): boolean {
  return nodeOfBus[branch.from] > nodeOfBus[branch.to];
}

/** Adds the equations (5), (7) and (8) of every branch, its ratings, and its angle limits. */
export function addSpans(context: BranchContext): void {
  const { grid, topology, angleLimited } = context;
  const { branchOfSpan } = topology;
  for (let span = 0; span < branchOfSpan.length; span++) addSpan(context, span, grid.branch(branchOfSpan[span]));
  for (const k of angleLimited) addAngleLimits(context, k, grid.branch(k));
}

function addSpan({ builder, topology, weights, labels }: BranchContext, k: number, branch: Branch): void {
  const downstream = fedAtFromEnd(topology, branch);
  const inner = 2 * k;
  const child = inner + 1;
  const parent = topology.nodeOfBus[downstream ? branch.from : branch.to];
  const z = Math.sqrt(branch.r * branch.r + branch.x * branch.x);
  const parentTap = downstream ? 1 / (branch.tap * branch.tap) : 1;
  const childTap = downstream ? 1 : 1 / (branch.tap * branch.tap);
  const span = builder.addSpan(inner, child, parent);
  span.z = z;
  span.resistive = branch.r / z;
  span.reactive = branch.x / z;
  span.parentTap = parentTap;
  span.childTap = childTap;
  span.charging = branch.b / 2;
  span.rating = branch.rate;
  builder.addShunt(parent, 0, (parentTap * branch.b) / 2);
  builder.addShunt(child, 0, (childTap * branch.b) / 2);
  builder.setStart(NODE_SIZE * inner + SPAN_SLOT.cone, Math.max(branch.r / z, LEAST_LOSS_PRICE));
  if (branch.rate === Infinity) return;
  const weight = weights.ofRange(branch.rate);
  span.limit = builder.addRatings(inner, child, weight, weight);
  labels.add(downstream ? MEANING.ratings : MEANING.reversedRatings, topology.branchOfSpan[k]);
}

/**
 * The angle across the series impedance is that of (u'' + |z|b − |z|²l) + j|z|a, so a limit δ on it is linear:
 * its imaginary part·cos δ against its real part·sin δ. Limits of 90° or more cannot bind on a stable branch.
 */
function addAngleLimits({ builder, topology, weights, labels }: BranchContext, k: number, branch: Branch): void {
  const downstream = fedAtFromEnd(topology, branch);
  const childBus = downstream ? branch.to : branch.from;
  const child = topology.nodeOfBus[childBus];
  const z = Math.hypot(branch.r, branch.x);
  const turn = downstream ? z : -z;
  const childTap = downstream ? 1 : 1 / (branch.tap * branch.tap);
  const lowest = branch.angleMin - branch.shift;
  const highest = branch.angleMax - branch.shift;
  const hasMin = lowest > -Math.PI / 2;
  const hasMax = highest < Math.PI / 2;
  const weight = weights.ofBus(childBus);
  const limit = builder.addLinearLimits(child - 1, child, hasMin ? weight : 0, hasMax ? weight : 0);
  if (hasMin) {
    limit.nearFirst0 = -z * z * Math.sin(lowest);
    limit.nearSecond0 = z * Math.sin(lowest);
    limit.farFirst0 = -turn * Math.cos(lowest);
    limit.farSecond0 = childTap * Math.sin(lowest);
    limit.offset0 = 0;
  }
  if (hasMax) {
    limit.nearFirst1 = z * z * Math.sin(highest);
    limit.nearSecond1 = -z * Math.sin(highest);
    limit.farFirst1 = turn * Math.cos(highest);
    limit.farSecond1 = -childTap * Math.sin(highest);
    limit.offset1 = 0;
  }
  labels.add(MEANING.angles, k);
}

/** Writes each bus's angle, relative to the root's, by walking down the tree. */
export function recoverAngles(grid: LocalGrid, topology: Topology, state: Float64Array, angles: Float64Array): void {
  angles[grid.root] = 0;
  for (let span = topology.branchOfSpan.length - 1; span >= 0; span--) {
    const branch = grid.branch(topology.branchOfSpan[span]);
    const downstream = fedAtFromEnd(topology, branch);
    const parent = downstream ? branch.from : branch.to;
    const z = Math.sqrt(branch.r * branch.r + branch.x * branch.x);
    const u = state[NODE_SIZE * topology.nodeOfBus[parent] + 1] / (downstream ? branch.tap * branch.tap : 1);
    const a = state[NODE_SIZE * (2 * span + 1)];
    const b = state[NODE_SIZE * 2 * span + SPAN_SLOT.drop];
    const across = Math.atan2(z * a, u - z * b) + (downstream ? branch.shift : -branch.shift);
    angles[downstream ? branch.to : branch.from] = angles[parent] - across;
  }
}
