import {
  argument,
  byParts,
  conjugate,
  exponential,
  imaginary,
  modulus,
  operate,
  partsOf,
  squareRoot,
} from "./complex.js";
import { broadcast, mapEntries, truth } from "./operators.js";
import type { Program } from "./syntax.js";
import {
  asArray,
  asNumbers,
  asScalar,
  asText,
  columnOrder,
  describe,
  isMatrix,
  type Matrix,
  RuntimeFault,
  scalar,
  transpose,
  type Value,
  vector,
  zeros,
} from "./values.js";

/** One call of a function. */
export interface Frame {
  file: string;
  program: Program;
  variables: Map<string, Value>;
  argumentCount: number;
  outputCount: number;
}

export interface CallContext {
  /** How many results the caller takes. */
  outputs: number;
  /** What a cell array's entry holds. */
  contentOf(handle: number): Value;
  /** A handle for a new entry of a cell array. */
  handleFor(value: Value): number;
  /** Counts work beyond the size of the arguments and the result. */
  spend(work: number): void;
  /** The running function, and the line of the call. */
  frame: Frame;
  line: number;
  /** Passes the file's own warning on to the user. */
  warn(message: string): void;
  /** Runs the file `name`.m of the same folder, and gives what it leaves behind. */
  runFile(name: string): Frame;
}

export interface MatlabFunction {
  minArguments: number;
  maxArguments: number;
  call(args: Value[], context: CallContext): Value | Value[];
}

export function define(minArguments: number, maxArguments: number, call: MatlabFunction["call"]): MatlabFunction {
  return { minArguments, maxArguments, call };
}

const RADIANS_PER_DEGREE = Math.PI / 180;

/** Outside their real domain, JavaScript's functions give NaN where MATLAB's turn complex. */
function real(apply: (x: number) => number): MatlabFunction {
  return define(1, 1, ([source]) =>
    mapEntries(asNumbers(source), "number", (x) => {
      const y = apply(x);
      if (Number.isNaN(y) && Number.isFinite(x)) {
        throw new RuntimeFault(`the function's value at ${x} is a complex number. Check the argument.`);
      }
      return y;
    }),
  );
}

function predicate(test: (x: number) => boolean): MatlabFunction {
  return define(1, 1, ([x]) => mapEntries(asNumbers(x), "logical", test));
}

function pairwise(combine: (a: number, b: number) => number): MatlabFunction {
  return define(2, 2, ([a, b]) => broadcast(asNumbers(a), asNumbers(b), "number", combine));
}

/** Reads `()`, `(n)`, `(m, n)` or `([m n])`. */
export function requestedSize(args: Value[]): [rows: number, columns: number] {
  const sizes = args.length === 1 ? asNumbers(args[0]).values : args.map(asScalar);
  if (sizes.length > 2 || !sizes.every(Number.isInteger)) throw new RuntimeFault("a size is one or two whole numbers.");
  const [rows = 1, columns = rows] = sizes;
  return [Math.max(rows, 0), Math.max(columns, 0)];
}

function filled(entry: number, kind: Matrix["kind"] = "number"): MatlabFunction {
  return define(0, 2, (args) => {
    const made = zeros(...requestedSize(args), kind);
    made.values.fill(entry);
    return made;
  });
}

function dimensionOf(value: Value): 1 | 2 {
  const dimension = asScalar(value);
  if (dimension !== 1 && dimension !== 2) throw new RuntimeFault(`there is no dimension ${dimension}. Use 1 or 2.`);
  return dimension;
}

type Reducer = (entries: Float64Array) => number | boolean;

/** Reduces along the given dimension, by default the first that is not 1. */
function reduce(source: Matrix, along: Value | undefined, kind: Matrix["kind"], reducer: Reducer): Matrix {
  const { rows, columns } = source;
  const dimension = along ? dimensionOf(along) : rows === 1 ? 2 : 1;
  const unshaped = !along && rows === 0 && columns === 0;
  const made = dimension === 1 ? zeros(1, unshaped ? 1 : columns, kind) : zeros(rows, 1, kind);
  const [entries, length] = dimension === 1 ? [columnOrder(source), rows] : [source.values, columns];
  made.values = made.values.map((_, at) => Number(reducer(entries.subarray(at * length, (at + 1) * length))));
  return made;
}

function reduction(kind: Matrix["kind"], reducer: Reducer): MatlabFunction {
  return define(1, 2, ([source, along]) => reduce(asNumbers(source), along, kind, reducer));
}

/** `min` and `max`, which pass over NaN. */
function extremum(pick: (a: number, b: number) => number): MatlabFunction {
  const better = (a: number, b: number): number => (Number.isNaN(a) ? b : Number.isNaN(b) ? a : pick(a, b));
  return define(1, 3, ([first, second, along]) => {
    const source = asNumbers(first);
    if (second && !along) return broadcast(source, asNumbers(second), "number", better);
    if (second && asNumbers(second).values.length > 0) throw new RuntimeFault("write [] before the dimension.");
    if (source.values.length === 0) return zeros(0, 0);
    return reduce(source, along, "number", (entries) => entries.reduce(better));
  });
}

function sizeOf(value: Value): [rows: number, columns: number] {
  if (isMatrix(value)) return [value.rows, value.columns];
  if (value.kind === "complex") return sizeOf(value.real);
  if (value.kind === "mixed") return sizeOf(asArray(value));
  return value.kind === "struct" ? [1, 1] : [Math.min(value.text.length, 1), value.text.length];
}

function countOf(value: Value): number {
  const [rows, columns] = sizeOf(value);
  return rows * columns;
}

function size([value, along]: Value[], { outputs }: CallContext): Value | Value[] {
  const sizes = sizeOf(value);
  if (along) return scalar(sizes[dimensionOf(along) - 1]);
  return outputs > 1 ? sizes.map(scalar) : vector(sizes, "row");
}

function find([value, most]: Value[]): Matrix {
  const source = asNumbers(value);
  const found = columnOrder(source)
    .map((entry, at) => (entry === 0 ? 0 : at + 1))
    .filter((index) => index > 0);
  return vector(most ? found.subarray(0, asScalar(most)) : found, source.rows === 1 ? "row" : "column");
}

function repeat([value, ...counts]: Value[]): Matrix {
  const { rows, columns, values, kind } = asArray(value);
  const [down, across] = requestedSize(counts);
  const made = zeros(rows * down, columns * across, kind);
  made.values = made.values.map((_, at) => values[(Math.floor(at / made.columns) % rows) * columns + (at % columns)]);
  return made;
}

function reshape([value, ...sizes]: Value[]): Matrix {
  const source = asArray(value);
  const [rows, columns] = requestedSize(sizes);
  if (rows * columns !== source.values.length) {
    throw new RuntimeFault(`${describe(source)} cannot be reshaped to ${rows}×${columns}. Keep the number of entries.`);
  }
  return transpose({ ...zeros(columns, rows, source.kind), values: columnOrder(source) });
}

function isMember([value, set]: Value[]): Value[] {
  const firstIndex = new Map<number, number>();
  columnOrder(asNumbers(set)).forEach((entry, at) => {
    if (!firstIndex.has(entry) && !Number.isNaN(entry)) firstIndex.set(entry, at + 1);
  });
  const indices = mapEntries(asNumbers(value), "number", (entry) => firstIndex.get(entry) ?? 0);
  return [mapEntries(indices, "logical", (index) => index > 0), indices];
}

function makeStruct(args: Value[]): Value {
  const fields = new Map<string, Value>();
  for (let at = 0; at < args.length; at += 2) {
    const [name, value] = [args[at], args[at + 1]];
    if (name.kind !== "text" || value === undefined || value.kind === "cell") {
      throw new RuntimeFault("struct takes pairs of a quoted name and a value. Assign cell arrays field by field.");
    }
    fields.set(name.text, value);
  }
  return { kind: "struct", fields };
}

const sum = (entries: Float64Array): number => entries.reduce((total, entry) => total + entry, 0);

const SUM = reduction("number", sum);

/** Extends a function that is linear in its first argument to complex ones. */
function linear(plain: MatlabFunction): MatlabFunction {
  return {
    ...plain,
    call: ([first, ...rest], context) =>
      byParts(first, (part) => asArray([plain.call([part, ...rest], context)].flat()[0])),
  };
}

function isKind(...kinds: Value["kind"][]): MatlabFunction {
  return define(1, 1, ([value]) => scalar(kinds.includes(value.kind)));
}

function removeFields([owner, names]: Value[], { contentOf }: CallContext): Value {
  if (owner.kind !== "struct") throw new RuntimeFault(`rmfield takes a struct, not ${describe(owner)}.`);
  const fields = new Map(owner.fields);
  for (const name of (names.kind === "cell" ? Array.from(names.values, contentOf) : [names]).map(asText)) {
    if (!fields.delete(name)) throw new RuntimeFault(`there is no field "${name}" to remove. Check its spelling.`);
  }
  return { kind: "struct", fields };
}

/** Constants, arithmetic, and questions about values. */
export const BASIC_FUNCTIONS: Record<string, MatlabFunction> = {
  pi: define(0, 0, () => scalar(Math.PI)),
  i: define(0, 0, () => imaginary(1)),
  j: define(0, 0, () => imaginary(1)),
  eps: define(0, 0, () => scalar(Number.EPSILON)),
  Inf: filled(Infinity),
  inf: filled(Infinity),
  NaN: filled(NaN),
  nan: filled(NaN),
  true: filled(1, "logical"),
  false: filled(0, "logical"),
  zeros: filled(0),
  ones: filled(1),
  cell: filled(0, "cell"),

  sign: real(Math.sign),
  log: real(Math.log),
  log10: real(Math.log10),
  sin: real(Math.sin),
  cos: real(Math.cos),
  tan: real(Math.tan),
  asin: real(Math.asin),
  acos: real(Math.acos),
  atan: real(Math.atan),
  sind: real((x) => Math.sin(x * RADIANS_PER_DEGREE)),
  cosd: real((x) => Math.cos(x * RADIANS_PER_DEGREE)),
  tand: real((x) => Math.tan(x * RADIANS_PER_DEGREE)),
  asind: real((x) => Math.asin(x) / RADIANS_PER_DEGREE),
  acosd: real((x) => Math.acos(x) / RADIANS_PER_DEGREE),
  atand: real((x) => Math.atan(x) / RADIANS_PER_DEGREE),
  deg2rad: real((x) => x * RADIANS_PER_DEGREE),
  rad2deg: real((x) => x / RADIANS_PER_DEGREE),
  abs: define(1, 1, ([z]) => modulus(z)),
  angle: define(1, 1, ([z]) => argument(z)),
  real: define(1, 1, ([z]) => partsOf(z)[0]),
  imag: define(1, 1, ([z]) => partsOf(z)[1]),
  conj: define(1, 1, ([z]) => conjugate(z)),
  complex: define(2, 2, ([x, y]) => operate("+", x, operate(".*", y, imaginary(1)))),
  sqrt: define(1, 1, ([z]) => squareRoot(z)),
  exp: define(1, 1, ([z]) => exponential(z)),
  floor: real(Math.floor),
  ceil: real(Math.ceil),
  fix: real(Math.trunc),
  round: real((x) => Math.sign(x) * Math.round(Math.abs(x))),
  double: real((x) => x),
  atan2: pairwise(Math.atan2),
  hypot: pairwise(Math.hypot),
  mod: pairwise((a, b) => (b === 0 ? a : a - Math.floor(a / b) * b)),
  rem: pairwise((a, b) => a % b),

  logical: predicate(truth),
  isnan: predicate(Number.isNaN),
  isinf: predicate((x) => Math.abs(x) === Infinity),
  isfinite: predicate(Number.isFinite),

  sum: linear(SUM),
  prod: reduction("number", (entries) => entries.reduce((product, entry) => product * entry, 1)),
  mean: reduction("number", (entries) => sum(entries) / entries.length),
  any: reduction("logical", (entries) => entries.some(Boolean)),
  all: reduction("logical", (entries) => !entries.includes(0)),
  min: extremum(Math.min),
  max: extremum(Math.max),

  size: define(1, 2, size),
  numel: define(1, 1, ([value]) => scalar(countOf(value))),
  length: define(1, 1, ([value]) => scalar(countOf(value) === 0 ? 0 : Math.max(...sizeOf(value)))),
  isempty: define(1, 1, ([value]) => scalar(countOf(value) === 0)),
  find: define(1, 2, find),
  ismember: define(2, 2, isMember),
  repmat: linear(define(2, 3, repeat)),
  reshape: linear(define(2, 3, reshape)),
  isnumeric: isKind("number", "complex"),
  isreal: isKind("number", "logical", "text"),
  ischar: isKind("text"),
  iscell: isKind("cell"),
  isstruct: isKind("struct"),
  rmfield: define(2, 2, removeFields),
  struct: define(0, Infinity, makeStruct),
  isfield: define(2, 2, ([owner, name]) =>
    scalar(owner.kind === "struct" && name.kind === "text" && owner.fields.has(name.text)),
  ),
};
