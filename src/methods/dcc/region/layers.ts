import { ErrorsRecord, PointRecord, ProgressRecord } from "../../../generated/core-bindings.js";
import { COLD_BARRIER, MAX_EXACT_STEPS, MAX_RESUMED_BARRIER } from "../../../ipm/settings.js";
import type { RegionContext } from "../../../region/extension.js";
import { STATE_HEADER } from "../../../region/script.js";
import { type CostModel, difference, dot } from "./cost-model.js";
import { Envelope } from "./envelope.js";
import type { Layers } from "./messages.js";
import { Port } from "./port.js";
import { kernelsWithPorts } from "./port-kernels.js";
import { costCurvature } from "./sensitivity.js";

const AXES = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];

type Request<Method extends keyof Layers> = Parameters<Layers[Method]>[0];
type Goal = Pick<Request<"solveUpper">, "barrier" | "tolerance">;

export function dccLayers(context: RegionContext): Layers {
  return new RegionLayers(context);
}

/** A region's part in DCC, from one `start` to the next. */
class RegionLayers implements Layers {
  private readonly ports: Port[] = [];
  /** For each port, every tangent plane that its feeder has sent. */
  private readonly planes: CostModel[][];
  private resumable = false;
  private steps = 0;

  constructor(private readonly context: RegionContext) {
    const { shared } = context.attachment.boundary;
    if (shared.some(({ quantity }) => quantity === "angle"))
      throw new Error("DCC cannot run in a region with a mesh tie");
    for (let k = 0; k < shared.length; k += AXES.length) this.ports.push(new Port(context.subproblem.formulation, k));
    this.planes = this.ports.map(() => []);
  }

  /** Minimizes the feeder's cost + Σ price·(b − target) + penalty·|b − target|, and models the result. */
  solveLower({ target, prices, penalties, ...goal }: Request<"solveLower">): ReturnType<Layers["solveLower"]> {
    const [port] = this.ports;
    port.envelopes = AXES.map((axis, k) => {
      const slopes = penalties[k] > 0 ? [prices[k] - penalties[k], prices[k] + penalties[k]] : [prices[k]];
      return new Envelope(slopes.map((slope) => ({ center: target, cost: 0, slope: axis.map((at) => at * slope) })));
    });
    const state = this.solve(goal);

    const { subproblem, record, run } = this.context;
    const { program } = subproblem;
    const exchange = port.exchangeAt(program.model.state);
    const center = target.map((asked, k) => (penalties[k] > 0 ? asked : exchange[k]));
    const slope = port.force.map((force) => -force);
    // With the barrier, the cost is exactly the convex function that has this slope.
    const own = program.current.cost + record.constantCost - goal.barrier * program.current.logSlack;
    const stiffness = port.measureStiffness();
    const compliance = [stiffness[0], stiffness[2], stiffness[5]].map((entry, k) => (penalties[k] > 0 ? 1 / entry : 0));
    port.freezeFlows();
    run([{ operation: "condense", primalShift: 0, dualShift: 0, activeSet: false }]);
    const cost = own + dot(slope, difference(center, exchange));
    return { state, model: { center, cost, slope, curvature: costCurvature(port.block.read(), compliance) } };
  }

  /** Minimizes the grid's cost plus, for each feeder, the greatest of its tangent planes and its newest model. */
  solveUpper({ models, ...goal }: Request<"solveUpper">): ReturnType<Layers["solveUpper"]> {
    this.ports.forEach((port, k) => {
      const { center, cost, slope } = models[k];
      port.envelopes = [new Envelope([...this.planes[k], models[k]])];
      // A convex model lies above its own plane, which is therefore needed only from the next round on.
      this.planes[k].push({ center, cost, slope });
    });
    const state = this.solve(goal);
    const estimates = this.ports.map((port) => ({
      center: port.exchangeAt(this.context.subproblem.program.model.state),
      cost: port.envelopes[0].greatest,
      slope: port.force,
    }));
    return { state, estimates };
  }

  /** Resumes from the last optimum, or else starts cold. Gives the state, and leaves the program without the ports. */
  private solve(goal: Goal): Float64Array {
    const { subproblem, run } = this.context;
    this.steps = 0;
    if (this.resumable) subproblem.program.recenter(MAX_RESUMED_BARRIER);
    let isSolved = this.resumable && this.descend(MAX_RESUMED_BARRIER, goal);
    if (!isSolved) {
      subproblem.startCold(COLD_BARRIER);
      isSolved = this.descend(COLD_BARRIER, goal);
    }
    this.resumable = true;
    subproblem.program.refresh();
    const values = Float64Array.from(this.ports.flatMap(({ force }) => force));
    const [state = new Float64Array(STATE_HEADER)] = run([
      { operation: "measure", input: { values, ends: Int32Array.of(values.length) } },
    ]);
    const progress = new ProgressRecord(
      { reals: state, ints: new Int32Array() },
      PointRecord.bytes + ErrorsRecord.bytes,
    );
    progress.steps = this.steps;
    progress.failures = isSolved ? 0 : 1;
    return state;
  }

  private descend(startBarrier: number, goal: Goal): boolean {
    const { newton, subproblem } = this.context;
    const { program } = subproblem;
    const { core, model } = program;
    const follow = (start: number, barrier: number): boolean => {
      newton.record.barrier = start;
      const steps = core.kernels.followCentralPath(
        newton.record.address,
        model.address,
        barrier,
        goal.tolerance,
        MAX_EXACT_STEPS,
      );
      this.steps += steps < 0 ? ~steps : steps;
      return steps >= 0;
    };
    for (const port of this.ports) {
      for (const envelope of port.envelopes) envelope.center(port.exchangeAt(model.state), startBarrier);
    }
    const restoreKernels = core.substitute(kernelsWithPorts(program, this.ports));
    try {
      program.refresh();
      newton.record.lastShift = 0;
      // The path lowers a barrier only once the residuals are as small, which steep models do not allow at the end.
      return follow(startBarrier, Math.max(goal.barrier, goal.tolerance / 10)) && follow(goal.barrier, goal.barrier);
    } finally {
      restoreKernels();
    }
  }
}
