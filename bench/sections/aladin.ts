// Figures of ALADIN-COR that are stated for one system each.
import { generated, type Source } from "../cases.js";
import type { Findings } from "../report.js";
import { median } from "../statistics.js";
import { inFreshProcess, sideBySide } from "../tasks.js";

/** The named system if it is among the cases, otherwise a generated one of its size. */
const mesh11k = (sources: Source[]): Source => sources.find(({ name }) => name === "mesh-11k") ?? generated(11_320);
export const paper3 = (sources: Source[]): Source => sources.find(({ name }) => name === "paper-3") ?? generated(1132);

export async function measureWorkers(sources: Source[]): Promise<Findings> {
  const source = mesh11k(sources);
  const { one, two } = inFreshProcess("compareThreads", { source, options: {}, repeats: 31 });
  const rows = [one, two].map((seconds, k) => ({
    case: source.name,
    workers: k + 1,
    "median ms": 1e3 * median(seconds),
    "fastest ms": 1e3 * Math.min(...seconds),
    "first ms": 1e3 * inFreshProcess("repeat", { source, options: { workers: k + 1 }, repeats: 1 }).seconds[0],
  }));
  const value = median(one) / median(two);
  const limit = await speedUpOfIndependentSolves(source);
  const speedUps = [{ case: source.name, "two threads": value, "two independent solves side by side": limit }];
  return {
    tables: [
      { title: "Workers", rows },
      { title: "Speed-up over one thread, and this machine's limit", rows: speedUps },
    ],
    targets: [{ name: "one worker's time / two workers'", on: source.name, value, bound: { least: 1.5 } }],
    notices: [],
  };
}

/** The solves that two processes finish in the time that one alone takes for one. */
async function speedUpOfIndependentSolves(source: Source): Promise<number> {
  const job = { source, options: { workers: 1 }, repeats: 60 };
  // The first are cold, and the last may find the other process gone.
  const steady = ({ seconds }: { seconds: number[] }): number[] => seconds.slice(20, -10);
  const alone = median(steady(inFreshProcess("repeat", job)));
  return (2 * alone) / median((await sideBySide("repeat", job)).flatMap(steady));
}

export async function measurePhases(sources: Source[]): Promise<Findings> {
  const measured = [paper3(sources), mesh11k(sources)].map((source) => ({
    on: source.name,
    shares: inFreshProcess("shareOfPhases", { source, options: { workers: 1 }, repeats: 31 }),
  }));
  const phases = [...new Set(measured.flatMap(({ shares }) => Object.keys(shares)))];
  const rows = phases.map((phase) => ({
    phase,
    ...Object.fromEntries(measured.map(({ on, shares }) => [on, 100 * (shares[phase] ?? 0)])),
  }));
  return {
    tables: [{ title: "Phases of ALADIN-COR in one thread, % of a warm solve", rows }],
    targets: measured.map(({ on, shares }) => ({
      name: "the correction's time / the solve's",
      on,
      value: shares.correction ?? 0,
      bound: { most: 0.05 },
    })),
    notices: [],
  };
}

export async function measureResolving(sources: Source[]): Promise<Findings> {
  const source = paper3(sources);
  const measured = (["aladin-cor", "central"] as const).map((method) => ({
    method,
    ...inFreshProcess("resolve", { source, options: { method }, repeats: 300 }),
  }));
  const rows = measured.map(({ method, cold, again }) => ({
    case: source.name,
    method,
    "cold ms": 1e3 * cold.seconds,
    "cold iterations": cold.iterations,
    "re-solve ms": 1e3 * again.seconds,
    "re-solve iterations": again.iterations,
  }));
  return {
    tables: [{ title: "Re-solving after a 2% change of load", rows }],
    targets: measured.map(({ method, cold, again }) => ({
      name: `a re-solve's time / a cold solve's, ${method}`,
      on: source.name,
      value: again.seconds / cold.seconds,
      bound: { most: 0.333 },
    })),
    notices: [],
  };
}
