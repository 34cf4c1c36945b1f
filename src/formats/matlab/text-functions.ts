import { type CallContext, define, type MatlabFunction } from "./functions.js";
import { STEP_WORK } from "./limits.js";
import { broadcast, mapEntries } from "./operators.js";
import {
  asNumbers,
  asScalar,
  asText,
  checkTextLength,
  columnOrder,
  joinText,
  type Matrix,
  RuntimeFault,
  scalar,
  type Value,
} from "./values.js";

const CONVERSION = /(%[-+ 0#]{0,5}\d{0,4}(?:\.\d{0,2})?l?[diufeEgGsc]|%%)/;
const ESCAPES: Record<string, string> = { n: "\n", t: "\t", r: "\r", "\\": "\\" };

function exponential(value: number, decimals: number): string {
  return value.toExponential(decimals).replace(/(?<=e[+-])\d$/, "0$&");
}

/** C's `%g`. */
function general(value: number, digits: number): string {
  const exponent = Number(value.toExponential(digits - 1).split("e")[1]);
  const text = exponent < -4 || exponent >= digits ? exponential(value, digits - 1) : value.toPrecision(digits);
  return text.includes(".") ? text.replace(/\.?0*(?=e|$)/, "") : text;
}

function formatNumber(value: number, letter: string, precision = 6): string {
  if (!Number.isFinite(value)) return String(value).replace("inity", "");
  if (letter === "f") return value.toFixed(precision);
  if (letter === "e") return exponential(value, precision);
  if (letter === "g") return general(value, Math.max(precision, 1));
  if (!Number.isInteger(value)) return exponential(value, precision);
  return letter === "s" || letter === "c" ? String.fromCharCode(value) : String(value);
}

function convert(conversion: string, item: string | number): string {
  const [, flags, width, digits, letter] = /([-+ 0#]*)(\d*)(?:\.(\d*))?l?(.)$/.exec(conversion.slice(1)) ?? [];
  const precision = digits === undefined ? undefined : Number(digits);
  let text = typeof item === "string" ? item.slice(0, precision) : formatNumber(item, letter.toLowerCase(), precision);
  if (letter === "E" || letter === "G") text = text.replace("e", "E");
  if (typeof item === "number" && item >= 0 && flags.includes("+")) text = `+${text}`;
  if (flags.includes("-")) return text.padEnd(Number(width));
  const padded = text.padStart(Number(width), flags.includes("0") ? "0" : " ");
  return flags.includes("0") ? padded.replace(/^(0+)([+-])/, "$2$1") : padded;
}

/** MATLAB's `sprintf`: the format repeats until the values run out. */
export function sprintf([format, ...values]: Value[], { spend }: CallContext): string {
  const items = values.flatMap((value): (string | number)[] => {
    if (value.kind === "text") return [value.text];
    checkTextLength(asNumbers(value).values.length);
    return [...columnOrder(asNumbers(value))];
  });
  const pieces = asText(format)
    .replace(/\\([ntr\\])/g, (_, letter: string) => ESCAPES[letter])
    .split(CONVERSION);
  let text = "";
  let next = 0;
  do {
    for (const [at, piece] of pieces.entries()) {
      spend(STEP_WORK);
      if (at % 2 === 0 || piece === "%%") text += at % 2 === 0 ? piece : "%";
      else if (next < items.length) text += convert(piece, items[next++]);
      else if (items.length > 0) return text;
      checkTextLength(text.length);
    }
  } while (next > 0 && next < items.length);
  return text;
}

function numberToText([value, format]: Value[], context: CallContext): Value {
  if (value.kind === "text") return value;
  if (format?.kind === "text") return joinText([sprintf([format, value], context).trim()]);
  if (value.kind === "complex") {
    const [re, im] = [value.real, value.imaginary].map((part) =>
      asText(numberToText([scalar(asScalar(part)), format], context)),
    );
    return joinText([re, im.startsWith("-") ? "" : "+", im, "i"]);
  }
  const { rows, columns, values } = asNumbers(value);
  checkTextLength(values.length);
  context.spend(STEP_WORK * values.length);
  const texts = Array.from(values, (entry) => {
    if (!format && Number.isInteger(entry)) return String(entry);
    const digits = format ? Math.round(asScalar(format)) : Math.max(Math.floor(Math.log10(Math.abs(entry))), 0) + 5;
    return formatNumber(entry, "g", Math.min(digits || 1, 16));
  });
  const line = (row: number): Value => joinText([texts.slice(row * columns, (row + 1) * columns).join("  ")]);
  if (rows <= 1) return line(0);
  return {
    kind: "cell",
    rows,
    columns: 1,
    values: new Float64Array(rows).map((_, row) => context.handleFor(line(row))),
  };
}

/** A function of a text, which acts on each entry of a cell array. */
function onText(change: (text: string) => string): MatlabFunction {
  return define(1, 1, ([value], { contentOf, handleFor }) => {
    const changed = (entry: Value): Value => joinText([change(asText(entry))]);
    if (value.kind !== "cell") return changed(value);
    return mapEntries(value, "cell", (handle) => handleFor(changed(contentOf(handle))));
  });
}

function comparison(normalize: (text: string) => string): MatlabFunction {
  return define(2, 2, ([a, b], { contentOf }): Matrix => {
    const same = (x: Value, y: Value): boolean =>
      x.kind === "text" &&
      y.kind === "text" &&
      x.text.length === y.text.length &&
      normalize(x.text) === normalize(y.text);
    if (a.kind === "cell" && b.kind === "cell") {
      return broadcast(a, b, "logical", (x, y) => same(contentOf(x), contentOf(y)));
    }
    const [cell, text] = a.kind === "cell" ? [a, b] : [b, a];
    if (cell.kind !== "cell") return scalar(same(a, b));
    return mapEntries(cell, "logical", (handle) => same(contentOf(handle), text));
  });
}

function cellOf(value: Value, { handleFor }: CallContext): Matrix {
  return value.kind === "cell" ? value : { ...scalar(handleFor(joinText([asText(value)]))), kind: "cell" };
}

function joinEach(args: Value[], context: CallContext): Value {
  // Trailing blanks are dropped from plain texts, but not from those in cells.
  const parts = args.map((value) => (value.kind === "cell" ? value : joinText([asText(value).trimEnd()])));
  if (parts.every(({ kind }) => kind === "text")) return joinText(parts.map(asText));
  const { contentOf, handleFor } = context;
  const join = (a: number, b: number): number => handleFor(joinText([a, b].map(contentOf).map(asText)));
  return parts.map((part) => cellOf(part, context)).reduce((a, b) => broadcast(a, b, "cell", join));
}

function textToNumber([value]: Value[]): Matrix {
  const text = asText(value).trim();
  if (/^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text)) return scalar(Number(text));
  throw new RuntimeFault(`"${text.slice(0, 40)}" is not a number. Write it like 12, 0.5 or 1.2e-3.`);
}

/** What case files use to make names and messages. */
export const TEXT_FUNCTIONS: Record<string, MatlabFunction> = {
  sprintf: define(1, Infinity, (args, context) => joinText([sprintf(args, context)])),
  num2str: define(1, 2, numberToText),
  int2str: define(1, 1, ([value], context) =>
    numberToText([mapEntries(asNumbers(value), "number", (x) => Math.sign(x) * Math.round(Math.abs(x)))], context),
  ),
  str2double: define(1, 1, textToNumber),
  strcat: define(1, Infinity, joinEach),
  cellstr: define(1, 1, ([value], context) => cellOf(value, context)),
  strtrim: onText((text) => text.trim()),
  upper: onText((text) => text.toUpperCase()),
  lower: onText((text) => text.toLowerCase()),
  strcmp: comparison((text) => text),
  strcmpi: comparison((text) => text.toLowerCase()),
};
