// Sets a region up, and finds the entries of its condensed model.
import { allocateInts, allocateReals, allocateRecord } from "../arena";
import { Ints } from "../arrays";
import { findBlock } from "../linalg/pattern";
import { Model } from "../model/model";
import { Region } from "./region";

/** `unknowns` is kept. */
export function createRegion(model: Model, interior: i32, unknownCount: i32, unknowns: Ints): Region {
  const region = allocateRecord<Region>();
  // A local solve may open the cones, which adds an unknown to each span.
  const size = model.unknowns + model.spanCount + 1;
  region.model = model;
  region.interior = interior;
  region.unknownCount = unknownCount;
  region.unknowns = unknowns;
  region.weights = allocateReals(model.sharedCount);
  region.centers = allocateReals(model.sharedCount);
  region.affine = allocateReals(size);
  region.perBarrier = allocateReals(size);
  // The corrector is spent before the first trial.
  region.perCorrector = model.trialResidual;
  findSchurEntries(region);
  return region;
}

/** Marks the boundary's blocks that hold an edge, or an update from the interior. The others are only fill. */
function markSchurBlocks(region: Region, isMarked: Ints): i32 {
  const pattern = region.model.matrix.pattern;
  const graph = pattern.graph;
  const interior = region.interior;
  const first = pattern.columnStart[interior];
  for (let node = 0; node < graph.count; node++) {
    const column = pattern.position[node];
    for (let k = graph.starts[node]; column >= interior && k < graph.starts[node + 1]; k++) {
      const row = pattern.position[graph.neighbours[k]];
      if (row > column) isMarked[findBlock(pattern, row, column) - first] = 1;
    }
  }
  for (let column = 0; column < interior; column++) {
    const start = pattern.columnStart[column];
    const end = pattern.columnStart[column + 1];
    // A column whose parent is interior has no rows that its parent lacks.
    if (start === end || pattern.rowOf[start] < interior) continue;
    for (let i = start; i < end; i++) {
      for (let j = i + 1; j < end; j++) isMarked[findBlock(pattern, pattern.rowOf[j], pattern.rowOf[i]) - first] = 1;
    }
  }
  let marked = 0;
  for (let block = first; block < pattern.blocks; block++) marked += isMarked[block - first];
  return marked;
}

/** `places` has each of the two nodes' unknowns' position on the boundary, plus 1. */
function listBlock(region: Region, block: i32, rowPlaces: i32, columnPlaces: i32, places: Ints): void {
  for (let column = 0; column < 4; column++) {
    for (let row = rowPlaces === columnPlaces ? column : 0; row < 4; row++) {
      if (places[rowPlaces + row] === 0 || places[columnPlaces + column] === 0) continue;
      region.shape[2 * region.entryCount] = places[rowPlaces + row] - 1;
      region.shape[2 * region.entryCount + 1] = places[columnPlaces + column] - 1;
      region.entries[region.entryCount++] = 16 * block + 4 * column + row;
    }
  }
}

function findSchurEntries(region: Region): void {
  const pattern = region.model.matrix.pattern;
  const nodes = pattern.nodes;
  const interior = region.interior;
  const first = pattern.columnStart[interior];
  const isMarked = allocateInts(pattern.blocks - first);
  const capacity = 16 * markSchurBlocks(region, isMarked) + 10 * (nodes - interior);
  const places = allocateInts(4 * (nodes - interior));
  for (let k = 0; k < region.unknownCount; k++) {
    if (region.unknowns[k] < 4 * nodes) places[region.unknowns[k] - 4 * interior] = k + 1;
  }
  region.entries = allocateInts(capacity);
  region.shape = allocateInts(2 * capacity);
  for (let column = interior; column < nodes; column++) {
    const own = 4 * (column - interior);
    listBlock(region, column, own, own, places);
    for (let block = pattern.columnStart[column]; block < pattern.columnStart[column + 1]; block++) {
      if (isMarked[block - first]) listBlock(region, nodes + block, 4 * (pattern.rowOf[block] - interior), own, places);
    }
  }
}
