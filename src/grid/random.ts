/** A small seeded generator (a Weyl sequence through an integer hash) that gives the same numbers everywhere. */
export class Random {
  private state: number;

  constructor(seed: number) {
    this.state = scramble(scramble(seed | 0) + Math.floor(seed / 2 ** 32));
  }

  /** In [0, 1). */
  next(): number {
    this.state = (this.state + 0x9e3779b9) | 0;
    return (scramble(this.state) >>> 0) / 2 ** 32;
  }

  between(low: number, high: number): number {
    return low + (high - low) * this.next();
  }

  /** A whole number from 0 to `count` − 1. */
  below(count: number): number {
    return Math.floor(count * this.next());
  }

  /** Of mean 0 and variance 1, by the Box-Muller transform. */
  normal(): number {
    return Math.sqrt(-2 * Math.log(1 - this.next())) * Math.cos(2 * Math.PI * this.next());
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  /** The numbers from 0 to `count` − 1 in random order. */
  permutation(count: number): Int32Array {
    const order = new Int32Array(count);
    for (let k = 0; k < count; k++) {
      const other = this.below(k + 1);
      order[k] = order[other];
      order[other] = k;
    }
    return order;
  }
}

function scramble(value: number): number {
  const once = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const twice = Math.imul(once ^ (once >>> 13), 0xc2b2ae35);
  return twice ^ (twice >>> 16);
}
