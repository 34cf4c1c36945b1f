// The voltages that sources hold, and the reactive limits that make them let go.
import { enumerate } from "../../grid/messages.js";
import { type Circuit, REACTIVE, type Share } from "../../kernel/circuit.js";
import { type NodalGrid, rangeOf } from "./nodal-grid.js";
import type { SetPoints, Source } from "./set-points.js";

/** The sources at one node that hold a voltage. */
interface Plant {
  node: number;
  sources: Source[];
  qmin: number;
  qmax: number;
  weight: number;
  /** −1 at its least Q, 1 at its greatest, 0 between them. */
  side: number;
  releases: number;
}

/** The plants that hold one node. Each gives its weight times the injection that this frees. */
interface Group {
  node: number;
  vm: number;
  plants: Plant[];
  /** Of its plants' shares. The guard of a remote group follows them. */
  firstShare: number;
  isRemote: boolean;
}

/**
 * A node that is held from elsewhere has no pivot for the freed injection. The Jacobian alone gives it this one,
 * which leaves the solution as it is, and costs a step as many digits as it takes from the rate of convergence.
 */
const PIVOT_GUARD = 1e-8;
/** Per unit: a limit or a set point is passed when it is by more than this. */
const SLACK = 1e-7;
/** A plant that has returned from a limit so often stays at the next, so that the switching ends. */
const MAX_RELEASES = 3;

export class VoltageControl {
  /** They must be the circuit's first. */
  readonly shares: Share[] = [];
  private readonly groups: Group[];

  /** The plants at the `unlimited` nodes hold their voltage whatever it takes. */
  constructor(grid: NodalGrid, points: SetPoints, unlimited: Set<number>) {
    this.groups = formGroups(grid, points, unlimited);
    for (const group of this.groups) {
      const held = 2 * group.node + REACTIVE;
      const total = group.plants.reduce((sum, { weight }) => sum + weight, 0);
      group.firstShare = this.shares.length;
      for (const plant of group.plants) {
        plant.weight /= total;
        this.shares.push({ held, balance: 2 * plant.node + REACTIVE, weight: plant.weight });
      }
      if (group.isRemote) this.shares.push({ held, balance: held, weight: 0 });
    }
  }

  /** Makes every plant hold its voltage. The circuit's demand must include no plant's Q. */
  reset(circuit: Circuit): void {
    const [voltage, moving] = [circuit.view("voltage"), circuit.view("moving")];
    for (const group of this.groups) {
      for (const plant of group.plants) plant.side = plant.releases = 0;
      this.update(circuit, group, voltage, moving);
    }
  }

  /** Stops the plants that are past a limit there, and releases those that need theirs no more. Returns how many. */
  switchAtLimits(circuit: Circuit): number {
    const [voltage, moving, freed, demand] = (["voltage", "moving", "freed", "demand"] as const).map((name) =>
      circuit.view(name),
    );
    let switched = 0;
    for (const group of this.groups) {
      const at = 2 * group.node + REACTIVE;
      const before = switched;
      for (const plant of group.plants) {
        const side = nextSide(plant, moving[at] === 0, freed[at], voltage[at] - group.vm);
        if (side === plant.side) continue;
        demand[2 * plant.node + REACTIVE] += limitOf(plant);
        if (side === 0) plant.releases++;
        if (side === 0 && moving[at] === 1) freed[at] = limitOf(plant) / plant.weight;
        plant.side = side;
        demand[2 * plant.node + REACTIVE] -= limitOf(plant);
        switched++;
      }
      if (switched > before) this.update(circuit, group, voltage, moving);
    }
    return switched;
  }

  /** Sets the `q` of the sources that hold voltages, and returns those that a limit stops. */
  settle(circuit: Circuit): { source: Source; side: number }[] {
    const freed = circuit.view("freed");
    const stopped = [];
    for (const { node, plants } of this.groups) {
      for (const plant of plants) {
        divide(plant.side === 0 ? plant.weight * freed[2 * node + REACTIVE] : limitOf(plant), plant.sources);
        if (plant.side !== 0) for (const source of plant.sources) stopped.push({ source, side: plant.side });
      }
    }
    return stopped;
  }

  private update(circuit: Circuit, group: Group, voltage: Float64Array, moving: Float64Array): void {
    const { node, plants, firstShare } = group;
    const holds = plants.some(({ side }) => side === 0);
    moving[2 * node + REACTIVE] = holds ? 0 : 1;
    if (holds) voltage[2 * node + REACTIVE] = group.vm;
    for (let k = 0; k < plants.length; k++)
      circuit.setShare(firstShare + k, plants[k].side === 0 ? plants[k].weight : 0);
    if (group.isRemote) circuit.setShare(firstShare + plants.length, 0, holds ? PIVOT_GUARD : 0);
  }
}

function limitOf({ side, qmin, qmax }: Plant): number {
  return side === 0 ? 0 : side > 0 ? qmax : qmin;
}

/** `excess` is the held node's magnitude less its set point. */
function nextSide(plant: Plant, isHeld: boolean, freed: number, excess: number): number {
  const { side, qmin, qmax } = plant;
  const wanted = plant.weight * freed;
  if (side === 0) return wanted > qmax + SLACK ? 1 : wanted < qmin - SLACK ? -1 : 0;
  if (plant.releases >= MAX_RELEASES || qmin === qmax) return side;
  return side * (isHeld ? limitOf(plant) - wanted : excess) > SLACK ? 0 : side;
}

/** Puts the sources at the same share of their ranges, so that they reach their limits together. */
function divide(q: number, sources: Source[]): void {
  const middles = sources.map(({ qmin, qmax }) =>
    Number.isFinite(qmin + qmax) ? (qmin + qmax) / 2 : Math.min(Math.max(0, qmin), qmax),
  );
  const rest = middles.reduce((left, middle) => left - middle, q);
  const rooms = sources.map(({ qmin, qmax }, k) => (rest > 0 ? rangeOf(middles[k], qmax) : rangeOf(qmin, middles[k])));
  const total = rooms.reduce((sum, room) => sum + room, 0);
  for (let k = 0; k < sources.length; k++) {
    sources[k].q = middles[k] + rest * (total > 0 ? rooms[k] / total : 1 / sources.length);
  }
}

function formGroups({ network, nodeOf, islandOf }: NodalGrid, points: SetPoints, unlimited: Set<number>): Group[] {
  const groups = new Map<number, Group>();
  const plants = new Map<number, { plant: Plant; group: Group }>();
  const disputed = new Set<number>();
  for (const source of points.sources) {
    if (source.holds < 0) continue;
    const node = nodeOf[source.bus];
    const reaches = islandOf[nodeOf[source.holds]] === islandOf[node];
    const held = reaches ? nodeOf[source.holds] : node;
    let known = plants.get(node);
    if (!known) {
      const group = groups.get(held) ?? { node: held, vm: source.vm, plants: [], firstShare: 0, isRemote: false };
      known = { group, plant: { node, sources: [], qmin: 0, qmax: 0, weight: source.share, side: 0, releases: 0 } };
      group.plants.push(known.plant);
      group.isRemote ||= held !== node;
      groups.set(held, group);
      plants.set(node, known);
    }
    const { plant, group } = known;
    if (!reaches || group.node !== held || Math.abs(group.vm - source.vm) > SLACK) {
      disputed.add(network.buses.number[source.bus]);
    }
    plant.sources.push(source);
    plant.qmin += unlimited.has(node) ? -Infinity : source.qmin;
    plant.qmax += unlimited.has(node) ? Infinity : source.qmax;
  }
  if (disputed.size > 0) {
    points.warnings.push(
      `a voltage set point at ${enumerate("bus", "buses", [...disputed])} contradicts an earlier generator's, which ` +
        "holds, or is for a bus of another island, in which case the generator holds its own",
    );
  }
  return [...groups.values()];
}
