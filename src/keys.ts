import { InputError } from "./errors.js";

/** What a key's value must be. `entries` holds the rules for the objects of a list. */
export interface Rule {
  accepts(value: unknown): boolean;
  wanted: string;
  entries?: Record<string, Rule>;
}

/** One rule for each key of a type, so that a key cannot be added to the type alone. */
export type Rules<Type> = Record<keyof Type, Rule>;

/** For a value that is checked where it is used. */
export const ANY: Rule = { accepts: () => true, wanted: "anything" };
export const NUMBER: Rule = { accepts: (value) => typeof value === "number", wanted: "a number" };
export const POSITIVE: Rule = {
  accepts: (value) => typeof value === "number" && value > 0,
  wanted: "a positive number",
};
export const WHOLE: Rule = {
  accepts: (value) => Number.isInteger(value) && Number(value) >= 0,
  wanted: "a whole number",
};
/** The text "off" would count as true. */
export const BOOLEAN: Rule = { accepts: (value) => !value || value === true || value === 1, wanted: "true or false" };
export const FUNCTION: Rule = { accepts: (value) => !value || typeof value === "function", wanted: "a function" };

/** For an object whose values are all checked where they are used. */
export function namesOnly<Type>(keys: Record<keyof Type, 0>): Rules<Type> {
  return Object.fromEntries(Object.keys(keys).map((key) => [key, ANY])) as Rules<Type>;
}

export function oneOf(...choices: string[]): Rule {
  return { accepts: (value) => choices.some((choice) => choice === value), wanted: `one of ${choices.join(", ")}` };
}

export function listOf<Entry>(entries: Rules<Entry>): Rule {
  return { accepts: Array.isArray, wanted: "a list", entries };
}

/** Where a key belongs that this call does not take. */
export type Elsewhere = Record<string, string>;

/**
 * Refuses a value that breaks its rule, a near miss of a key, and a key of another call. Any other key may be the
 * caller's own, and only earns one of the warnings that are returned. `what` names the object, as in "the options".
 */
export function checkKeys(
  given: unknown,
  rules: Record<string, Rule>,
  what: string,
  elsewhere: Elsewhere = {},
): string[] {
  if (typeof given !== "object" || given === null || Array.isArray(given) || given instanceof Promise) {
    throw new InputError(`${what} must be an object, not ${shown(given)}`);
  }
  const warnings: string[] = [];
  for (const [key, value] of Object.entries(given)) {
    if (value === undefined) continue;
    if (!Object.hasOwn(rules, key)) {
      refuseLookalike(key, Object.keys(rules), what, elsewhere);
      warnings.push(`"${key}" in ${what} is not known, and has no effect`);
      continue;
    }
    const { accepts, wanted, entries } = rules[key];
    if (!accepts(value)) throw new InputError(`${key} in ${what} is ${shown(value)}; it must be ${wanted}`);
    if (!entries || !Array.isArray(value)) continue;
    const misplaced = Object.entries(rules).flatMap(([list, rule]) => [
      [list, `${what}, beside ${key}`],
      ...Object.keys(rule.entries ?? {}).map((name) => [name, `an entry of ${list}`]),
    ]);
    const others = { ...elsewhere, ...Object.fromEntries(misplaced) };
    for (const entry of value) warnings.push(...checkKeys(entry, entries, `an entry of ${key}`, others));
  }
  return [...new Set(warnings)];
}

function refuseLookalike(key: string, known: string[], what: string, elsewhere: Elsewhere): void {
  const others = Object.keys(elsewhere).filter((name) => !known.includes(name));
  const meant = nearest(key, [...known, ...others]);
  if (meant === undefined) return;
  const cure = known.includes(meant) ? `Write "${meant}"` : `"${meant}" belongs in ${elsewhere[meant]}`;
  throw new InputError(`"${key}" has no place in ${what}. ${cure}.`);
}

/** The name that `key` is another spelling, an abbreviation or a slip of. */
function nearest(key: string, names: string[]): string | undefined {
  const plain = (name: string): string => name.toLowerCase().replace(/[-_ ]/g, "");
  const given = plain(key);
  const distances = names.map(plain).map((name) => {
    if (name === given) return 0;
    if (given.length >= 3 && name.startsWith(given)) return 1;
    // Any short word is one slip from another, so of those only a longer form counts, as pd for p.
    if (name.length < 4) return given.slice(0, -1) === name ? 1 : Infinity;
    const allowed = name.length < 8 ? 1 : 2;
    const distance = Math.abs(name.length - given.length) > allowed ? Infinity : editDistance(given, name);
    return distance <= allowed ? distance : Infinity;
  });
  const least = Math.min(...distances);
  return least < Infinity ? names[distances.indexOf(least)] : undefined;
}

/** Letters added, dropped, changed or swapped with their neighbour. */
function editDistance(a: string, b: string): number {
  const table = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const changed = table[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]);
      table[i][j] = Math.min(
        table[i - 1][j] + 1,
        table[i][j - 1] + 1,
        changed,
        swapped ? table[i - 2][j - 2] + 1 : Infinity,
      );
    }
  }
  return table[a.length][b.length];
}

function shown(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value.slice(0, 60));
  if (value instanceof Promise) return "a promise";
  if (typeof value === "function") return "a function";
  return typeof value !== "object" || value === null ? String(value) : Array.isArray(value) ? "a list" : "an object";
}
