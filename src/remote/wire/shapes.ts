// Schemas that the compiler holds to a type: a field or a choice that is added there, or dropped, is an error here.
import * as z from "zod/mini";
import type { Rows } from "../../region/script.js";

export type Shape<Value> = z.ZodMiniType<Value>;
export type Fields<Value> = { [Key in keyof Required<Value>]: Shape<Value[Key]> };

/** Parsing leaves out any field that is not listed. */
export function record<Value>(fields: NoInfer<Fields<Value>>): Shape<Value> {
  return z.object(fields as z.core.$ZodLooseShape) as unknown as Shape<Value>;
}

export function choice<Name extends string>(names: NoInfer<Record<Name, true>>): Shape<Name> {
  return z.enum(Object.keys(names)) as unknown as Shape<Name>;
}

/** Stops at the first bad item, where `z.array` would describe each of millions. */
export function list<Item>(item: Shape<Item>): Shape<Item[]> {
  return z.pipe(
    z.custom<unknown[]>(Array.isArray, "must be a list"),
    z.transform((items: unknown[], context) => {
      const parsed: Item[] = [];
      for (const input of items) {
        const { data, error } = item.safeParse(input);
        if (error) {
          const [{ path, message }] = error.issues;
          context.issues.push({ code: "custom", input, message, path: [parsed.length, ...path] });
          break;
        }
        parsed.push(data);
      }
      return parsed;
    }),
  );
}

const isNumber = (value: unknown): value is number => typeof value === "number";

/** Any double. A diverging solve sends NaN and Infinity, and must end as it does in one process. */
export const real: Shape<number> = z.custom<number>(isNumber, "must be a number");
export const reals: Shape<number[]> = z.custom(
  (value) => Array.isArray(value) && value.every(isNumber),
  "must be a list of numbers",
);
export const flag: Shape<boolean> = z.boolean("must be true or false");
export const text: Shape<string> = z.string("must be text");
export const nothing: Shape<null> = z.null("must be null");

export const table: Shape<Float64Array> = z.custom((value) => value instanceof Float64Array, "must be a Float64Array");
export const integers: Shape<Int32Array> = z.custom((value) => value instanceof Int32Array, "must be an Int32Array");

export const rows: Shape<Rows> = record<Rows>({ values: table, ends: integers }).check(
  z.refine(
    ({ values, ends }) => ends.at(-1) === values.length && ends.every((end, k) => end >= (k > 0 ? ends[k - 1] : 0)),
    "must have rows that follow each other and fill its values",
  ),
);

/** An infinite one would never fall to its goal. */
export const barrier: Shape<number> = z.custom(
  (value) => isNumber(value) && !(value < 0 || value > 1e12),
  "must be from 0 to 1e12",
);

export function tuple(length: number): Shape<number[]> {
  return reals.check(z.refine((values) => values.length === length, `must have ${length} entries`));
}

export function count(most = Number.MAX_SAFE_INTEGER): Shape<number> {
  const fits = (value: unknown): boolean => isNumber(value) && Number.isInteger(value) && value >= 0 && value <= most;
  return z.custom<number>(fits, `must be a whole number from 0 to ${most}`);
}

/** The other side broke the protocol. The text holds nothing of a grid, so it may be sent back. */
export class ProtocolFault extends Error {}

/** `name` says what the value is, for the message of a fault. */
export function parse<Value>(shape: Shape<Value>, value: unknown, name: string): Value {
  const { data, error } = shape.safeParse(value);
  if (!error) return data;
  const [{ path, message }] = error.issues;
  throw new ProtocolFault(`${[name, ...path].join(".")} ${message.startsWith("must") ? message : "is not valid"}`);
}
