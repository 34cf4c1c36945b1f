// Parts of about equal weight with a light cut, by multilevel recursive bisection.
import { allocateInts, arenaMark, arenaRelease } from "../arena";
import { Ints } from "../arrays";
import { bisect } from "./bisect";
import { contract, filledInts, groupWeights, labelPieces, subgraph, WeightedGraph } from "./graph";
import { restartRandom } from "./random";
import { rebalance } from "./rebalance";

/** One part for each piece, and each further part to the piece whose parts would otherwise be heaviest. */
function apportion(graph: WeightedGraph, pieces: i32, pieceOf: Ints, parts: i32): Ints {
  const weights = groupWeights(graph, pieces, pieceOf);
  const sizes = allocateInts(pieces);
  const shares = filledInts(pieces, 1);
  for (let v = 0; v < graph.size; v++) sizes[pieceOf[v]] += 1;
  for (let given = pieces; given < parts; given++) {
    let neediest = 0;
    let heaviest = 0.0;
    for (let k = 0; k < pieces; k++) {
      const weight = shares[k] < sizes[k] ? <f64>weights[k] / <f64>shares[k] : 0;
      if (weight > heaviest) neediest = k;
      heaviest = max(heaviest, weight);
    }
    shares[neediest] += 1;
  }
  return shares;
}

/** Numbers the parts from `first` on. The shares follow the pieces' real weights: a radial grid often has no even cut. */
function divide(graph: WeightedGraph, pieces: i32, pieceOf: Ints, first: i32, parts: i32, partOf: Ints): void {
  const shares = apportion(graph, pieces, pieceOf, parts);
  const mark = arenaMark();
  for (let k = 0, next = first; k < pieces; next += shares[k++]) {
    const count = shares[k];
    if (count === 1) {
      for (let v = 0; v < graph.size; v++) if (pieceOf[v] === k) partOf[graph.original[v]] = next;
      continue;
    }
    const piece = subgraph(graph, pieceOf, k, k);
    divide(piece, 2, bisect(piece, (<f64>piece.totalWeight * <f64>(count >> 1)) / <f64>count), next, count, partOf);
    arenaRelease(mark);
  }
}

/** Turns each weight into its bin: from the heaviest down, each goes into the lightest bin. */
function packLightestFirst(count: i32, weights: Ints, bins: i32): Ints {
  const binOf = allocateInts(count);
  const load = allocateInts(bins);
  for (let weight = i32.MAX_VALUE; weight > 0; ) {
    let next = 0;
    for (let item = 0; item < count; item++) {
      if (weights[item] < weight) next = max(next, weights[item]);
      if (weights[item] !== weight) continue;
      for (let bin = 1; bin < bins; bin++) if (load[bin] < load[binOf[item]]) binOf[item] = bin;
      load[binOf[item]] += weight;
    }
    weight = next;
  }
  return binOf;
}

/**
 * The part of each unit, a group of vertices that stay together. Every part is connected, unless the graph has more
 * components than parts. There must be at least as many units as parts.
 */
export function partition(whole: WeightedGraph, units: i32, unitOf: Ints, parts: i32): Ints {
  const graph = contract(whole, units, unitOf);
  const partOf = allocateInts(units);
  const componentOf = allocateInts(units);
  graph.original = allocateInts(units);
  const components = labelPieces(graph, partOf, componentOf, graph.original);
  if (components >= parts) {
    const binOf = packLightestFirst(components, groupWeights(graph, components, componentOf), parts);
    for (let v = 0; v < units; v++) partOf[v] = binOf[componentOf[v]];
    return partOf;
  }
  for (let v = 0; v < units; v++) graph.original[v] = v;
  restartRandom();
  divide(graph, components, componentOf, 0, parts, partOf);
  rebalance(graph, parts, partOf);
  return partOf;
}
