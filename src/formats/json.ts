import { type MemberNode, parse, type ValueNode } from "@humanwhocodes/momoa";
import { InputError } from "../errors.js";

export interface JsonDocument {
  value: unknown;
  /** The line of the value at a path, or of the nearest one that would hold it. */
  lineOf(path: PropertyKey[]): number;
}

/** docs/formats.md lists these. The manifest of a million generated buses has 350,000 values. */
const MAX_NESTING = 100;
const MAX_VALUES = 1_000_000;

/** Reads JSON, with comments and trailing commas. Unlike `JSON.parse`, it knows lines and refuses a repeated key. */
export function parseJson(text: string, file: string): JsonDocument {
  const keys = countKeysWithinLimits(text, file);
  try {
    const value: unknown = JSON.parse(text);
    if (keysIn(value) === keys) return { value, lineOf: (path) => parseWithLines(text, file).lineOf(path) };
  } catch {
    // The slow parser takes more, and names the line of what it does not.
  }
  return parseWithLines(text, file);
}

function countKeysWithinLimits(text: string, file: string): number {
  const token = /["[\]{},:]|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)/g;
  let [keys, values, depth] = [0, 0, 0];
  for (let match = token.exec(text); match; match = token.exec(text)) {
    const [word] = match;
    if (word === '"') token.lastIndex = endOfString(text, match.index);
    else if (word === ":") keys++;
    else if (word === "]" || word === "}") depth--;
    else if (++values > MAX_VALUES) {
      const limit = `${MAX_VALUES.toLocaleString("en-US")} values`;
      const fault = `the JSON is past the limit of ${limit} for a manifest, or for a grid that is not strictly valid JSON`;
      throw new InputError(`${fault}. Check that it is the right file, and that it is whole.`, { file });
    } else if ((word === "[" || word === "{") && ++depth > MAX_NESTING) {
      const fault = `the JSON nests too deeply, past the limit of ${MAX_NESTING} levels`;
      throw new InputError(`${fault}. Check that it is the right file.`, { file });
    }
  }
  return keys;
}

/** Just past the quote that closes the one at `opening`. */
export function endOfString(text: string, opening: number): number {
  for (let quote = text.indexOf('"', opening + 1); quote >= 0; quote = text.indexOf('"', quote + 1)) {
    let before = quote - 1;
    while (text[before] === "\\") before--;
    if ((quote - before) % 2 === 1) return quote + 1;
  }
  return text.length;
}

function keysIn(value: unknown): number {
  if (typeof value !== "object" || value === null) return 0;
  const children = Object.values(value);
  return children.reduce((sum: number, child) => sum + keysIn(child), Array.isArray(value) ? 0 : children.length);
}

function parseWithLines(text: string, file: string): JsonDocument {
  try {
    const root = parse(text, { mode: "jsonc", allowTrailingCommas: true }).body;
    return { value: toValue(root, file), lineOf: (path) => nodeAt(root, path).loc.start.line };
  } catch (error) {
    if (error instanceof InputError) throw error;
    const { message, line } = error as Error & { line?: number };
    const fault = message.replace(/ found\. \(\d+:(\d+)\)$/, " at column $1").replace(/^U/, "u");
    throw new InputError(`this is not valid JSON: ${fault}. Check the commas, brackets and straight double quotes.`, {
      file,
      line,
    });
  }
}

function keyOf({ name }: MemberNode): string {
  return name.type === "String" ? name.value : name.name;
}

function toValue(node: ValueNode, file: string): unknown {
  if (node.type === "Array") return node.elements.map((element) => toValue(element.value, file));
  if (node.type !== "Object") return "value" in node ? node.value : null;
  const members = new Map<string, unknown>();
  for (const member of node.members) {
    const key = keyOf(member);
    if (members.has(key)) {
      throw new InputError(`"${key}" is given twice. Remove one.`, { file, line: member.loc.start.line });
    }
    members.set(key, toValue(member.value, file));
  }
  return Object.fromEntries(members);
}

function nodeAt(node: ValueNode, [key, ...rest]: PropertyKey[]): ValueNode {
  let child: ValueNode | undefined;
  if (node.type === "Object") child = node.members.find((member) => keyOf(member) === key)?.value;
  else if (node.type === "Array" && typeof key === "number") child = node.elements[key]?.value;
  return child ? nodeAt(child, rest) : node;
}
