import { formatCount, LIMITS } from "./limits.js";

/** A two-dimensional array, row by row. A cell array's entries are handles to its contents. */
export interface Matrix {
  kind: "number" | "logical" | "cell";
  rows: number;
  columns: number;
  values: Float64Array;
  /** The line on which each row was written, where it is known. */
  lines?: Int32Array;
}

export interface Text {
  kind: "text";
  text: string;
}

export interface Struct {
  kind: "struct";
  fields: Map<string, Value>;
}

/** Apart from `Matrix`, so that what knows only real numbers refuses it. Some imaginary part is not zero. */
export interface Complex {
  kind: "complex";
  real: Matrix;
  imaginary: Matrix;
}

/** A table of both text and numbers. It may be kept, but not computed with. */
export interface Mixed {
  kind: "mixed";
  /** Where the two first meet. */
  place: { file: string; line: number };
}

export type Value = Matrix | Text | Struct | Complex | Mixed;

/** A fault in the running file. The interpreter adds the file's name, and the line unless it is given here. */
export class RuntimeFault extends Error {
  constructor(
    message: string,
    readonly line?: number,
  ) {
    super(message);
  }
}

/** The file's own call of `error`: the only fault that its `try` catches, since MATLAB might not have had the others. */
export class RaisedError extends RuntimeFault {}

export function checkTextLength(length: number): void {
  if (length > LIMITS.textLength) {
    throw new RuntimeFault(`this makes a text above the limit of ${formatCount(LIMITS.textLength)} characters.`);
  }
}

export function joinText(pieces: string[]): Text {
  checkTextLength(pieces.reduce((length, piece) => length + piece.length, 0));
  return { kind: "text", text: pieces.join("") };
}

export function checkEntries(count: number): void {
  if (count > LIMITS.matrixEntries) {
    throw new RuntimeFault(
      `this makes a matrix above the limit of ${formatCount(LIMITS.matrixEntries)} entries. Check its sizes and indices.`,
    );
  }
}

export function zeros(rows: number, columns: number, kind: Matrix["kind"] = "number"): Matrix {
  checkEntries(Math.max(rows, columns, rows * columns));
  return { kind, rows, columns, values: new Float64Array(rows * columns) };
}

export function scalar(value: number | boolean): Matrix {
  const made = zeros(1, 1, typeof value === "boolean" ? "logical" : "number");
  made.values[0] = Number(value);
  return made;
}

export function vector(values: ArrayLike<number>, orientation: "row" | "column"): Matrix {
  const made = orientation === "row" ? zeros(1, values.length) : zeros(values.length, 1);
  made.values.set(values);
  return made;
}

export function isMatrix(value: Value): value is Matrix {
  return "values" in value;
}

export function describe(value: Value): string {
  if (value.kind === "mixed") return `a table that mixes text and numbers on line ${value.place.line}`;
  if (value.kind === "complex") return `a ${value.real.rows}×${value.real.columns} complex matrix`;
  if (!isMatrix(value)) return value.kind === "text" ? "text" : "a struct";
  return `a ${value.rows}×${value.columns} ${value.kind === "cell" ? "cell array" : "matrix"}`;
}

export function asArray(value: Value): Matrix {
  if (!isMatrix(value)) throw new RuntimeFault(`expected a matrix, but found ${describe(value)}.`);
  return value;
}

export function asNumbers(value: Value): Matrix {
  if (value.kind === "number" || value.kind === "logical") return value;
  const cure = value.kind === "complex" ? "Take its real, imag or abs." : "Write numbers without quotes or braces.";
  throw new RuntimeFault(`expected numbers, but found ${describe(value)}. ${cure}`);
}

export function asText(value: Value): string {
  if (value.kind === "text") return value.text;
  throw new RuntimeFault(`expected text, but found ${describe(value)}. Put it in quotes.`);
}

export function asScalar(value: Value): number {
  const { values } = asNumbers(value);
  if (values.length !== 1) throw new RuntimeFault(`expected one number, but found ${describe(value)}.`);
  return values[0];
}

export function transpose(source: Matrix): Matrix {
  const { rows, columns, values } = source;
  const made = zeros(columns, rows, source.kind);
  for (let row = 0; row < rows; row++) {
    for (let column = 0; column < columns; column++) made.values[column * rows + row] = values[row * columns + column];
  }
  return made;
}

/** The entries in MATLAB's order, column by column. */
export function columnOrder(source: Matrix): Float64Array {
  return source.rows === 1 || source.columns === 1 ? source.values : transpose(source).values;
}
