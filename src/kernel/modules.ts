import { MemoryError } from "../errors.js";
import { coreBinary } from "../generated/core-binary.js";
import { suiteSparseBinary } from "../generated/suitesparse-binary.js";

export interface Modules {
  core: WebAssembly.Module;
  /** Absent from a build without it. */
  suiteSparse: WebAssembly.Module | undefined;
}

let core: WebAssembly.Module | undefined;
let compiled: Modules | undefined;

/** Compiles them on first use. They are so small that waiting for a compiler thread would take longer. */
export function modules(): Modules {
  compiled ??= {
    core: compileCore(),
    suiteSparse: suiteSparseBinary === undefined ? undefined : compile(suiteSparseBinary),
  };
  return compiled;
}

export function compileCore(): WebAssembly.Module {
  core ??= compile(coreBinary);
  return core;
}

/** The command's script lacks the core's binary: its launcher has compiled that. */
export function adoptCore(given: WebAssembly.Module): void {
  core = given;
}

/** A worker's script has no binaries: it gets the modules of the thread that started it. */
export function adoptModules(given: Modules): void {
  compiled ??= given;
}

export function instantiate(module: WebAssembly.Module, imports?: WebAssembly.Imports): WebAssembly.Instance {
  try {
    return new WebAssembly.Instance(module, imports);
  } catch (error) {
    if (!(error instanceof RangeError && /memory/i.test(error.message))) throw error;
    throw new MemoryError(
      "there is no address space for WebAssembly's memory, which reserves 10 GiB: a limit such as `ulimit -v` may be " +
        "set. Lift it, or start Node with --disable-wasm-trap-handler, which NODE_OPTIONS may also hold.",
      { cause: error },
    );
  }
}

function compile(base64: string): WebAssembly.Module {
  return new WebAssembly.Module(globalThis.Buffer?.from(base64, "base64") ?? decode(base64));
}

function decode(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}
