// The region-side code that an agent lets a coordinator call, with all that goes in and all that may come out.

import * as z from "zod/mini";
import type { CostModel } from "../../methods/dcc/region/cost-model.js";
import type { Layers } from "../../methods/dcc/region/messages.js";
import type { IslandResponse } from "../../methods/risk/grounding.js";
import type { CondensedPeriod, Inverted, MarginService } from "../../methods/risk/messages.js";
import type { RegionTie } from "../../region/region.js";
import {
  barrier,
  flag,
  integers,
  list,
  nothing,
  ProtocolFault,
  real,
  reals,
  record,
  type Shape,
  table,
  tuple,
} from "./shapes.js";

export interface ExtensionRule<Request = unknown, Reply = unknown> {
  request: Shape<Request>;
  reply: Shape<Reply>;
  /** Whether a region with these ties can act on the request. */
  fits(request: Request, ties: RegionTie[]): boolean;
  /** Whether it may be called only once for each statement of the problem, and after which other method. */
  once?: boolean;
  after?: string;
}

type RulesOf<Service extends Record<string, (request: never) => unknown>> = {
  [Method in keyof Service]: ExtensionRule<Parameters<Service[Method]>[0], ReturnType<Service[Method]>>;
};

/** (u, p, q), and a symmetric matrix over them. */
const exchange = tuple(3);
const costModel = record<CostModel>({ center: exchange, cost: real, slope: exchange, curvature: z.optional(tuple(6)) });
const goal = { barrier, tolerance: real };

const dcc: RulesOf<Layers> = {
  solveLower: {
    request: record({ ...goal, target: exchange, prices: exchange, penalties: exchange }),
    reply: record({ state: table, model: costModel }),
    fits: (_, ties) => ties.length === 1 && ties[0].role === "feed",
  },
  solveUpper: {
    request: record({ ...goal, models: list(costModel) }),
    reply: record({ state: table, estimates: list(costModel) }),
    fits: ({ models }, ties) => models.length === ties.length && ties.every(({ role }) => role === "port"),
  },
};

const upTo = (most: number): Shape<number> =>
  real.check(z.refine((value) => value >= 0 && value <= most, `must be from 0 to ${most}`));
const factor = upTo(Number.MAX_VALUE);
const always = (): boolean => true;
const island = record<IslandResponse>({ range: real, holdsVoltage: flag, isUncertain: flag });

const risk: RulesOf<MarginService> = {
  condense: {
    request: nothing,
    reply: record({
      ...{ isUncertain: flag, isHeld: list(flag), own: reals, far: reals, blocks: integers },
      periods: list(record<CondensedPeriod>({ values: table, islands: list(island), sides: table })),
    }),
    fits: always,
    once: true,
  },
  spread: {
    request: record({ periods: list(record<Inverted>({ values: table, ranges: reals, solutions: table })) }),
    reply: list(table),
    fits: always,
    once: true,
    after: "condense",
  },
  measure: {
    request: record({ shifts: list(table), factor }),
    reply: record({ isRegular: flag, change: real, maxFactor: real }),
    fits: always,
    once: true,
    after: "spread",
  },
  tighten: { request: record({ factor, share: upTo(1) }), reply: nothing, fits: always },
  settle: { request: record({ factor }), reply: nothing, fits: always, after: "measure" },
  release: { request: nothing, reply: nothing, fits: always },
};

const RULES: Record<string, Record<string, ExtensionRule>> = { dcc, risk };

export function extensionRule({ extension, method }: { extension: string; method: string }): ExtensionRule {
  if (Object.hasOwn(RULES, extension) && Object.hasOwn(RULES[extension], method)) return RULES[extension][method];
  throw new ProtocolFault(`there is no method ${JSON.stringify(`${extension}.${method}`.slice(0, 40))}`);
}
