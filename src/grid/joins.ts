// Closed switches and branches without impedance make their buses one node.
import { listSmall } from "../kernel/columns.js";
import { DisjointSets } from "./disjoint-sets.js";
import type { Branches, Network } from "./network.js";

/** A flow's rounding error is about 1e-16 / |z| per unit, which below this comes near a solve's tolerance. */
const MIN_IMPEDANCE = 1e-9;

export interface Joins {
  nodes: number;
  /** Nodes are numbered in the order of their first buses. */
  nodeOf: Int32Array;
  /** The positions of the branches that join. */
  branches: number[];
}

/** A tie never joins, since its ends have different owners. */
export function isJoin({ row, r, x, tap, shift }: Branches, k: number): boolean {
  return row[k] > 0 && r[k] * r[k] + x[k] * x[k] < MIN_IMPEDANCE * MIN_IMPEDANCE && tap[k] === 1 && shift[k] === 0;
}

/** The positions of the branches with so little impedance that they may be joins. */
export function shortBranches({ r, x }: Branches, start = 0, end = r.length): number[] {
  return listSmall(r.subarray(start, end), x.subarray(start, end), MIN_IMPEDANCE).map((k) => start + k);
}

export function findJoins({ buses, branches }: Pick<Network, "buses" | "branches">): Joins {
  const sets = new DisjointSets(buses.count);
  const joining = shortBranches(branches).filter((k) => isJoin(branches, k));
  for (const k of joining) sets.join(branches.from[k], branches.to[k]);
  const { count, labels } = sets.intoLabels();
  return { nodes: count, nodeOf: labels, branches: joining };
}

/** A spanning forest of the joins, along which each bus's surplus travels. */
export class JoinForest {
  /** The joins that lie on a loop of joins. Kirchhoff's laws leave their flows open. */
  readonly looped = new Set<number>();
  /** Parents before their children. */
  private readonly links: { bus: number; parent: number; branch: number; depth: number }[] = [];

  constructor(
    private readonly branches: Branches,
    joins: number[],
  ) {
    const { from, to } = branches;
    const touching = new Map<number, number[]>();
    for (const k of joins) {
      for (const bus of [from[k], to[k]]) touching.get(bus)?.push(k) ?? touching.set(bus, [k]);
    }
    const linkOf = new Map<number, (typeof this.links)[number]>();
    for (const root of touching.keys()) {
      if (linkOf.has(root)) continue;
      const queue = [{ bus: root, parent: -1, branch: -1, depth: 0 }];
      linkOf.set(root, queue[0]);
      for (const { bus, depth } of queue) {
        for (const branch of touching.get(bus) ?? []) {
          const other = from[branch] + to[branch] - bus;
          if (linkOf.has(other)) continue;
          const link = { bus: other, parent: bus, branch, depth: depth + 1 };
          linkOf.set(other, link);
          queue.push(link);
          this.links.push(link);
        }
      }
    }
    const inForest = new Set(this.links.map(({ branch }) => branch));
    for (const k of joins.filter((branch) => !inForest.has(branch))) {
      this.looped.add(k);
      let [a, b] = [linkOf.get(from[k]), linkOf.get(to[k])];
      while (a && b && a !== b) {
        if (a.depth < b.depth) [a, b] = [b, a];
        this.looped.add(a.branch);
        a = linkOf.get(a.parent);
      }
    }
  }

  /**
   * Adds the power through each join to `flows`, which has P and Q into each branch at its from and at its to end.
   * `surplus` has the P and Q that each bus must pass on, and is used up. One join of each loop carries nothing.
   */
  addFlows(surplus: Float64Array, flows: Float64Array): void {
    for (const { bus, parent, branch } of this.links.toReversed()) {
      const sign = this.branches.from[branch] === bus ? 1 : -1;
      for (let part = 0; part < 2; part++) {
        const power = surplus[2 * bus + part];
        flows[4 * branch + part] += sign * power;
        flows[4 * branch + 2 + part] -= sign * power;
        surplus[2 * parent + part] += power;
      }
    }
  }
}
