// Messages are JSON: operators can read them with any NATS tool, and parsing takes linear time whatever arrives.
// A value that JSON lacks travels as {"$": name}.
import { Buffer } from "node:buffer";
import { createHash } from "node:crypto";

const CONSTANTS = new Map<unknown, number | undefined>([
  ["undefined", undefined],
  ["NaN", Number.NaN],
  ["Infinity", Infinity],
  ["-Infinity", -Infinity],
  ["-0", -0],
]);

function standIn(_key: string, value: unknown): unknown {
  if (Object.is(value, -0)) return { $: "-0" };
  if (value === undefined || (typeof value === "number" && !Number.isFinite(value))) return { $: String(value) };
  if (!(value instanceof Float64Array || value instanceof Int32Array)) return value;
  return {
    $: value[Symbol.toStringTag],
    base64: Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString("base64"),
  };
}

/** In place. A reviver would not do, since `JSON.parse` deletes a field for which it returns undefined. */
function restore(value: unknown): unknown {
  if (typeof value !== "object" || value === null) return value;
  if (Array.isArray(value)) return value.map(restore);
  const fields = value as Record<string, unknown>;
  if (CONSTANTS.has(fields.$)) return CONSTANTS.get(fields.$);
  if ((fields.$ === "Float64Array" || fields.$ === "Int32Array") && typeof fields.base64 === "string") {
    const { buffer } = new Uint8Array(Buffer.from(fields.base64, "base64"));
    return fields.$ === "Int32Array" ? new Int32Array(buffer) : new Float64Array(buffer);
  }
  for (const key of Object.keys(fields)) fields[key] = restore(fields[key]);
  return fields;
}

export function encode(value: unknown): Uint8Array {
  return Buffer.from(JSON.stringify(value, standIn));
}

/** Gives back what was encoded, bit for bit. Throws on anything that is not such JSON. */
export function decode(bytes: Uint8Array): unknown {
  return restore(JSON.parse(new TextDecoder().decode(bytes)));
}

export function digestOf(contents: Uint8Array | string): string {
  return createHash("sha256").update(contents).digest("base64url").slice(0, 22);
}
