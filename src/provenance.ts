import packageJson from "../package.json" with { type: "json" };
import type { Provenance } from "./result.js";

/** For a solve that begins now. Of the options it keeps the plain values, and so no callback and no credential. */
export function provenanceOf(options: object = {}): Provenance {
  const isPlain = (value: unknown): boolean =>
    typeof value === "string" || typeof value === "boolean" || Number.isFinite(value);
  return {
    id: randomHex() + randomHex(),
    version: packageJson.version,
    time: new Date().toISOString(),
    options: Object.fromEntries(Object.entries(options).filter(([, value]) => isPlain(value))),
  };
}

/** 48 bits. An id is no secret, and loading `crypto` would slow the start of every solve. */
function randomHex(): string {
  return Math.floor((1 + Math.random()) * 2 ** 48)
    .toString(16)
    .slice(-12);
}
