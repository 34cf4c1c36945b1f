// Injections are eliminated before the nodes: from the matrix, from a right-hand side, and back.
import { allocate } from "../arena";
import { Reals, record } from "../arrays";
import { entryIndex } from "../linalg/matrix";
import { Injection, Model, Term } from "../model/model";
import { addTermProducts } from "../model/terms";

function injectionOf(model: Model, coupling: Term): Injection {
  return record<Injection>(model.injections, coupling.unknown - 4 * model.nodes);
}

function addFill(model: Model, coupling: Term, equation: i32, coefficient: f64): void {
  const fill = record<Term>(model.fills, model.fillCount++);
  fill.coefficient = coefficient * coupling.coefficient;
  fill.unknown = coupling.unknown;
  fill.entry = entryIndex(model.matrix, equation, coupling.equation);
}

/** Lists a fill for each pair of an injection's equations, but for the first with itself. */
export function locateFills(model: Model): void {
  const couplings = model.couplings;
  let count = 0.0;
  for (let k = 0, first = 0; k < model.couplingCount; k++) {
    if (record<Term>(couplings, k).unknown !== record<Term>(couplings, first).unknown) first = k;
    count += <f64>(k - first + 2);
  }
  model.fills = changetype<Term>(allocate(count * <f64>offsetof<Term>()));
  for (let k = 0; k < model.couplingCount; k++) {
    const coupling = record<Term>(couplings, k);
    const injection = injectionOf(model, coupling);
    addFill(model, coupling, injection.equation, injection.coefficient);
    for (let other = k; other >= 0 && record<Term>(couplings, other).unknown === coupling.unknown; other--) {
      addFill(model, coupling, record<Term>(couplings, other).equation, record<Term>(couplings, other).coefficient);
    }
  }
}

/** Inverts their pivots and updates the matrix. Returns how many pivots are negative. */
export function eliminateInjections(model: Model): i32 {
  const entries = model.matrix.diagonal;
  const pivots = model.pivot.node(model.nodes);
  let negative = 0;
  for (let k = 0, count = model.injectionCount; k < count; k++) {
    const injection = record<Injection>(model.injections, k);
    const inverse = 1 / model.boundedDiagonal.node(model.nodes)[k];
    pivots[k] = inverse;
    negative += <i32>(inverse < 0);
    const equation = injection.equation;
    entries[4 * equation + (equation & 3)] -= injection.coefficient * injection.coefficient * inverse;
  }
  for (let k = 0, count = model.fillCount; k < count; k++) {
    const fill = record<Term>(model.fills, k);
    entries[fill.entry] -= fill.coefficient * model.pivot[fill.unknown];
  }
  return negative;
}

/** Moves their part of the right-hand side to the equations. */
export function condenseInjections(model: Model, rightSide: Reals): void {
  const pivot = model.pivot;
  for (let k = 0, count = model.injectionCount; k < count; k++) {
    const injection = record<Injection>(model.injections, k);
    const unknown = 4 * model.nodes + k;
    rightSide[injection.equation] -= injection.coefficient * (rightSide[unknown] * pivot[unknown]);
  }
  for (let k = 0, count = model.couplingCount; k < count; k++) {
    const coupling = record<Term>(model.couplings, k);
    rightSide[coupling.equation] -= coupling.coefficient * (rightSide[coupling.unknown] * pivot[coupling.unknown]);
  }
}

/** `x` holds the nodes' solution and the injections' right-hand side, which becomes their solution. */
export function expandInjections(model: Model, x: Reals): void {
  for (let k = 0, count = model.couplingCount; k < count; k++) {
    const coupling = record<Term>(model.couplings, k);
    x[coupling.unknown] -= coupling.coefficient * x[coupling.equation];
  }
  for (let k = 0, count = model.injectionCount; k < count; k++) {
    const injection = record<Injection>(model.injections, k);
    const unknown = 4 * model.nodes + k;
    x[unknown] = (x[unknown] - injection.coefficient * x[injection.equation]) * model.pivot[unknown];
  }
}

/** out += (the entries of the KKT matrix that injections and terms have off `model.diagonal`)·x */
export function addDeviceProducts(model: Model, x: Reals, out: Reals): void {
  for (let k = 0, count = model.injectionCount; k < count; k++) {
    const injection = record<Injection>(model.injections, k);
    const unknown = 4 * model.nodes + k;
    out[injection.equation] += injection.coefficient * x[unknown];
    out[unknown] += injection.coefficient * x[injection.equation];
  }
  addTermProducts(model, x, out);
}
