import type { Circuit } from "../../kernel/circuit.js";

/** No step changes a magnitude by more than this share of it. */
const MAX_CHANGE = 0.5;
/** Where a step this short does not lower the mismatch, the iterates have come to where the Jacobian is singular. */
const MIN_STEP_LENGTH = 1e-3;
const SUFFICIENT_DECREASE = 1e-4;

export interface NewtonOutcome {
  ending: "converged" | "stalled" | "singular" | "step-limit";
  steps: number;
}

/** Newton's method with a backtracking line search on the squared mismatch. It leaves the circuit evaluated. */
export function solveByNewton(circuit: Circuit, tolerance: number, maxSteps: number): NewtonOutcome {
  const { record, matrix } = circuit;
  circuit.evaluate();
  for (let steps = 0; ; steps++) {
    if (record.worstMismatch <= tolerance) return { ending: "converged", steps };
    if (steps >= maxSteps) return { ending: "step-limit", steps };
    const before = record.squaredMismatch;
    circuit.assembleJacobian();
    matrix.factor();
    const change = circuit.findStep();
    if (matrix.record.singular > 0 || !Number.isFinite(change)) return { ending: "singular", steps };
    for (let length = Math.min(1, MAX_CHANGE / change); ; length /= 2) {
      const isTooShort = length < MIN_STEP_LENGTH;
      circuit.takeStep(isTooShort ? 0 : length);
      const worst = circuit.evaluate();
      if (isTooShort) return { ending: "stalled", steps: steps + 1 };
      if (worst <= tolerance || record.squaredMismatch <= (1 - SUFFICIENT_DECREASE * length) * before) break;
    }
  }
}
