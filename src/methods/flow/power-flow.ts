import { checkOptions, FLOW_RULES } from "../../check-options.js";
import { checkProblem } from "../../grid/check-problem.js";
import { enumerate } from "../../grid/messages.js";
import { isSystem, type Problem, type RegionSpec } from "../../grid/system.js";
import { Workspace } from "../../kernel/workspace.js";
import { tabulateInputs } from "../../model/inputs.js";
import { addNames } from "../../model/names.js";
import { addBounds } from "../../model/violations.js";
import { buildNetwork } from "../../network/build.js";
import { applyChanges } from "../../network/changes.js";
import { restate } from "../../network/restate.js";
import type { FlowOptions } from "../../options.js";
import { provenanceOf } from "../../provenance.js";
import type { FlowResult } from "../../result.js";
import { ratedByCapacity } from "./capacities.js";
import { describeFailure, describeImbalance } from "./failure.js";
import { FlowSolver } from "./flow-solver.js";
import { limitChecker, nameLimit } from "./limits.js";
import { nodalGrid } from "./nodal-grid.js";
import { readSetPoints } from "./set-points.js";
import { chooseSlacks } from "./slacks.js";
import { stateOf } from "./state.js";
import { tablesOf } from "./tables.js";

const DEFAULTS = { tolerance: 1e-8, maxIterations: 30 };

/** Solves the AC power flow. Bad input rejects with an `InputError`; every other outcome is in `status`. */
export async function powerFlow(problem: Problem, options: FlowOptions = {}): Promise<FlowResult> {
  const startedAt = performance.now();
  const unknownKeys = [...checkOptions(options, FLOW_RULES), ...checkProblem(problem)];
  const provenance = provenanceOf(options);
  const specs: RegionSpec[] = isSystem(problem)
    ? problem.regions
    : [{ name: problem.name, kind: "transmission", case: problem }];
  // Costs play no part, so none is needed and none can be at fault.
  const restated = restate(ratedByCapacity(problem), { objective: "losses" });
  const network = applyChanges(buildNetwork(restated, { forFlow: true }), { loadScale: options.loadScale });
  const grid = nodalGrid(network);
  const points = readSetPoints(network, specs, options.hold === "stored");
  const slacks = chooseSlacks(grid, points, specs, options.sharedSlack ?? false);
  const { sources } = points;
  const { baseMVA } = network;
  const currentLimits = options.flowLimit === "current";
  const hint = options.sharedSlack || network.generators.count < 2 ? "" : describeImbalance(network, sources);

  const workspace = await Workspace.open("block");
  try {
    const solver = new FlowSolver(workspace.core, grid, points, slacks);
    const outcome = solver.solve({
      tolerance: options.tolerance ?? DEFAULTS.tolerance,
      maxSteps: options.maxIterations ?? DEFAULTS.maxIterations,
      reactiveLimits: options.hold !== "stored" && options.reactiveLimits !== false,
      // Regions' files know nothing of each other's angles, and a file whose angles are all equal holds no solution.
      startStored:
        !options.flatStart && specs.length === 1 && points.voltage.some((va, at, all) => at % 2 === 0 && va !== all[0]),
    });
    const state = stateOf(solver.circuit, grid, sources);
    const findBroken = limitChecker(network, currentLimits);
    const broken = findBroken(state, sources)
      .sort((a, b) => b.excess - a.excess)
      .map(({ limit, amount }) => ({ ...limit, amount }));
    const positions = new Map(sources.slice(0, network.generators.count).map((source, k) => [source, k]));
    const warnings = [...unknownKeys, ...network.warnings, ...points.warnings, ...workspace.warnings];
    if (state.looped.size > 0) {
      const rows = Array.from(state.looped, (k) => network.branches.row[k]);
      warnings.push(
        `${enumerate("branch", "branches", rows)} form loops without impedance, so their flows are one choice among many, and their ratings are not checked`,
      );
    }
    const result: FlowResult = {
      format: 1,
      status: outcome.ending === "converged" ? "converged" : "not-converged",
      method: "power-flow",
      iterations: outcome.steps,
      mismatch: baseMVA * solver.circuit.view("mismatch").reduce((worst, value) => Math.max(worst, Math.abs(value)), 0),
      ...tablesOf(network, tabulateInputs(workspace.core, network), state, sources, currentLimits),
      regions: network.regionNames.map((name) => ({ name })),
      binding: outcome.stopped.flatMap(({ source, side }) => {
        const k = positions.get(source);
        return k === undefined ? [] : [nameLimit(network, "generator", k, side > 0 ? "qmax" : "qmin")];
      }),
      ...(outcome.ending === "converged" ? { violations: broken } : describeFailure(solver.circuit, grid, outcome)),
      warnings: [...new Set(warnings)],
      timing: { solveSeconds: 0, repeats: [] },
      provenance,
    };
    if (result.message) result.message += hint;
    addNames(result, problem);
    addBounds(result.violations, [result]);
    const solveSeconds = (performance.now() - startedAt) / 1000;
    result.timing = { solveSeconds, repeats: [solveSeconds] };
    return result;
  } finally {
    workspace.dispose();
  }
}
