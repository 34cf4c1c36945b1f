// The second stage of a step, and steps 5 and 6 of Algorithm 1: one second-order correction, the length, and the move.
import {
  ESCAPE_LENGTH,
  GAINED_LENGTH,
  MAX_TRIALS,
  MIN_CORRECTED_LENGTH,
  MIN_CORRECTED_VIOLATION,
  MIN_FRACTION_TO_BOUNDARY,
} from "../../src/ipm/settings";
import { filterAccepts } from "./filter";
import { Action, copyRecord, Newton, Point } from "./newton";

/** What the last action has done. */
enum Stage {
  triedFirst,
  corrected,
  triedCorrected,
  reverted,
  triedShorter,
  triedEscape,
  moved,
}

/** The fraction-to-the-boundary rule. Without a barrier, steps are full. */
export function longestStep(maxLength: f64, barrier: f64): f64 {
  return barrier > 0 ? min(1, max(MIN_FRACTION_TO_BOUNDARY, 1 - barrier) * maxLength) : 1;
}

/** The penalty function (15), with a barrier. */
export function merit(newton: Newton, point: Point, barrier: f64): f64 {
  return point.objective - barrier * point.logSlack + newton.zeta * point.consensus + newton.xi * point.violation;
}

export function beginSearch(newton: Newton): Action {
  copyRecord(newton.plain, newton.direction);
  newton.firstLength = longestStep(newton.direction.maxPrimalLength, newton.barrier);
  newton.isCorrected = 0;
  newton.isRefused = 0;
  newton.attempts = 0;
  if (newton.corrects && newton.firstLength < newton.wantedLength) return correct(newton);
  return evaluate(newton, newton.firstLength, Stage.triedFirst);
}

export function continueSearch(newton: Newton): Action {
  const current = newton.current;
  const trial = newton.trial;
  switch (newton.stage) {
    case Stage.triedFirst: {
      const mayCorrect = newton.corrects && trial.violation > max(current.violation, MIN_CORRECTED_VIOLATION);
      const rises = newton.xi > 0 && merit(newton, trial, newton.barrier) > merit(newton, current, newton.barrier);
      if (mayCorrect && rises) return correct(newton);
      if (accepts(newton, newton.length)) return move(newton, true);
      newton.isRefused = 1;
      return mayCorrect ? correct(newton) : backtrack(newton);
    }
    case Stage.corrected: {
      copyRecord(newton.uncorrected, trial);
      const length = longestStep(newton.direction.maxPrimalLength, newton.barrier);
      if (newton.isRefused) return evaluate(newton, min(length, newton.firstLength), Stage.triedCorrected);
      if (length > MIN_CORRECTED_LENGTH * newton.firstLength) return evaluate(newton, length, Stage.triedCorrected);
      return revert(newton);
    }
    case Stage.triedCorrected: {
      const gains =
        trial.violation < newton.uncorrected.violation || newton.length > GAINED_LENGTH * newton.firstLength;
      if (!((gains || newton.isRefused) && accepts(newton, newton.firstLength))) return revert(newton);
      newton.isCorrected = 1;
      return move(newton, true);
    }
    case Stage.reverted:
      return !newton.isRefused && accepts(newton, newton.length) ? move(newton, false) : backtrack(newton);
    case Stage.triedShorter:
      return accepts(newton, newton.length) ? move(newton, true) : backtrack(newton);
    case Stage.triedEscape:
      return move(newton, true);
    default:
      return Action.done;
  }
}

function accepts(newton: Newton, length: f64): bool {
  const slope = newton.plain.objectiveSlope - newton.barrier * newton.plain.logSlope;
  return (
    newton.barrier === 0 || filterAccepts(newton.filter, newton.current, newton.trial, newton.barrier, slope, length)
  );
}

function evaluate(newton: Newton, length: f64, next: Stage): Action {
  newton.length = length;
  newton.stage = next;
  return Action.evaluate;
}

/** With a barrier, the products s·z are equations too. Undoing the step's ds·dz lets it reach further. */
function correct(newton: Newton): Action {
  const undoesProducts = newton.barrier > 0 && !newton.isRefused;
  newton.length = newton.firstLength;
  newton.corrector = undoesProducts ? 1 : 0;
  newton.stage = Stage.corrected;
  return Action.correct;
}

function revert(newton: Newton): Action {
  copyRecord(newton.direction, newton.plain);
  copyRecord(newton.trial, newton.uncorrected);
  newton.length = newton.firstLength;
  newton.stage = Stage.reverted;
  return Action.revert;
}

function backtrack(newton: Newton): Action {
  if (++newton.attempts < MAX_TRIALS) return evaluate(newton, newton.length / 2, Stage.triedShorter);
  newton.filter.count = 0;
  return evaluate(newton, ESCAPE_LENGTH * newton.firstLength, Stage.triedEscape);
}

function move(newton: Newton, isTried: bool): Action {
  newton.dualLength = longestStep(newton.direction.maxDualLength, newton.barrier);
  newton.isTried = <i32>isTried;
  newton.stage = Stage.moved;
  return Action.move;
}
