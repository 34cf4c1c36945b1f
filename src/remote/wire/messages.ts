import * as z from "zod/mini";
import type { TieEnd } from "../../grid/system.js";
import type { RegionOptions } from "../../region/region.js";
import type { Method, Provenance, Result, Status, TieResult } from "../../result.js";
import { choice, count, flag, list, real, record, type Shape, text } from "./shapes.js";

/** Raise it with any change to these messages, or to what a method of `Region` or an instruction means. */
export const PROTOCOL = 2;

export const MAX_MESSAGE_BYTES = 1 << 28;

/** The most calls in one message, and the most instructions in one script. */
export const MAX_CALLS = 32;
export const MAX_INSTRUCTIONS = 32;

/** A `Call` before its method and its requests have been checked. */
export interface UncheckedCall {
  method: string;
  regions: readonly number[];
  requests: unknown[];
}

/** What heads an agent's result, however its solve ends. */
export interface Heading {
  method: Method;
  provenance: Provenance;
}

/** A step of a receding horizon. It begins with what a period of an earlier plan leaves, counted from 0. */
export interface Window {
  offset: number;
  plan?: { id: string; period: number };
}

export interface Setup extends Omit<RegionOptions, "profile"> {
  regions: number[];
  heading?: Heading;
  /** The id of the solve whose optimum a warm start takes. */
  after?: string;
  window?: Window;
}

/** What an agent needs, beside its own reports, to write its part of the result. */
export interface Verdict {
  status: Status;
  method: Method;
  iterations: number;
  accuracy?: Result["accuracy"];
  /** Period by period. */
  ties: TieResult[][];
}

/** A session is one agent's part in one solve. Its steps count from 0, and the first brings the set-up. */
export interface RunMessage {
  kind: "run";
  session: string;
  step: number;
  setup?: Setup;
  calls: UncheckedCall[];
}

/** Without a verdict, the solve was given up. */
export interface EndMessage {
  kind: "end";
  session: string;
  verdict?: Verdict;
}

/** The solve has ended without a dispatch. An agent that took no part in it is told too. */
export interface AbandonMessage {
  kind: "abandon";
  heading: Heading;
  status: "agent-lost" | "cancelled";
  iterations: number;
}

/** From the coordinator. Each also has the field `protocol`. */
export type Message = { kind: "hello"; after?: string } | RunMessage | EndMessage | AbandonMessage;

/** From an agent. Each also has the fields `protocol` and `agent`, a name that its process drew at random. */
export type Answer =
  /** `isWarm`: the region has the optimum of the solve `after`, and it suits the present data. */
  | { kind: "hello"; statements: string[]; isWarm: boolean }
  | { kind: "replies"; replies: unknown[][] }
  | { kind: "ended"; saved: boolean }
  /** The agent lacks the session or its earlier steps. */
  | { kind: "unknown" }
  /** It serves as many solves as it will. */
  | { kind: "busy" }
  /** `input` tells an `InputError` from a request that is refused or has failed. `region` is the one at fault. */
  | { kind: "error"; input: boolean; message: string; region?: string };

const session = z.string().check(z.regex(/^[\w-]{1,64}$/));
const tieEnd = record<TieEnd>({ region: text, bus: real });

const method = choice<Method>({ "aladin-cor": true, "aladin-std": true, dcc: true, admm: true, central: true });
const shortText = z.string().check(z.maxLength(200));

const heading = record<Heading>({
  method,
  provenance: record<Provenance>({
    id: session,
    version: shortText,
    time: shortText,
    options: z.record(shortText, z.union([shortText, real, flag])),
  }),
});

const verdict = record<Verdict>({
  status: choice<Status>({
    optimal: true,
    infeasible: true,
    "iteration-limit": true,
    "time-limit": true,
    "numerical-failure": true,
    cancelled: true,
    "agent-lost": true,
  }),
  method,
  iterations: count(),
  accuracy: z.optional(z.enum(["full", "reduced"])),
  ties: list(
    list(
      record<TieResult>({
        from: tieEnd,
        to: tieEnd,
        ...{ pFrom: real, qFrom: real, pTo: real, qTo: real, loading: real, lmpFrom: real, lmpTo: real },
        rating: z.optional(real),
      }),
    ),
  ),
});

const setup = record<Setup>({
  regions: list(count()),
  heading: z.optional(heading),
  after: z.optional(session),
  window: z.optional(record<Window>({ offset: count(), plan: z.optional(z.object({ id: session, period: count() })) })),
  constantPowerFactor: z.optional(flag),
  linearSolver: z.optional(choice<NonNullable<Setup["linearSolver"]>>({ block: true, suitesparse: true })),
});

const call = record<UncheckedCall>({ method: text, regions: list(count()), requests: list(z.unknown()) });

/** The part of a message, and of an answer, that no version will change. */
export const MESSAGE_ENVELOPE: Shape<{ protocol: number }> = z.object({ protocol: count() });
export const ANSWER_ENVELOPE: Shape<{ protocol: number; agent: string }> = z.object({ protocol: count(), agent: text });

export const MESSAGE: Shape<Message> = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("hello"), after: z.optional(session) }),
  z.object({ kind: z.literal("run"), session, step: count(), setup: z.optional(setup), calls: list(call) }),
  z.object({ kind: z.literal("end"), session, verdict: z.optional(verdict) }),
  z.object({ kind: z.literal("abandon"), heading, status: z.enum(["agent-lost", "cancelled"]), iterations: count() }),
]);

export const ANSWER: Shape<Answer> = z.discriminatedUnion("kind", [
  z.object({ kind: z.literal("hello"), statements: list(text), isWarm: flag }),
  z.object({ kind: z.literal("replies"), replies: list(list(z.unknown())) }),
  z.object({ kind: z.literal("ended"), saved: flag }),
  z.object({ kind: z.literal("unknown") }),
  z.object({ kind: z.literal("busy") }),
  z.object({ kind: z.literal("error"), input: flag, message: text, region: z.optional(text) }),
]);
