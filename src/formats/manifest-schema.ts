import * as z from "zod/mini";
import { MAX_PERIODS } from "../grid/system.js";
import { SERIES_KINDS } from "./series/source.js";
import { parseStart } from "./series/timestamps.js";

// Each message completes the sentence "<element> ...".
const number = z.number("must be a number, written without quotes");
const positive = number.check(z.positive("must be above 0"));
const nonNegative = number.check(z.nonnegative("must not be negative"));
const counting = z.int("must be a whole number, written without quotes").check(z.positive("must be 1 or more"));
const busNumber = z.int("must be a bus number, written without quotes");
const text = z.string("must be text in double quotes").check(z.regex(/\S/, "must not be empty"));
const list = <Item extends z.ZodMiniType>(item: Item): z.ZodMiniArray<Item> => z.array(item, "must be a list in […]");
const record = <Shape extends z.core.$ZodLooseShape>(shape: Shape): z.ZodMiniObject<Shape, z.core.$strict> =>
  z.strictObject(shape, {
    error: (issue) =>
      issue.code === "unrecognized_keys"
        ? `has the unknown field "${issue.keys[0]}". Its fields are ${Object.keys(shape).join(", ")}`
        : "must be an object in {…}",
  });

const polynomial = list(number).check(z.minLength(1, "must hold a coefficient. Write [0] for free generation"));

const generatorCost = record({
  generator: z.optional(z.union([text, counting], "must be a generator's name or row")),
  bus: z.optional(busNumber),
  id: z.optional(text),
  cost: polynomial,
});

const COSTS = 'must be the path of a table, or a list such as [{"bus": 101, "id": "1", "cost": [0.01, 20, 0]}]';

const generator = record({
  bus: busNumber,
  pMin: number,
  pMax: number,
  qMin: number,
  qMax: number,
  cost: polynomial,
});

const series = record({
  file: text,
  sets: z.enum(SERIES_KINDS, `must be one of ${SERIES_KINDS.join(", ")}`),
  column: z.optional(text),
  generators: z.optional(list(counting).check(z.minLength(1, "must hold a generator's row"))),
  sheet: z.optional(text),
  dates: z.optional(z.enum(["day-first", "month-first"], 'must be "day-first" or "month-first"')),
  decimal: z.optional(z.enum([".", ","], 'must be "." or ","')),
});

const efficiency = positive.check(z.lte(1, "must be at most 1. Write 95% as 0.95"));

const storageUnit = record({
  bus: busNumber,
  energy: nonNegative,
  energyMin: z.optional(nonNegative),
  energyMax: nonNegative,
  finalEnergy: z.optional(nonNegative),
  chargeMax: nonNegative,
  dischargeMax: nonNegative,
  chargeEfficiency: z.optional(efficiency),
  dischargeEfficiency: z.optional(efficiency),
  qMin: z.optional(number),
  qMax: z.optional(number),
});

export const horizonSchema = record({
  periods: counting.check(z.lte(MAX_PERIODS, `must be at most ${MAX_PERIODS}`)),
  hours: z.optional(
    number.check(z.gte(1 / 3600, "must be at least a second, 1/3600"), z.lte(8784, "must be at most a year, 8784")),
  ),
  start: z.optional(
    text.check(z.refine((start) => parseStart(start) !== undefined, "must be a time such as 2026-01-31T13:00")),
  ),
  finalEnergy: z.optional(z.enum(["initial", "free"], 'must be "initial" or "free"')),
});

const RAMPS = 'must be a share of Pmax − Pmin per hour, "agc" or "ramp30"';

export const uncertaintySchema = record({
  loads: z.optional(nonNegative.check(z.lte(1, "must be at most 1. Write 3% as 0.03"))),
  buses: z.optional(list(record({ bus: busNumber, sigma: nonNegative }))),
  history: z.optional(
    z.union(
      [text, record({ file: text, sheet: series.shape.sheet, decimal: series.shape.decimal })],
      'must be the path of a table, or such as {"file": "errors.xlsx", "sheet": "2025"}',
    ),
  ),
});

const region = record({
  name: text,
  kind: z.enum(["transmission", "distribution"], 'must be "transmission" or "distribution"'),
  case: text,
  costs: z.optional(z.union([text, list(generatorCost)], COSTS)),
  loadScale: z.optional(nonNegative),
  voltageLimits: z.optional(
    z
      .tuple([nonNegative, positive], "must be [lowest, highest] in per unit")
      .check(z.refine(([lowest, highest]) => lowest <= highest, "must give the lower limit first")),
  ),
  closeBranches: z.optional(list(counting)),
  generators: z.optional(list(generator)),
  series: z.optional(list(series)),
  ramps: z.optional(z.union([nonNegative, z.enum(["agc", "ramp30"])], RAMPS)),
  storage: z.optional(list(storageUnit)),
  uncertainty: z.optional(uncertaintySchema),
});

const tieEnd = record({ region: text, bus: busNumber });

const tie = record({
  from: tieEnd,
  to: tieEnd,
  r: number,
  x: number,
  b: z.optional(number),
  rateA: z.optional(nonNegative),
  ratio: z.optional(nonNegative),
  shift: z.optional(number),
});

/** Unknown fields are refused: a misspelt option that was ignored would change the problem unnoticed. */
export const manifestSchema = record({
  $schema: z.optional(text),
  format: z.literal(1, "must be the number 1, the only format that this version reads"),
  name: z.optional(text),
  description: z.optional(z.string("must be text in double quotes")),
  baseMVA: z._default(positive, 100),
  horizon: z.optional(horizonSchema),
  regions: list(region).check(z.minLength(1, "must hold at least one region")),
  ties: z._default(list(tie), []),
});
