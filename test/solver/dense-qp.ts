import { isVoltageRow } from "../../src/methods/coordinator/consensus.js";
import { type Dense, multiply, solveDense, zeros } from "../linalg/dense.js";
import { differentiate } from "./differences.js";
import type { Probe, startRegions } from "./internals.js";

type Started = Awaited<ReturnType<typeof startRegions>>;

/** One region's share of (31), by finite differences. `first` is where its unknowns begin; its inequalities' follow. */
function linearize(probe: Probe, first: number) {
  const { point, free, rows, anchors } = probe;
  const constraintsAt = (at: number[]) => {
    const { equations, inequalities, shared } = probe.valuesAt(at);
    return [...equations, ...inequalities, ...shared];
  };
  return probe.withoutProximalTerm(() => ({
    probe,
    point,
    free,
    rows,
    anchors,
    first,
    firstRow: first + point.length,
    end: first + point.length + rows.length,
    gradient: probe.gradientAt(point),
    hessian: differentiate((at) => probe.gradientAt(at), point),
    constraintsAt,
    constraints: constraintsAt(point),
    jacobian: differentiate(constraintsAt, point),
  }));
}

type Part = ReturnType<typeof linearize>;

/**
 * The coupled QP (31) as one dense matrix over all regions' unknowns and multipliers, then Δλ. Nothing is eliminated
 * but the slacks: an inequality's row has −s / z on the diagonal, which is the paper's 0 once it is active.
 */
export class DenseQp {
  private readonly parts: Part[] = [];
  private readonly matrix: Dense;
  private readonly rightSide: number[];
  private readonly firstConsensus: number;
  /** The angle that stands for the free shift of all meshed regions, if there are any. */
  private readonly gauge: number | undefined;

  constructor(
    private readonly started: Started,
    barrier: number,
    mu: number,
  ) {
    const { rows } = started.coordinator.consensus;
    for (const probe of started.probes) this.parts.push(linearize(probe, this.parts.at(-1)?.end ?? 0));
    this.firstConsensus = this.parts[this.parts.length - 1].end;
    this.matrix = zeros(this.firstConsensus + rows.length);
    this.rightSide = this.matrix.map(() => 0);
    for (const part of this.parts) this.addRegion(part, barrier);
    for (const [k, { admittance }] of rows.entries()) {
      const row = this.firstConsensus + k;
      this.matrix[row][row] = -1 / (mu * (isVoltageRow(rows[k]) ? admittance ** 2 : 1));
      for (const { part, at, sign } of this.endsOf(k)) {
        this.addRow(row, part, part.jacobian[at], sign);
        this.rightSide[row] -= sign * part.constraints[at];
      }
    }
    const meshed = rows.find(isVoltageRow);
    this.gauge = meshed && this.parts[meshed.owner.region].first;
    if (this.gauge !== undefined) this.matrix[this.gauge][this.gauge] += 1;
  }

  /** The solver's step, in this matrix's order. */
  static stepOf(probes: Probe[], multiplierStep: Float64Array): number[] {
    return [...probes.flatMap(({ step }) => [...step.unknowns, ...step.duals]), ...multiplierStep];
  }

  /** Solves (31), or (32) with its r. All angles may shift together, so one of them follows `like`. */
  solve(like: number[], r = this.matrix.map(() => 0)): number[] {
    const rightSide = this.rightSide.map((value, k) => value - r[k] + (k === this.gauge ? like[k] : 0));
    return solveDense(this.matrix, rightSide);
  }

  /** The r of (26): what the linearized constraints miss at this length along a step, per unit of length. */
  missed(step: number[], length: number): number[] {
    const ofParts = this.parts.map(({ point, first, firstRow, rows, constraintsAt, constraints, jacobian }) => {
      const own = step.slice(first, first + point.length);
      const linear = multiply(jacobian, own);
      // A row that gives way is not met by the linear step either.
      for (const [k, { softness }] of rows.entries()) linear[point.length + k] -= softness * step[firstRow + k];
      const reached = constraintsAt(point.map((value, k) => value + length * own[k]));
      return reached.map((value, k) => (value - constraints[k]) / length - linear[k]);
    });
    const ofConsensus = this.started.coordinator.consensus.rows.map((_, k) =>
      this.endsOf(k).reduce((sum, { region, at, sign }) => sum + sign * ofParts[region][at], 0),
    );
    return [...this.parts.flatMap(({ first, end }, region) => ofParts[region].slice(0, end - first)), ...ofConsensus];
  }

  private addRegion(part: Part, barrier: number) {
    const { matrix, rightSide } = this;
    const { point, free, first, firstRow } = part;
    for (const i of point.keys()) matrix[first + i][first + i] = 1;
    for (const i of free) {
      for (const j of free) matrix[first + i][first + j] = part.hessian[i][j];
      matrix[first + i][first + i] += part.anchors[i] ?? 0;
      rightSide[first + i] = -part.gradient[i];
    }
    for (const [k, { weight, dual, compliance }] of part.rows.entries()) {
      this.addRow(firstRow + k, part, part.jacobian[point.length + k], 1);
      matrix[firstRow + k][firstRow + k] = -compliance;
      rightSide[firstRow + k] = -part.constraints[point.length + k] - (barrier * weight) / dual;
    }
  }

  private addRow(row: number, { free, first }: Part, gradient: number[], sign: number) {
    for (const j of free) {
      this.matrix[row][first + j] += sign * gradient[j];
      this.matrix[first + j][row] += sign * gradient[j];
    }
  }

  /** The two shared quantities of a consensus row, by their places among their regions' constraints. */
  private endsOf(row: number) {
    const { owner, copy } = this.started.coordinator.consensus.rows[row];
    const end = ({ region, shared }, sign: number) => {
      const part = this.parts[region];
      return { region, part, at: part.end - part.first + shared, sign };
    };
    return [end(owner, 1), end(copy, -1)];
  }
}
