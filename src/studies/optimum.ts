import { computeBranchPower, emptyBranchPower } from "../grid/branch-power.js";
import type { Tie } from "../grid/network.js";
import { isSystem, type Problem } from "../grid/system.js";
import type { BusResult, GeneratorResult, Result, Tables } from "../result.js";
import type { Accuracy } from "./comparison.js";

const RADIANS = Math.PI / 180;

/** The central optimum x*, against which other results are measured. */
export class Optimum {
  private readonly periods: { buses: Map<string, BusResult>; generators: Map<string, GeneratorResult> }[];

  constructor(
    private readonly problem: Problem,
    private readonly reference: Result,
  ) {
    this.periods = (reference.periods ?? [reference]).map((period) => ({
      buses: this.busesOf(period),
      generators: new Map(period.generators.map((own) => [this.key(own.region, own.row), own])),
    }));
  }

  /** Over all periods. `ties` are those between the result's regions, in its order. */
  accuracyOf(result: Result, ties: Tie[]): Accuracy {
    const { objective } = this.reference;
    const periods = result.periods ?? [result];
    let squares = 0;
    let priceSquares = 0;
    for (const [at, { buses, generators }] of periods.entries()) {
      for (const { region, bus, vm, va, lmp } of buses) {
        const best = found(this.periods[at].buses, this.key(region, bus));
        squares += (vm - best.vm) ** 2 + (RADIANS * (va - best.va)) ** 2;
        priceSquares += (lmp - best.lmp) ** 2;
      }
      for (const { region, row, p, q } of generators) {
        const best = found(this.periods[at].generators, this.key(region, row));
        squares += ((p - best.p) ** 2 + (q - best.q) ** 2) / this.problem.baseMVA ** 2;
      }
    }
    const errors = periods.flatMap((period, at) => this.couplingErrors(period, this.periods[at].buses, ties));
    return {
      distance: Math.sqrt(squares),
      gap: Math.abs(result.objective - objective) / (Math.abs(objective) || 1),
      couplingError: Math.sqrt(errors.reduce((sum, error) => sum + error * error, 0) / Math.max(errors.length, 1)),
      priceError: Math.sqrt(priceSquares / (periods.length * result.buses.length)),
    };
  }

  private couplingErrors(period: Tables, optimal: Map<string, BusResult>, ties: Tie[]): number[] {
    const buses = this.busesOf(period);
    return ties.flatMap((tie, k) => {
      const { from, to } = period.ties[k];
      const ends = [from, to].map(({ region, bus }) => this.key(region, bus));
      const [own, best] = [buses, optimal].map((all) => exchange(tie, found(all, ends[0]), found(all, ends[1])));
      return own.map((value, at) => value - best[at]);
    });
  }

  private busesOf({ buses }: Tables): Map<string, BusResult> {
    return new Map(buses.map((own) => [this.key(own.region, own.bus), own]));
  }

  /** A lone case's numbers are unique, also with a horizon, and its regions exist only where it is split. */
  private key(region: string, number: number): string {
    return isSystem(this.problem) && this.problem.regions.length > 1 ? `${number} of ${region}` : String(number);
  }
}

function found<Value>(entries: Map<string, Value>, key: string): Value {
  const entry = entries.get(key);
  if (!entry) throw new Error(`the results to compare do not both have the element ${key}`);
  return entry;
}

/** (u, p, q) at the from end. */
function exchange(tie: Tie, from: BusResult, to: BusResult): number[] {
  const power = emptyBranchPower();
  computeBranchPower(tie, from.vm, to.vm, RADIANS * (from.va - to.va), false, power);
  return [from.vm * from.vm, power.pFrom, power.qFrom];
}
