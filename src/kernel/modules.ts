import { MemoryError } from "../errors.js";
import { coreBinary } from "../generated/core-binary.js";
import type { Kernels } from "../generated/core-bindings.js";
import { suiteSparseBinary } from "../generated/suitesparse-binary.js";
import { readAddressLimit } from "./address-limit.js";

export interface Modules {
  core: WebAssembly.Module;
  /** Whether threads can share a core's memory. */
  isShared: boolean;
  /** Absent from a build without it. */
  suiteSparse: WebAssembly.Module | undefined;
}

const MEMORY_IMPORT = "env\x06memory\x02";

let core: WebAssembly.Module | undefined;
let compiled: Modules | undefined;

/** Compiles them on first use. They are so small that waiting for a compiler thread would take longer. */
export function modules(): Modules {
  compiled ??= {
    core: compileCore(),
    isShared: canShareMemory(),
    suiteSparse: suiteSparseBinary === undefined ? undefined : new WebAssembly.Module(decode(suiteSparseBinary)),
  };
  return compiled;
}

export function compileCore(): WebAssembly.Module {
  if (core) return core;
  const bytes = decode(coreBinary);
  // The binary asks for a shared memory by one bit of the limits that follow the import's name and kind.
  const limits = String.fromCharCode(...bytes.subarray(0, 2048)).indexOf(MEMORY_IMPORT) + MEMORY_IMPORT.length;
  if (!canShareMemory()) bytes[limits] &= ~2;
  core = new WebAssembly.Module(bytes);
  return core;
}

/** A page can only with isolation headers. A shared memory cannot move, so it would use up a limited address space. */
function canShareMemory(): boolean {
  return (
    typeof SharedArrayBuffer === "function" &&
    globalThis.crossOriginIsolated !== false &&
    readAddressLimit() === undefined
  );
}

/** The command's script lacks the core's binary: its launcher has compiled that. */
export function adoptCore(given: WebAssembly.Module): void {
  core = given;
}

/** A worker's script has no binaries: it gets the modules of the thread that started it. */
export function adoptModules(given: Modules): void {
  compiled ??= given;
}

export function createMemory(): WebAssembly.Memory {
  return reserving(() => new WebAssembly.Memory({ initial: 1, maximum: 65536, shared: modules().isShared }));
}

export function instantiateCore(memory: WebAssembly.Memory, callHost: (...values: number[]) => number): Kernels {
  return instantiate(modules().core, { env: { memory }, dispatch: { callHost } }).exports as unknown as Kernels;
}

export function instantiate(module: WebAssembly.Module, imports?: WebAssembly.Imports): WebAssembly.Instance {
  return reserving(() => new WebAssembly.Instance(module, imports));
}

function reserving<Value>(create: () => Value): Value {
  try {
    return create();
  } catch (error) {
    if (!(error instanceof RangeError && /memory/i.test(error.message))) throw error;
    throw new MemoryError(
      "there is no address space for WebAssembly's memory, which reserves 10 GiB: a limit such as `ulimit -v` may be " +
        "set. Lift it, or start Node with --disable-wasm-trap-handler, which NODE_OPTIONS may also hold.",
      { cause: error },
    );
  }
}

function decode(base64: string): Uint8Array<ArrayBuffer> {
  if (globalThis.Buffer) return Buffer.from(base64, "base64");
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}
