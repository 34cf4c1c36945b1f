import { allocateReals } from "../arena";
import { Reals } from "../arrays";
import { Model } from "./model";
import { placeScratch } from "./scratch";

/** Indexed by unknown, but without the nodes' entries. */
function allocateForInjections(model: Model): Reals {
  return allocateReals(model.unknowns - 4 * model.nodes).from(-4 * model.nodes);
}

/** Allocates every array that the iterations write, once the model's sizes are set. Returns the model. */
export function allocateWorkspace(model: Model): Model {
  placeScratch(model);

  const unknowns = model.unknowns;
  model.residual = allocateReals(unknowns);
  model.costGradient = allocateForInjections(model);
  model.costCurvature = allocateForInjections(model);
  model.pivot = allocateForInjections(model);
  model.work = allocateReals(unknowns);
  model.step = allocateReals(unknowns);
  model.spareStep = allocateReals(unknowns);
  model.trial = allocateReals(unknowns);
  model.trialResidual = allocateReals(unknowns);

  const rows = model.rows;
  model.value = allocateReals(rows);
  model.trialValue = allocateReals(rows);
  model.rowCurvature = allocateReals(rows);
  model.rowOffset = allocateReals(rows);

  const slacks = model.slacks;
  model.slack = allocateReals(slacks);
  model.dual = allocateReals(slacks);
  model.weight.from(rows).copy(model.weight, slacks - rows);
  model.target = allocateReals(slacks);
  model.slackStep = allocateReals(slacks);
  model.dualStep = allocateReals(slacks);
  model.spareSlackStep = allocateReals(slacks);
  model.spareDualStep = allocateReals(slacks);
  model.trialSlack = allocateReals(slacks);
  model.savedState = allocateReals(unknowns);
  model.savedSlack = allocateReals(slacks);
  model.savedDual = allocateReals(slacks);
  return model;
}

/** Keeps a copy of the iterate. */
export function saveIterate(model: Model): void {
  model.savedState.copy(model.state, model.unknowns);
  model.savedSlack.copy(model.slack, model.slacks);
  model.savedDual.copy(model.dual, model.slacks);
}

/** Returns to the copy. The iterate must be linearized and measured again. */
export function restoreIterate(model: Model): void {
  model.state.copy(model.savedState, model.unknowns);
  model.slack.copy(model.savedSlack, model.slacks);
  model.dual.copy(model.savedDual, model.slacks);
}
