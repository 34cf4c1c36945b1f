// Recursive bisection can leave itself a piece with no even connected cut. So the most uneven part is merged with its
// most different neighbour, and the two are cut afresh.
import { allocateInts, arenaMark, arenaRelease } from "../arena";
import { Ints } from "../arrays";
import { bisect } from "./bisect";
import { groupWeights, subgraph, WeightedGraph } from "./graph";

/** A part within this share of the mean weight is left alone. */
const TOLERATED_MISS = 0.15;
/** Each attempt passes over the whole graph, so their number is bounded. */
const MAX_ATTEMPTS = 32;

/** The heaviest neighbouring part if `direction` is 1, the lightest if it is −1; or the part itself if none would help. */
function mostDifferentNeighbour(graph: WeightedGraph, labels: Ints, weights: Ints, part: i32, direction: i32): i32 {
  let best = part;
  for (let v = 0; v < graph.size; v++) {
    for (let e = graph.start[v]; labels[v] === part && e < graph.start[v + 1]; e++) {
      const other = labels[graph.neighbour[e]];
      if (direction * (weights[other] - weights[best]) > 0) best = other;
    }
  }
  return best;
}

export function rebalance(graph: WeightedGraph, parts: i32, labels: Ints): void {
  const mean = <f64>graph.totalWeight / <f64>parts;
  const isStuck = allocateInts(parts);
  const mark = arenaMark();
  for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
    arenaRelease(mark);
    const weights = groupWeights(graph, parts, labels);
    let uneven = -1;
    let worst = max(1, TOLERATED_MISS * mean);
    for (let part = 0; part < parts; part++) {
      if (isStuck[part] || abs(<f64>weights[part] - mean) <= worst) continue;
      uneven = part;
      worst = abs(<f64>weights[part] - mean);
    }
    if (uneven < 0) return;

    isStuck[uneven] = 1;
    const partner = mostDifferentNeighbour(graph, labels, weights, uneven, <f64>weights[uneven] < mean ? 1 : -1);
    if (partner === uneven) continue;
    const pair = subgraph(graph, labels, uneven, partner);
    const side = bisect(pair, 0.5 * <f64>pair.totalWeight);
    const halves = groupWeights(pair, 2, side);
    if (abs(halves[0] - halves[1]) >= abs(weights[uneven] - weights[partner])) continue;
    for (let v = 0; v < pair.size; v++) labels[pair.original[v]] = side[v] === 0 ? uneven : partner;
    isStuck[uneven] = 0;
  }
}
