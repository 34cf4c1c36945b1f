// A cut of a connected graph into sides 0 and 1, and the moves that improve it.
import { allocateInts, allocateRecord } from "../arena";
import { Ints } from "../arrays";
import { clearQueue, createQueue, dequeue, enqueue, GainQueue } from "./gain-queue";
import { groupWeights, labelPieces, WeightedGraph } from "./graph";

/** The share by which the smaller side may miss its target weight at no cost. */
const BALANCE_TOLERANCE = 0.04;
/** The cut's cost doubles each time that the miss grows by this share beyond the tolerance. */
const DOUBLING_MISS = 0.08;
/** A pass gives up after this many moves without a better cut. */
const MAX_FRUITLESS_MOVES = 60;
const MAX_PASSES = 4;
const MAX_MENDINGS = 3;

@unmanaged
export class Cut {
  /** The weight that side 0 should have. */
  target: f64;
  graph: WeightedGraph;
  side: Ints;
  cutWeight: i32;
  firstSideWeight: i32;
  /** By how much the cut would shrink if the vertex changed sides. */
  gain: Ints;
  degree: Ints;
  firstQueue: GainQueue;
  secondQueue: GainQueue;
  locked: Ints;
  /** Workspace, one for each vertex. */
  moved: Ints;
  pieces: Ints;
}

/** All vertices start on side 0. */
export function createCut(graph: WeightedGraph, target: f64): Cut {
  const size = graph.size;
  const cut = allocateRecord<Cut>();
  cut.graph = graph;
  cut.target = target;
  cut.side = allocateInts(size);
  cut.gain = allocateInts(size);
  cut.degree = allocateInts(size);
  cut.locked = allocateInts(size);
  cut.moved = allocateInts(size);
  cut.pieces = allocateInts(size);
  cut.firstQueue = createQueue(cut.gain, size);
  cut.secondQueue = createQueue(cut.gain, size);
  cut.firstSideWeight = graph.totalWeight;
  for (let v = 0; v < size; v++) {
    for (let e = graph.start[v]; e < graph.start[v + 1]; e++) cut.degree[v] += graph.edgeWeight[e];
    cut.gain[v] = -cut.degree[v];
  }
  return cut;
}

function smallerTarget(cut: Cut): f64 {
  return min(cut.target, <f64>cut.graph.totalWeight - cut.target);
}

/** The cut's weight, raised for imbalance. */
export function costOf(cut: Cut): f64 {
  if (cut.cutWeight === 0) return Infinity;
  const miss = abs(<f64>cut.firstSideWeight - cut.target) / smallerTarget(cut);
  const tieBreak = 1e-3 * miss;
  return <f64>cut.cutWeight * 2 ** (max(0, miss - BALANCE_TOLERANCE) / DOUBLING_MISS) + tieBreak;
}

export function flip(cut: Cut, v: i32): void {
  const graph = cut.graph;
  const side = cut.side;
  const gain = cut.gain;
  cut.cutWeight -= gain[v];
  cut.firstSideWeight += side[v] === 0 ? -graph.vertexWeight[v] : graph.vertexWeight[v];
  side[v] ^= 1;
  gain[v] = -gain[v];
  for (let e = graph.start[v]; e < graph.start[v + 1]; e++) {
    gain[graph.neighbour[e]] += (side[graph.neighbour[e]] === side[v] ? -2 : 2) * graph.edgeWeight[e];
  }
}

function queueOf(cut: Cut, side: i32): GainQueue {
  return side ? cut.secondQueue : cut.firstQueue;
}

function move(cut: Cut, v: i32): void {
  const graph = cut.graph;
  flip(cut, v);
  cut.locked[v] = 1;
  for (let e = graph.start[v]; e < graph.start[v + 1]; e++) {
    const other = graph.neighbour[e];
    if (!cut.locked[other]) enqueue(queueOf(cut, cut.side[other]), other);
  }
}

function release(cut: Cut): void {
  memory.fill(changetype<usize>(cut.locked), 0, 4 * cut.graph.size);
  clearQueue(cut.firstQueue);
  clearQueue(cut.secondQueue);
}

/** Starts afresh: side 1 grows from the seed, by the cheapest vertex at a time, until it has its weight. */
export function growFrom(cut: Cut, seed: i32): void {
  for (let v = 0; v < cut.graph.size; v++) if (cut.side[v]) flip(cut, v);
  const frontier = cut.firstQueue;
  move(cut, seed);
  while (frontier.size > 0) {
    const weight = cut.graph.vertexWeight[frontier.vertices[0]];
    if (weight === cut.firstSideWeight || <f64>cut.firstSideWeight - 0.5 * <f64>weight <= cut.target) break;
    move(cut, dequeue(frontier));
  }
  release(cut);
}

/** The side with the better move while the cut is balanced, and otherwise the side that is too heavy. */
function nextQueue(cut: Cut): GainQueue {
  const excess = <f64>cut.firstSideWeight - cut.target;
  const heavy = queueOf(cut, excess > 0 ? 0 : 1);
  const light = queueOf(cut, excess > 0 ? 1 : 0);
  const slack = BALANCE_TOLERANCE * smallerTarget(cut);
  if (light.size === 0 || abs(excess) + <f64>cut.graph.vertexWeight[light.vertices[0]] > slack) return heavy;
  return heavy.size === 0 || cut.gain[light.vertices[0]] > cut.gain[heavy.vertices[0]] ? light : heavy;
}

/** Moves boundary vertices greedily, each once and even uphill, and then goes back to the best cut on the way. */
function improveOnce(cut: Cut): bool {
  const size = cut.graph.size;
  for (let v = 0; v < size; v++) if (cut.gain[v] > -cut.degree[v]) enqueue(queueOf(cut, cut.side[v]), v);
  const patience = min(MAX_FRUITLESS_MOVES, 4 + (size >> 2));
  let bestCost = costOf(cut);
  let bestMoves = 0;
  let moves = 0;
  while (moves - bestMoves < patience) {
    const queue = nextQueue(cut);
    if (queue.size === 0) break;
    cut.moved[moves++] = queue.vertices[0];
    move(cut, dequeue(queue));
    const cost = costOf(cut);
    if (!(cost < bestCost)) continue;
    bestCost = cost;
    bestMoves = moves;
  }
  while (moves > bestMoves) flip(cut, cut.moved[--moves]);
  release(cut);
  return bestMoves > 0;
}

/** Makes each side connected, by handing all but its heaviest piece to the other. Says whether it had to. */
function reconnect(cut: Cut): bool {
  const graph = cut.graph;
  const pieces = cut.pieces;
  for (let kept = 0; kept < 2; kept++) {
    const count = labelPieces(graph, cut.side, pieces, cut.moved);
    if (count <= 2) return kept > 0;
    const weights = groupWeights(graph, count, pieces);
    let heaviest = -1;
    for (let v = 0; v < graph.size; v++) {
      if (cut.side[v] === kept && (heaviest < 0 || weights[pieces[v]] > weights[heaviest])) heaviest = pieces[v];
    }
    for (let v = 0; v < graph.size; v++) if (cut.side[v] === kept && pieces[v] !== heaviest) flip(cut, v);
  }
  return true;
}

/** Fiduccia-Mattheyses passes. They may leave a side in pieces, and mending that upsets the balance again. */
export function refineCut(cut: Cut): void {
  for (let mendings = 0; mendings < MAX_MENDINGS; mendings++) {
    let passes = 0;
    while (passes < MAX_PASSES && improveOnce(cut)) passes++;
    if (!reconnect(cut)) return;
  }
}
