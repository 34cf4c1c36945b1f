// What is left of the coupled QP (31) once all interiors are eliminated: the regions' boundary unknowns, and λ.
import { allocateInts, allocateReals } from "../arena";
import { Ints, Reals, record } from "../arrays";
import { factorColumns, substituteBackward, substituteForward } from "../dispatch";
import { Newton } from "../ipm/newton";
import { clearMatrix, entryIndex, gather, Matrix, scatterAdd } from "../linalg/matrix";
import { Consensus, ConsensusRow, mismatch } from "./consensus";

/** A consensus row's place in the system. */
@unmanaged
export class Coupling {
  /** μ prices a mismatch times this. */
  scale: f64;
  owner: i32;
  copy: i32;
  multiplier: i32;
  /** 1 where the shared quantity is the unknown's square. */
  ownerSquared: i32;
  copySquared: i32;
  padding: i32;
}

@unmanaged
export class BoundarySystem {
  consensus: Consensus;
  /** One for each consensus row. */
  couplings: Coupling;
  matrix: Matrix;
  /** The regions' boundary unknowns one after the other, and where each region's end. */
  unknowns: Ints;
  unknownEnds: Ints;
  /** The place of each entry of the regions' models, and then of each of `constants`. */
  entries: Ints;
  entryEnds: Ints;
  constantCount: i32;
  constants: Reals;
  /** The three parts of the right-hand side, as in a region. */
  affine: Reals;
  perBarrier: Reals;
  perCorrector: Reals;
  solution: Reals;
  /** Δλ before its correction. */
  plainStep: Reals;
}

/** Turns a region's shape into pairs of the system's unknowns. Returns false if it names one that the region lacks. */
export function placeShape(count: i32, shape: Ints, unknownCount: i32, unknowns: Ints): bool {
  for (let k = 0; k < count; k++) {
    if (<u32>shape[k] >= <u32>unknownCount) return false;
    shape[k] = unknowns[shape[k]];
  }
  return true;
}

/** Writes the nodes of each pair of unknowns, without most repeats. Returns how many it wrote. */
export function listEdges(count: i32, pairs: Ints, ends: Ints): i32 {
  let written = 0;
  for (let k = 0; k < 2 * count; k += 2) {
    const first = pairs[k] >> 2;
    const second = pairs[k + 1] >> 2;
    if (first === second || (written > 0 && ends[written - 2] === first && ends[written - 1] === second)) continue;
    ends[written++] = first;
    ends[written++] = second;
  }
  return written;
}

function renumber(matrix: Matrix, unknown: i32): i32 {
  return 4 * matrix.pattern.position[unknown >> 2] + (unknown & 3);
}

/** Numbers the unknowns in the order of elimination, and finds the place of each of the `count` pairs. */
export function locateEntries(system: BoundarySystem, count: i32, pairs: Ints): BoundarySystem {
  const matrix = system.matrix;
  const consensus = system.consensus;
  system.entries = allocateInts(count);
  for (let k = 0; k < count; k++) {
    system.entries[k] = entryIndex(matrix, renumber(matrix, pairs[2 * k]), renumber(matrix, pairs[2 * k + 1]));
  }
  for (let k = 0; k < system.unknownEnds[consensus.regionCount - 1]; k++) {
    system.unknowns[k] = renumber(matrix, system.unknowns[k]);
  }
  for (let k = 0; k < consensus.rowCount; k++) {
    const coupling = record<Coupling>(system.couplings, k);
    coupling.owner = renumber(matrix, coupling.owner);
    coupling.copy = renumber(matrix, coupling.copy);
    coupling.multiplier = renumber(matrix, coupling.multiplier);
  }
  const size = 4 * matrix.pattern.nodes;
  system.affine = allocateReals(size);
  system.perBarrier = allocateReals(size);
  system.perCorrector = allocateReals(size);
  system.solution = allocateReals(size);
  system.plainStep = allocateReals(consensus.rowCount);
  return system;
}

function slope(isSquared: i32, value: f64): f64 {
  return isSquared ? 2 * sqrt(value) : 1;
}

/** The rows of (19b), with their slacks eliminated. */
function addConsensus(system: BoundarySystem, mu: f64): void {
  const matrix = system.matrix;
  const values = system.consensus.values;
  for (let k = 0; k < system.consensus.rowCount; k++) {
    const row = record<ConsensusRow>(system.consensus.rows, k);
    const coupling = record<Coupling>(system.couplings, k);
    const multiplier = coupling.multiplier;
    matrix.diagonal[entryIndex(matrix, multiplier, coupling.owner)] = slope(coupling.ownerSquared, values[row.owner]);
    matrix.diagonal[entryIndex(matrix, multiplier, coupling.copy)] = -slope(coupling.copySquared, values[row.copy]);
    matrix.diagonal[entryIndex(matrix, multiplier, multiplier)] = -1 / (mu * coupling.scale * coupling.scale);
    system.affine[multiplier] = -mismatch(row, values);
  }
}

/** Joins the regions' condensed models and factors them. Inertias add up over a Schur complement (Haynsworth). */
export function factorBoundary(system: BoundarySystem, models: Reals, mu: f64, newton: Newton): void {
  const matrix = system.matrix;
  const nodes = matrix.pattern.nodes;
  let excessNegatives = 0.0;
  let singular = 0.0;
  let entry = 0;
  clearMatrix(matrix);
  system.affine.clear(4 * nodes);
  system.perBarrier.clear(4 * nodes);
  addConsensus(system, mu);
  for (let region = 0, unknown = 0; region < system.consensus.regionCount; region++) {
    const entries = system.entryEnds[region] - entry;
    const unknowns = system.unknownEnds[region] - unknown;
    excessNegatives += models[0];
    singular += models[1];
    scatterAdd(matrix.diagonal, entries, system.entries.from(entry), models.from(2));
    scatterAdd(system.affine, unknowns, system.unknowns.from(unknown), models.from(2 + entries));
    scatterAdd(system.perBarrier, unknowns, system.unknowns.from(unknown), models.from(2 + entries + unknowns));
    models = models.from(2 + entries + 2 * unknowns);
    entry += entries;
    unknown += unknowns;
  }
  scatterAdd(matrix.diagonal, system.constantCount, system.entries.from(entry), system.constants);
  factorColumns(matrix, nodes);
  newton.excessNegatives = <i32>excessNegatives + matrix.negative - 2 * nodes;
  newton.singular = <i32>singular + matrix.singular;
}

function unknownCount(system: BoundarySystem): i32 {
  return system.unknownEnds[system.consensus.regionCount - 1];
}

export function setCorrector(system: BoundarySystem, rightSides: Reals): void {
  system.perCorrector.clear(4 * system.matrix.pattern.nodes);
  scatterAdd(system.perCorrector, unknownCount(system), system.unknowns, rightSides);
}

/** Solves in place, writes the regions' boundary steps, and adds to Δλ. */
function solve(system: BoundarySystem, steps: Reals): void {
  const consensus = system.consensus;
  substituteForward(system.matrix, system.matrix.pattern.nodes, system.solution);
  substituteBackward(system.matrix, system.matrix.pattern.nodes, system.solution);
  gather(system.solution, unknownCount(system), system.unknowns, steps);
  for (let k = 0; k < consensus.rowCount; k++) {
    consensus.multiplierStep[k] += system.solution[record<Coupling>(system.couplings, k).multiplier];
  }
}

/** Step 4 */
export function solveBoundary(system: BoundarySystem, barrier: f64, corrector: f64, steps: Reals): void {
  for (let i = 0; i < 4 * system.matrix.pattern.nodes; i++) {
    system.solution[i] = system.affine[i] + barrier * system.perBarrier[i];
    if (corrector !== 0) system.solution[i] += corrector * system.perCorrector[i];
  }
  system.consensus.multiplierStep.clear(system.consensus.rowCount);
  solve(system, steps);
}

/** Step 5: (33) at this length, from its right-hand sides for a length of 1. */
export function correctBoundary(system: BoundarySystem, rightSides: Reals, length: f64, steps: Reals): void {
  const consensus = system.consensus;
  const step = system.solution;
  const missed = system.perCorrector;
  const size = 4 * system.matrix.pattern.nodes;
  setCorrector(system, rightSides);
  for (let k = 0; k < consensus.rowCount; k++) {
    // Only u = v² is not linear, and its linearization misses Δv².
    const coupling = record<Coupling>(system.couplings, k);
    const owner = coupling.ownerSquared ? step[coupling.owner] : 0;
    const copy = coupling.copySquared ? step[coupling.copy] : 0;
    missed[coupling.multiplier] = copy * copy - owner * owner;
  }
  for (let i = 0; i < size; i++) system.solution[i] = length * missed[i];
  system.plainStep.copy(consensus.multiplierStep, consensus.rowCount);
  solve(system, steps);
}

export function revertBoundary(system: BoundarySystem): void {
  system.consensus.multiplierStep.copy(system.plainStep, system.consensus.rowCount);
}
