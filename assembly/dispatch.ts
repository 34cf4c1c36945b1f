// The kernels as the core's own loops call them. While the host intercepts, each call leaves through one import, so
// that a profile can time it, SuiteSparse can factor in its place, and a method can add terms of its own to it.
import { Reals } from "./arrays";
import * as assembly from "./kkt/assemble";
import * as iterate from "./kkt/iterate";
import * as step from "./kkt/step";
import * as factor from "./linalg/factor";
import { Matrix } from "./linalg/matrix";
import * as solve from "./linalg/solve";
import * as evaluation from "./model/evaluate";
import { Model } from "./model/model";

/** Each but the first is an export of the same name and parameters. */
export enum Kernel {
  /** Tells the host that a region has carried out an instruction. */
  served,
  linearize,
  measureIterate,
  measureOptimality,
  assemble,
  factorColumns,
  newtonRightSide,
  correctionRightSide,
  centeringRightSide,
  refinementRightSide,
  condenseRightSide,
  substituteForward,
  substituteBackward,
  expandStep,
  revertStep,
  tryStep,
  takeStep,
}

declare function callHost(kernel: Kernel, address: usize, first: f64, second: f64, third: f64): f64;

let intercepted = false;

export function setIntercepted(value: bool): void {
  intercepted = value;
}

function host<T>(kernel: Kernel, owner: T, first: f64 = 0, second: f64 = 0, third: f64 = 0): f64 {
  return callHost(kernel, changetype<usize>(owner), first, second, third);
}

export function served(region: i32): void {
  if (intercepted) callHost(Kernel.served, region, 0, 0, 0);
}

export function linearize(model: Model): void {
  if (intercepted) host(Kernel.linearize, model);
  else evaluation.linearize(model);
}

export function measureIterate(model: Model): void {
  if (intercepted) host(Kernel.measureIterate, model);
  else iterate.measureIterate(model);
}

export function measureOptimality(model: Model): void {
  if (intercepted) host(Kernel.measureOptimality, model);
  else iterate.measureOptimality(model);
}

export function assemble(model: Model, primalShift: f64, dualShift: f64, maxCurvature: f64): i32 {
  if (intercepted) return <i32>host(Kernel.assemble, model, primalShift, dualShift, maxCurvature);
  return assembly.assemble(model, primalShift, dualShift, maxCurvature);
}

export function factorColumns(matrix: Matrix, count: i32): void {
  if (intercepted) host(Kernel.factorColumns, matrix, count);
  else factor.factorColumns(matrix, count);
}

export function newtonRightSide(model: Model, barrier: f64, corrector: f64): void {
  if (intercepted) host(Kernel.newtonRightSide, model, barrier, corrector);
  else step.newtonRightSide(model, barrier, corrector);
}

export function correctionRightSide(model: Model, length: f64, corrector: f64): void {
  if (intercepted) host(Kernel.correctionRightSide, model, length, corrector);
  else step.correctionRightSide(model, length, corrector);
}

export function centeringRightSide(model: Model, barrier: f64, primalLength: f64, dualLength: f64): void {
  if (intercepted) host(Kernel.centeringRightSide, model, barrier, primalLength, dualLength);
  else step.centeringRightSide(model, barrier, primalLength, dualLength);
}

export function refinementRightSide(model: Model): f64 {
  return intercepted ? host(Kernel.refinementRightSide, model) : step.refinementRightSide(model);
}

export function condenseRightSide(model: Model): void {
  if (intercepted) host(Kernel.condenseRightSide, model);
  else step.condenseRightSide(model);
}

export function substituteForward(matrix: Matrix, count: i32, x: Reals): void {
  if (intercepted) host(Kernel.substituteForward, matrix, count, <f64>changetype<usize>(x));
  else solve.substituteForward(matrix, count, x);
}

export function substituteBackward(matrix: Matrix, count: i32, x: Reals): void {
  if (intercepted) host(Kernel.substituteBackward, matrix, count, <f64>changetype<usize>(x));
  else solve.substituteBackward(matrix, count, x);
}

export function expandStep(model: Model, addToStep: bool): void {
  if (intercepted) host(Kernel.expandStep, model, addToStep ? 1 : 0);
  else step.expandStep(model, addToStep);
}

export function revertStep(model: Model): void {
  if (intercepted) host(Kernel.revertStep, model);
  else step.revertStep(model);
}

export function tryStep(model: Model, length: f64): void {
  if (intercepted) host(Kernel.tryStep, model, length);
  else iterate.tryStep(model, length);
}

export function takeStep(model: Model, dualLength: f64, barrier: f64): void {
  if (intercepted) host(Kernel.takeStep, model, dualLength, barrier);
  else iterate.takeStep(model, dualLength, barrier);
}
