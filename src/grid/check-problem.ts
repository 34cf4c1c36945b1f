import { InputError } from "../errors.js";
import { checkFields } from "./check-fields.js";
import type { Case, System } from "./system.js";

const READERS = 'Get one from readProblem in "aladin-opf/node", or from readCase or loadSystem';

/** Refuses what is often given in place of a problem, for callers without a compiler. Returns warnings of keys. */
export function checkProblem(given: unknown): string[] {
  const { regions, ties } = Object(given);
  if (!Array.isArray(regions)) {
    checkCase(given, "the problem");
    return checkFields(given as Case);
  }
  if ("status" in Object(given))
    throw new InputError("the problem is a result. Give the case or system that it came from.");
  for (const region of regions) {
    if (typeof region?.case === "string" || region?.case === undefined) {
      throw new InputError(`the problem is a manifest whose cases have not been read. ${READERS}.`);
    }
    checkCase(region.case, `the case of region ${region.name}`);
  }
  if (regions.length === 0) throw new InputError("the system has no regions. Give it at least one.");
  if (!Array.isArray(ties)) throw new InputError("the system has no list of ties. Give it one, which may be empty.");
  return checkFields(given as System);
}

function checkCase(given: unknown, what: string): void {
  const { bus, gen, branch, then } = Object(given);
  if ([bus, gen, branch].every((table) => typeof table?.rows === "number")) return;
  if (typeof then === "function") throw new InputError(`${what} is a promise. Await it first.`);
  const isFile = typeof given === "string" || given instanceof URL || ArrayBuffer.isView(given);
  const fault = isFile ? "a file's path or contents, not" : "not";
  throw new InputError(`${what} is ${fault} a case or a system. ${READERS}.`);
}
