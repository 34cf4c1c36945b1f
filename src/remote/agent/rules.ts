// All that an agent can be asked: each method's request, its place in a solve, and the lengths of its lists.
import * as z from "zod/mini";
import type { Tie } from "../../grid/network.js";
import type { Condensed, RegionMethod, RegionTie, Request, Terms, TieRole } from "../../region/region.js";
import { costModel, networkModel } from "../wire/replies.js";
import {
  between,
  choice,
  count,
  type Fields,
  flag,
  list,
  nothing,
  real,
  reals,
  record,
  type Shape,
} from "../wire/shapes.js";

/** The sizes of a region's boundary. */
export interface Sizes {
  shared: number;
  /** Ties that share (u, p, q): feeds and ports. */
  exchanges: number;
  unknowns: number;
  absorbedPorts: number;
  islands: number;
}

/** A list in a request, if it is there, and how long it must be. */
export type Extent = [field: string, list: readonly unknown[] | undefined, length: number];

export interface Rule<Method extends RegionMethod> {
  shape: Shape<Request<Method>>;
  /** It must have been called since the region's problem was last stated. */
  after?: RegionMethod;
  /** It must address all regions of the solve at once. */
  together?: boolean;
  /** For a method that allocates: how often a solve may call it. */
  mostCalls?: number;
  extents?(request: Request<Method>, sizes: Sizes): Extent[];
}

/** A port has three unknowns, and their symmetric matrix six entries. */
const PORT = { unknowns: 3, entries: 6 };
const MOST_NEWTON_STEPS = 1000;

/** An infinite one would never fall to its goal. */
const barrier = between(0, 1e12);
const tieEnd = record<Tie["from"]>({ region: count(), bus: real });

const regionTie = record<RegionTie>({
  tie: record<Tie>({
    ...{ row: real, from: tieEnd, to: tieEnd, r: real, x: real, b: real },
    ...{ tap: real, shift: real, rate: real, angleMin: real, angleMax: real },
  }),
  end: choice<RegionTie["end"]>({ from: true, to: true }),
  role: choice<TieRole>({ mesh: true, feed: true, "absorbed-port": true, "exposed-port": true }),
});

const terms: Fields<Terms> = {
  prices: reals,
  weights: z.optional(reals),
  centers: z.optional(reals),
  lead: z.optional(real),
};

function listsOf(lists: Record<string, number[] | undefined>, length: number): Extent[] {
  return Object.entries(lists).map(([field, values]) => [field, values, length]);
}

function termExtents({ prices, weights, centers }: Terms, { shared }: Sizes): Extent[] {
  return listsOf({ prices, weights, centers }, shared);
}

export const RULES: { [Method in RegionMethod]: Rule<Method> } = {
  describe: { shape: record({ tieBuses: reals }), mostCalls: 1 },
  analyze: {
    shape: record({ model: networkModel, ties: list(regionTie), costScale: real, currentLimits: flag }),
    after: "describe",
    together: true,
    mostCalls: 1,
  },
  start: {
    shape: record({
      barrier,
      warm: flag,
      // With changes of its own choice, a coordinator could probe the interior bus by bus.
      changes: z.optional(z.undefined("must be left out: only its operator changes a grid")),
    }),
    after: "analyze",
    together: true,
  },
  measure: { shape: record(terms), after: "start", extents: termExtents },
  solveLocal: {
    shape: record({
      ...terms,
      barrier,
      startBarrier: z.optional(barrier),
      relax: z.optional(flag),
      tolerance: real,
      maxSteps: count(MOST_NEWTON_STEPS),
    }),
    after: "start",
    extents: termExtents,
  },
  condense: {
    shape: record({
      barrier,
      primalShift: real,
      dualShift: real,
      ports: list(record<Condensed>({ matrix: reals, rightSide: reals })),
    }),
    after: "start",
    extents: ({ ports }, { absorbedPorts }) => [
      ["ports", ports, absorbedPorts],
      ...ports.flatMap(({ matrix }) => listsOf({ matrix }, PORT.entries)),
      ...ports.flatMap(({ rightSide }) => listsOf({ rightSide }, PORT.unknowns)),
    ],
  },
  condenseCorrection: {
    shape: record({ length: real, foresight: real, ports: list(reals) }),
    after: "expand",
    extents: ({ ports }, { absorbedPorts }) => [
      ["ports", ports, absorbedPorts],
      ...ports.flatMap((port) => listsOf({ port }, PORT.unknowns)),
    ],
  },
  expand: {
    shape: record({ boundaryStep: reals, correction: flag }),
    after: "condense",
    extents: ({ boundaryStep }, { unknowns }) => [["boundaryStep", boundaryStep, unknowns]],
  },
  dropCorrection: { shape: nothing, after: "condenseCorrection" },
  tryStep: {
    shape: record({ length: real, flowSteps: reals }),
    after: "expand",
    extents: ({ flowSteps }, { exchanges }) => [["flowSteps", flowSteps, 2 * exchanges]],
  },
  takeStep: { shape: record({ dualLength: real, barrier }), after: "tryStep" },
  solveLowerLayer: {
    shape: record({ target: reals, prices: reals, penalties: reals, barrier, tolerance: real }),
    after: "start",
    extents: ({ target, prices, penalties }, { shared }) => [
      // A feeder shares one exchange and nothing else.
      ["target", target, PORT.unknowns],
      ...listsOf({ target, prices, penalties }, shared),
    ],
  },
  solveUpperLayer: {
    shape: record({ models: list(costModel), barrier, tolerance: real }),
    after: "start",
    extents: ({ models }, { shared, exchanges }) => [
      // The hub shares exchanges and nothing else.
      ["models", models, exchanges],
      ["models", models, shared / PORT.unknowns],
      ...models.flatMap(({ center, slope }) => listsOf({ center, slope }, PORT.unknowns)),
      ...models.flatMap(({ curvature }) => listsOf({ curvature }, PORT.entries)),
    ],
  },
  checkpoint: {
    shape: record({ action: choice<Request<"checkpoint">["action"]>({ save: true, restore: true, undo: true }) }),
    after: "start",
  },
  closeCones: { shape: nothing, after: "start" },
  reformulate: {
    shape: record({
      problem: choice<Request<"reformulate">["problem"]>({ elastic: true, true: true }),
      barrier,
    }),
    after: "start",
    mostCalls: 20,
  },
  worstExcess: { shape: nothing, after: "reformulate" },
  angles: { shape: nothing, after: "start" },
  finish: {
    shape: record({ zeros: reals, keepAsStart: flag }),
    after: "angles",
    extents: ({ zeros }, { islands }) => [["zeros", zeros, islands]],
  },
};
