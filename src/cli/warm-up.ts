import { compileCore } from "../kernel/modules.js";

/** The versions of V8 that are known to have the flags below. Another might print complaints about them. */
const KNOWN_V8 = { oldest: 11, newest: 14 };
const LAZY_TIERING = ["wasm-lazy-compilation", "wasm-dynamic-tiering"];
const DEFAULT_TASKS = 128;

/**
 * For a process that is about to solve: has V8 optimize the core in the background while the files are read. SuiteSparse
 * is left to V8's own judgement, since optimizing it takes thirty times as long as most orderings.
 */
export function warmUp(): void {
  const version = Number.parseInt(process.versions.v8, 10);
  if (version < KNOWN_V8.oldest || version > KNOWN_V8.newest) return;
  const { setFlagsFromString } = process.getBuiltinModule("node:v8");
  for (const flag of LAZY_TIERING) setFlagsFromString(`--no-${flag}`);
  // Compilers on all cores would hold this thread up for longer than they save.
  const spareCores = Math.max(process.getBuiltinModule("node:os").availableParallelism() - 1, 1);
  setFlagsFromString(`--wasm-num-compilation-tasks=${spareCores}`);
  compileCore();
  // With any flag changed, V8 refuses all cached bytecode, Node's own included.
  for (const flag of LAZY_TIERING) setFlagsFromString(`--${flag}`);
  setFlagsFromString(`--wasm-num-compilation-tasks=${DEFAULT_TASKS}`);
}
