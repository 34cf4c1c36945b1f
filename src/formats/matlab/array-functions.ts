import { concatenate } from "./concatenate.js";
import { type CallContext, define, type MatlabFunction, requestedSize } from "./functions.js";
import { select } from "./indexing.js";
import { mapEntries } from "./operators.js";
import {
  asNumbers,
  asScalar,
  asText,
  columnOrder,
  describe,
  type Matrix,
  RuntimeFault,
  scalar,
  transpose,
  type Value,
  vector,
  zeros,
} from "./values.js";

/** Every form of `sparse`. The matrix is stored in full, so the limit on entries counts its zeros too. */
function sparse(args: Value[]): Matrix {
  if (args.length === 1) return asNumbers(args[0]);
  if (args.length === 2) return zeros(...requestedSize(args));
  if (args.length === 4) throw new RuntimeFault("sparse takes both sizes after its entries, or neither.");
  const lists = args.slice(0, 3).map((list) => columnOrder(asNumbers(list)));
  const count = lists.find(({ length }) => length !== 1)?.length ?? 1;
  if (lists.some(({ length }) => length !== 1 && length !== count)) {
    throw new RuntimeFault("the rows, columns and entries of sparse differ in number. Give equally many of each.");
  }
  const largest = (list: Float64Array): number => list.reduce((most, index) => Math.max(most, index), 0);
  const sizes = args.length > 3 ? args.slice(3, 5) : lists.slice(0, 2).map((list) => scalar(largest(list)));
  const made = zeros(...requestedSize(sizes));
  for (let k = 0; k < count; k++) {
    const [row, column, entry] = lists.map((list) => list[list.length === 1 ? 0 : k]);
    const inside = (index: number, extent: number): boolean => Number.isInteger(index) && index >= 1 && index <= extent;
    if (!inside(row, made.rows) || !inside(column, made.columns)) {
      throw new RuntimeFault(
        `there is no entry (${row}, ${column}) in ${describe(made)}. Check the indices and sizes.`,
      );
    }
    made.values[(row - 1) * made.columns + column - 1] += entry;
  }
  return made;
}

function withDiagonal(made: Matrix, entry: (at: number) => number): Matrix {
  for (let at = 0; at < Math.min(made.rows, made.columns); at++) made.values[at * (made.columns + 1)] = entry(at);
  return made;
}

function diagonal([value]: Value[]): Matrix {
  const { rows, columns, values } = asNumbers(value);
  if (rows === 1 || columns === 1) return withDiagonal(zeros(values.length, values.length), (at) => values[at]);
  return vector(
    values.slice(0, Math.min(rows, columns)).map((_, at) => values[at * (columns + 1)]),
    "column",
  );
}

function linspace([from, to, count]: Value[]): Matrix {
  const [first, last] = [asScalar(from), asScalar(to)];
  const made = zeros(1, Math.max(0, Math.floor(count ? asScalar(count) : 100)));
  const steps = made.columns - 1;
  return { ...made, values: made.values.map((_, at) => (at === steps ? last : first + (at * (last - first)) / steps)) };
}

function cumulativeSum([value]: Value[]): Matrix {
  const made = mapEntries(asNumbers(value), "number", (entry) => entry);
  const stride = made.rows === 1 ? 1 : made.columns;
  for (let at = stride; at < made.values.length; at++) made.values[at] += made.values[at - stride];
  return made;
}

/** Comparisons for each entry that is sorted, about. */
const SORTING_WORK = 20;

/** The 1-based order of the rows by the given columns, of which a negative one descends. NaN counts as largest. */
function rowOrder({ rows, columns, values }: Matrix, keys: ArrayLike<number>, { spend }: CallContext): Matrix {
  spend(SORTING_WORK * rows * keys.length);
  const compare = (first: number, second: number): number => {
    for (let k = 0; k < keys.length; k++) {
      const a = values[(first - 1) * columns + Math.abs(keys[k]) - 1];
      const b = values[(second - 1) * columns + Math.abs(keys[k]) - 1];
      const difference = a - b || Number(Number.isNaN(a)) - Number(Number.isNaN(b));
      if (difference !== 0) return difference * keys[k];
    }
    return 0;
  };
  return vector(Array.from({ length: rows }, (_, row) => row + 1).sort(compare), "column");
}

function sortRows([value, by]: Value[], context: CallContext): Value[] {
  const source = asNumbers(value);
  const keys = by ? asNumbers(by).values : Array.from({ length: source.columns }, (_, column) => column + 1);
  // Selecting the columns checks that they exist.
  select(source, [zeros(0, 0), vector(keys.map(Math.abs), "row")]);
  const order = rowOrder(source, keys, context);
  return [select(source, [order, ":"]), order];
}

function sort([value, direction]: Value[], context: CallContext): Value[] {
  const source = asNumbers(value);
  if (source.rows > 1 && source.columns > 1) throw new RuntimeFault("sort takes a vector here. Use sortrows.");
  const sign = ["descend", "", "ascend"].indexOf(direction ? asText(direction) : "ascend") - 1;
  if (Math.abs(sign) !== 1) throw new RuntimeFault("the direction of sort is 'ascend' or 'descend'.");
  const order = rowOrder(vector(source.values, "column"), [sign], context);
  return [select(source, [order]), source.rows === 1 ? transpose(order) : order];
}

/** A function whose result is a sorted set: a row if the arguments that shape it are rows. */
function setFunction(count: number, members: (...lists: number[][]) => number[], shapedBy = count): MatlabFunction {
  return define(count, count, (args, { spend }) => {
    const sources = args.map(asNumbers);
    for (const { values } of sources) spend(SORTING_WORK * values.length);
    const sorted = Float64Array.from(members(...sources.map(({ values }) => [...values]))).sort();
    const isRow = sources.slice(0, shapedBy).every(({ rows, columns }) => rows === 1 || rows + columns === 0);
    return vector(
      sorted.filter((entry, at) => at === 0 || entry !== sorted[at - 1]),
      isRow ? "row" : "column",
    );
  });
}

function among(set: number[], wanted: boolean): (entry: number) => boolean {
  const members = new Set(set.filter((entry) => !Number.isNaN(entry)));
  return (entry) => members.has(entry) === wanted;
}

function joining(rowsOf: (args: Value[]) => Value[][]): MatlabFunction {
  return define(0, Infinity, (args, { handleFor, frame, line }) =>
    concatenate(
      rowsOf(args).map((values) => ({ kind: "row", values, line })),
      handleFor,
      frame.file,
    ),
  );
}

const identity = define(0, 2, (args) => withDiagonal(zeros(...requestedSize(args)), () => 1));

/** Building, sorting and joining matrices. */
export const ARRAY_FUNCTIONS: Record<string, MatlabFunction> = {
  sparse: define(1, 6, sparse),
  spalloc: define(3, 3, (args) => sparse(args.slice(0, 2))),
  full: define(1, 1, ([value]) => value),
  eye: identity,
  speye: identity,
  diag: define(1, 1, diagonal),
  nnz: define(1, 1, ([value]) => scalar(asNumbers(value).values.filter((entry) => entry !== 0).length)),
  linspace: define(2, 3, linspace),
  cumsum: define(1, 1, cumulativeSum),
  sort: define(1, 2, sort),
  sortrows: define(1, 2, sortRows),
  unique: setFunction(1, (a) => a),
  union: setFunction(2, (a, b) => a.concat(b)),
  intersect: setFunction(2, (a, b) => a.filter(among(b, true))),
  setdiff: setFunction(2, (a, b) => a.filter(among(b, false)), 1),
  horzcat: joining((args) => [args]),
  vertcat: joining((args) => args.map((value) => [value])),
};
