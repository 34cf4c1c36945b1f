import { Core } from "./core.js";

export interface WeightedEdges {
  from: Int32Array;
  to: Int32Array;
  weights: Int32Array;
}

/** The part of each unit. `unitOf` groups the vertices that must stay together. See assembly/partition. */
export function partition(edges: WeightedEdges, unitOf: Int32Array, units: number, parts: number): Int32Array {
  const core = Core.acquire();
  try {
    const [from, to, weights, groups] = [edges.from, edges.to, edges.weights, unitOf].map((list) =>
      core.storeInts(list),
    );
    const partOf = core.allocating((kernels) =>
      kernels.partition(
        kernels.graphOfEdges(unitOf.length, edges.from.length, from, to, weights),
        units,
        groups,
        parts,
      ),
    );
    return core.intsAt(partOf, units).slice();
  } finally {
    core.release();
  }
}
