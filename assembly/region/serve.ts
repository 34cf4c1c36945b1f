// Carries out a script for a batch of regions.
import { Ints, Reals, record } from "../arrays";
import { revertStep, served, takeStep, tryStep } from "../dispatch";
import { describeDirection, describeErrors, describePoint } from "../ipm/alone";
import { longestStep } from "../ipm/line-search";
import { Direction, Errors, Newton, Point } from "../ipm/newton";
import { squaredConicResidual } from "../model/branch-flow";
import { Quality } from "../model/model";
import { restoreIterate, saveIterate } from "../model/workspace";
import { condense, condenseCorrection, condenseCorrector, expand, expandCorrection } from "./condense";
import { measure, solveLocal, writeSharedValues } from "./local-solve";
import { Instruction, Operation, Progress, Region, Staleness } from "./region";

/** Takes the next `count` entries of an instruction's output. */
function write(instruction: Instruction, count: i32): Reals {
  const out = instruction.output;
  instruction.output = out.from(count);
  return out;
}

function writeRecord<T>(instruction: Instruction): T {
  return changetype<T>(write(instruction, <i32>offsetof<T>() / 8));
}

function writePoint(region: Region, instruction: Instruction, quality: Quality, point: Point, x: Reals): void {
  describePoint(region.model, quality, point);
  point.cost += region.constantCost;
  writeSharedValues(region.model, x, write(instruction, region.model.sharedCount));
}

/** Solves or measures, and writes the state. */
function writeState(region: Region, newton: Newton, instruction: Instruction): void {
  const model = region.model;
  const point = writeRecord<Point>(instruction);
  const errors = writeRecord<Errors>(instruction);
  const progress = writeRecord<Progress>(instruction);
  const isTrusted = 1 - region.remainingLength >= instruction.minLength;
  if (instruction.operation === Operation.solveLocal && isTrusted) solveLocal(region, newton, instruction, progress);
  else measure(region, instruction.input);
  writePoint(region, instruction, model.current, point, model.state);
  describeErrors(model, errors);
  progress.squaredConicResidual = squaredConicResidual(model);
}

function lengthOf(instruction: Instruction, maxLength: f64): f64 {
  return instruction.ownLength ? longestStep(maxLength, instruction.barrier) : instruction.length;
}

/** Returns how much of the input it has read. */
function carryOut(region: Region, newton: Newton, instruction: Instruction): i32 {
  const model = region.model;
  switch (instruction.operation) {
    case Operation.weigh:
      region.weights.copy(instruction.input, model.sharedCount);
      return model.sharedCount;
    case Operation.center:
      region.centers.copy(instruction.input, model.sharedCount);
      region.hasCenters = 1;
      return model.sharedCount;
    case Operation.measure:
    case Operation.solveLocal:
      writeState(region, newton, instruction);
      return model.sharedCount;
    case Operation.condense:
      condense(region, instruction, write(instruction, 2 + region.entryCount + 2 * region.unknownCount));
      break;
    case Operation.condenseCorrector:
      condenseCorrector(region, write(instruction, region.unknownCount));
      break;
    case Operation.condenseCorrection:
      condenseCorrection(region, instruction.corrector, write(instruction, region.unknownCount));
      break;
    case Operation.expand:
    case Operation.expandCorrection:
      if (instruction.operation === Operation.expand) expand(region, instruction);
      else expandCorrection(region, instruction);
      describeDirection(model, writeRecord<Direction>(instruction));
      return region.unknownCount;
    case Operation.revert:
      revertStep(model);
      break;
    case Operation.evaluate:
      region.triedLength = lengthOf(instruction, model.maxPrimalLength);
      tryStep(model, region.triedLength);
      writePoint(region, instruction, model.tried, writeRecord<Point>(instruction), model.trial);
      break;
    case Operation.move:
      takeStep(model, lengthOf(instruction, model.maxDualLength), instruction.barrier);
      region.remainingLength = 1 - region.triedLength;
      region.startBarrier = 0;
      region.staleness = Staleness.derivatives;
      break;
    case Operation.save:
      saveIterate(model);
      break;
    case Operation.undo:
      restoreIterate(model);
      region.staleness = Staleness.all;
      region.isSnapped = 0;
      region.remainingLength = 0;
  }
  return 0;
}

/** The outputs must start as zeros. A region runs the whole script at once, while its data are in the cache.
 * With `marks`, a profile learns when each instruction ends. */
export function serveRegions(
  newton: Newton,
  count: i32,
  regions: Ints,
  length: i32,
  script: Instruction,
  marks: bool,
): void {
  for (let k = 0; k < count; k++) {
    for (let line = 0; line < length; line++) {
      const instruction = record<Instruction>(script, line);
      instruction.input = instruction.input.from(carryOut(changetype<Region>(regions[k]), newton, instruction));
      if (marks) served(k);
    }
  }
}
