export interface Complex {
  re: number;
  im: number;
}

export const ZERO: Complex = { re: 0, im: 0 };
export const ONE: Complex = { re: 1, im: 0 };

export function polar(magnitude: number, angle: number): Complex {
  return { re: magnitude * Math.cos(angle), im: magnitude * Math.sin(angle) };
}

export function add(a: Complex, b: Complex): Complex {
  return { re: a.re + b.re, im: a.im + b.im };
}

export function scale({ re, im }: Complex, factor: number): Complex {
  return { re: re * factor, im: im * factor };
}

export function multiply(a: Complex, b: Complex): Complex {
  return { re: a.re * b.re - a.im * b.im, im: a.re * b.im + a.im * b.re };
}

export function invert({ re, im }: Complex): Complex {
  return scale({ re, im: -im }, 1 / (re * re + im * im));
}
