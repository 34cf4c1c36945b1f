// An island's imbalance is the first unknown of a node of its own, whose equation keeps one bus's angle as it is.
import { InputError } from "../../errors.js";
import { ACTIVE, REACTIVE, type Share } from "../../kernel/circuit.js";

/** An island, or one region's part of it, in one period. */
export interface IslandResponse {
  /** The sum of Pmax − Pmin over the generators that share its imbalance, per unit. */
  range: number;
  holdsVoltage: boolean;
  isUncertain: boolean;
}

/**
 * This multiple of the angle's equation is added to the bus's balance. That leaves every solution as it is, and gives
 * the island's last bus a pivot of the usual size.
 */
const GROUND = 1e3;

/** The entries of the Jacobian that make an island's equations regular. `place` names it for a message. */
export function grounding(bus: number, imbalance: number, island: IslandResponse, place: () => string): Share[] {
  const { range, holdsVoltage, isUncertain } = island;
  if (isUncertain && !(range > 0 && holdsVoltage)) {
    const [duty, limits] = range > 0 ? ["hold a voltage", "Qmax above Qmin"] : ["answer them", "Pmax above Pmin"];
    throw new InputError(
      `the island of ${place()} has forecast errors, but nothing to ${duty}. ` +
        `That takes a generator with ${limits} in a transmission region.`,
    );
  }
  const entry = (unknown: number, equation: number, value: number): Share => {
    return { held: unknown, balance: equation, weight: 0, slope: -value };
  };
  return [
    entry(2 * bus + ACTIVE, 2 * bus + ACTIVE, GROUND),
    entry(2 * bus + ACTIVE, 2 * imbalance + ACTIVE, 1),
    entry(2 * imbalance + REACTIVE, 2 * imbalance + REACTIVE, 1),
    // Nothing moves in an island without errors, whether or not anything could answer them.
    entry(2 * imbalance + ACTIVE, 2 * imbalance + ACTIVE, range > 0 ? 0 : 1),
    entry(2 * bus + REACTIVE, 2 * bus + REACTIVE, holdsVoltage ? 0 : GROUND),
  ];
}
