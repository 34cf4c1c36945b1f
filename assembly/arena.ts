// A bump allocator. A solve allocates while it sets up and releases everything at once.
import { Ints, Reals } from "./arrays";

const PAGE: u64 = 65536;
const MAX_PAGES: u64 = 65535;
const CACHE_LINE: u64 = 64;

let top: usize = __heap_base;
/** Memory from here on has never been used. It is zero already, and touching it costs a page fault. */
let untouched: u64 = __heap_base;
let exhausted = false;
let common: usize = 0;
let commonBytes: f64 = 0;

/** Zeroed memory. Traps, with `outOfMemory()` true, when the address space is used up. */
export function allocate(bytes: f64): usize {
  const start = (<u64>top + CACHE_LINE - 1) & ~(CACHE_LINE - 1);
  const end = start + <u64>bytes;
  const pages = <u64>memory.size();
  if (end > pages * PAGE) {
    const needed = (end + PAGE - 1) / PAGE;
    // Growing is slow and untouched pages are free, so grow in large steps.
    const wanted = min(max(needed, 2 * pages + 128), MAX_PAGES);
    exhausted =
      needed > MAX_PAGES || (memory.grow(<i32>(wanted - pages)) < 0 && memory.grow(<i32>(needed - pages)) < 0);
    if (exhausted) unreachable();
  }
  if (start < untouched) memory.fill(<usize>start, 0, <usize>(min(end, untouched) - start));
  untouched = max(untouched, end);
  top = <usize>end;
  return <usize>start;
}

/** Memory that the last callers have too, if theirs is large enough and not yet released. It is not zeroed. */
export function allocateCommon(bytes: f64): usize {
  if (bytes > commonBytes) {
    common = allocate(bytes);
    commonBytes = bytes;
  }
  return common;
}

export function outOfMemory(): bool {
  return exhausted;
}

export function arenaMark(): usize {
  return top;
}

/** Frees all that was allocated since the mark was taken. */
export function arenaRelease(mark: usize): void {
  top = mark;
  if (mark <= common) commonBytes = 0;
}

export function allocateInts(count: i32): Ints {
  return changetype<Ints>(allocate(4.0 * <f64>count));
}

export function allocateReals(count: i32): Reals {
  return changetype<Reals>(allocate(8.0 * <f64>count));
}

export function allocateBlocks(count: i32): Reals {
  return changetype<Reals>(allocate(128.0 * <f64>count));
}

export function allocateRecord<T>(): T {
  return changetype<T>(allocate(<f64>offsetof<T>()));
}

export function allocateRecords<T>(count: i32): T {
  return changetype<T>(allocate(<f64>count * <f64>offsetof<T>()));
}
