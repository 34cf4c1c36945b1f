import { addTo, type Span, type ThreadLog } from "../kernel/meter.js";
import type { Profile, ProfileEntry, TraceEvent } from "../result.js";

/** Watches one solver. Times are of `performance.now()`. */
export interface Profiler {
  /** Forgets all that came before. */
  reset(): Promise<void>;
  /** The profile of the solve that ran between these times. */
  take(start: number, end: number): Promise<Profile>;
}

/** Beyond this, a trace is too large to view. The tables still count everything. */
const MAX_EVENTS = 200_000;

/** Gathers the parts of a profile. */
export class ProfileBuilder {
  private readonly kernels = new Map<string, ProfileEntry>();
  private readonly phases = new Map<string, ProfileEntry>();
  private readonly trace: TraceEvent[] = [];

  constructor(
    private readonly start: number,
    end: number,
  ) {
    this.addEvent({ name: "solve", start, end }, 0);
  }

  addPhase(name: string, calls: number, milliseconds: number, flops: number): void {
    addTo(this.phases, name, calls, milliseconds / 1000, flops);
  }

  /** `origin` is the `timeOrigin` of the thread that measured the span. */
  addEvent({ name, start, end }: Span, thread: number, origin: number = performance.timeOrigin): void {
    if (this.trace.length >= MAX_EVENTS) return;
    const shift = origin - performance.timeOrigin - this.start;
    // Whole nanoseconds keep the file short, and rounding both ends keeps spans nested.
    const [from, to] = [Math.round(1e6 * (start + shift)), Math.round(1e6 * (end + shift))];
    this.trace.push({ name, ph: "X", ts: from / 1000, dur: (to - from) / 1000, pid: 1, tid: thread + 1 });
  }

  addKernels({ kernels, longKernels, origin }: ThreadLog, thread: number): void {
    for (const { name, calls, seconds, flops } of kernels) addTo(this.kernels, name, calls, seconds, flops);
    for (const span of longKernels) this.addEvent(span, thread, origin);
  }

  finish(regions: ProfileEntry[], criticalPathMilliseconds: number): Profile {
    return {
      kernels: [...this.kernels.values()],
      phases: [...this.phases.values()],
      regions,
      criticalPathSeconds: criticalPathMilliseconds / 1000,
      trace: this.trace.sort((a, b) => a.ts - b.ts || b.dur - a.dur),
    };
  }
}
