import type { Islands } from "../grid/islands.js";
import type { Network } from "../grid/network.js";
import type { FormulationOptions } from "../model/formulation.js";
import { LocalGrid } from "../model/local-grid.js";
import { centralBuses, type Topology, type TopologyCache } from "../model/topology.js";
import { Boundary, type Terminal } from "./boundary.js";
import type { Plan } from "./region.js";

/** A region's network with its ties attached as the plan says, and the analysis of the result. */
export class Attachment {
  readonly grid: LocalGrid;
  readonly boundary: Boundary;
  readonly topology: Topology;
  private readonly anchors: number[];
  private readonly busOfTerminal = new Map<Terminal, number>();

  /** `tieBuses` has the position of each tie's own end. */
  constructor(
    network: Network,
    islands: Islands,
    private readonly plan: Plan,
    readonly tieBuses: number[],
    topologies: TopologyCache,
  ) {
    const grid = new LocalGrid(network);
    const boundary = new Boundary(plan.ties);
    const { busOfTerminal } = this;
    const heldByTies = new Set<number>();
    plan.ties.forEach(({ tie, end, role }, k) => {
      const { own, far } = boundary.places[k];
      const bus = tieBuses[k];
      if (own) busOfTerminal.set(own, bus);
      if (!far) return;
      const copy = busOfTerminal.get(far) ?? grid.addCopy();
      busOfTerminal.set(far, copy);
      if (role === "feed") grid.root = copy;
      const { row, r, x, b, tap, shift, rate, angleMin, angleMax } = tie;
      const [from, to] = end === "from" ? [bus, copy] : [copy, bus];
      grid.ties.push({ row, from, to, r, x, b, tap, shift, rate, angleMin, angleMax });
      heldByTies.add(islands.ofBus[bus]);
    });
    this.grid = grid;
    this.boundary = boundary;
    const ports = plan.ties.filter(({ role }) => role === "port").length;
    const terminals = boundary.terminals.map((terminal) => busOfTerminal.get(terminal) ?? -1);
    this.topology = topologies.analyze(grid, plan.model, terminals, ports);
    const allHeld = heldByTies.size === islands.count;
    this.anchors = allHeld ? [] : centralBuses(islands, this.topology).filter((_, island) => !heldByTies.has(island));
  }

  formulationOptions(): FormulationOptions {
    const shared = this.boundary.shared.map(({ quantity, terminal }) => ({
      quantity,
      bus: this.busOfTerminal.get(terminal) ?? -1,
    }));
    const { costScale, currentLimits } = this.plan;
    return { costScale, currentLimits, relaxed: true, elastic: false, anchors: this.anchors, shared };
  }
}
