import { MemoryError } from "../errors.js";
import { instantiate, modules } from "./modules.js";

/** As in native/status.h. */
export const Failure = { singular: -1, outOfMemory: -2 } as const;

/** The functions of native/*.c, which document them. Arrays are passed by address. */
interface Routines {
  order_graph(
    count: number,
    starts: number,
    neighbours: number,
    keptCount: number,
    kept: number,
    order: number,
  ): number;
  factor_blocks(
    nodes: number,
    eliminated: number,
    columnStart: number,
    rowOf: number,
    blocks: number,
    inverse: number,
    analysis: number,
    isAnalyzed: boolean,
  ): number;
}

interface Exports extends Routines {
  memory: WebAssembly.Memory;
  _initialize(): void;
  malloc(bytes: number): number;
  free(address: number): void;
}

type Arrays<Name extends string> = Record<Name, Int32Array | Float64Array>;

/** Keeps every array aligned for its elements. */
const padded = (bytes: number): number => Math.ceil(bytes / 8) * 8;

const bytesOf = ({ buffer, byteOffset, byteLength }: ArrayBufferView): Uint8Array =>
  new Uint8Array(buffer, byteOffset, byteLength);

/**
 * SuiteSparse's module. Its memory is its own, since malloc and the core's allocator would overwrite each other.
 * Nothing stays allocated in it between calls.
 */
export class SuiteSparse {
  constructor(private readonly exports: Exports) {
    exports._initialize();
  }

  get memoryBytes(): number {
    return this.exports.memory.buffer.byteLength;
  }

  /** Runs a routine on copies of the arrays, and copies back those that it writes. */
  call<Read extends string, Written extends string>(
    read: Arrays<Read>,
    written: Arrays<Written>,
    run: (routines: Routines, addresses: Record<Read | Written, number>) => number,
  ): number {
    const { exports } = this;
    const arrays: [string, ArrayBufferView][] = Object.entries({ ...read, ...written });
    const bytes = arrays.reduce((sum, [, array]) => sum + padded(array.byteLength), 0);
    const base = bytes < 2 ** 31 ? exports.malloc(bytes) : 0;
    let result: number = Failure.outOfMemory;
    if (base !== 0) {
      const addresses: Record<string, number> = {};
      let next = base;
      for (const [name, array] of arrays) {
        addresses[name] = next;
        new Uint8Array(exports.memory.buffer).set(bytesOf(array), next);
        next += padded(array.byteLength);
      }
      result = run(exports, addresses);
      for (const [name, array] of arrays) {
        if (name in written)
          bytesOf(array).set(new Uint8Array(exports.memory.buffer, addresses[name], array.byteLength));
      }
      exports.free(base);
    }
    if (result === Failure.outOfMemory)
      throw new MemoryError(
        "the problem needs more memory than SuiteSparse can get, which is at most 2 GiB. Split it into more regions.",
      );
    return result;
  }
}

let loaded: SuiteSparse | undefined;

/** Loads SuiteSparse once per thread. False when this build has none. */
export async function loadSuiteSparse(): Promise<boolean> {
  const module = modules().suiteSparse;
  if (module && !loaded) {
    const instance = instantiate(module, { env: { emscripten_notify_memory_growth(): void {} } });
    loaded = new SuiteSparse(instance.exports as unknown as Exports);
  }
  return loaded !== undefined;
}

/** The module, once `loadSuiteSparse` has found it. */
export function loadedSuiteSparse(): SuiteSparse | undefined {
  return loaded;
}
