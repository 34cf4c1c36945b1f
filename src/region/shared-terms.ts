import { SLOT } from "../kernel/program-builder.js";
import type { Subproblem } from "../model/subproblem.js";
import type { Terms } from "./region.js";

/** In the coupled QP the coordinator moves the shared flows, so the region's own system must hold them still. */
const FROZEN = 1e30;

/** The price and the proximal term on each of a subproblem's shared quantities. */
export class SharedTerms {
  private weights: number[] = [];
  /** For a shared flow, the multiplier of the balance that it enters; otherwise -1. */
  private readonly equations: number[];

  constructor(private readonly subproblem: Subproblem) {
    const { formulation } = subproblem;
    this.equations = formulation.options.shared.map(({ bus, quantity }) => {
      if (quantity === "activeInflow" || quantity === "activeOutflow") return formulation.unknownOf(bus, SLOT.active);
      const reactive = quantity === "reactiveInflow" || quantity === "reactiveOutflow";
      return reactive ? formulation.unknownOf(bus, SLOT.reactive) : -1;
    });
  }

  /** The objective of (16). */
  setForLocalSolve({ prices, weights, centers, lead = 0 }: Terms): void {
    this.weights = weights ?? this.weights;
    for (let k = 0; k < prices.length; k++)
      this.set(k, prices[k], this.weights[k], centers ? centers[k] : this.value(k, lead));
  }

  /** The Lagrangian of (14), which has no proximal term. */
  setForCoupling({ prices, weights }: Terms): void {
    this.weights = weights ?? this.weights;
    for (let k = 0; k < prices.length; k++) this.set(k, prices[k], this.equations[k] < 0 ? 0 : FROZEN, this.value(k));
  }

  setFlowSteps(steps: number[]): void {
    const { program } = this.subproblem;
    for (let k = 0, next = 0; k < this.equations.length; k++) {
      if (this.equations[k] >= 0) program.setStep(program.shared.at(k).unknown, steps[next++]);
    }
  }

  values(): number[] {
    const values = new Array<number>(this.equations.length);
    for (let k = 0; k < values.length; k++) values[k] = this.value(k);
    return values;
  }

  busPrices(): number[] {
    const { equations } = this;
    const { program } = this.subproblem;
    const prices = new Array<number>(equations.length);
    for (let k = 0; k < prices.length; k++) prices[k] = equations[k] < 0 ? 0 : program.valueOf(equations[k]);
    return prices;
  }

  private value(k: number, lead = 0): number {
    const { program } = this.subproblem;
    const shared = program.shared.at(k);
    const value = program.valueOf(shared.unknown) + (lead === 0 ? 0 : lead * program.stepOf(shared.unknown));
    return shared.squared ? value * value : value;
  }

  private set(k: number, price: number, weight: number, center: number): void {
    const shared = this.subproblem.program.shared.at(k);
    shared.price = price;
    shared.weight = weight;
    shared.center = center;
  }
}
