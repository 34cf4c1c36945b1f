import { fileStem } from "../text.js";
import { type CallContext, define, type MatlabFunction } from "./functions.js";
import { isTrue } from "./operators.js";
import { sprintf } from "./text-functions.js";
import { asText, joinText, RaisedError, RuntimeFault, scalar, type Value } from "./values.js";

const MAX_MESSAGE_LENGTH = 300;

/** The text of `error` or `warning`, whose first argument may be an identifier like `pkg:name`. */
function messageOf(args: Value[], context: CallContext): string {
  const identified = args.length > 1 && /^[\w-]+:[\w:-]+$/.test(asText(args[0]));
  const text = args.length === 1 ? asText(args[0]) : sprintf(args.slice(identified ? 1 : 0), context);
  return text.trim().slice(0, MAX_MESSAGE_LENGTH);
}

function raise(message: string): never {
  throw new RaisedError(`the file stops with its own error: ${message}`);
}

function warning(args: Value[], context: CallContext): Value[] {
  if (args.length > 0 && !["on", "off", "query"].includes(asText(args[0]))) context.warn(messageOf(args, context));
  return [];
}

function clear(args: Value[], { frame: { variables }, spend }: CallContext): Value[] {
  const words = args.map(asText);
  const split = words.includes("-except") ? words.indexOf("-except") : words.length;
  const [named, kept] = [words.slice(0, split), words.slice(split + 1)];
  const odd = [...named, ...kept].find((word) => !/^(\w+\*?|\*|-all)$/.test(word));
  if (odd !== undefined) throw new RuntimeFault(`clear cannot follow "${odd}". Name the variables.`);
  spend(variables.size * (words.length + 1));
  const matches = (name: string) => (word: string) =>
    word.endsWith("*") ? name.startsWith(word.slice(0, -1)) : name === word;
  const all = named.length === 0 || ["all", "-all", "variables"].includes(named[0]);
  for (const name of variables.keys()) {
    if ((all || named.some(matches(name))) && !kept.some(matches(name))) variables.delete(name);
  }
  return [];
}

function exists([name, kind]: Value[], { frame }: CallContext): Value {
  const isVariable = frame.variables.has(asText(name));
  if (isVariable || (kind && asText(kind) === "var")) return scalar(Number(isVariable));
  throw new RuntimeFault("exist can tell only of variables. Give 'var' as its second argument.");
}

/** These act only on MATLAB's screen or search path. Their arguments are still computed. */
const WITHOUT_EFFECT = "clc close format more echo disp display fprintf printf puts tic toc beep pause drawnow addpath";

/** What acts on the session or asks about it, rather than computes. */
export const COMMANDS: Record<string, MatlabFunction> = {
  ...Object.fromEntries(WITHOUT_EFFECT.split(" ").map((name) => [name, define(0, Infinity, () => [])])),
  error: define(1, Infinity, (args, context) => raise(messageOf(args, context))),
  assert: define(1, Infinity, ([condition, ...message], context) =>
    isTrue(condition) ? [] : raise(message.length > 0 ? messageOf(message, context) : "an assertion fails."),
  ),
  warning: define(0, Infinity, warning),
  clear: define(0, Infinity, clear),
  clearvars: define(0, Infinity, clear),
  exist: define(1, 2, exists),
  nargin: define(0, 0, (_, { frame }) => scalar(frame.argumentCount)),
  nargout: define(0, 0, (_, { frame }) => scalar(frame.outputCount)),
  mfilename: define(0, 0, (_, { frame }) => joinText([fileStem(frame.file)])),
};
