import type { Kernels } from "../generated/core-bindings.js";
import type { Meter } from "../kernel/meter.js";
import type { Profile } from "../result.js";
import { ProfileBuilder, type Profiler } from "./profiler.js";

/** The kernel that each phase of a Newton step starts with. */
const PHASE_STARTED_BY: Partial<Record<keyof Kernels, string>> = {
  assemble: "factorization",
  newtonRightSide: "step",
  tryStep: "line search",
  correctionRightSide: "correction",
  takeStep: "derivatives",
};

interface Mark {
  phase: string;
  time: number;
  /** Of all kernels before it. */
  flops: number;
}

/** Reads the central method's phases off the kernels that it calls, so that its loop needs no hooks. */
export class CentralProfiler implements Profiler {
  private marks: Mark[] = [];
  private flopsBefore = 0;

  constructor(private readonly meter: Meter) {
    meter.onKernel = (name) => {
      const phase = PHASE_STARTED_BY[name as keyof Kernels];
      const current = this.marks.at(-1)?.phase;
      // Trying the corrected step is part of the correction.
      if (!phase || phase === current || (current === "correction" && phase === "line search")) return;
      this.marks.push({ phase, time: performance.now(), flops: meter.flops });
    };
  }

  async reset(): Promise<void> {
    this.meter.takeLog();
    this.marks = [];
    this.flopsBefore = this.meter.flops;
  }

  async take(start: number, end: number): Promise<Profile> {
    const { meter } = this;
    const builder = new ProfileBuilder(start, end);
    const marks: Mark[] = [
      { phase: "set-up", time: start, flops: this.flopsBefore },
      ...this.marks,
      { phase: "results", time: Math.max(start, meter.lastKernelEnd), flops: meter.flops },
    ];
    marks.forEach(({ phase, time, flops }, k) => {
      const next = marks[k + 1] ?? { time: end, flops };
      builder.addPhase(phase, 1, next.time - time, next.flops - flops);
      builder.addEvent({ name: phase, start: time, end: next.time }, 0);
    });
    builder.addKernels(meter.takeLog(), 0);
    return builder.finish([], end - start);
  }
}
