// Assembly of the condensed KKT matrix: inequalities and injections are eliminated, and the nodes remain.
import { MIN_COUPLED_CURVATURE, MIN_INJECTION_CURVATURE } from "../../src/ipm/settings";
import { Reals, record } from "../arrays";
import { entryIndex } from "../linalg/matrix";
import { findBlock } from "../linalg/pattern";
import { Edge, LimitPair, Model, Shared, Term } from "../model/model";
import { recoverBlocks } from "../model/scratch";
import { add, div, lanes, mix, mul, splat } from "../simd";
import { addBoundCurvature, addLimitCurvature } from "./inequalities";
import { eliminateInjections, locateFills } from "./injections";

/** Finds the factor's block for every edge, limit and term, once. */
export function locateBlocks(model: Model): void {
  for (let k = 0; k < model.edgeCount; k++) {
    const edge = record<Edge>(model.edges, k);
    edge.block = findBlock(model.matrix.pattern, edge.far, edge.near);
  }
  for (let k = 0; k < model.limitCount; k++) {
    const limit = record<LimitPair>(model.limits, k);
    limit.block = findBlock(model.matrix.pattern, limit.far, limit.near);
  }
  for (let k = 0; k < model.termCount; k++) {
    const term = record<Term>(model.terms, k);
    term.entry = entryIndex(model.matrix, term.equation, term.unknown);
  }
  locateFills(model);
}

function computeRowCurvature(model: Model): void {
  const rows = model.rows;
  const softness = splat(model.softness);
  const slack = model.slack;
  const dual = model.dual;
  const curvature = model.rowCurvature;
  for (let i = 0; i < rows; i += 2) {
    const compliance = model.penalty > 0 ? add(softness, div(slack.pair(rows + i), dual.pair(rows + i))) : softness;
    curvature.setPair(i, div(dual.pair(i), add(slack.pair(i), mul(compliance, dual.pair(i)))));
  }
}

/** Holds the curvature D·‖∇g‖² that each limit adds to the matrix to `maximum`. */
function capSteepLimits(model: Model, maximum: f64): void {
  const curvature = model.rowCurvature;
  for (let k = 0, count = model.limitCount; k < count; k++) {
    const g = changetype<Reals>(record<LimitPair>(model.limits, k));
    const near = mix(g.pair(0), g.pair(0), g.pair(2), g.pair(2));
    const far = mix(g.pair(4), g.pair(4), g.pair(6), g.pair(6));
    curvature.setPair(2 * k, f64x2.pmin(curvature.pair(2 * k), div(splat(maximum), add(near, far))));
  }
}

function computeDiagonal(model: Model, primalShift: f64, dualShift: f64): void {
  const diagonal = model.diagonal;
  const stiffness = model.stiffness;
  const firstInjection = 4 * model.nodes;
  const perConcavity = splat(-primalShift * model.concavityWeight);
  for (let i = 0; i < firstInjection; i += 4) {
    const own = model.nodeBlocks.from(2 * i);
    const shift = add(splat(primalShift), mul(perConcavity, f64x2.pmin(splat(0), lanes(own[0], own[5]))));
    diagonal.setPair(i, add(stiffness.pair(i), shift));
    diagonal.setPair(i + 2, add(stiffness.pair(i + 2), splat(-dualShift)));
  }
  for (let i = firstInjection; i < model.unknowns; i += 2) {
    diagonal.setPair(i, add(model.costCurvature.pair(i), splat(primalShift + MIN_INJECTION_CURVATURE)));
  }
  for (let k = 0; k < model.couplingCount; k++) {
    const unknown = record<Term>(model.couplings, k).unknown;
    diagonal[unknown] = model.costCurvature[unknown] + primalShift + MIN_COUPLED_CURVATURE;
  }
  for (let k = 0; k < model.sharedCount; k++) {
    const shared = record<Shared>(model.shared, k);
    diagonal[shared.unknown] += shared.curvature;
  }
  model.boundedDiagonal.copy(diagonal, model.unknowns);
  addBoundCurvature(model);
}

function loadBlocks(model: Model): void {
  const matrix = model.matrix;
  for (let i = 0, nodes = model.nodes; i < nodes; i++) {
    const source = model.nodeBlocks.from(8 * i);
    const pivot = model.boundedDiagonal.node(i);
    const block = matrix.diagonal.block(i);
    block.setPair(0, add(source.pair(0), lanes(pivot[0], 0)));
    block.setPair(2, source.pair(2));
    block.setPair(4, add(source.pair(4), lanes(0, pivot[1])));
    block.setPair(6, source.pair(6));
    block.setPair(8, splat(0));
    block.setPair(10, lanes(pivot[2], 0));
    block.setPair(12, splat(0));
    block.setPair(14, lanes(0, pivot[3]));
  }
  matrix.below.clear(16 * matrix.pattern.blocks);
  for (let k = 0, count = model.edgeCount; k < count; k++) {
    const source = model.edgeBlocks.block(k);
    const block = matrix.below.block(record<Edge>(model.edges, k).block);
    block.addPair(0, source.pair(0));
    block.addPair(2, source.pair(2));
    block.addPair(4, source.pair(4));
    block.addPair(6, source.pair(6));
    block.addPair(8, source.pair(8));
    block.addPair(12, source.pair(12));
  }
  for (let k = 0, count = model.termCount; k < count; k++) {
    const term = record<Term>(model.terms, k);
    matrix.diagonal[term.entry] += term.coefficient;
  }
}

/**
 * Fills the matrix at the linearized iterate, with the shifts added to the primal and taken from the dual diagonal.
 * No limit adds more than `maxCurvature`. Returns the number of negative eigenvalues among the eliminated injections.
 */
export function assemble(model: Model, primalShift: f64, dualShift: f64, maxCurvature: f64): i32 {
  recoverBlocks(model);
  computeRowCurvature(model);
  if (maxCurvature < Infinity) capSteepLimits(model, maxCurvature);
  computeDiagonal(model, primalShift, dualShift);
  loadBlocks(model);
  addLimitCurvature(model);
  return eliminateInjections(model);
}
