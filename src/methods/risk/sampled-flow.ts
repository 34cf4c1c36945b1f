import { InputError } from "../../errors.js";
import { findIslands } from "../../grid/islands.js";
import type { Network } from "../../grid/network.js";
import { DEGREES_PER_RADIAN } from "../../grid/tables/columns.js";
import { ACTIVE, REACTIVE } from "../../kernel/circuit.js";
import type { FlowResult, Flows } from "../../result.js";
import { solveByNewton } from "../flow/newton.js";
import { type GridState, stateOf } from "../flow/state.js";
import type { PeriodResponse, Response } from "./response.js";

const TOLERANCE = 1e-8;
const MAX_STEPS = 30;
/** The dispatch's own Jacobian serves as long as each step leaves at most this share of the mismatch. */
const CONTRACTION = 0.5;

interface Output {
  bus: number;
  p: number;
  q: number;
}

/** A result's period in the order of a network, per unit. */
interface Dispatch {
  vm: Float64Array;
  va: Float64Array;
  outputs: Output[];
  /** NaN where the result gives none. */
  shares: Float64Array;
  flowsOf(branch: number): Flows;
}

export function readDispatch(
  network: Network,
  tables: Pick<FlowResult, "buses" | "generators" | "branches" | "ties">,
): Dispatch {
  const { buses, generators, branches, regionNames, baseMVA } = network;
  // The parts of a split case have names of their own, and its numbers.
  const keyOf = (region: string, id: number): string => (regionNames.length > 1 ? `${id} of ${region}` : `${id}`);
  const finder = <Row extends { region: string }>(noun: string, rows: Row[], id: (row: Row) => number) => {
    const byKey = new Map(rows.map((row) => [keyOf(row.region, id(row)), row]));
    return (bus: number, number: number): Row => {
      const key = keyOf(regionNames[buses.region[bus]], number);
      const row = byKey.get(key);
      if (!row) throw new InputError(`the result has no ${noun} ${key}. Give the problem that was solved.`);
      return row;
    };
  };
  const [findBus, findGenerator] = [
    finder("bus", tables.buses, ({ bus }) => bus),
    finder("generator", tables.generators, ({ row }) => row),
  ];
  const findBranch = finder("branch", tables.branches, ({ row }) => row);
  const atBuses = Array.from(buses.number, (number, bus) => findBus(bus, number));
  const atGenerators = Array.from(generators.bus, (bus, k) => findGenerator(bus, generators.row[k]));
  return {
    vm: Float64Array.from(atBuses, ({ vm }) => vm),
    va: Float64Array.from(atBuses, ({ va }) => va / DEGREES_PER_RADIAN),
    outputs: atGenerators.map(({ p, q }, k) => ({ bus: generators.bus[k], p: p / baseMVA, q: q / baseMVA })),
    shares: Float64Array.from(atGenerators, ({ participation }) => participation ?? Number.NaN),
    flowsOf: (k) =>
      branches.row[k] < 0 ? tables.ties[-branches.row[k] - 1] : findBranch(branches.from[k], branches.row[k]),
  };
}

/** The power flows around one period's dispatch. */
export class SampledFlow {
  /** The generators', after the last solve. */
  readonly outputs: Output[];
  private readonly period: PeriodResponse;
  private readonly islandOf: Int32Array;
  private readonly voltage: Float64Array;
  private readonly demand: Float64Array;
  /** What the joins carry at the dispatch beyond what its generators explain. */
  private readonly joinFlows: Float64Array;

  constructor(
    private readonly response: Response,
    private readonly snapshot: Network,
    private readonly dispatch: Dispatch,
  ) {
    this.period = response.at(snapshot, dispatch.vm, dispatch.va, dispatch.shares);
    const { circuit } = this.period;
    const mismatch = circuit.view("mismatch");
    this.voltage = circuit.view("voltage").slice();
    this.demand = circuit.view("demand").map((drawn, at) => drawn - mismatch[at]);
    this.outputs = dispatch.outputs.map((output) => ({ ...output }));
    this.islandOf = findIslands(snapshot).ofBus;
    this.joinFlows = stateOf(circuit, { ...response.nodal, network: snapshot }, this.outputs).flows;
    for (const k of response.nodal.branches) {
      const { pFrom, qFrom, pTo, qTo } = dispatch.flowsOf(k);
      [pFrom, qFrom, pTo, qTo].forEach((flow, part) => {
        this.joinFlows[4 * k + part] = flow / snapshot.baseMVA - this.joinFlows[4 * k + part];
      });
    }
    this.factorAtDispatch();
  }

  /** With these further injections at the buses. Nothing where no solution is found. */
  solve(errors: Float64Array): GridState | undefined {
    const { circuit } = this.period;
    this.start(errors);
    for (let before = Infinity, worst = circuit.evaluate(); worst < CONTRACTION * before; worst = circuit.evaluate()) {
      if (worst <= TOLERANCE) return this.state(errors);
      before = worst;
      circuit.findStep();
      circuit.takeStep(1);
    }
    this.start(errors);
    const { ending } = solveByNewton(circuit, TOLERANCE, MAX_STEPS);
    const state = ending === "converged" ? this.state(errors) : undefined;
    this.factorAtDispatch();
    return state;
  }

  private start(errors?: Float64Array): void {
    const { circuit } = this.period;
    const demand = circuit.view("demand");
    circuit.view("voltage").set(this.voltage);
    circuit.view("freed").fill(0);
    demand.set(this.demand);
    for (let bus = 0; errors && bus < errors.length; bus++)
      demand[2 * this.response.nodeOf[bus] + ACTIVE] -= errors[bus];
  }

  private factorAtDispatch(): void {
    const { circuit } = this.period;
    this.start();
    circuit.evaluate();
    circuit.assembleJacobian();
    circuit.matrix.factor();
  }

  private state(errors: Float64Array): GridState {
    const { response, outputs, snapshot } = this;
    const { circuit, weights } = this.period;
    const freed = circuit.view("freed");
    this.dispatch.outputs.forEach(({ bus, p, q }, k) => {
      const change = weights[k] * freed[2 * response.imbalanceOf(this.islandOf[bus]) + ACTIVE];
      const held = response.reactiveShares[k] * freed[2 * response.nodeOf[bus] + REACTIVE];
      outputs[k].p = p + change;
      outputs[k].q = q + held + change * (snapshot.generators.qPerP[k] || 0);
    });
    const joins = response.nodal.branches;
    const sources = joins.length > 0 ? outputs.concat(Array.from(errors, (p, bus) => ({ bus, p, q: 0 }))) : [];
    const state = stateOf(circuit, { ...response.nodal, network: snapshot }, sources);
    for (const k of joins) for (let at = 4 * k; at < 4 * k + 4; at++) state.flows[at] += this.joinFlows[at];
    return state;
  }
}
