import type { Network, Tie } from "../grid/network.js";
import type { Margins } from "./margins.js";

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
  /** For each period, in a solve under forecast errors. They apply to each subproblem that is made of it. */
  margins: Margins[] | undefined;
  private copies = 0;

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

  /** Of one of the network's branches or, after those, of the ties. */
  branch(k: number): Pick<Branch, "row" | "from" | "to" | "rate"> {
    const { count, row, from, to, rate } = this.network.branches;
    return k < count ? { row: row[k], from: from[k], to: to[k], rate: rate[k] } : this.ties[k - count];
  }

  /** Both ends of every branch. */
  edgeEnds(): Int32Array {
    const { count, from, to } = this.network.branches;
    const ends = new Int32Array(2 * this.branchCount);
    for (let k = 0; k < count; k++) {
      ends[2 * k] = from[k];
      ends[2 * k + 1] = to[k];
    }
    for (const [k, tie] of this.ties.entries()) ends.set([tie.from, tie.to], 2 * (count + k));
    return ends;
  }
}
