// What a power flow takes, and a solve under forecast errors, beside a plain solve of the same system.
import { generated } from "../cases.js";
import type { Findings } from "../report.js";
import { inFreshProcess } from "../tasks.js";

export async function measureFlow(): Promise<Findings> {
  const source = generated(10_000);
  const { plain, other } = inFreshProcess("besideSolve", { source, options: {}, repeats: 15, flow: true });
  const row = {
    case: source.name,
    "solve ms": 1e3 * plain.seconds,
    "flow ms": 1e3 * other.seconds,
    "Newton steps": other.iterations,
  };
  const value = other.seconds / plain.seconds;
  return {
    tables: [{ title: "A power flow beside a solve, warm", rows: [row] }],
    targets: [{ name: "a power flow's time / a solve's", on: source.name, value, bound: { most: 0.2 } }],
    notices: [],
  };
}
