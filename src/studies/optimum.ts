import { computeBranchPower, emptyBranchPower } from "../grid/branch-power.js";
import type { Tie } from "../grid/network.js";
import { isSystem, type Problem } from "../grid/system.js";
import type { BusResult, GeneratorResult, Result } from "../result.js";
import type { Accuracy } from "./comparison.js";

const RADIANS = Math.PI / 180;

/** The central optimum x*, against which other results are measured. */
export class Optimum {
  private readonly buses: Map<string, BusResult>;
  private readonly generators: Map<string, GeneratorResult>;

  constructor(
    private readonly problem: Problem,
    private readonly reference: Result,
  ) {
    this.buses = this.busesOf(reference);
    this.generators = new Map(reference.generators.map((own) => [this.key(own.region, own.row), own]));
  }

  /** `ties` are those between the result's regions, in its order. */
  accuracyOf(result: Result, ties: Tie[]): Accuracy {
    const { objective } = this.reference;
    let squares = 0;
    let priceSquares = 0;
    for (const { region, bus, vm, va, lmp } of result.buses) {
      const best = found(this.buses, this.key(region, bus));
      squares += (vm - best.vm) ** 2 + (RADIANS * (va - best.va)) ** 2;
      priceSquares += (lmp - best.lmp) ** 2;
    }
    for (const { region, row, p, q } of result.generators) {
      const best = found(this.generators, this.key(region, row));
      squares += ((p - best.p) ** 2 + (q - best.q) ** 2) / this.problem.baseMVA ** 2;
    }
    return {
      distance: Math.sqrt(squares),
      gap: Math.abs(result.objective - objective) / (Math.abs(objective) || 1),
      couplingError: this.couplingError(result, ties),
      priceError: Math.sqrt(priceSquares / result.buses.length),
    };
  }

  private couplingError(result: Result, ties: Tie[]): number {
    const buses = this.busesOf(result);
    const errors = ties.flatMap((tie, k) => {
      const { from, to } = result.ties[k];
      const ends = [from, to].map(({ region, bus }) => this.key(region, bus));
      const [own, best] = [buses, this.buses].map((all) => exchange(tie, found(all, ends[0]), found(all, ends[1])));
      return own.map((value, at) => value - best[at]);
    });
    return Math.sqrt(errors.reduce((sum, error) => sum + error * error, 0) / Math.max(errors.length, 1));
  }

  private busesOf({ buses }: Result): Map<string, BusResult> {
    return new Map(buses.map((own) => [this.key(own.region, own.bus), own]));
  }

  /** A lone case's numbers are unique, and its regions exist only where it is split. */
  private key(region: string, number: number): string {
    return isSystem(this.problem) ? `${number} of ${region}` : String(number);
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
