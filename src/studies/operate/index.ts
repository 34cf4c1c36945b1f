import { checkOptions } from "../../check-options.js";
import { checkProblem } from "../../grid/check-problem.js";
import { isSystem, type Problem } from "../../grid/system.js";
import { type PreparedSolver, prepare } from "../../solve.js";
import { Feed, type Update } from "./feed.js";
import {
  noHorizon,
  OPERATE_RULES,
  type OperateOptions,
  type Operation,
  type Planner,
  RecedingHorizon,
  STEP_RULES,
} from "./operation.js";

export interface LocalOperation extends Operation {
  /** Bad data throws an `InputError`, and the operation goes on without any of it. */
  update(update: Update): void;
}

/** Plans a system's horizon from each of `steps` successive periods. Bad input throws an `InputError`. */
export function operate(problem: Problem, options: OperateOptions): LocalOperation {
  const warnings = checkOptions(options, OPERATE_RULES);
  checkProblem(problem);
  if (!isSystem(problem)) throw noHorizon(problem.file);
  const known = Object.fromEntries(Object.entries(options).filter(([key]) => key in STEP_RULES));
  const feed = new Feed(problem, known);
  let solver: PreparedSolver | undefined;
  const planner: Planner = {
    async plan(offset, before) {
      const changes = feed.changesAt(offset, before?.applied);
      solver ??= await prepare(problem, known);
      return solver.solve(changes);
    },
    follow: (period, plannedBefore) => feed.follow(period, plannedBefore),
    dispose: async () => solver?.dispose(),
  };
  return Object.assign(new RecedingHorizon(problem, options, planner, warnings), {
    update(update: Update): void {
      for (const warning of feed.add(update)) if (!warnings.includes(warning)) warnings.push(warning);
    },
  });
}
