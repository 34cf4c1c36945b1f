import { METHODS } from "../check-options.js";
import { type Case, isSystem, type Problem, type RegionSpec, type System } from "../grid/system.js";
import { BRANCH, BUS } from "../grid/tables/columns.js";
import { cell } from "../grid/tables/table.js";
import type { RegionSplit } from "../options.js";
import type { Method } from "../result.js";

/** The cheapest dispatch, that of least losses, or the power flow of the one that the files hold. */
export type Study = "optimum" | "losses" | "flow";

/** The settings that apply to a problem. The workbench offers no others. */
export interface Choices {
  /** As the problem is, and once a lone case is split. */
  methods: { whole: Method[]; split: Method[] };
  splits: RegionSplit[];
  /** The first is the one to open with. */
  studies: Study[];
  /** Whether the files state forecast errors. */
  hasErrors: boolean;
}

const REGION_COUNTS = [2, 3, 4, 6, 8, 12, 16, 24, 32];

export function choicesOf(problem: Problem): Choices {
  const system = isSystem(problem) ? problem : undefined;
  const isSnapshot = system?.horizon === undefined;
  const applies: Partial<Record<Method, boolean>> = {
    admm: isSnapshot,
    dcc: isSnapshot && system !== undefined && isStar(system),
  };
  const split = METHODS.filter((method) => applies[method] ?? true);
  const whole: Method[] = system && system.regions.length > 1 ? split : ["central"];
  const cases = isSystem(problem) ? problem.regions.map((region) => region.case) : [problem];
  const hasErrors = [...cases, ...(system?.regions ?? [])].some(({ uncertainty }) => uncertainty);
  const hasCosts = cases.some(({ gencost }) => gencost.rows > 0);
  const studies: Study[] = isSnapshot
    ? hasCosts
      ? ["optimum", "losses", "flow"]
      : ["flow", "losses"]
    : ["optimum", "losses"];
  return { methods: { whole, split }, splits: isSystem(problem) ? [] : splitsOf(problem), studies, hasErrors };
}

function splitsOf({ bus }: Case): RegionSplit[] {
  const varies = (column: "area" | "zone"): boolean =>
    rowsOf(bus.rows).some((row) => cell(bus, row, BUS[column]) !== cell(bus, 0, BUS[column]));
  return [...(["area", "zone"] as const).filter(varies), ...REGION_COUNTS.filter((count) => count <= bus.rows)];
}

/** One transmission grid, with a tie to each of some radial feeders. */
function isStar({ regions, ties }: System): boolean {
  const feeders = regions.filter(({ kind }) => kind === "distribution");
  const hubs = regions.filter(({ kind }) => kind === "transmission").map(({ name }) => name);
  const reachesHub = ties.every(({ from, to }) => from.region === hubs[0] || to.region === hubs[0]);
  return hubs.length === 1 && ties.length === feeders.length && reachesHub && feeders.every(isRadial);
}

function isRadial({ case: { bus, branch }, closeBranches = [] }: RegionSpec): boolean {
  const closed = rowsOf(branch.rows).filter(
    (row) => cell(branch, row, BRANCH.status) > 0 || closeBranches.includes(row + 1),
  );
  return closed.length < bus.rows;
}

function rowsOf(count: number): number[] {
  return [...Array(count).keys()];
}
