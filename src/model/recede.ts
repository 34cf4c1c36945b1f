// A start for a horizon that has moved along its series, from the optimum that `Transfer` has carried over.
import { NODE_SIZE } from "../kernel/block-matrix.js";
import { SLOT } from "../kernel/program.js";
import type { Formulation } from "./formulation.js";
import { placesOf, storesEnergy } from "./iterate.js";

/** A period's barrier is this share of its disturbance in per unit, within these limits... */
const DISTURBANCE_SHARE = 0.03;
const MIN_BARRIER = 1e-5;
const MAX_BARRIER = 0.1;
/** ...and this share of the most disturbed period's at least, since links pass a change on. */
const LINKED_SHARE = 0.03;
const MAX_LINKED_BARRIER = 1e-3;
/** A battery's plan is nearly a linear program's, and a new last period may switch its limits in any period. */
const STORAGE_BARRIER = 3e-4;
/** A limit has moved if its slack has more than doubled, and grown by this much. */
const MOVED_SLACK = 1e-6;

/**
 * Gives each period a barrier of its own. One small enough to keep what the old periods know would jam the new one
 * against its limits, and one large enough for that would cost as many steps as a cold start.
 */
export function centerByDisturbance(formulation: Formulation): void {
  const { program, foundation } = formulation;
  const { statement } = foundation;
  const { periods, pairs, parts, firstPair } = placesOf(formulation);
  program.refresh();
  const disturbances = disturbancesOf(formulation);
  const floor = LINKED_SHARE * DISTURBANCE_SHARE * disturbances.reduce((a, b) => Math.max(a, b));
  const least = Math.min(Math.max(floor, MIN_BARRIER), MAX_LINKED_BARRIER);
  const barriers = disturbances.map((amount) => Math.min(Math.max(DISTURBANCE_SHARE * amount, least), MAX_BARRIER));

  const targets = program.core.realsAt(program.model.target, program.model.rows).fill(least);
  let row = 0;
  for (const count of [pairs.ratings, pairs.angles, pairs.voltages]) {
    for (let period = 0; period < periods; period++, row += 2 * count)
      targets.fill(barriers[period], row, row + 2 * count);
  }
  const stores = storesEnergy(statement);
  const { slack, dual } = program;
  const values = program.core.realsAt(program.model.value, program.model.rows);
  for (let id = 0; id < parts.length; id++) {
    if (parts[id] === 0 || firstPair[id] < 0) continue;
    const barrier = barriers[Math.floor(id / statement.idsPerPeriod)];
    const isStorage = stores[id % statement.idsPerPeriod];
    for (let row = 2 * firstPair[id]; row < 2 * (firstPair[id] + parts[id]); row++) {
      targets[row] = isStorage ? Math.max(barrier, STORAGE_BARRIER) : barrier;
      // The final energy has gone on to the new last period, and no longer holds the old one.
      if (isStorage && -values[row] > 2 * slack[row] + MOVED_SLACK) dual[row] = 0;
    }
  }
  program.centerOnTargets();
}

/** For each period: the worst mismatch of active power, or the farthest that a limit has moved from what it held. */
function disturbancesOf(formulation: Formulation): Float64Array {
  const { program, topology, foundation } = formulation;
  const { idsPerPeriod } = foundation.statement;
  const { periods, position, parts, firstPair } = placesOf(formulation);
  const { core, model, slack, dual } = program;
  const residual = core.realsAt(model.residual, model.unknowns);
  const [values, weights] = [core.realsAt(model.value, model.rows), core.realsAt(model.weight, model.rows)];
  const worst = new Float64Array(periods);
  for (let period = 0, node = 0; period < periods; period++) {
    for (const end = node + topology.nodes; node < end; node++) {
      worst[period] = Math.max(worst[period], Math.abs(residual[NODE_SIZE * position[node] + SLOT.active]));
    }
  }
  const stores = storesEnergy(foundation.statement);
  for (let id = 0; id < parts.length; id++) {
    if (parts[id] === 0 || firstPair[id] < 0 || stores[id % idsPerPeriod]) continue;
    const period = Math.floor(id / idsPerPeriod);
    for (let row = 2 * firstPair[id]; row < 2 * (firstPair[id] + parts[id]); row++) {
      const holds = weights[row] > 0 && (values[row] > 0 || dual[row] > slack[row]);
      if (holds) worst[period] = Math.max(worst[period], Math.abs(values[row]));
    }
  }
  return worst;
}
