// Chance constraints by tightening: measure the margins at an optimum, and solve again from it until they settle.
import { InputError } from "../../errors.js";
import type { Ending, RiskOutcome } from "../../model/assemble-result.js";
import type { Ambiguity } from "../../result.js";
import { factorOf, riskOf } from "./ambiguity.js";
import type { MarginRequest, Verdict } from "./messages.js";

const MAX_PASSES = 25;
/** Margins whose change falls by less than this in a pass may be swinging between two optima, and are damped. */
const CONTRACTION = 0.7;
/** The search for the least risk stops when it knows that to this share, or after so many solves. */
const RISK_RESOLUTION = 0.1;
const MAX_TRIALS = 7;

/** A method bound to a problem, as the passes see it. */
export interface Tightening {
  /** Solves with the present margins, from the last optimum if the last solve found one. Gives the objective too. */
  optimize(): Promise<Ending & { objective: number }>;
  /** At the optimum just found. */
  measure(factor: number): Promise<Verdict & { isUncertain: boolean }>;
  /** To all regions, before whatever they are asked next. */
  tell<Method extends "tighten" | "settle" | "release">(method: Method, request: MarginRequest<Method>): void;
}

export const NO_UNCERTAINTY =
  'there are no forecast errors. Give a region an "uncertainty" in the manifest, or use --load-sigma, --bus-sigma or --error-history.';

const SINGULAR: Ending = {
  status: "numerical-failure",
  message: "The power flow's Jacobian is singular at the optimum, so the effect of forecast errors has no bound there.",
};

/** Leaves the regions at the last iterate, with the margins that their reports are to give. */
export async function solveUnderRisk(
  method: Tightening,
  risk: number,
  ambiguity: Ambiguity = "unimodal",
): Promise<Ending & { risk?: RiskOutcome }> {
  const { objective: plainObjective, ...plain } = await method.optimize();
  if (plain.status !== "optimal") return plain;
  const factor = factorOf(risk, ambiguity);
  const outcome: RiskOutcome = { risk, ambiguity, factor, plainObjective, passes: 0 };
  const end = ({ status, message }: Ending): Ending & { risk: RiskOutcome } => ({ status, message, risk: outcome });
  const solveAt = (trial: number, share = 1): Promise<Ending> => {
    method.tell("tighten", { factor: trial, share });
    outcome.passes++;
    return method.optimize();
  };

  /** Bisects on the factor. `maxFactor` is where margins cross. */
  async function giveUp(maxFactor: number): Promise<Ending> {
    const crosses = maxFactor <= factor;
    const riskAt = (trial: number): number => riskOf(trial, ambiguity);
    const floor = factorOf(0.5, ambiguity);
    let [low, high] = [floor, Math.min(factor, maxFactor)];
    let isAtLow = false;
    for (let trials = 0; trials < MAX_TRIALS && riskAt(low) > (1 + RISK_RESOLUTION) * riskAt(high); trials++) {
      // Crossing margins are often all that is in the way.
      const trial = factorOf(
        trials === 0 && crosses ? Math.min(1.05 * riskAt(high), 0.5) : Math.sqrt(riskAt(low) * riskAt(high)),
        ambiguity,
      );
      const ending = await solveAt(trial);
      if (ending.status === "cancelled" || ending.status === "time-limit") return ending;
      isAtLow = ending.status === "optimal";
      if (isAtLow) low = trial;
      else high = trial;
    }
    if (low > floor) outcome.leastRisk = roundedUp(riskAt(low));
    // What cannot be met is named by the margins that cross, or else by the elastic problem.
    const last = crosses && (isAtLow || low === floor) ? undefined : await solveAt(crosses ? low : factor);
    if (last && !crosses && last.status !== "infeasible") return last.status === "optimal" ? unsettled() : last;
    method.tell("tighten", { factor, share: 1 });
    const cause = crosses ? "the margins of a limit leave no room between them" : "no dispatch keeps all margins";
    const cure = outcome.leastRisk
      ? `About ${outcome.leastRisk} is the least risk that can be met.`
      : "No risk below 0.5 can be met.";
    return { status: "infeasible", message: `At a risk of ${risk}, ${cause}. ${cure}` };
  }

  const unsettled = (): Ending => ({
    status: "iteration-limit",
    message: `The margins have not settled in ${outcome.passes} passes, so the risk may be above ${risk}.`,
  });

  for (let share = 1, before = Infinity; ; ) {
    const { isUncertain, isRegular, change, maxFactor } = await method.measure(factor);
    if (!isUncertain) throw new InputError(`a risk is given, but ${NO_UNCERTAINTY}`);
    if (!isRegular) return end(SINGULAR);
    if (change <= 1) {
      method.tell("settle", { factor });
      return end(plain);
    }
    if (maxFactor <= factor) return end(await giveUp(maxFactor));
    if (outcome.passes >= MAX_PASSES) return end(unsettled());
    if (outcome.passes > 1 && change > CONTRACTION ** share * before) share = Math.max(share / 2, 1 / 8);
    before = change;
    const ending = await solveAt(factor, share);
    if (ending.status === "infeasible") return end(await giveUp(maxFactor));
    if (ending.status !== "optimal") return end(ending);
  }
}

/** To two digits, and still a risk that may be asked for. */
function roundedUp(risk: number): number {
  const unit = 10 ** (Math.floor(Math.log10(risk)) - 1);
  return Math.min(Number((unit * Math.ceil(risk / unit)).toPrecision(2)), 0.499);
}
