import { MemoryError } from "../errors.js";
import type { Heap, Kernels } from "../generated/core-bindings.js";
import type { Meter } from "./meter.js";
import { instantiate, modules } from "./modules.js";

/** An idle instance that has grown past this serves the next solve only if the collector has not taken it by then. */
const MOST_IDLE_BYTES = 1 << 28;
/** One for the regions and one for the coordinator. */
const MOST_IDLE_CORES = 2;

const idle: { deref(): Core | undefined }[] = [];

/** One instance of the WebAssembly core, with its memory. All regions of a solve on one thread share it. */
export class Core implements Heap {
  kernels: Kernels;
  /** Only in a profiled solve. */
  meter: Meter | undefined;
  /** Views of the whole memory. They are replaced when it grows, so never keep one across an allocation. */
  reals: Float64Array;
  ints: Int32Array;
  private readonly bareKernels: Kernels;
  private readonly memory: WebAssembly.Memory;
  private readonly emptyMark: number;

  private constructor(instance: WebAssembly.Instance) {
    this.bareKernels = instance.exports as unknown as Kernels;
    this.kernels = this.bareKernels;
    this.memory = instance.exports.memory as WebAssembly.Memory;
    this.emptyMark = this.kernels.arenaMark();
    this.reals = new Float64Array(this.memory.buffer);
    this.ints = new Int32Array(this.memory.buffer);
  }

  /** An empty core for the caller alone, until `release`. */
  static async acquire(): Promise<Core> {
    const reused = idle.pop()?.deref();
    if (reused) return reused;
    return new Core(instantiate(modules().core));
  }

  /** Times the kernels until `release`. Call it before anything has kept `kernels`. */
  measureWith(meter: Meter): void {
    this.meter = meter;
    this.kernels = meter.wrap(this.bareKernels, this);
  }

  /** Frees everything in it. */
  release(): void {
    this.meter = undefined;
    this.kernels = this.bareKernels;
    this.kernels.arenaRelease(this.emptyMark);
    if (this.kernels.outOfMemory() || idle.length >= MOST_IDLE_CORES) return;
    idle.push(this.reals.byteLength <= MOST_IDLE_BYTES ? { deref: () => this } : new WeakRef(this));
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

  intsAt(address: number, count: number): Int32Array {
    return this.ints.subarray(address >>> 2, (address >>> 2) + count);
  }

  realsAt(address: number, count: number): Float64Array {
    return this.reals.subarray(address >>> 3, (address >>> 3) + count);
  }

  private adopt(address: number): number {
    // Growth detaches the old views, which leaves them empty.
    if (this.reals.length === 0) {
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
