import { allocateInts, allocateRecord } from "../arena";
import { Ints } from "../arrays";

/** An undirected graph. The edges of vertex v are `start[v]` up to `start[v + 1]`; each is stored at both ends. */
@unmanaged
export class WeightedGraph {
  size: i32;
  start: Ints;
  neighbour: Ints;
  edgeWeight: Ints;
  vertexWeight: Ints;
  totalWeight: i32;
  /** Of a subgraph: the vertex of the whole that each of its vertices is. */
  original: Ints;
}

export function filledInts(count: i32, value: i32): Ints {
  const values = allocateInts(count);
  for (let k = 0; k < count; k++) values[k] = value;
  return values;
}

function allocateGraph(size: i32, edges: i32): WeightedGraph {
  const graph = allocateRecord<WeightedGraph>();
  graph.size = size;
  graph.start = allocateInts(size + 1);
  graph.neighbour = allocateInts(edges);
  graph.edgeWeight = allocateInts(edges);
  graph.vertexWeight = allocateInts(size);
  return graph;
}

/** Vertices of weight 1. Parallel edges stay apart until the graph is contracted. */
export function graphOfEdges(size: i32, edges: i32, from: Ints, to: Ints, weights: Ints): WeightedGraph {
  const graph = allocateGraph(size, 2 * edges);
  const start = graph.start;
  for (let k = 0; k < edges; k++) {
    start[from[k]] += 1;
    start[to[k]] += 1;
  }
  for (let v = 0; v < size; v++) {
    start[v + 1] += start[v];
    graph.vertexWeight[v] = 1;
  }
  for (let k = 0; k < 2 * edges; k++) {
    const own = k & 1 ? to[k >> 1] : from[k >> 1];
    start[own] -= 1;
    graph.neighbour[start[own]] = k & 1 ? from[k >> 1] : to[k >> 1];
    graph.edgeWeight[start[own]] = weights[k >> 1];
  }
  graph.totalWeight = size;
  return graph;
}

/** One vertex for each group, with the weights of its members and of their edges added up. Label −1 drops a vertex. */
export function contract(graph: WeightedGraph, count: i32, labels: Ints): WeightedGraph {
  const firstMember = filledInts(count, -1);
  const nextMember = allocateInts(graph.size);
  let capacity = 0;
  for (let v = graph.size - 1; v >= 0; v--) {
    if (labels[v] < 0) continue;
    nextMember[v] = firstMember[labels[v]];
    firstMember[labels[v]] = v;
    capacity += graph.start[v + 1] - graph.start[v];
  }
  const coarse = allocateGraph(count, capacity);
  const edgeTo = filledInts(count, -1);
  let edges = 0;
  for (let group = 0; group < count; group++) {
    for (let v = firstMember[group]; v >= 0; v = nextMember[v]) {
      coarse.vertexWeight[group] += graph.vertexWeight[v];
      for (let e = graph.start[v]; e < graph.start[v + 1]; e++) {
        const other = labels[graph.neighbour[e]];
        if (other < 0 || other === group) continue;
        if (edgeTo[other] < coarse.start[group]) {
          edgeTo[other] = edges;
          coarse.neighbour[edges++] = other;
        }
        coarse.edgeWeight[edgeTo[other]] += graph.edgeWeight[e];
      }
    }
    coarse.start[group + 1] = edges;
    coarse.totalWeight += coarse.vertexWeight[group];
  }
  return coarse;
}

/** The vertices that are in either group. */
export function subgraph(graph: WeightedGraph, groupOf: Ints, group: i32, secondGroup: i32): WeightedGraph {
  const labels = allocateInts(graph.size);
  let count = 0;
  for (let v = 0; v < graph.size; v++) labels[v] = groupOf[v] === group || groupOf[v] === secondGroup ? count++ : -1;
  const piece = contract(graph, count, labels);
  piece.original = allocateInts(count);
  for (let v = 0; v < graph.size; v++) if (labels[v] >= 0) piece.original[labels[v]] = graph.original[v];
  return piece;
}

/** Labels the pieces that remain when the edges between the sides are cut, by their first vertices. Returns how many. */
export function labelPieces(graph: WeightedGraph, side: Ints, labels: Ints, stack: Ints): i32 {
  let count = 0;
  for (let v = 0; v < graph.size; v++) labels[v] = -1;
  for (let first = 0; first < graph.size; first++) {
    if (labels[first] >= 0) continue;
    labels[first] = count;
    stack[0] = first;
    for (let top = 1; top > 0; ) {
      const v = stack[--top];
      for (let e = graph.start[v]; e < graph.start[v + 1]; e++) {
        const other = graph.neighbour[e];
        if (labels[other] >= 0 || side[other] !== side[v]) continue;
        labels[other] = count;
        stack[top++] = other;
      }
    }
    count++;
  }
  return count;
}

export function groupWeights(graph: WeightedGraph, count: i32, labels: Ints): Ints {
  const weights = allocateInts(count);
  for (let v = 0; v < graph.size; v++) weights[labels[v]] += graph.vertexWeight[v];
  return weights;
}
