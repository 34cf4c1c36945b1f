import type { BinaryOperator, UnaryOperator } from "./syntax.js";
import { asNumbers, describe, type Matrix, RuntimeFault, type Value, zeros } from "./values.js";

export type EagerOperator = Exclude<BinaryOperator, "&&" | "||">;

const ARITHMETIC = {
  "+": (a: number, b: number): number => a + b,
  "-": (a: number, b: number): number => a - b,
  ".*": (a: number, b: number): number => a * b,
  "./": (a: number, b: number): number => a / b,
  ".^": power,
};

const LOGIC = {
  "==": (a: number, b: number): boolean => a === b,
  "~=": (a: number, b: number): boolean => a !== b,
  "<": (a: number, b: number): boolean => a < b,
  "<=": (a: number, b: number): boolean => a <= b,
  ">": (a: number, b: number): boolean => a > b,
  ">=": (a: number, b: number): boolean => a >= b,
  "&": (a: number, b: number): boolean => truth(a) && truth(b),
  "|": (a: number, b: number): boolean => truth(a) || truth(b),
};

function power(base: number, exponent: number): number {
  return base === 1 ? 1 : base ** exponent;
}

export function truth(value: number): boolean {
  if (Number.isNaN(value)) throw new RuntimeFault("NaN is neither true nor false. Test for it with isnan.");
  return value !== 0;
}

/** As `if` sees it: not empty, and nowhere zero. */
export function isTrue(value: Value): boolean {
  const { values } = asNumbers(value);
  return values.length > 0 && values.every(truth);
}

export function mapEntries(source: Matrix, kind: Matrix["kind"], apply: (entry: number) => number | boolean): Matrix {
  return { kind, rows: source.rows, columns: source.columns, values: source.values.map((x) => Number(apply(x))) };
}

/** Combines entry by entry. A single row or column is repeated to fit the other side. */
export function broadcast(
  a: Matrix,
  b: Matrix,
  kind: Matrix["kind"],
  combine: (a: number, b: number) => number | boolean,
): Matrix {
  const common = (m: number, n: number): number => {
    if (m !== n && m !== 1 && n !== 1) throw sizeFault(a, b);
    return m === 1 ? n : m;
  };
  const made = zeros(common(a.rows, b.rows), common(a.columns, b.columns), kind);
  const entry = ({ rows, columns, values }: Matrix, row: number, column: number): number =>
    values[(rows === 1 ? 0 : row * columns) + (columns === 1 ? 0 : column)];
  for (let at = 0; at < made.values.length; at++) {
    const row = Math.floor(at / made.columns);
    const column = at % made.columns;
    made.values[at] = Number(combine(entry(a, row, column), entry(b, row, column)));
  }
  return made;
}

function sizeFault(a: Matrix, b: Matrix, cure = "Make their sizes agree."): RuntimeFault {
  return new RuntimeFault(`${describe(a)} and ${describe(b)} do not fit together. ${cure}`);
}

export function applyUnary(operator: UnaryOperator, operand: Value): Matrix {
  const source = asNumbers(operand);
  if (operator === "~") return mapEntries(source, "logical", (x) => !truth(x));
  return mapEntries(source, "number", (x) => (operator === "-" ? -x : x));
}

/** `spend` is told of work beyond the size of the result. */
export function applyBinary(operator: EagerOperator, left: Value, right: Value, spend: (work: number) => void): Matrix {
  const [a, b] = [asNumbers(left), asNumbers(right)];
  const [aIsScalar, bIsScalar] = [a.values.length === 1, b.values.length === 1];
  switch (operator) {
    case "*":
      if (aIsScalar || bIsScalar) return broadcast(a, b, "number", ARITHMETIC[".*"]);
      spend(a.values.length * b.columns);
      return multiply(a, b);
    case "/":
      if (!bIsScalar) throw new RuntimeFault('"/" by a matrix is not supported. Use "./" to divide entry by entry.');
      return broadcast(a, b, "number", ARITHMETIC["./"]);
    case "^":
      if (!aIsScalar || !bIsScalar) throw new RuntimeFault('"^" takes single numbers. Use ".^" for each entry.');
      return broadcast(a, b, "number", power);
    case "+":
    case "-":
    case ".*":
    case "./":
    case ".^":
      return broadcast(a, b, "number", ARITHMETIC[operator]);
    default:
      return broadcast(a, b, "logical", LOGIC[operator]);
  }
}

function multiply(a: Matrix, b: Matrix): Matrix {
  if (a.columns !== b.rows) throw sizeFault(a, b, 'Use ".*" to multiply entry by entry.');
  const made = zeros(a.rows, b.columns);
  for (let row = 0; row < a.rows; row++) {
    for (let inner = 0; inner < a.columns; inner++) {
      const factor = a.values[row * a.columns + inner];
      for (let column = 0; column < b.columns; column++) {
        made.values[row * b.columns + column] += factor * b.values[inner * b.columns + column];
      }
    }
  }
  return made;
}

export function range(start: number, step: number, stop: number): Matrix {
  // Rounding must not cost 0:0.1:0.3 its last entry.
  const steps = Math.floor(((stop - start) / step) * (1 + 4 * Number.EPSILON));
  if (step !== 0 && Number.isNaN(steps)) throw new RuntimeFault("the range has no definite length. Check its bounds.");
  const made = zeros(1, step === 0 ? 0 : Math.max(0, steps + 1));
  const clamp = step > 0 ? Math.min : Math.max;
  for (let k = 0; k < made.columns; k++) made.values[k] = k === 0 ? start : clamp(start + k * step, stop);
  return made;
}
