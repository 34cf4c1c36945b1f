import { InputError } from "../errors.js";
import { DEFAULT_SECONDS } from "./options.js";

type Timeout = keyof typeof DEFAULT_SECONDS | "deadline";

const DEFAULTS: Partial<Record<Timeout, number>> = DEFAULT_SECONDS;

/** Node fires a longer timer at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

/** A timeout option, checked, in whole milliseconds. */
export function millisecondsOf(options: Partial<Record<Timeout, number>>, name: Timeout): number {
  const seconds = options[name] ?? DEFAULTS[name];
  if (!(typeof seconds === "number" && seconds > 0)) {
    throw new InputError(`the option ${name} is ${seconds}; it must be a positive number of seconds`);
  }
  return Math.min(Math.ceil(1000 * seconds), LONGEST_TIMER);
}
