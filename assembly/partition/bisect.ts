// Multilevel bisection: cut a coarser graph, and refine that cut on this one.
import { allocateInts, arenaMark, arenaRelease } from "../arena";
import { Ints } from "../arrays";
import { Cut, costOf, createCut, flip, growFrom, refineCut } from "./cut";
import { contract, filledInts, WeightedGraph } from "./graph";
import { permutation } from "./random";

/** Coarsening stops at this many vertices, or when a level is hardly smaller than the last. */
const COARSEST_SIZE = 60;
const MIN_SHRINKAGE = 0.9;
/** No cluster outweighs this share of the graph, so that the coarsest cut can still be balanced. */
const HEAVIEST_CLUSTER = 1 / 24.0;
/** Cuts grown on the coarsest graph, from different seeds. */
const SEEDS = 8;

/** Heavy edges to light partners come first, which hides the costly cuts and keeps the clusters even. */
function bestPartner(graph: WeightedGraph, v: i32, labels: Ints, clusterWeight: Ints, room: f64): i32 {
  let best = -1;
  let bestRating = 0.0;
  for (let e = graph.start[v]; e < graph.start[v + 1]; e++) {
    const other = graph.neighbour[e];
    const weight = <f64>(labels[other] < 0 ? graph.vertexWeight[other] : clusterWeight[labels[other]]);
    const rating = (<f64>graph.edgeWeight[e] * <f64>graph.edgeWeight[e]) / weight;
    if (weight > room || rating <= bestRating) continue;
    best = other;
    bestRating = rating;
  }
  return best;
}

/**
 * Groups the vertices into small connected clusters, and returns how many. A vertex may join a cluster that has
 * formed: matching pairs alone would stall on a grid's many spurs.
 */
function cluster(graph: WeightedGraph, labels: Ints): i32 {
  const heaviest = HEAVIEST_CLUSTER * <f64>graph.totalWeight;
  const clusterWeight = allocateInts(graph.size);
  const order = permutation(graph.size);
  let count = 0;
  for (let k = 0; k < graph.size; k++) {
    const v = order[k];
    if (labels[v] >= 0) continue;
    const partner = bestPartner(graph, v, labels, clusterWeight, heaviest - <f64>graph.vertexWeight[v]);
    if (partner >= 0 && labels[partner] < 0) {
      clusterWeight[count] = graph.vertexWeight[partner];
      labels[partner] = count++;
    }
    labels[v] = partner >= 0 ? labels[partner] : count++;
    clusterWeight[labels[v]] += graph.vertexWeight[v];
  }
  return count;
}

function keepSides(cut: Cut, side: Ints): void {
  memory.copy(changetype<usize>(side), changetype<usize>(cut.side), 4 * cut.graph.size);
}

function growBestCut(cut: Cut, side: Ints): void {
  const seeds = permutation(cut.graph.size);
  let bestCost = Infinity;
  for (let k = 0; k < min(SEEDS, cut.graph.size); k++) {
    growFrom(cut, seeds[k]);
    refineCut(cut);
    if (!(costOf(cut) < bestCost)) continue;
    bestCost = costOf(cut);
    keepSides(cut, side);
  }
}

/** Cuts a connected graph of two or more vertices into two connected sides, with about `target` of its weight on side 0. */
export function bisect(graph: WeightedGraph, target: f64): Ints {
  const side = allocateInts(graph.size);
  const mark = arenaMark();
  const cut = createCut(graph, target);
  const labels = filledInts(graph.size, -1);
  const count = graph.size > COARSEST_SIZE ? cluster(graph, labels) : graph.size;
  if (<f64>count > MIN_SHRINKAGE * <f64>graph.size) {
    growBestCut(cut, side);
  } else {
    const coarseSide = bisect(contract(graph, count, labels), target);
    for (let v = 0; v < graph.size; v++) if (coarseSide[labels[v]]) flip(cut, v);
    keepSides(cut, side);
    const unrefinedCost = costOf(cut);
    refineCut(cut);
    if (costOf(cut) <= unrefinedCost) keepSides(cut, side);
  }
  arenaRelease(mark);
  return side;
}
