// A Weyl sequence through an integer hash. Every partition starts it afresh, so a case always gets the same split.
import { allocateInts } from "../arena";
import { Ints } from "../arrays";

let state: u32 = 0;

function scramble(value: u32): u32 {
  const once = (value ^ (value >>> 16)) * 0x85ebca6b;
  const twice = (once ^ (once >>> 13)) * 0xc2b2ae35;
  return twice ^ (twice >>> 16);
}

export function restartRandom(): void {
  state = scramble(scramble(1));
}

/** The numbers from 0 to `count` − 1 in random order. */
export function permutation(count: i32): Ints {
  const order = allocateInts(count);
  for (let k = 0; k < count; k++) {
    state += 0x9e3779b9;
    const other = <i32>((<u64>(k + 1) * <u64>scramble(state)) >>> 32);
    order[k] = order[other];
    order[other] = k;
  }
  return order;
}
