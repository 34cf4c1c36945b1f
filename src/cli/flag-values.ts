import { InvalidArgumentError } from "commander";

type FlagParser<T> = (text: string) => T;

const DECIMAL = /^\+?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

function numberWhere(accepts: (value: number) => boolean, wanted: string): FlagParser<number> {
  return (text) => {
    if (DECIMAL.test(text) && accepts(Number(text))) return Number(text);
    throw new InvalidArgumentError(`Give ${wanted}.`);
  };
}

export const positiveNumber: FlagParser<number> = numberWhere(
  (value) => value > 0 && value < Infinity,
  "a number above 0, such as 2.5 or 1e-6",
);

export const nonNegativeNumber: FlagParser<number> = numberWhere(Number.isFinite, "a number from 0 up, such as 1.1");

export function wholeNumber(least: number, alternatives = ""): FlagParser<number> {
  return numberWhere(
    (value) => Number.isSafeInteger(value) && value >= least,
    `a whole number from ${least} up${alternatives}`,
  );
}

/** For a flag that may be repeated. */
export function collect(text: string, earlier: string[] = []): string[] {
  return [...earlier, text];
}
