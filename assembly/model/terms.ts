// What devices add to the equations beyond an injection's first: see `Term` and `Squares`.
import { Reals, record } from "../arrays";
import { Model, Squares, Term } from "./model";

/** The derivatives of one `Squares` take this many terms. */
export const TERMS_PER_SQUARES = 8;

function addValues(terms: Term, count: i32, x: Reals, out: Reals): void {
  for (let k = 0; k < count; k++) {
    const term = record<Term>(terms, k);
    out[term.equation] += term.coefficient * x[term.unknown];
  }
}

function addTransposed(terms: Term, count: i32, x: Reals, out: Reals): void {
  for (let k = 0; k < count; k++) {
    const term = record<Term>(terms, k);
    if (term.unknown !== term.equation) out[term.unknown] += term.coefficient * x[term.equation];
  }
}

/** The coefficient over the squared magnitude. */
function factorOf(model: Model, squares: Squares, x: Reals): f64 {
  if (squares.magnitude < 0) return squares.coefficient;
  const v = x[squares.magnitude];
  return squares.coefficient / (model.branchFlow ? v : v * v);
}

/** Adds them to their equations in `out`. */
export function evaluateTerms(model: Model, x: Reals, out: Reals): void {
  addValues(model.couplings, model.couplingCount, x, out);
  addValues(model.terms, model.linearTermCount, x, out);
  for (let k = 0; k < model.squaresCount; k++) {
    const squares = record<Squares>(model.squares, k);
    const p = x[squares.first];
    const q = x[squares.second];
    out[squares.equation] += factorOf(model, squares, x) * (p * p + q * q);
  }
}

function derivativesOf(model: Model, k: i32): Term {
  return record<Term>(model.terms, model.linearTermCount + TERMS_PER_SQUARES * k);
}

function place(terms: Term, k: i32, row: i32, column: i32): void {
  record<Term>(terms, k).equation = row;
  record<Term>(terms, k).unknown = column;
}

/** Appends the terms that will hold the derivatives, in the order in which `differentiateTerms` writes them. */
export function placeDerivatives(model: Model): void {
  model.linearTermCount = model.termCount;
  model.termCount += TERMS_PER_SQUARES * model.squaresCount;
  for (let k = 0; k < model.squaresCount; k++) {
    const squares = record<Squares>(model.squares, k);
    const terms = derivativesOf(model, k);
    const v = squares.magnitude < 0 ? squares.first : squares.magnitude;
    place(terms, 0, squares.equation, squares.first);
    place(terms, 1, squares.equation, squares.second);
    place(terms, 2, squares.first, squares.first);
    place(terms, 3, squares.second, squares.second);
    place(terms, 4, squares.equation, v);
    place(terms, 5, squares.first, v);
    place(terms, 6, squares.second, v);
    place(terms, 7, v, v);
  }
}

/** Adds their share of the Lagrangian's gradient to the residual, and updates the derivatives. */
export function differentiateTerms(model: Model): void {
  const x = model.state;
  const residual = model.residual;
  addTransposed(model.couplings, model.couplingCount, x, residual);
  addTransposed(model.terms, model.linearTermCount, x, residual);
  for (let k = 0; k < model.squaresCount; k++) {
    const squares = record<Squares>(model.squares, k);
    const terms = derivativesOf(model, k);
    const price = x[squares.equation];
    const factor = factorOf(model, squares, x);
    const p = x[squares.first];
    const q = x[squares.second];
    record<Term>(terms, 0).coefficient = 2 * factor * p;
    record<Term>(terms, 1).coefficient = 2 * factor * q;
    record<Term>(terms, 2).coefficient = 2 * factor * price;
    record<Term>(terms, 3).coefficient = 2 * factor * price;
    residual[squares.first] += 2 * factor * p * price;
    residual[squares.second] += 2 * factor * q * price;
    if (squares.magnitude < 0) continue;
    const v = x[squares.magnitude];
    const exponent = model.branchFlow ? -1.0 : -2.0;
    const slope = (exponent * factor) / v;
    const size = p * p + q * q;
    record<Term>(terms, 4).coefficient = slope * size;
    record<Term>(terms, 5).coefficient = 2 * slope * p * price;
    record<Term>(terms, 6).coefficient = 2 * slope * q * price;
    record<Term>(terms, 7).coefficient = (((exponent - 1) * slope) / v) * size * price;
    residual[squares.magnitude] += slope * size * price;
  }
}

/** out += (their entries of the KKT matrix)·x */
export function addTermProducts(model: Model, x: Reals, out: Reals): void {
  addValues(model.couplings, model.couplingCount, x, out);
  addTransposed(model.couplings, model.couplingCount, x, out);
  addValues(model.terms, model.termCount, x, out);
  addTransposed(model.terms, model.termCount, x, out);
}
