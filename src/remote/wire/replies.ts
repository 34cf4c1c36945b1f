// All that may leave an agent. It sends only the fields listed here, and the coordinator accepts only these.
import * as z from "zod/mini";
import type { Interior, TieEndState } from "../../model/report.js";
import type {
  Call,
  Description,
  Shape as Pattern,
  RegionMethod,
  Replies,
  Reply,
  Request,
} from "../../region/region.js";
import { WIDTHS } from "../../region/script.js";
import type { NetworkModel } from "../../result.js";
import { extensionRule } from "./extensions.js";
import {
  choice,
  count,
  flag,
  integers,
  list,
  nothing,
  ProtocolFault,
  parse,
  real,
  reals,
  record,
  rows,
  type Shape,
  table,
  text,
} from "./shapes.js";

/** The coordinator allocates by this number. */
const MAX_UNKNOWNS = 1 << 24;

export const networkModel: Shape<NetworkModel> = choice({ "bus-injection": true, "branch-flow": true });

const pairs = integers.check(z.refine(({ length }) => length % 2 === 0, "must hold pairs"));
const pattern = z.nullable(
  record<Pattern>({ unknowns: count(MAX_UNKNOWNS), halfLinks: integers, entries: pairs, mayOmit: flag }),
);

const interior: Shape<Interior> = z.record(text, table);

const REPLIES: { [Method in Exclude<RegionMethod, "extend">]: Shape<Reply<Method>> } = {
  describe: record({
    radial: flag,
    price: record<Description["price"]>({ price: real, capacity: real }),
    islands: list(record<Description["islands"][number]>({ hasLoad: flag, hasGeneration: flag, hasReference: flag })),
    islandOfTie: list(count()),
    warnings: list(text),
  }),
  analyze: nothing,
  start: pattern,
  reformulate: pattern,
  omittedExcess: real,
  tighten: pattern,
  worstExcess: real,
  keep: nothing,
  angles: record({ references: reals, own: reals, far: reals }),
  finish: record<Omit<Reply<"finish">, "inputs">>({
    names: list(text),
    model: networkModel,
    costs: reals,
    tieEnds: list(record<TieEndState>({ vm: real, va: real, lmp: real })),
    worstViolation: real,
    interior: z.optional(interior),
  }),
};

/** Keeps the listed fields of a call's replies. Throws a `ProtocolFault` if they are not what the call asks for. */
export function parseReplies(call: Call, replies: readonly unknown[] | undefined): Replies {
  if (replies?.length !== call.requests.length)
    throw new ProtocolFault(`${call.method} must have a reply for each request`);
  if (call.method === "iterate") {
    return call.requests.map(({ operation }, line) => {
      const output = parse(WIDTHS[operation].output ? rows : nothing, replies[line], operation);
      if (output && output.ends.length !== call.regions.length) {
        throw new ProtocolFault(`${operation} must have a row for each region`);
      }
      return output;
    });
  }
  const { method, requests } = call;
  return requests.map((request, k) => {
    const shape = method === "extend" ? extensionRule(request as Request<"extend">).reply : REPLIES[method];
    return parse<unknown>(shape, replies[k], method);
  });
}
