// All that may leave an agent. It sends only the fields listed here, and the coordinator accepts only these.
import * as z from "zod/mini";
import type { Interior, TieEndState } from "../../model/report.js";
import type { CostModel } from "../../region/dcc/cost-model.js";
import type { Description, Point, RegionMethod, Reply, State } from "../../region/region.js";
import type { NetworkModel } from "../../result.js";
import { choice, type Fields, flag, list, nothing, real, reals, record, type Shape, text } from "./shapes.js";

export const networkModel: Shape<NetworkModel> = choice({ "bus-injection": true, "branch-flow": true });

export const costModel: Shape<CostModel> = record({
  center: reals,
  cost: real,
  slope: reals,
  curvature: z.optional(reals),
});

const point: Fields<Point> = { cost: real, objective: real, logSlack: real, violation: real };

const state: Fields<State> = {
  ...point,
  values: reals,
  busPrices: reals,
  primalError: real,
  dualError: real,
  averagePrice: real,
  averageProduct: real,
  leastProduct: real,
  greatestProduct: real,
  squaredConicResidual: real,
  activeSetChanges: real,
  solved: flag,
};

const interior: Shape<Interior> = z.record(z.string(), z.instanceof(Float64Array));

export const REPLIES: { [Method in RegionMethod]: Shape<Reply<Method>> } = {
  describe: record({
    radial: flag,
    price: record<Description["price"]>({ price: real, capacity: real }),
    islands: list(record<Description["islands"][number]>({ hasLoad: flag, hasGeneration: flag, hasReference: flag })),
    islandOfTie: reals,
    warnings: list(text),
  }),
  analyze: nothing,
  start: nothing,
  measure: record(state),
  solveLocal: record(state),
  condense: record({ matrix: reals, rightSide: reals, excessNegatives: real, singular: flag }),
  condenseCorrection: record({ rightSide: reals }),
  expand: record({ primalReach: real, dualReach: real, objectiveSlope: real, logSlope: real, portSteps: reals }),
  dropCorrection: nothing,
  tryStep: record(point),
  takeStep: nothing,
  solveLowerLayer: record({ ...state, model: costModel }),
  solveUpperLayer: record({ ...state, estimates: list(costModel) }),
  checkpoint: nothing,
  closeCones: nothing,
  reformulate: nothing,
  worstExcess: real,
  angles: record({ references: reals, own: reals, far: reals }),
  finish: record({
    names: list(text),
    model: networkModel,
    costs: reals,
    tieEnds: list(record<TieEndState>({ vm: real, va: real, lmp: real })),
    worstViolation: real,
    interior: z.optional(interior),
  }),
};
