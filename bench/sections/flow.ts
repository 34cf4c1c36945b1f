// What a power flow takes, and a solve under forecast errors, beside a plain solve of the same system.
import { generated, type Source } from "../cases.js";
import type { Findings } from "../report.js";
import { inFreshProcess } from "../tasks.js";

const LOAD_SIGMA = 0.03;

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

export async function measureRisk(sources: Source[]): Promise<Findings> {
  const small = sources.find(({ name }) => name === "risk-3") ?? { ...generated(1132), loadSigma: LOAD_SIGMA };
  const trials = [
    { source: small, most: 5 },
    { source: { ...generated(10_000), loadSigma: LOAD_SIGMA }, most: 10 },
  ];
  const measured = trials.flatMap(({ source, most }) =>
    (["aladin-cor", "central"] as const).map((method) => ({
      ...{ on: source.name, method, most },
      ...inFreshProcess("besideSolve", { source, options: { method, risk: 0.05 }, repeats: 9 }),
    })),
  );
  const rows = measured.map(({ on, method, plain, other }) => ({
    ...{ case: on, method, "plain ms": 1e3 * plain.seconds, "plain iterations": plain.iterations },
    ...{ "with a risk, ms": 1e3 * other.seconds, "with a risk, iterations": other.iterations },
  }));
  return {
    tables: [{ title: "A solve at a risk of 5% beside a plain one, warm", rows }],
    targets: measured.map(({ on, method, most, plain, other }) => ({
      ...{ name: `the time with a risk / without, ${method}`, on },
      ...{ value: other.seconds / plain.seconds, bound: { most } },
    })),
    notices: [],
  };
}
