import { applyBinary, applyUnary, broadcast, type EagerOperator, mapEntries } from "./operators.js";
import { asArray, asNumbers, type Matrix, scalar, type Value, zeros } from "./values.js";

type Pair = [real: number, imaginary: number];

export function partsOf(value: Value): [real: Matrix, imaginary: Matrix] {
  if (value.kind === "complex") return [value.real, value.imaginary];
  const real = asNumbers(value);
  return [real, zeros(real.rows, real.columns)];
}

/** As in MATLAB, a result without imaginary parts is real. */
export function fromParts(real: Matrix, imaginary: Matrix): Value {
  return imaginary.values.every((entry) => entry === 0) ? real : { kind: "complex", real, imaginary };
}

export function imaginary(size: number): Value {
  return fromParts(scalar(0), scalar(size));
}

/** Applies a linear map, such as indexing, to an array that may be complex. */
export function byParts(value: Value, map: (part: Matrix) => Matrix): Value {
  if (value.kind === "complex") return fromParts(map(value.real), map(value.imaginary));
  return map(asArray(value));
}

export function conjugate(value: Value): Value {
  const [re, im] = partsOf(value);
  return fromParts(re, applyUnary("-", im));
}

export function modulus(value: Value): Matrix {
  if (value.kind !== "complex") return mapEntries(asNumbers(value), "number", Math.abs);
  return broadcast(value.real, value.imaginary, "number", Math.hypot);
}

export function argument(value: Value): Matrix {
  return broadcast(...partsOf(value), "number", (re, im) => Math.atan2(im, re));
}

/** Combines entry by entry, with rows and columns repeated as for real numbers. */
function combine(left: Value, right: Value, apply: (a: Pair, b: Pair) => Pair): Value {
  const [[aRe, aIm], [bRe, bIm]] = [partsOf(left), partsOf(right)];
  const spread = (part: Matrix, other: Matrix): Matrix => broadcast(part, other, "number", (entry) => entry);
  const [re, im, c, d] = [spread(aRe, bRe), spread(aIm, bRe), spread(bRe, aRe), spread(bIm, aRe)];
  for (let at = 0; at < re.values.length; at++) {
    [re.values[at], im.values[at]] = apply([re.values[at], im.values[at]], [c.values[at], d.values[at]]);
  }
  return fromParts(re, im);
}

// A real factor or divisor acts on each part alone, so that an infinite one makes no NaN of a zero.
const times = ([a, b]: Pair, [c, d]: Pair): Pair =>
  d === 0 ? [a * c, b && b * c] : b === 0 ? [c && a * c, a * d] : [a * c - b * d, a * d + b * c];
const over = ([a, b]: Pair, [c, d]: Pair): Pair =>
  d === 0 ? [a / c, b && b / c] : [(a * c + b * d) / (c * c + d * d), (b * c - a * d) / (c * c + d * d)];
const exp = ([a, b]: Pair): Pair => times([Math.cos(b), Math.sin(b)], [Math.exp(a), 0]);

/** Up to here, whole powers are multiplied out, which keeps (2i)^2 real. */
const MAX_EXACT_POWER = 16;

function power(base: Pair, exponent: Pair): Pair {
  const [[a, b], [c, d]] = [base, exponent];
  if (b === 0 && d === 0 && (a >= 0 || Number.isInteger(c))) return [a ** c, 0];
  if (d !== 0 || !Number.isInteger(c) || Math.abs(c) > MAX_EXACT_POWER) {
    return exp(times([Math.log(Math.hypot(a, b)), Math.atan2(b, a)], exponent));
  }
  let product: Pair = [1, 0];
  for (let k = 0; k < Math.abs(c); k++) product = times(product, base);
  return c < 0 ? over([1, 0], product) : product;
}

export function exponential(value: Value): Value {
  return value.kind === "complex" ? combine(value, value, exp) : mapEntries(asNumbers(value), "number", Math.exp);
}

export function squareRoot(value: Value): Value {
  if (value.kind !== "complex" && !hasNegative(value)) return mapEntries(asNumbers(value), "number", Math.sqrt);
  return combine(value, value, ([a, b]) => {
    const larger = Math.sqrt((Math.hypot(a, b) + Math.abs(a)) / 2);
    const smaller = b && Math.abs(b) / (2 * larger);
    const sign = b < 0 ? -1 : 1;
    return a >= 0 ? [larger, sign * smaller] : [smaller, sign * larger];
  });
}

function hasNegative(value: Value): boolean {
  return asNumbers(value).values.some((entry) => entry < 0);
}

/** An entry of a complex product, quotient or power takes about as long as so many real ones. */
const COMPLEX_WORK = 10;

/** A binary operator on numbers that may be complex. `spend` is told of work beyond the size of the result. */
export function operate(
  operator: EagerOperator,
  left: Value,
  right: Value,
  spend = (_work: number): void => {},
): Value {
  const isPower = operator === "^" || operator === ".^";
  const real = (by: EagerOperator, a: Value, b: Value): Matrix => applyBinary(by, a, b, spend);
  if (left.kind !== "complex" && right.kind !== "complex" && !(isPower && hasNegative(left))) {
    return real(operator, left, right);
  }
  const [[a, b], [c, d]] = [partsOf(left), partsOf(right)];
  // This also refuses sizes that do not fit the operator.
  const ofRealParts = real(operator, a, c);
  spend(COMPLEX_WORK * ofRealParts.values.length);
  if (isPower) return combine(left, right, power);
  switch (operator) {
    case "+":
    case "-":
      return fromParts(ofRealParts, real(operator, b, d));
    case "*":
      if (a.values.length === 1 || c.values.length === 1) return combine(left, right, times);
      return fromParts(real("-", ofRealParts, real("*", b, d)), real("+", real("*", a, d), real("*", b, c)));
    case ".*":
      return combine(left, right, times);
    case "/":
    case "./":
      return combine(left, right, over);
    case "==":
      return real("&", ofRealParts, real(operator, b, d));
    case "~=":
      return real("|", ofRealParts, real(operator, b, d));
    default:
      // MATLAB and Octave order complex numbers differently, so these are refused.
      return real(operator, left, right);
  }
}
