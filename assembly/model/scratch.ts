// The models of one core share the memory of their derivatives, since a region is nearly always assembled right after
// it is linearized. That saves a sixth of their memory, and keeps it in the cache.
import { allocateCommon } from "../arena";
import { Reals } from "../arrays";
import { linearizeBranchFlow } from "./branch-flow";
import { linearizeBusInjection } from "./bus-injection";
import { Model } from "./model";

/** The entries before `nodeBlocks`: a cache line that starts with the model whose derivatives follow. */
const HEADER = 8;

function headerOf(model: Model): usize {
  return changetype<usize>(model.nodeBlocks.from(-HEADER));
}

export function placeScratch(model: Model): void {
  const unknowns = model.unknowns;
  const entries =
    HEADER + 14.0 * <f64>model.nodes + 16.0 * <f64>model.edgeCount + 2.0 * <f64>unknowns + <f64>model.rows;
  model.nodeBlocks = changetype<Reals>(allocateCommon(8 * entries)).from(HEADER);
  model.edgeBlocks = model.nodeBlocks.from(8 * model.nodes);
  model.phasor = model.edgeBlocks.block(model.edgeCount);
  model.spareResidual = model.phasor.from(2 * model.nodes);
  model.diagonal = model.spareResidual.node(model.nodes);
  model.boundedDiagonal = model.diagonal.from(unknowns);
  model.rowWork = model.boundedDiagonal.from(unknowns);
  store<usize>(headerOf(model), 0);
}

function holdsScratch(model: Model): bool {
  return load<usize>(headerOf(model)) === changetype<usize>(model);
}

/** Call it before `phasor` or `rowWork` is written, which may lie where another model has its blocks. */
export function disturbScratch(model: Model): void {
  if (!holdsScratch(model)) store<usize>(headerOf(model), 0);
}

export function linearizeNetwork(model: Model): void {
  // Entries that a model never writes are zero.
  if (!holdsScratch(model)) model.nodeBlocks.clear(8 * model.nodes + 16 * model.edgeCount);
  store<usize>(headerOf(model), changetype<usize>(model));
  if (model.branchFlow) linearizeBranchFlow(model);
  else linearizeBusInjection(model);
}

/** Computes the blocks of the linearized iterate again if another model has been there since. */
export function recoverBlocks(model: Model): void {
  if (holdsScratch(model)) return;
  const residual = model.residual;
  model.residual = model.spareResidual;
  linearizeNetwork(model);
  model.residual = residual;
}
