import type { Subproblem } from "../../model/subproblem.js";
import type { Condenser } from "../condenser.js";
import { InteriorPoint } from "../interior-point.js";
import { followCentralPath } from "../local-solve.js";
import type { Request } from "../region.js";
import { type CostModel, difference, dot } from "./cost-model.js";
import { Envelope } from "./envelope.js";
import { Port } from "./port.js";
import { ProgramWithPorts } from "./program-with-ports.js";
import { costCurvature } from "./sensitivity.js";

/** A solve resumes from the last optimum at the first barrier. If that fails, it starts cold at the second. */
const RESUMED_BARRIER = 1e-3;
const COLD_BARRIER = 1;
const MOST_STEPS = 150;
const AXES = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

interface Goal {
  barrier: number;
  tolerance: number;
}

/** A region's part in DCC, from one `start` to the next. */
export class Layers {
  private readonly ports: Port[] = [];
  /** For each port, every tangent plane that its feeder has sent. */
  private readonly planes: CostModel[][];
  private resumable = false;

  constructor(
    private readonly subproblem: Subproblem,
    private readonly condenser: Condenser,
  ) {
    const { formulation } = subproblem;
    const { shared } = formulation.options;
    if (shared.some(({ quantity }) => quantity === "angle"))
      throw new Error("DCC cannot run in a region with a mesh tie");
    for (let k = 0; k < shared.length; k += AXES.length) this.ports.push(new Port(formulation, k));
    this.planes = this.ports.map(() => []);
  }

  /** Minimizes the feeder's cost + Σ price·(b − target) + penalty·|b − target|, and models the result. */
  solveLower({ target, prices, penalties, ...goal }: Request<"solveLowerLayer">): {
    solved: boolean;
    model: CostModel;
  } {
    const [port] = this.ports;
    port.envelopes = AXES.map((axis, k) => {
      const slopes = penalties[k] > 0 ? [prices[k] - penalties[k], prices[k] + penalties[k]] : [prices[k]];
      return new Envelope(slopes.map((slope) => ({ center: target, cost: 0, slope: axis.map((at) => at * slope) })));
    });
    const solved = this.solve(goal);

    const { program, formulation } = this.subproblem;
    const { barrier } = goal;
    const exchange = port.exchangeAt(program.model.state);
    const center = target.map((asked, k) => (penalties[k] > 0 ? asked : exchange[k]));
    const slope = port.force.map((force) => -force);
    // With the barrier, the cost is exactly the convex function that has this slope.
    const own = program.current.cost + formulation.dispatch.constantCost - barrier * this.ownLogSlack();
    const stiffness = port.measureStiffness();
    const give = [stiffness[0], stiffness[2], stiffness[5]].map((entry, k) => (penalties[k] > 0 ? 1 / entry : 0));
    port.freezeFlows();
    const { matrix } = this.condenser.condense({ barrier, primalShift: 0, dualShift: 0, ports: [] });
    const cost = own + dot(slope, difference(center, exchange));
    return { solved, model: { center, cost, slope, curvature: costCurvature(matrix, give) } };
  }

  /** Minimizes the grid's cost plus, for each feeder, the greatest of its tangent planes and its newest model. */
  solveUpper({ models, ...goal }: Request<"solveUpperLayer">): { solved: boolean; estimates: CostModel[] } {
    this.ports.forEach((port, k) => {
      const { center, cost, slope } = models[k];
      port.envelopes = [new Envelope([...this.planes[k], models[k]])];
      // A convex model lies above its own plane, which is therefore needed only from the next round on.
      this.planes[k].push({ center, cost, slope });
    });
    const solved = this.solve(goal);
    const { state } = this.subproblem.program.model;
    const estimates = this.ports.map((port) => ({
      center: port.exchangeAt(state),
      cost: port.envelopes[0].greatest,
      slope: port.force,
    }));
    return { solved, estimates };
  }

  private ownLogSlack(): number {
    this.subproblem.program.refresh();
    return this.subproblem.program.current.logSlack;
  }

  private solve(goal: Goal): boolean {
    const { subproblem } = this;
    if (this.resumable) {
      subproblem.program.recenter(RESUMED_BARRIER);
      if (this.descend(RESUMED_BARRIER, goal)) return true;
    }
    this.resumable = true;
    subproblem.startCold(COLD_BARRIER);
    return this.descend(COLD_BARRIER, goal);
  }

  private descend(startBarrier: number, goal: Goal): boolean {
    const solver = new InteriorPoint(new ProgramWithPorts(this.subproblem.program, this.ports, startBarrier));
    solver.restart(startBarrier);
    // The path lowers a barrier only once the residuals are as small, which steep models do not allow at the end.
    const barrier = Math.max(goal.barrier, goal.tolerance / 10);
    if (!followCentralPath(solver, { ...goal, barrier, maxSteps: MOST_STEPS })) return false;
    solver.setBarrier(goal.barrier);
    return followCentralPath(solver, { ...goal, maxSteps: MOST_STEPS });
  }
}
