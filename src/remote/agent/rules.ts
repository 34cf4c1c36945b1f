// All that an agent can be asked: each request's fields, and its place in a solve.
import * as z from "zod/mini";
import type { Tie } from "../../grid/network.js";
import type { RegionMethod, RegionTie, Request, TieRole } from "../../region/region.js";
import type { Instruction, OperationName, Stride } from "../../region/script.js";
import { networkModel } from "../wire/replies.js";
import {
  barrier,
  choice,
  count,
  type Fields,
  flag,
  list,
  nothing,
  real,
  reals,
  record,
  rows,
  type Shape,
  text,
} from "../wire/shapes.js";

/** Something that has been done in a region. `state` is what both `measure` and `solveLocal` leave. */
export type Work = RegionMethod | OperationName | "state";

export interface Rule<Value> {
  shape: Shape<Value>;
  /** It must have been done since the region's problem was last stated. */
  after?: Work;
  /** What it does, if that is more than its name says. */
  gives?: Work[];
  /** It must address all regions of the solve at once. */
  together?: boolean;
  /** It states the problem anew, and so undoes all work on the last. */
  restates?: boolean;
  /** For a method that allocates: how often it may be called, from one `start` to the next. */
  mostCalls?: number;
}

const MAX_NEWTON_STEPS = 1000;

const tieEnd = record<Tie["from"]>({ region: count(), bus: real });

const regionTie = record<RegionTie>({
  tie: record<Tie>({
    ...{ row: real, from: tieEnd, to: tieEnd, r: real, x: real, b: real },
    ...{ tap: real, shift: real, rate: real, angleMin: real, angleMax: real },
  }),
  end: choice<RegionTie["end"]>({ from: true, to: true }),
  role: choice<TieRole>({ mesh: true, feed: true, port: true }),
});

/** With changes of its own choice, a coordinator could probe the interior bus by bus. */
const noChanges = z.strictObject(
  { offset: z.optional(count()) },
  "must hold nothing but an offset: only its operator changes a grid",
);

export const METHODS: { [Method in RegionMethod]: Rule<Request<Method>> } = {
  describe: { shape: record({ tieBuses: reals }), mostCalls: 1 },
  analyze: {
    shape: record({ model: networkModel, ties: list(regionTie), costScale: real, currentLimits: flag }),
    after: "describe",
    together: true,
    mostCalls: 1,
  },
  start: {
    shape: record({ barrier, warm: flag, relaxed: flag, changes: z.optional(noChanges) }),
    after: "analyze",
    together: true,
    restates: true,
  },
  reformulate: { shape: record({ elastic: flag, barrier }), after: "start", restates: true, mostCalls: 20 },
  omittedExcess: { shape: record({ final: flag }), after: "start" },
  tighten: { shape: record({ final: flag, barrier }), after: "omittedExcess", restates: true, mostCalls: 200 },
  worstExcess: { shape: nothing, after: "start" },
  keep: { shape: nothing, after: "start" },
  extend: { shape: record({ extension: text, method: text, request: z.unknown() }), after: "start" },
  angles: { shape: nothing, after: "start" },
  finish: { shape: record({ zeros: reals, keepAsStart: flag }), after: "angles" },
};

type Operands<Name extends OperationName> = Omit<Instruction & { operation: Name }, "operation">;

const stride: Fields<Stride> = { length: real, barrier, ownLength: flag };
const bare: Shape<object> = z.object({});

export const OPERATIONS: { [Name in OperationName]: Rule<Operands<Name>> } = {
  weigh: { shape: record({ input: rows }), after: "start" },
  center: { shape: record({ input: rows }), after: "start" },
  measure: { shape: record({ input: rows }), after: "start", gives: ["state"] },
  solveLocal: {
    shape: record({
      input: rows,
      barrier,
      tolerance: real,
      maxSteps: count(MAX_NEWTON_STEPS),
      relax: z.optional(flag),
      startBarrier: z.optional(barrier),
      retryBarrier: z.optional(barrier),
      minLength: z.optional(real),
    }),
    after: "weigh",
    gives: ["state", "save"],
  },
  condense: {
    shape: record({ primalShift: real, dualShift: real, activeSet: flag, isRetry: z.optional(flag) }),
    after: "state",
  },
  expand: { shape: record({ input: rows, barrier, corrector: real }), after: "condense" },
  condenseCorrector: { shape: bare, after: "expand" },
  evaluate: { shape: record(stride), after: "expand" },
  condenseCorrection: { shape: record({ corrector: real }), after: "evaluate" },
  expandCorrection: { shape: record({ input: rows, length: real }), after: "condenseCorrection" },
  revert: { shape: bare, after: "expandCorrection" },
  move: { shape: record(stride), after: "evaluate" },
  save: { shape: bare, after: "state" },
  undo: { shape: bare, after: "save" },
};
