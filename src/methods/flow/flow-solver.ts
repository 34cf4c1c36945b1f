import { ACTIVE, Circuit, REACTIVE } from "../../kernel/circuit.js";
import type { Core } from "../../kernel/core.js";
import { type NewtonOutcome, solveByNewton } from "./newton.js";
import { addLoads, type NodalGrid } from "./nodal-grid.js";
import type { SetPoints, Source } from "./set-points.js";
import type { Slack } from "./slacks.js";
import { VoltageControl } from "./voltage-control.js";

export interface FlowSettings {
  tolerance: number;
  /** For each start, and after each switch at reactive limits. */
  maxSteps: number;
  reactiveLimits: boolean;
  /** Whether the stored voltages are tried first. */
  startStored: boolean;
}

export interface FlowOutcome extends NewtonOutcome {
  /** The sources that a reactive limit keeps from holding their voltage. */
  stopped: { source: Source; side: number }[];
}

/** Per unit. Reactive limits are first looked at from this mismatch down, which saves a step for each switch. */
const SWITCHING_TOLERANCE = 1e-4;
/** Per unit. A solution this far below a stored voltage is compared with that from a flat start. */
const SUSPECT_SAG = 0.2;

/** One power flow. It leaves the voltages in its circuit, and the outputs in the sources. */
export class FlowSolver {
  readonly circuit: Circuit;
  private readonly control: VoltageControl;
  private steps = 0;

  constructor(
    core: Core,
    private readonly grid: NodalGrid,
    private readonly points: SetPoints,
    private readonly slacks: Slack[],
  ) {
    const { nodeOf, nodes, lines } = grid;
    const nodeOfGenerator = (k: number): number => nodeOf[points.sources[k].bus];
    const alone = slacks.filter(({ takers }) => takers.length === 1);
    this.control = new VoltageControl(
      grid,
      points,
      new Set(alone.map(({ takers }) => nodeOfGenerator(takers[0].generator))),
    );
    const shares = slacks.flatMap(({ bus, takers }) =>
      takers.map(({ generator, weight }) => ({
        held: 2 * nodeOf[bus] + ACTIVE,
        balance: 2 * nodeOfGenerator(generator) + ACTIVE,
        weight,
      })),
    );
    // Only the rest of its island gives a slack its pivot, if it is taken elsewhere.
    const last = new Set(shares.filter(({ held, balance }) => held !== balance).map(({ held }) => held >> 1));
    this.circuit = new Circuit(core, { nodes, lines, shares: [...this.control.shares, ...shares], last: [...last] });
  }

  solve(settings: FlowSettings): FlowOutcome {
    let ending = this.solveFromBestStart(settings);
    // What a converter takes up changes the power at its far end, in an island that generators balance.
    if (this.shareImbalances() && ending === "converged") {
      ending = this.solveFromBestStart(settings);
      this.shareImbalances();
    }
    return { ending, steps: this.steps, stopped: this.control.settle(this.circuit) };
  }

  /** Stored voltages that are no solution, such as those that miss a phase shift, may lead to one of low voltage. */
  private solveFromBestStart(settings: FlowSettings): FlowOutcome["ending"] {
    if (!settings.startStored) return this.solveFrom(false, settings);
    if (this.solveFrom(true, settings) !== "converged") return this.solveFrom(false, settings);
    const sag = this.sagBelowStored();
    if (sag < SUSPECT_SAG) return "converged";
    const isBetter =
      this.solveFrom(false, settings) === "converged" && this.sagBelowStored() < sag + SWITCHING_TOLERANCE;
    return isBetter ? "converged" : this.solveFrom(true, settings);
  }

  private sagBelowStored(): number {
    const [stored, voltage] = [this.points.voltage, this.circuit.view("voltage")];
    return this.grid.nodeOf.reduce((most, node, bus) => Math.max(most, stored[2 * bus + 1] - voltage[2 * node + 1]), 0);
  }

  /** It returns whether that changed the power at another bus too. */
  private shareImbalances(): boolean {
    const freed = this.circuit.view("freed");
    let reachesFar = false;
    for (const { bus, takers } of this.slacks) {
      const imbalance = freed[2 * this.grid.nodeOf[bus] + ACTIVE];
      for (const { generator, weight } of takers) {
        const source = this.points.sources[generator];
        source.p += weight * imbalance;
        if (source.farEnd === undefined) continue;
        source.farEnd.source.p += source.farEnd.gain * weight * imbalance;
        reachesFar = true;
      }
    }
    return reachesFar;
  }

  private solveFrom(stored: boolean, { tolerance, maxSteps, reactiveLimits }: FlowSettings): FlowOutcome["ending"] {
    const { circuit, control } = this;
    this.start(stored);
    const rough = reactiveLimits ? Math.max(tolerance, SWITCHING_TOLERANCE) : tolerance;
    for (let target = rough; ; ) {
      const { ending, steps } = solveByNewton(circuit, target, maxSteps);
      this.steps += steps;
      if (ending !== "converged") return ending;
      if (reactiveLimits && control.switchAtLimits(circuit) > 0) target = rough;
      else if (target === tolerance) return ending;
      else target = tolerance;
    }
  }

  private start(stored: boolean): void {
    const { circuit, grid, points, slacks } = this;
    const { nodeOf, islandOf } = grid;
    for (const name of ["demand", "current", "shunt", "freed"] as const) circuit.view(name).fill(0);
    addLoads(circuit, grid);
    const [voltage, moving, demand] = [circuit.view("voltage"), circuit.view("moving"), circuit.view("demand")];
    for (const { bus, p, q, holds } of points.sources) {
      demand[2 * nodeOf[bus] + ACTIVE] -= p;
      if (holds < 0) demand[2 * nodeOf[bus] + REACTIVE] -= q;
    }
    for (let bus = 0; bus < nodeOf.length; bus++) {
      voltage[2 * nodeOf[bus] + ACTIVE] = stored ? points.voltage[2 * bus] : 0;
      voltage[2 * nodeOf[bus] + REACTIVE] = stored ? points.voltage[2 * bus + 1] : 1;
    }
    for (const { bus } of slacks) {
      voltage[2 * nodeOf[bus] + ACTIVE] = points.voltage[2 * bus];
      moving[2 * nodeOf[bus] + ACTIVE] = 0;
    }
    this.control.reset(circuit);
    if (!stored) circuit.startLinearly(expectedLosses(circuit, islandOf, grid.islands));
  }
}

/**
 * A dispatch exceeds its load by its losses. A lossless model would drive all of them through the slack's branches,
 * so the excess is drawn at the loads, in proportion to them.
 */
function expectedLosses(circuit: Circuit, islandOf: Int32Array, islands: number): Float64Array {
  const [demand, current, shunt] = [circuit.view("demand"), circuit.view("current"), circuit.view("shunt")];
  const [excess, load] = [new Float64Array(islands), new Float64Array(islands)];
  const losses = new Float64Array(circuit.nodes);
  for (let node = 0; node < losses.length; node++) {
    const drawn = demand[2 * node] + current[2 * node] + shunt[2 * node];
    losses[node] = Math.max(drawn, 0);
    excess[islandOf[node]] -= drawn;
    load[islandOf[node]] += losses[node];
  }
  for (let node = 0; node < losses.length; node++) {
    if (losses[node] > 0) losses[node] *= Math.max(excess[islandOf[node]], 0) / load[islandOf[node]];
  }
  return losses;
}
