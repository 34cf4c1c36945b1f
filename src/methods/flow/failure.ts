// Says where a power flow fails.
import type { Network } from "../../grid/network.js";
import type { Circuit } from "../../kernel/circuit.js";
import type { Violation } from "../../result.js";
import type { FlowOutcome } from "./flow-solver.js";
import { nameLimit } from "./limits.js";
import { busName, type NodalGrid } from "./nodal-grid.js";

const MAX_BALANCES = 20;
/** Balances that miss by less than this share of the worst are not listed. */
const MIN_SHARE = 0.01;

export function describeFailure(
  circuit: Circuit,
  { network, nodeOf }: NodalGrid,
  { ending, steps, stopped }: FlowOutcome,
): { message: string; violations: Violation[] } {
  const [mismatch, voltage] = [circuit.view("mismatch").map(Math.abs), circuit.view("voltage")];
  const worst = mismatch.reduce((greatest, value) => Math.max(greatest, value || 0), 0);
  const violations = Array.from(mismatch.keys())
    .filter((at) => !(mismatch[at] < MIN_SHARE * worst))
    .sort((a, b) => mismatch[b] - mismatch[a])
    .slice(0, MAX_BALANCES)
    .map((at) => ({
      ...nameLimit(network, "bus", nodeOf.indexOf(at >> 1), at & 1 ? "reactive-balance" : "active-balance"),
      amount: network.baseMVA * mismatch[at],
    }));
  const place = (node: number): string => busName(network, nodeOf.indexOf(node));
  const greatestAt = (size: (node: number) => number): number => {
    let best = 0;
    for (let node = 1; node < circuit.nodes; node++) if (size(node) > size(best)) best = node;
    return best;
  };
  const [{ amount, limit }] = violations;
  const unmet = `${amount.toPrecision(4)} ${limit === "active-balance" ? "MW" : "MVAr"}`;
  const where = `The worst mismatch is ${unmet} at ${place(greatestAt((node) => Math.max(mismatch[2 * node], mismatch[2 * node + 1])))}.`;
  if (ending === "step-limit") {
    return { message: `Newton's method has not converged in ${steps} steps. ${where}`, violations };
  }
  if (ending === "singular") {
    const cause = "no source sets some voltage, or branches cancel each other";
    return { message: `The Jacobian is singular: ${cause}. ${where}`, violations };
  }
  // Near a fold the step lies along the Jacobian's null vector, which is greatest where the grid gives way.
  const { direction } = circuit;
  const moving = circuit.view("moving");
  const weakest = greatestAt((node) => Math.abs(direction[2 * node + 1]) * moving[2 * node + 1]);
  const collapse =
    moving[2 * weakest + 1] === 1
      ? `the voltage gives way around ${place(weakest)}, at ${voltage[2 * weakest + 1].toFixed(3)} p.u.`
      : "the branches cannot carry the power.";
  const cause =
    stopped.length > 0
      ? `There is a solution without reactive limits, but none was found with ${stopped.length} sources at theirs`
      : "No solution was found for these loads and set points";
  return { message: `${cause}: ${collapse} ${where}`, violations };
}

/** A dispatch that misses its load by this share leaves a lone slack more than its branches are likely to carry. */
const LARGE_IMBALANCE = 0.05;

/** A further sentence for a failure, where the dispatch as given may be its cause. */
export function describeImbalance({ buses, baseMVA }: Network, sources: { p: number }[]): string {
  const load = buses.pd.reduce((sum, p) => sum + p, 0);
  const given = sources.reduce((sum, { p }) => sum + p, 0);
  if (Math.abs(given - load) <= LARGE_IMBALANCE * Math.abs(load)) return "";
  const [dispatched, drawn] = [given, load].map((p) => Number((baseMVA * p).toPrecision(4)));
  return ` The generators are set to ${dispatched} MW for a load of ${drawn} MW, and the slack alone must make that up; try --shared-slack.`;
}
