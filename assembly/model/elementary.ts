// SIMD versions of the elementary functions in the inner loops, accurate to a few units in the last place. Their
// coefficients are tables, since V8 loads a vector in one instruction and builds a constant one in five.
import { Reals } from "../arrays";
import { add, div, lanes, mul, splat, sub } from "../simd";

const PI_HEAD = 3.1415926534682512; // 33 bits, so that its multiples are exact
const PI_TAIL = 1.2154201013012384e-10;

/** 1 / n! */
// biome-ignore format: a table
const TAYLOR = memory.data<f64>([
  1, 1, 1 / 2.0, 1 / 6.0, 1 / 24.0, 1 / 120.0, 1 / 720.0, 1 / 5040.0, 1 / 40320.0, 1 / 362880.0, 1 / 3628800.0,
  1 / 39916800.0, 1 / 479001600.0, 1 / 6227020800.0, 1 / 87178291200.0, 1 / 1307674368000.0, 1 / 20922789888000.0,
  1 / 355687428096000.0, 1 / 6402373705728000.0, 1 / 121645100408832000.0, 1 / 2432902008176640000.0,
  1 / 51090942171709440000.0,
]);
/** 2 / (2n + 1) */
const ARTANH = memory.data<f64>([
  2,
  2 / 3.0,
  2 / 5.0,
  2 / 7.0,
  2 / 9.0,
  2 / 11.0,
  2 / 13.0,
  2 / 15.0,
  2 / 17.0,
  2 / 19.0,
]);

/** (cos x, sin x), by their Taylor series on [−π/2, π/2]. */
export function cosSin(angle: f64): v128 {
  const c = changetype<Reals>(TAYLOR);
  const turns = nearest(angle * (1 / Math.PI));
  const x = angle - turns * PI_HEAD - turns * PI_TAIL;
  const s = splat(-x * x);
  const s2 = mul(s, s);
  const s4 = mul(s2, s2);
  const first = add(add(c.pair(2), mul(s, c.pair(4))), mul(s2, add(c.pair(6), mul(s, c.pair(8)))));
  const second = add(add(c.pair(10), mul(s, c.pair(12))), mul(s2, add(c.pair(14), mul(s, c.pair(16)))));
  const rest = add(first, mul(s4, add(second, mul(s4, add(c.pair(18), mul(s, c.pair(20)))))));
  const sign = 1 - 2 * abs(turns - 2 * nearest(0.5 * turns));
  return mul(add(c.pair(0), mul(s, rest)), lanes(sign, sign * x));
}

/** The logarithms of two positive, normal numbers. */
export function logarithms(x: v128): v128 {
  // Splits x into 2^e·m with m in [√½, √2), and sums log m = 2·artanh((m − 1) / (m + 1)).
  const biased = i64x2.shr_u(i64x2.add(x, i64x2.splat(0x3ff0000000000000 - 0x3fe6a09e00000000)), 52);
  const m = i64x2.add(i64x2.sub(x, i64x2.shl(biased, 52)), i64x2.splat(0x3ff0000000000000));
  const exponent = sub(v128.or(biased, splat(4503599627370496.0)), splat(4503599627370496.0 + 1023));
  const t = div(sub(m, splat(1)), add(m, splat(1)));
  const s = mul(t, t);
  const s2 = mul(s, s);
  const c = changetype<Reals>(ARTANH);
  let even = add(mul(c.twice(8), s2), c.twice(6));
  let odd = add(mul(c.twice(9), s2), c.twice(7));
  even = add(mul(even, s2), c.twice(4));
  odd = add(mul(odd, s2), c.twice(5));
  even = add(mul(even, s2), c.twice(2));
  odd = add(mul(odd, s2), c.twice(3));
  even = add(mul(even, s2), c.twice(0));
  odd = add(mul(odd, s2), c.twice(1));
  return add(mul(exponent, splat(Math.LN2)), mul(t, add(even, mul(odd, s))));
}
