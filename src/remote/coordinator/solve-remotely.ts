import { checkCall, checkOptions, SOLVE_RULES } from "../../check-options.js";
import { InputError } from "../../errors.js";
import type { SystemOutline } from "../../grid/system.js";
import { ANY, FUNCTION, type Rules } from "../../keys.js";
import type { SolveOptions } from "../../options.js";
import type { Result } from "../../result.js";
import { inTurns, type PreparedSolver, withWarnings } from "../../solve.js";
import { OPERATE_RULES, type Operation, type Planner, RecedingHorizon } from "../../studies/operate/operation.js";
import type { RemoteOperateOptions, RemoteSolveOptions } from "../options.js";
import { RemoteSolver } from "./remote-solver.js";

const RULES: Rules<Omit<RemoteSolveOptions, keyof SolveOptions>> = {
  nats: ANY,
  agentTimeout: ANY,
  deadline: ANY,
  log: FUNCTION,
};

/**
 * Solves a system whose grids stay with their agents; only its regions' names and its ties are read.
 * Bad input, here or at an agent, rejects with an `InputError`. Every other outcome is in `status`.
 */
export async function solveRemotely(system: SystemOutline, options: RemoteSolveOptions): Promise<Result> {
  const warnings = checkOptions(options, { ...SOLVE_RULES, ...RULES });
  const solver = await RemoteSolver.open(system, options);
  try {
    return withWarnings(await solver.solve({}), warnings);
  } finally {
    await solver.close();
  }
}

/** For solves that start from each other's optimum. Each has the agents' data of that moment, and takes no changes. */
export async function prepareRemotely(system: SystemOutline, options: RemoteSolveOptions): Promise<PreparedSolver> {
  const warnings = checkOptions(options, { ...SOLVE_RULES, ...RULES });
  const solver = await RemoteSolver.open(system, options);
  return inTurns({
    async solve(changes = {}, run = {}) {
      const all = [...warnings, ...checkCall(changes, run)];
      if (Object.values(changes).some((value) => value !== undefined)) {
        throw new InputError("only its operator changes the grid of an agent. Edit its files, or call its update.");
      }
      return withWarnings(await solver.solve(run, {}), all);
    },
    dispose: () => solver.close(),
  });
}

/** Plans a horizon from each of `steps` successive periods. Stored energy and dispatch carry over at the agents. */
export function operateRemotely(system: SystemOutline, options: RemoteOperateOptions): Operation {
  const warnings = checkOptions(options, { ...OPERATE_RULES, ...RULES });
  const { steps: _, journal: __, ...stepOptions } = options;
  let solver: RemoteSolver | undefined;
  const planner: Planner = {
    async plan(offset, before) {
      solver ??= await RemoteSolver.open(system, stepOptions);
      const plan = before && { id: before.planId, period: offset - before.applied.plannedAt };
      return solver.solve({}, { window: { offset, plan } });
    },
    dispose: async () => solver?.close(),
  };
  return new RecedingHorizon(system, options, planner, warnings);
}
