/** In bytes, as `ulimit -v` sets it. Undefined without a limit, and anywhere but in Node on Linux. */
export function readAddressLimit(): number | undefined {
  try {
    const limits = globalThis.process?.getBuiltinModule?.("node:fs").readFileSync("/proc/self/limits", "latin1");
    const bytes = /^Max address space +(\d+)/m.exec(limits ?? "")?.[1];
    return bytes === undefined ? undefined : Number(bytes);
  } catch {
    return undefined;
  }
}
