import type { Heap, Kernels } from "../generated/core-bindings.js";
import { FLOPS, type FlopCount } from "./flops.js";

/** As a result's `ProfileEntry`. */
export interface Tally {
  name: string;
  calls: number;
  seconds: number;
  flops: number;
}

/** Milliseconds of `performance.now()` in the thread that measured it. */
export interface Span {
  name: string;
  start: number;
  end: number;
}

/** One region's answer to one request. */
export interface RegionSpan {
  region: number;
  start: number;
  end: number;
  flops: number;
}

/** All that one thread has measured since it was last asked. */
export interface ThreadLog {
  /** The thread's `performance.timeOrigin`. */
  origin: number;
  kernels: Tally[];
  longKernels: Span[];
  regions: RegionSpan[];
}

/** Shorter calls of a kernel count in the tables, but are left out of the trace. In milliseconds. */
const MIN_TRACED = 0.02;
const MAX_TRACED = 50_000;
// biome-ignore format: those that do next to nothing, and those whose work is all in other kernels
const UNTIMED: ReadonlySet<string> = new Set<keyof Kernels>([
  "arenaMark", "arenaRelease", "outOfMemory", "setIntercepted", "observeAlone", "resetFilter", "barrierError", "merit",
  "beginDirection", "continueDirection", "beginSearch", "continueSearch", "longestStep", "lowerBarrier",
  "serveRegions", "performAlone", "followCentralPath", "refresh", "imposeCones",
  "addBounds", "addConstant", "addInjection", "addTerm", "anchorAngle", "pin",
  "factorBoundary", "solveBoundary", "correctBoundary",
]);

type Kernel = (first: number, second: number, third: number, fourth: number) => unknown;

/** Times one core's kernels, and the regions that call them. It exists only in a profiled solve. */
export class Meter {
  /** Of all kernels so far. */
  flops = 0;
  lastKernelEnd = 0;
  /** Called before each kernel starts. */
  onKernel: ((name: string) => void) | undefined;
  private entries = new Map<string, Tally>();
  private longKernels: Span[] = [];
  private regions: RegionSpan[] = [];
  private depth = 0;
  private serving: { regions: readonly number[]; time: number; flops: number } = { regions: [], time: 0, flops: 0 };

  /** The same kernels, timed. */
  wrap(kernels: Kernels, heap: Heap): Kernels {
    const timed = Object.entries(kernels).map(([name, kernel]) => {
      if (typeof kernel !== "function" || UNTIMED.has(name)) return [name, kernel];
      return [name, this.timeKernel(name, kernel, heap, FLOPS[name as keyof Kernels])];
    });
    return Object.fromEntries(timed);
  }

  /** Counts the work as one call of a kernel, and any kernel that it calls as a part of it. */
  time<Value>(name: string, flops: number, work: () => Value): Value {
    if (this.depth > 0) return work();
    this.onKernel?.(name);
    this.depth++;
    const start = performance.now();
    try {
      return work();
    } finally {
      this.record(name, start, performance.now(), flops);
      this.depth--;
    }
  }

  /** Call it before these regions answer, and `markServed` after each answer. */
  beginServing(regions: readonly number[]): void {
    this.serving = { regions, time: performance.now(), flops: this.flops };
  }

  /** Each span starts where the last ended, so that none of the time passes for messages. */
  markServed(place: number): void {
    const { regions, time: start, flops } = this.serving;
    const end = performance.now();
    this.regions.push({ region: regions[place], start, end, flops: this.flops - flops });
    this.serving = { regions, time: end, flops: this.flops };
  }

  /** Hands over the measurements, and starts afresh. */
  takeLog(): ThreadLog {
    const { entries, longKernels, regions } = this;
    this.entries = new Map();
    this.longKernels = [];
    this.regions = [];
    return { origin: performance.timeOrigin, kernels: [...entries.values()], longKernels, regions };
  }

  private timeKernel(name: string, kernel: (...values: number[]) => unknown, heap: Heap, count?: FlopCount): Kernel {
    return (...values) => this.time(name, count ? count(heap, values[0], values[1]) : 0, () => kernel(...values));
  }

  private record(name: string, start: number, end: number, flops: number): void {
    addTo(this.entries, name, 1, (end - start) / 1000, flops);
    this.flops += flops;
    this.lastKernelEnd = end;
    if (end - start >= MIN_TRACED && this.longKernels.length < MAX_TRACED) {
      this.longKernels.push({ name, start, end });
    }
  }
}

/** Adds to the entry of this name, which it makes if need be. */
export function addTo(entries: Map<string, Tally>, name: string, calls: number, seconds: number, flops: number): void {
  const entry = entries.get(name);
  if (!entry) {
    entries.set(name, { name, calls, seconds, flops });
    return;
  }
  entry.calls += calls;
  entry.seconds += seconds;
  entry.flops += flops;
}
