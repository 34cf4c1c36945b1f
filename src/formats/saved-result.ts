import * as z from "zod/mini";
import { InputError } from "../errors.js";
import type { FlowResult, Result } from "../result.js";
import { decodeText } from "./text.js";

/** JSON has written what is not finite as null. */
const number = z.pipe(
  z.nullable(z.number()),
  z.transform((value) => value ?? Number.NaN),
);
const text = z.string();
const numbers = (...keys: string[]) => Object.fromEntries(keys.map((key) => [key, number]));
const optional = (type: z.ZodMiniType, ...keys: string[]) =>
  Object.fromEntries(keys.map((key) => [key, z.optional(type)]));
const rows = (shape: z.core.$ZodLooseShape) => z.array(z.looseObject(shape));

const flows = numbers("pFrom", "qFrom", "pTo", "qTo");
const tieEnd = z.object({ region: text, bus: number });
const limit = {
  region: text,
  element: text,
  kind: text,
  limit: text,
  id: number,
  period: z.optional(z.int().check(z.positive())),
};

const tables = {
  buses: rows({
    region: text,
    ...numbers("bus", "vm", "va"),
    ...optional(number, "lmp", "lmq", "baseKV", "pLoad", "qLoad"),
    ...optional(text, "name"),
  }),
  generators: rows({ region: text, ...numbers("row", "bus", "p", "q"), ...optional(text, "name", "fuel") }),
  branches: rows({ region: text, ...numbers("row", "from", "to", "loading"), ...flows }),
  ties: rows({ from: tieEnd, to: tieEnd, loading: number, ...flows, ...optional(number, "lmpFrom", "lmpTo") }),
  dclines: rows({ region: text, row: number, ...flows }),
  // Results from before there was storage lack the table.
  storage: z.prefault(rows({ region: text, ...numbers("row", "bus", "p", "q", "charge", "discharge", "energy") }), []),
};

/** What the views rely on. Other fields pass as they are. */
const common = {
  format: z.literal(1),
  status: text,
  message: z.optional(text),
  method: text,
  iterations: number,
  ...tables,
  violations: rows({ ...limit, amount: number }),
  samples: z.optional(
    z.looseObject({
      ...numbers("count", "unsolved", "anyBroken"),
      limits: rows({ ...limit, ...numbers("frequency", "worst") }),
    }),
  ),
  warnings: z.array(text),
  timing: z.looseObject({ solveSeconds: number }),
};

const savedFlow = z.looseObject({ ...common, regions: rows({ name: text }), binding: rows(limit) });

const savedSolve = z.looseObject({
  ...common,
  objective: number,
  horizon: z.optional(z.looseObject({ ...numbers("periods", "hours"), start: z.optional(text) })),
  periods: z.optional(rows({ objective: number, ...tables })),
  regions: rows({ name: text, model: text, cost: number }),
  history: rows(numbers("iteration", "objective", "primalResidual", "dualResidual", "conicResidual")),
  binding: rows({ ...limit, price: number }),
  risk: z.optional(z.looseObject({ ambiguity: text, ...numbers("risk", "factor", "plainObjective", "priceOfSafety") })),
});

/** Reads a result that `--out` or `--json` wrote. */
export function parseResult(source: string | Uint8Array, file: string): Result | FlowResult {
  const refuse = (fault: string): never => {
    throw new InputError(`${fault}. Save the result again, with --out.`, { file });
  };
  const json = decodeText(source, file, "assume-western");
  let value: unknown;
  try {
    value = JSON.parse(json);
  } catch {
    refuse("this result is not valid JSON, and may have been cut short");
  }
  const isFlow = z.object({ method: z.literal("power-flow") }).safeParse(value).success;
  const parsed = (isFlow ? savedFlow : savedSolve).safeParse(value);
  if (parsed.success) return parsed.data as unknown as Result | FlowResult;
  const { path } = parsed.error.issues[0];
  const place = path.map((key) => (typeof key === "number" ? `row ${key + 1}` : `"${String(key)}"`)).join(", ");
  return refuse(`this result's ${place} is missing, or is not what format 1 holds there`);
}
