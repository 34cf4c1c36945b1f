import { MemoryError } from "../errors.js";
import { type Heap, Kernel, type Kernels } from "../generated/core-bindings.js";
import type { Meter } from "./meter.js";
import { createMemory, instantiateCore } from "./modules.js";

/** An idle instance that has grown past this serves the next solve only if the collector has not taken it by then. */
const MAX_IDLE_BYTES = 1 << 28;
/** One that has used more than this is left to the collector at once. */
const MAX_KEPT_BYTES = 1 << 29;
/** One for the regions and one for the coordinator. */
const MAX_IDLE_CORES = 2;

// The first time that a buffer is detached, as growing an unshared memory does, V8 discards all optimized code that reads typed
// arrays. So let that happen before there is any.
structuredClone(undefined, { transfer: [new ArrayBuffer(0)] });

const KERNEL_NAMES = Object.keys(Kernel) as (keyof Kernels)[];

const idle: { deref(): Core | undefined }[] = [];

/** One instance of the WebAssembly core, with its memory. All regions of a solve on one thread share it. */
export class Core implements Heap {
  kernels: Kernels;
  /** Only in a profiled solve. */
  meter: Meter | undefined;
  /** Views of the whole memory. They are replaced when it grows, so never keep one across an allocation. */
  reals: Float64Array;
  ints: Int32Array;
  private substitutes: Partial<Kernels> | undefined;
  /** Never timed. */
  readonly bareKernels: Kernels;
  readonly memory = createMemory();
  private readonly emptyMark: number;

  /** A solve takes its own with `acquire`. */
  constructor() {
    const callHost = (kernel: number, address: number, first: number, second: number, third: number): number =>
      this.answer(kernel, address >>> 0, first, second, third);
    this.bareKernels = instantiateCore(this.memory, callHost);
    this.kernels = this.bareKernels;
    this.emptyMark = this.kernels.arenaMark();
    this.reals = new Float64Array(this.memory.buffer);
    this.ints = new Int32Array(this.memory.buffer);
  }

  /** An empty core for the caller alone, until `release`. */
  static acquire(): Core {
    const reused = idle.pop()?.deref();
    if (reused) return reused;
    return new Core();
  }

  /** Times the kernels until `release`. Call it before anything has kept `kernels`. */
  measureWith(meter: Meter): void {
    this.meter = meter;
    this.kernels = meter.wrap(this.bareKernels, this);
    this.kernels.setIntercepted(true);
  }

  /** Has the core's own loops call these in place of its kernels. Returns how to end that. */
  substitute(kernels: Partial<Kernels>): () => void {
    const before = this.substitutes;
    const use = (substitutes: Partial<Kernels> | undefined): void => {
      this.substitutes = substitutes;
      this.bareKernels.setIntercepted(substitutes !== undefined || this.meter !== undefined);
    };
    use({ ...before, ...kernels });
    return () => use(before);
  }

  /** Frees everything in it. */
  release(): void {
    this.meter = undefined;
    this.substitutes = undefined;
    this.kernels = this.bareKernels;
    this.kernels.setIntercepted(false);
    const { isHuge } = this;
    this.kernels.arenaRelease(this.emptyMark);
    if (isHuge || this.kernels.outOfMemory() || idle.length >= MAX_IDLE_CORES) return;
    idle.push(this.reals.byteLength <= MAX_IDLE_BYTES ? { deref: () => this } : new WeakRef(this));
  }

  get isHuge(): boolean {
    return this.bytesInUse > MAX_KEPT_BYTES;
  }

  get bytesInUse(): number {
    return this.kernels.arenaMark() >>> 0;
  }

  /** Runs a kernel that allocates, and returns its address. */
  allocating(run: (kernels: Kernels) => number): number {
    try {
      return this.adopt(run(this.kernels));
    } catch (error) {
      throw this.explain(error);
    }
  }

  /** The address of zeroed memory. */
  allocate(bytes: number): number {
    try {
      return this.adopt(this.kernels.allocate(bytes));
    } catch (error) {
      throw this.explain(error);
    }
  }

  storeInts(values: ArrayLike<number>): number {
    const address = this.allocate(4 * values.length);
    this.ints.set(values, address >>> 2);
    return address;
  }

  storeReals(values: ArrayLike<number>): number {
    const address = this.allocate(8 * values.length);
    this.reals.set(values, address >>> 3);
    return address;
  }

  /** Runs kernels that allocate nothing on a passing copy of the values. */
  lend(values: Float64Array, use: (address: number) => void): void {
    const mark = this.bytesInUse;
    use(this.storeReals(values));
    this.kernels.arenaRelease(mark);
  }

  intsAt(address: number, count: number): Int32Array {
    return this.ints.subarray(address >>> 2, (address >>> 2) + count);
  }

  realsAt(address: number, count: number): Float64Array {
    return this.reals.subarray(address >>> 3, (address >>> 3) + count);
  }

  /** A kernel that assembly/dispatch.ts has passed on. */
  private answer(kernel: number, address: number, first: number, second: number, third: number): number {
    if (kernel === Kernel.served) {
      this.meter?.markServed(address);
      return 0;
    }
    const name = KERNEL_NAMES[kernel];
    const run = (this.substitutes?.[name] ?? this.kernels[name]) as (...values: number[]) => number | undefined;
    return run(address, first, second, third) ?? 0;
  }

  private adopt(address: number): number {
    if (this.bareKernels.arenaMark() >>> 0 > this.reals.byteLength) {
      this.reals = new Float64Array(this.memory.buffer);
      this.ints = new Int32Array(this.memory.buffer);
    }
    return address >>> 0;
  }

  private explain(error: unknown): unknown {
    if (!this.kernels.outOfMemory()) return error;
    return new MemoryError(
      "the problem needs more memory than one thread can get: 4 GiB, or less under a limit such as `ulimit -v`. " +
        "Lift the limit, or split the problem into regions and use more workers.",
    );
  }
}
