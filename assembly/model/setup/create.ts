// Makes room for a model, which the other files here then fill.
import { allocateInts, allocateReals, allocateRecord, allocateRecords } from "../../arena";
import { locateBlocks } from "../../kkt/assemble";
import { Matrix } from "../../linalg/matrix";
import { BoundPair, Edge, Injection, LimitPair, Line, Model, Quality, Shared, Span, Squares, Term } from "../model";
import { placeDerivatives, TERMS_PER_SQUARES } from "../terms";
import { allocateWorkspace } from "../workspace";
import { Grid } from "./grid";

/**
 * For so many snapshots of a grid whose limits have been counted. The other counts are upper bounds on what the devices
 * and the ties add. With a penalty, every inequality may be overstepped at that cost.
 */
export function createModel(
  matrix: Matrix,
  grid: Grid,
  snapshots: i32,
  penalty: f64,
  injections: i32,
  rows: i32,
  couplings: i32,
  terms: i32,
  squares: i32,
  shared: i32,
): Model {
  const model = allocateRecord<Model>();
  const nodes = matrix.pattern.nodes;
  const spans = snapshots * grid.spans;
  const lines = spans > 0 ? 0 : snapshots * grid.branches;
  const allInjections = injections + shared + (penalty > 0 ? 2 * snapshots * grid.ownBuses : spans);
  const bounds = snapshots * grid.ownBuses + rows + allInjections;
  model.matrix = matrix;
  model.nodes = nodes;
  model.branchFlow = <i32>(spans > 0);
  model.costWeight = 1;
  model.penalty = penalty;
  model.firstLinearLimit = snapshots * grid.ratedCount;
  model.limitCount = model.firstLinearLimit + snapshots * grid.angleLimitedCount;
  model.edges = allocateRecords<Edge>(lines + 3 * spans);
  model.lines = allocateRecords<Line>(lines);
  model.spans = allocateRecords<Span>(spans);
  model.limits = allocateRecords<LimitPair>(model.limitCount);
  model.bounds = allocateRecords<BoundPair>(bounds);
  model.injections = allocateRecords<Injection>(allInjections);
  model.couplings = allocateRecords<Term>(couplings);
  model.terms = allocateRecords<Term>(terms + TERMS_PER_SQUARES * squares);
  model.squares = allocateRecords<Squares>(squares);
  model.shared = allocateRecords<Shared>(shared);
  model.pinned = allocateInts(2 * nodes);
  model.state = allocateReals(4 * nodes + allInjections + 1);
  model.stiffness = allocateReals(4 * nodes);
  model.demand = allocateReals(2 * nodes);
  model.shunt = allocateReals(2 * nodes);
  model.weight = allocateReals((penalty > 0 ? 4 : 2) * (model.limitCount + bounds));
  return model;
}

/** Once all is added: readies it for the iterations. */
export function finishModel(model: Model): Model {
  const used = 4 * model.nodes + model.injectionCount;
  model.unknowns = used + (used & 1);
  model.rows = 2 * (model.limitCount + model.boundCount);
  model.slacks = model.penalty > 0 ? 2 * model.rows : model.rows;
  model.current = allocateRecord<Quality>();
  model.tried = allocateRecord<Quality>();
  model.pinnedForce = allocateReals(model.pinnedCount);
  placeDerivatives(model);
  locateBlocks(model);
  return allocateWorkspace(model);
}
