import type { Network, Tie } from "../grid/network.js";

/** A branch whose ends are positions among a local grid's buses. */
export interface Branch extends Omit<Tie, "from" | "to"> {
  from: number;
  to: number;
}

/** A network with its ties. The ties' far ends are copies of other regions' buses, numbered after its own. */
export class LocalGrid {
  readonly ownBuses: number;
  readonly ties: Branch[] = [];
  /** The copy at the far end of the tie that feeds this region, or -1. It has balances; other copies have none. */
  root = -1;
  private copies = 0;
  private readonly scratch: Branch = {
    row: 0,
    from: 0,
    to: 0,
    r: 0.5,
    x: 0.5,
    b: 0.5,
    tap: 0.5,
    shift: 0.5,
    rate: 0.5,
    angleMin: 0.5,
    angleMax: 0.5,
  };

  constructor(public network: Network) {
    this.ownBuses = network.buses.count;
  }

  get busCount(): number {
    return this.ownBuses + this.copies;
  }

  get branchCount(): number {
    return this.network.branches.count + this.ties.length;
  }

  addCopy(): number {
    return this.ownBuses + this.copies++;
  }

  /** Whether this region holds the bus's balances, and with them the ratings at that end of its branches. */
  balances(bus: number): boolean {
    return bus < this.ownBuses || bus === this.root;
  }

  /** The network's branches, then the ties. The object is reused by the next call. */
  branch(k: number): Branch {
    const { branches } = this.network;
    const branch = this.scratch;
    if (k >= branches.count) return Object.assign(branch, this.ties[k - branches.count]);
    branch.row = branches.row[k];
    branch.from = branches.from[k];
    branch.to = branches.to[k];
    branch.r = branches.r[k];
    branch.x = branches.x[k];
    branch.b = branches.b[k];
    branch.tap = branches.tap[k];
    branch.shift = branches.shift[k];
    branch.rate = branches.rate[k];
    branch.angleMin = branches.angleMin[k];
    branch.angleMax = branches.angleMax[k];
    return branch;
  }

  /** Both ends of every branch, then of every DC line. */
  edgeEnds(): number[] {
    const { branches, dclines } = this.network;
    const ends: number[] = [];
    for (let k = 0; k < branches.count; k++) ends.push(branches.from[k], branches.to[k]);
    for (const { from, to } of this.ties) ends.push(from, to);
    for (const { from, to } of dclines) ends.push(from, to);
    return ends;
  }
}
