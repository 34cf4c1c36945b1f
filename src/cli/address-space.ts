// Node reserves 10 GiB of addresses around each WebAssembly memory, which `ulimit -v` may not allow. A flag does without
// them, but only from the start of a process.
import { readAddressLimit } from "../kernel/address-limit.js";

const FLAG = "--disable-wasm-trap-handler";
/** Enough for the memories of every thread that a solve starts by itself. */
const AMPLE_BYTES = 2 ** 40;
/** What Node reserves for itself. */
const NODE_BYTES = 1.2e9;
const PAGE_BYTES = 2 ** 16;
const PAGES = { least: 2 ** 10, most: 2 ** 16 };

/** Whether this process was started to fit a limit. It then uses threads only where asked, as each takes its share. */
export const isLean: boolean = process.execArgv.includes(FLAG);

/** In bytes, if there is one that this process does not fit. */
export function addressLimit(): number | undefined {
  const limit = isLean ? undefined : readAddressLimit();
  return limit !== undefined && limit < AMPLE_BYTES ? limit : undefined;
}

/** Left alone, the first memory would reserve nearly all there is. */
function pagesOfEachMemory(limit: number, words: string[]): number {
  const threads = Math.max(1, Number(/--workers[ =](\d+)/.exec(words.join(" "))?.[1] ?? 1));
  // For each thread the core, SuiteSparse and JavaScript's heap, and one more core for the coordinator.
  const share = (limit - NODE_BYTES) / (3 * threads + 1);
  return Math.min(Math.max(Math.floor(share / PAGE_BYTES), PAGES.least), PAGES.most);
}

/** Runs the same command in a second process that fits the limit, and ends as that does. */
export function relaunchWithin(limit: number): void {
  const { spawn } = process.getBuiltinModule("node:child_process");
  const words = process.argv.slice(1);
  const flags = [FLAG, `--wasm-max-mem-pages=${pagesOfEachMemory(limit, words)}`, ...process.execArgv];
  // glibc would reserve 64 MiB for each thread.
  const env = { MALLOC_ARENA_MAX: "2", ...process.env };
  const child = spawn(process.execPath, [...flags, ...words], { env, stdio: "inherit" });
  // A terminal sends Ctrl-C to both processes, and a second one would end the solve without a result.
  const onTerminal = [0, 1, 2].some(process.getBuiltinModule("node:tty").isatty);
  process.on("SIGINT", () => onTerminal || child.kill("SIGINT"));
  for (const signal of ["SIGTERM", "SIGHUP"] as const) process.on(signal, () => child.kill(signal));
  child.on("exit", (code, signal) => {
    if (signal === null) process.exit(code);
    process.removeAllListeners(signal).kill(process.pid, signal);
  });
}
