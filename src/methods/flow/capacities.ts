import { type Case, isSystem, type Problem } from "../../grid/system.js";
import { BRANCH } from "../../grid/tables/columns.js";

/** The problem with each branch that has no rating rated at its capacity, where its file gives one. */
export function ratedByCapacity(problem: Problem): Problem {
  if (!isSystem(problem)) return rated(problem);
  return { ...problem, regions: problem.regions.map((region) => ({ ...region, case: rated(region.case) })) };
}

function rated(source: Case): Case {
  const { branch, capacities } = source;
  if (!capacities) return source;
  const values = branch.values.slice();
  for (let row = 0; row < branch.rows; row++) values[row * branch.columns + BRANCH.rateA] ||= capacities[row] ?? 0;
  return { ...source, branch: { ...branch, values } };
}
