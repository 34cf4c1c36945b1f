import type { PointRecord } from "../../generated/core-bindings.js";
import type { Ending } from "../../model/assemble-result.js";
import type { IterateQuality, Round } from "../../result.js";
import type { Coordinator } from "../coordinator/coordinator.js";
import type { CoupledQp } from "../coordinator/coupled-qp.js";
import type { Run } from "../run.js";
import type { Phases } from "./phases.js";

/** Algorithm 1. Every pass counts as a round, however it ends. Gives nothing after a stall. */
export async function iterateRounds(
  coordinator: Coordinator,
  qp: CoupledQp,
  phases: Phases,
  run: Run,
): Promise<Ending | undefined> {
  const { descent } = phases;
  const { newton } = descent;

  async function takeRound(round: Omit<Round, "iteration">): Promise<Ending | "stalled" | undefined> {
    // Step 3: the termination test (23).
    const ending = await descent.review();
    if (ending === "tightened") return phases.on("tightened");
    if (ending) return ending;
    const verdict = phases.beforeStep(round.localFailures ?? 0);
    if (verdict === "abandon") return "stalled";

    // Step 4: the coupled QP (19).
    qp.trustedLength = phases.trustedLength;
    if (!(await newton.findDirection(qp, verdict === "predict"))) return "stalled";
    if (phases.undoesLocalSolves()) return void coordinator.messenger.post({ operation: "undo" });

    // Steps 5 and 6: the correction (33), and the update (21) or (28).
    newton.record.wantedLength = phases.wantedLength;
    await newton.search(qp);
    Object.assign(round, describeMove(coordinator));
    phases.afterStep();
    return descent.isStalled() ? "stalled" : undefined;
  }

  for (;;) {
    const interruption = await run.interruption();
    if (interruption) return interruption;

    // Steps 1 and 2: the decoupled NLPs (16), and their sensitivities (17) and (18), condensed.
    const goal = phases.localGoal();
    await qp.linearize(goal, phases.phase === "active-set");
    if (goal) newton.clearFilter();

    const round = { ...coordinator.describeIterate(), phase: phases.phase };
    const outcome = await takeRound(round);
    run.record(round);
    if (outcome) return outcome === "stalled" ? undefined : outcome;
  }
}

function describeMove({ newton, objectiveScale }: Coordinator): Partial<Round> {
  const { length: stepLength, barrier, isCorrected, address } = newton.record;
  const quality = (point: PointRecord): IterateQuality => ({
    objective: objectiveScale * point.cost,
    consensusViolation: point.consensus,
    constraintViolation: point.violation,
    merit: objectiveScale * (newton.core.kernels.merit(address, point.address, 0) - point.objective + point.cost),
  });
  if (!isCorrected) return { barrier, stepLength, beforeCorrection: quality(newton.trial) };
  const [beforeCorrection, afterCorrection] = [quality(newton.uncorrected), quality(newton.trial)];
  return { barrier, stepLength, corrected: true, beforeCorrection, afterCorrection };
}
