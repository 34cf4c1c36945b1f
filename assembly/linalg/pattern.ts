// The symbolic phase: where the 4×4 blocks of a sparse LDLᵀ factor lie.
import { allocateInts, allocateRecord, arenaMark, arenaRelease } from "../arena";
import { Ints } from "../arrays";

/** Adjacency lists without loops or duplicates. */
@unmanaged
export class Graph {
  count: i32;
  /** count + 1 */
  starts: Ints;
  neighbours: Ints;
}

/** Nodes are numbered in the order of their elimination. */
@unmanaged
export class Pattern {
  /** Of one factorization. */
  flops: f64;
  graph: Graph;
  nodes: i32;
  /** Blocks below the diagonal. */
  blocks: i32;
  /** nodes: the number of each of the graph's nodes. */
  position: Ints;
  /** nodes + 1: the first block of each column. */
  columnStart: Ints;
  /** blocks: the row of each block, rising within a column. */
  rowOf: Ints;
  /** nodes + 1: each row's first entry in the next two arrays. */
  rowStart: Ints;
  /** blocks: the columns that a row has a block in, rising, and those blocks. */
  rowColumn: Ints;
  rowBlock: Ints;
}

/** `ends` holds two nodes per edge. Edges may repeat. */
export function buildGraph(count: i32, edges: i32, ends: Ints): Graph {
  const graph = allocateRecord<Graph>();
  const starts = allocateInts(count + 1);
  const neighbours = allocateInts(2 * edges);
  const mark = arenaMark();
  const next = allocateInts(count + 1);
  const seenFrom = allocateInts(count);
  for (let k = 0; k < 2 * edges; k++) next[ends[k] + 1] += 1;
  for (let i = 0; i < count; i++) next[i + 1] += next[i];
  for (let k = 0; k < 2 * edges; k++) {
    const node = ends[k];
    neighbours[next[node]] = ends[k ^ 1];
    next[node] += 1;
  }
  let kept = 0;
  for (let i = 0, k = 0; i < count; i++) {
    seenFrom[i] = i + 1;
    for (; k < next[i]; k++) {
      const other = neighbours[k];
      if (seenFrom[other] === i + 1) continue;
      seenFrom[other] = i + 1;
      neighbours[kept++] = other;
    }
    starts[i + 1] = kept;
  }
  arenaRelease(mark);
  graph.count = count;
  graph.starts = starts;
  graph.neighbours = neighbours;
  return graph;
}

/**
 * Visits the blocks of one row by walking up the elimination tree, which it builds on the way.
 * Each visit advances the column's entry in `cursor`, and records the row there when `fill` is set.
 */
function walkRow(graph: Graph, pattern: Pattern, node: i32, parent: Ints, seen: Ints, cursor: Ints, fill: bool): void {
  const row = pattern.position[node];
  seen[row] = row;
  if (!fill) parent[row] = -1;
  for (let k = graph.starts[node]; k < graph.starts[node + 1]; k++) {
    let column = pattern.position[graph.neighbours[k]];
    for (; column < row && seen[column] !== row; column = parent[column]) {
      if (parent[column] < 0) parent[column] = row;
      seen[column] = row;
      if (fill) pattern.rowOf[cursor[column]] = row;
      cursor[column] += 1;
    }
  }
}

function indexRows(pattern: Pattern, cursor: Ints): void {
  const rowStart = pattern.rowStart;
  for (let block = 0; block < pattern.blocks; block++) rowStart[pattern.rowOf[block] + 1] += 1;
  for (let i = 0; i < pattern.nodes; i++) {
    cursor[i] = rowStart[i];
    rowStart[i + 1] += rowStart[i];
  }
  for (let column = 0; column < pattern.nodes; column++) {
    for (let block = pattern.columnStart[column]; block < pattern.columnStart[column + 1]; block++) {
      const row = pattern.rowOf[block];
      pattern.rowColumn[cursor[row]] = column;
      pattern.rowBlock[cursor[row]] = block;
      cursor[row] += 1;
    }
  }
}

const FLOPS_PER_UPDATE = 128.0;
const FLOPS_PER_SCALING = 56.0;
const FLOPS_PER_PIVOT = 50.0;

/** `order[k]` is the graph's node that is eliminated k-th. */
export function analyzePattern(graph: Graph, order: Ints): Pattern {
  const nodes = graph.count;
  const pattern = allocateRecord<Pattern>();
  pattern.graph = graph;
  pattern.nodes = nodes;
  pattern.position = allocateInts(nodes);
  pattern.columnStart = allocateInts(nodes + 1);
  pattern.rowStart = allocateInts(nodes + 1);
  const parent = allocateInts(nodes);
  const seen = allocateInts(nodes);
  const cursor = allocateInts(nodes);
  for (let k = 0; k < nodes; k++) pattern.position[order[k]] = k;
  for (let k = 0; k < nodes; k++) walkRow(graph, pattern, order[k], parent, seen, cursor, false);
  for (let k = 0; k < nodes; k++) {
    const height = <f64>cursor[k];
    pattern.flops += FLOPS_PER_PIVOT + height * (FLOPS_PER_SCALING + (FLOPS_PER_UPDATE * (height + 1)) / 2);
    pattern.columnStart[k + 1] = pattern.columnStart[k] + cursor[k];
    cursor[k] = pattern.columnStart[k];
  }
  pattern.blocks = pattern.columnStart[nodes];
  pattern.rowOf = allocateInts(pattern.blocks);
  pattern.rowColumn = allocateInts(pattern.blocks);
  pattern.rowBlock = allocateInts(pattern.blocks);
  for (let k = 0; k < nodes; k++) walkRow(graph, pattern, order[k], parent, seen, cursor, true);
  indexRows(pattern, cursor);
  return pattern;
}

/** The block at (row, column) with row > column, or -1 where the factor has none. */
export function findBlock(pattern: Pattern, row: i32, column: i32): i32 {
  let first = pattern.columnStart[column];
  let last = pattern.columnStart[column + 1] - 1;
  while (first <= last) {
    const middle = (first + last) >> 1;
    const found = pattern.rowOf[middle];
    if (found === row) return middle;
    if (found < row) first = middle + 1;
    else last = middle - 1;
  }
  return -1;
}
