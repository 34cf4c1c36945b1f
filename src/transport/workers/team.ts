// The threads of one factorization, as both sides see them. assembly/linalg/parallel.ts does the arithmetic.
import type { Kernels } from "../../generated/core-bindings.js";

/** The entries of the array by which a team is steered. */
export const CONTROL = { pass: 0, schedule: 1, tasks: 2, unclaimed: 3, unfinished: 4, length: 5 } as const;
/** As the pass: there are no more. */
export const DISMISSED = -1;

/** Factors until no task is left, and returns how many it did. A claim keeps its pass open, so what it reads is current. */
export function claimTasks(control: Int32Array, kernels: Pick<Kernels, "factorTask">, thread: number): number {
  let claimed = 0;
  for (
    let left = Atomics.sub(control, CONTROL.unclaimed, 1);
    left > 0;
    left = Atomics.sub(control, CONTROL.unclaimed, 1)
  ) {
    kernels.factorTask(control[CONTROL.schedule], thread, control[CONTROL.tasks] - left, control[CONTROL.pass]);
    Atomics.sub(control, CONTROL.unfinished, 1);
    claimed++;
  }
  return claimed;
}

/** In a worker: joins each pass until the team is dismissed. */
export function helpToFactor(control: Int32Array, kernels: Kernels, thread: number): void {
  for (let pass = 0; pass !== DISMISSED; pass = Atomics.load(control, CONTROL.pass)) {
    claimTasks(control, kernels, thread);
    Atomics.wait(control, CONTROL.pass, pass);
  }
}
