import { DCC_MIN_STIFFNESS, DCC_MIN_STIFFNESS_SHARE, FROZEN } from "../../../ipm/settings.js";
import type { Program } from "../../../kernel/program.js";
import { SLOT } from "../../../kernel/program.js";
import { Submatrix } from "../../../kernel/submatrix.js";
import type { Formulation } from "../../../model/formulation.js";
import { addScaled } from "./cost-model.js";
import type { Envelope } from "./envelope.js";

/** One tie's exchange (u, p, q), with a cost on it. It eliminates p and q into the block of the tie's bus. */
export class Port {
  /** The cost is their sum. */
  envelopes: Envelope[] = [];
  /** The cost's gradient. */
  force = [0, 0, 0];

  private readonly program: Program;
  /** Of the bus's magnitude and the two flows. */
  private readonly unknowns: number[];
  /** Over (magnitude, λp, λq). */
  readonly block: Submatrix;
  private readonly squared: boolean;
  /** The flows' coefficient in the bus's balances. */
  private readonly sign: number;
  /** du / d(magnitude) */
  private slope = 1;
  /** LDLᵀ of the flows' stiffness. */
  private factors = { pivotP: 1, share: 0, pivotQ: 1 };
  /** The flows' steps: per step of u, and with all else still. */
  private flowsPerSquare = [0, 0];
  private freeFlows = [0, 0];

  constructor(
    formulation: Formulation,
    private readonly firstShared: number,
  ) {
    const { program } = formulation;
    const { bus, quantity } = formulation.options.shared[firstShared + 1];
    const slots = [SLOT.magnitude, SLOT.active, SLOT.reactive];
    this.program = program;
    this.unknowns = [0, 1, 2].map((k) => program.shared.at(firstShared + k).unknown);
    this.block = new Submatrix(
      program.matrix,
      slots.map((slot) => formulation.unknownOf(bus, slot)),
    );
    this.squared = program.shared.at(firstShared).squared !== 0;
    this.sign = quantity === "activeOutflow" ? 1 : -1;
  }

  /** At a point in the core. */
  exchangeAt(point: number): number[] {
    const exchange = this.read(point);
    if (this.squared) exchange[0] *= exchange[0];
    return exchange;
  }

  /** Hands the core the cost's gradient at the iterate as the prices of the shared quantities. */
  linearize(): void {
    const exchange = this.exchangeAt(this.program.model.state);
    this.slope = this.squared ? 2 * Math.sqrt(exchange[0]) : 1;
    this.force = [0, 0, 0];
    for (const envelope of this.envelopes) envelope.linearize(exchange, this.force);
    this.force.forEach((price, k) => {
      const shared = this.program.shared.at(this.firstShared + k);
      shared.price = price;
      shared.weight = 0;
    });
  }

  /** The cost's Hessian at the iterate. */
  measureStiffness(): number[] {
    const stiffness = [0, 0, 0, 0, 0, 0];
    for (const envelope of this.envelopes) envelope.addStiffness(stiffness, this.program.model.softness);
    return stiffness;
  }

  /** Call it before the core assembles its matrix, and `assemble` after. */
  freezeFlows(): void {
    for (const k of [1, 2]) this.program.shared.at(this.firstShared + k).curvature = FROZEN;
  }

  assemble(primalShift: number): void {
    const { program, slope, sign } = this;
    const [uu, pu, pp, qu, pq, qq] = this.measureStiffness();
    const shift = primalShift + DCC_MIN_STIFFNESS + DCC_MIN_STIFFNESS_SHARE * (pp + qq);
    // The stiffness is often huge and nearly of rank one. Its factors are accurate where its determinant is not.
    const pivotP = pp + shift;
    const share = pq / pivotP;
    const pivotQ = qq + shift - share * pq;
    this.factors = { pivotP, share, pivotQ };
    this.flowsPerSquare = this.comply(-pu, -qu);
    const [p, q] = this.flowsPerSquare;
    const onSquare = uu - (pu * pu) / pivotP - (qu - share * pu) ** 2 / pivotQ;
    // biome-ignore format: a lower triangle
    this.block.add([
      slope * slope * Math.max(onSquare, 0),
      sign * slope * p, -1 / pivotP - (share * share) / pivotQ,
      sign * slope * q, share / pivotQ, -1 / pivotQ,
    ]);
    this.writeFlows(program.model.diagonal, [primalShift, primalShift]);
  }

  /** Adds the change of the force along the step to the residual, and returns how to take that back. */
  refinementRightSide(): () => void {
    const { model } = this.program;
    const step = this.read(model.step);
    const forceStep = [0, 0, 0];
    step[0] *= this.slope;
    for (const envelope of this.envelopes) envelope.refinementRightSide(step, forceStep);
    forceStep[0] *= this.slope;
    const residual = this.read(model.residual);
    addScaled(forceStep, 1, residual);
    this.write(model.residual, forceStep);
    return () => this.write(model.residual, residual);
  }

  condenseRightSide(): void {
    const { work } = this.program.model;
    const pull = [0, 0, 0];
    for (const envelope of this.envelopes) envelope.addPull(pull);
    const [, forP, forQ] = this.read(work);
    this.freeFlows = this.comply(forP - pull[1], forQ - pull[2]);
    const [p, q] = this.freeFlows;
    const [pPerSquare, qPerSquare] = this.flowsPerSquare;
    const onSquare = pull[0] - pPerSquare * (forP - pull[1]) - qPerSquare * (forQ - pull[2]);
    this.block.addToVector(work, [-this.slope * onSquare, -this.sign * p, -this.sign * q]);
  }

  /** Reads the nodes' solution. Returns the flows' steps, for `writeFlows` once the core has expanded its own. */
  expandStep(addToStep: boolean): number[] {
    const { model } = this.program;
    const [magnitude, active, reactive] = this.block.readVector(model.work);
    const square = this.slope * magnitude;
    const flows = this.comply(-this.sign * active, -this.sign * reactive);
    addScaled(flows, 1, this.freeFlows);
    addScaled(flows, square, this.flowsPerSquare);
    for (const envelope of this.envelopes) envelope.expandStep([square, ...flows], addToStep);
    if (addToStep) addScaled(flows, 1, this.read(model.step).slice(1));
    return flows;
  }

  writeFlows(vector: number, [p, q]: number[]): void {
    this.write(vector, [this.read(vector)[0], p, q]);
  }

  /** How far the flows give way to these forces. */
  private comply(onP: number, onQ: number): number[] {
    const { pivotP, share, pivotQ } = this.factors;
    const q = (onQ - share * onP) / pivotQ;
    return [onP / pivotP - share * q, q];
  }

  private read(vector: number): number[] {
    const { reals } = this.program.core;
    const { unknowns } = this;
    const first = vector >>> 3;
    return [reals[first + unknowns[0]], reals[first + unknowns[1]], reals[first + unknowns[2]]];
  }

  private write(vector: number, values: number[]): void {
    const { reals } = this.program.core;
    for (let k = 0; k < values.length; k++) reals[(vector >>> 3) + this.unknowns[k]] = values[k];
  }
}
