import { InputError } from "../../errors.js";
import { endOfString, parseJson } from "../json.js";

/** docs/imports.md lists these. A network of 10,000 buses has 500,000 values, at most 6 levels deep. */
const MAX_NESTING = 100;
const MAX_VALUES = 20_000_000;

export type Members = Record<string, unknown>;

export function isMembers(value: unknown): value is Members {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Reads the JSON of one file as Python writes it, and the JSON that its strings hold in turn. */
export class PythonJson {
  private values = 0;

  constructor(private readonly file: string) {}

  /** The file itself. */
  parse(text: string): unknown {
    const { standard, unclosed } = this.standardize(text);
    try {
      return JSON.parse(standard);
    } catch {
      if (unclosed && !text.trimEnd().endsWith("}")) {
        const place = { file: this.file, line: text.trimEnd().split("\n").length };
        throw new InputError("the file ends in the middle of the network. Copy or save it again.", place);
      }
      // Far slower, but it knows the fault's line, and takes the comments and commas that editing by hand leaves.
      return parseJson(standard, this.file).value;
    }
  }

  /**
   * What pandapower saved of a Python object: the `_object` of `{_module, _class, _object}`, which may be JSON in a
   * string. The module and the class are never looked up. `what` names the object in messages.
   */
  open(saved: unknown, what: string): unknown {
    const inner = unwrap(saved);
    if (typeof inner !== "string") return inner;
    const { standard } = this.standardize(inner);
    try {
      return JSON.parse(standard);
    } catch {
      const cure = "Save the network again with pandapower's to_json.";
      throw new InputError(`${what} is damaged: its text is not valid JSON. ${cure}`, { file: this.file });
    }
  }

  /** Checks the limits, and spells Python's NaN and Infinity as JSON can. */
  private standardize(text: string): { standard: string; unclosed: boolean } {
    const token = /["[\]{},]|NaN|Infinity/g;
    let standard = "";
    let copied = 0;
    let depth = 0;
    for (let match = token.exec(text); match; match = token.exec(text)) {
      const [word] = match;
      if (word === '"') token.lastIndex = endOfString(text, match.index);
      else if (word === "]" || word === "}") depth--;
      else if (word.length > 1) {
        standard += text.slice(copied, match.index) + (word === "NaN" ? "null" : "1e999");
        copied = token.lastIndex;
      } else {
        if (word !== "," && ++depth > MAX_NESTING) throw this.pastLimit(`${MAX_NESTING} levels of nesting`);
        if (++this.values > MAX_VALUES) throw this.pastLimit(`${MAX_VALUES.toLocaleString("en-US")} values`);
      }
    }
    return { standard: standard + text.slice(copied), unclosed: depth > 0 };
  }

  private pastLimit(limit: string): InputError {
    const cure = "Save the network without its profiles and other additions.";
    return new InputError(`the JSON is past the limit of ${limit}. ${cure}`, { file: this.file });
  }
}

export function unwrap(saved: unknown): unknown {
  return isMembers(saved) && "_object" in saved ? saved._object : saved;
}

const SPELLED_NUMBERS = new Map([
  ["nan", Number.NaN],
  ["inf", Infinity],
  ["-inf", -Infinity],
]);

/** A saved number, plain or NumPy's, or undefined if it is none. A missing one is NaN. */
export function toNumber(saved: unknown): number | undefined {
  const value = unwrap(saved);
  if (typeof value === "number") return value;
  if (value === null || value === undefined) return Number.NaN;
  if (typeof value !== "string") return undefined;
  return /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(value)
    ? Number(value)
    : SPELLED_NUMBERS.get(value.toLowerCase());
}

/** A saved truth value, or undefined if it is none. */
export function toFlag(saved: unknown): boolean | undefined {
  const value = unwrap(saved);
  if (typeof value === "boolean") return value;
  if (value === 0 || value === 1) return value === 1;
  return typeof value === "string" && /^(true|false)$/i.test(value) ? value.length === 4 : undefined;
}

/** A saved text or number as text, and "" for anything else. */
export function toText(saved: unknown): string {
  const value = unwrap(saved);
  return typeof value === "string" || typeof value === "number" ? String(value) : "";
}
