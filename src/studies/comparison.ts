import type { Method, Round, Status } from "../result.js";

/** How far a point is from the central optimum x*. Powers are per unit and angles in radians. */
export interface Accuracy {
  /** ‖x − x*‖₂ over all voltages and all generators' outputs. */
  distance: number;
  /** |f(x) − f(x*)| / |f(x*)| */
  gap: number;
  /** The root mean square of the errors in (u, p, q) at the from end of every tie. */
  couplingError: number;
  /** The root mean square of the errors in the prices of active power, in $/MWh. */
  priceError: number;
}

/** A round, with the accuracy of its local solutions. */
export interface ObservedRound extends Round, Accuracy {
  /** For ALADIN: of the point (z⁺, λ⁺) that the round's coupled step leads to. */
  afterStep?: Accuracy;
}

/** What passes between the coordinator and the regions, without the final results. */
export interface Traffic {
  /** In both directions: 8 for a number, 1 for a flag, and the length of a text. */
  bytes: number;
  /** How often the coordinator waits for replies. */
  roundTrips: number;
}

/** One method's outcome, with the accuracy of its last iterate. */
export interface MethodReport extends Accuracy, Partial<Traffic> {
  method: Method;
  status: Status;
  message?: string;
  objective: number;
  /** For `central`, Newton steps. */
  rounds: number;
  /** The quickest of several solves that nothing observed. */
  seconds: number;
  conicResidual: number;
  /** For `aladin-cor`. The time includes corrections that were computed and then dropped. */
  correctedRounds?: number;
  correctionSeconds?: number;
  /** Empty for `central`. */
  history: ObservedRound[];
}

export interface Comparison {
  format: 1;
  name: string;
  /** The central solve that gives x*. Unless it is optimal, no method is run. */
  reference: { status: Status; message?: string; objective: number };
  /** Whether every method that applies was run to its end. */
  complete: boolean;
  buses: number;
  /** With a horizon, whose costs are in $ and whose errors count all periods. */
  periods?: number;
  methods: MethodReport[];
  skipped: { method: Method; reason: string }[];
  warnings: string[];
}
