import { NODE_SIZE } from "../kernel/block-matrix.js";
import { SLOT } from "../kernel/program-builder.js";
import { Submatrix } from "../kernel/submatrix.js";
import type { Subproblem } from "../model/subproblem.js";
import { type Boundary, TERMINAL_SLOTS } from "./boundary.js";
import type { CondensedModel, Request, Step } from "./region.js";

/**
 * The coupled step is not refined, as that would cost round trips. So from this barrier down, an active rating on a
 * branch of tiny impedance may add only so much curvature: the rounding error of more would swamp the Hessian.
 */
const LATE_BARRIER = 1e-6;
const MOST_CURVATURE = 1e12;

/**
 * A region's part in the coupled QP. Its terminals are the last nodes of its matrix, so factoring the others leaves
 * the Schur complement on the boundary, and that is all the coordinator gets.
 */
export class Condenser {
  private readonly boundary: Submatrix;
  private readonly ports: Submatrix[];
  private readonly interior: number;
  private barrier = 0;

  /** `terminalBuses` and `portBuses` are positions in the local grid. */
  constructor(
    private readonly subproblem: Subproblem,
    { terminals }: Boundary,
    terminalBuses: number[],
    portBuses: number[],
  ) {
    const { formulation } = subproblem;
    const { matrix } = formulation.program;
    const unknowns: number[] = [];
    terminals.forEach(({ kind }, k) => {
      for (const slot of TERMINAL_SLOTS[kind]) unknowns.push(formulation.unknownOf(terminalBuses[k], slot));
    });
    this.boundary = new Submatrix(matrix, unknowns);
    this.ports = portBuses.map((bus) => {
      const magnitude = formulation.unknownOf(bus, SLOT.magnitude);
      return new Submatrix(matrix, [magnitude, magnitude + 1, magnitude + 2]);
    });
    this.interior = matrix.nodes - terminals.length;
  }

  condense({ barrier, primalShift, dualShift, ports }: Request<"condense">): CondensedModel {
    const { program } = this.subproblem;
    const { matrix } = program;
    const negativeInjections = program.assemble(
      primalShift,
      dualShift,
      barrier < LATE_BARRIER ? MOST_CURVATURE : Infinity,
    );
    for (let k = 0; k < ports.length; k++) this.ports[k].add(ports[k].matrix);
    matrix.factor(this.interior);
    this.barrier = barrier;
    program.aimAtBarrier(barrier, 0);
    return {
      matrix: this.boundary.read(),
      rightSide: this.reduce(ports.map(({ rightSide }) => rightSide)),
      excessNegatives: negativeInjections + matrix.record.negative - 2 * this.interior,
      singular: matrix.record.singular > 0,
    };
  }

  condenseCorrection({ length, foresight, ports }: Request<"condenseCorrection">): number[] {
    this.subproblem.program.aimAtCorrection(length, foresight);
    return this.reduce(ports);
  }

  expand({ boundaryStep, correction }: Request<"expand">): Step {
    const { program } = this.subproblem;
    const { matrix, model, core } = program;
    const { work } = model;
    core.reals.fill(0, (work >>> 3) + NODE_SIZE * this.interior, (work >>> 3) + NODE_SIZE * matrix.nodes);
    this.boundary.addToVector(work, boundaryStep);
    core.kernels.substituteBackward(matrix.address, this.interior, work);
    const portSteps: number[] = [];
    for (const port of this.ports) portSteps.push(...port.readVector(work));
    program.expandStep(correction);
    const { primalReach, dualReach, costSlope, logSlope } = model;
    return { primalReach, dualReach, objectiveSlope: costSlope, logSlope, portSteps };
  }

  dropCorrection(): void {
    const { program } = this.subproblem;
    program.aimAtBarrier(this.barrier, 0);
    program.revertStep();
  }

  private reduce(ports: number[][]): number[] {
    const { program } = this.subproblem;
    const { work } = program.model;
    program.condenseRightSide();
    for (let k = 0; k < ports.length; k++) this.ports[k].addToVector(work, ports[k]);
    program.core.kernels.substituteForward(program.matrix.address, this.interior, work);
    return this.boundary.readVector(work);
  }
}
