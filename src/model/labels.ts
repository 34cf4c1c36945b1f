import type { ElementKind, LimitName } from "../result.js";

/** What a pair of inequalities limits. A lane without a name is no limit of the user's. */
export interface PairMeaning {
  kind: ElementKind;
  lanes: [LimitName | undefined, LimitName | undefined];
  /** `square` is a squared magnitude; `balance` counts in units of BALANCE_COEFFICIENT. */
  unit: "power" | "magnitude" | "square" | "angle" | "balance";
}

/** How much power one unit of an elastic balance supplies. It is small, so that moving a limit is far cheaper. */
export const BALANCE_COEFFICIENT = 1e-2;

export const MEANING = {
  magnitude: { kind: "bus", lanes: ["vmin", "vmax"], unit: "magnitude" },
  square: { kind: "bus", lanes: ["vmin", "vmax"], unit: "square" },
  activeBalance: { kind: "bus", lanes: ["active-balance", "active-balance"], unit: "balance" },
  reactiveBalance: { kind: "bus", lanes: ["reactive-balance", "reactive-balance"], unit: "balance" },
  active: { kind: "generator", lanes: ["pmin", "pmax"], unit: "power" },
  reactive: { kind: "generator", lanes: ["qmin", "qmax"], unit: "power" },
  dcActive: { kind: "dcline", lanes: ["pmin", "pmax"], unit: "power" },
  dcReactiveFrom: { kind: "dcline", lanes: ["qmin-from", "qmax-from"], unit: "power" },
  dcReactiveTo: { kind: "dcline", lanes: ["qmin-to", "qmax-to"], unit: "power" },
  ratings: { kind: "branch", lanes: ["rating-from", "rating-to"], unit: "power" },
  reversedRatings: { kind: "branch", lanes: ["rating-to", "rating-from"], unit: "power" },
  angles: { kind: "branch", lanes: ["angmin", "angmax"], unit: "angle" },
  none: { kind: "bus", lanes: [undefined, undefined], unit: "power" },
} satisfies Record<string, PairMeaning>;

/** The meaning of each pair of a kind (limits or bounds), with the position of its element in the local grid. */
export class PairLabels {
  readonly meanings: PairMeaning[] = [];
  readonly elements: number[] = [];

  add(meaning: PairMeaning, element: number): void {
    this.meanings.push(meaning);
    this.elements.push(element);
  }
}
