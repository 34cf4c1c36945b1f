import { generated } from "../cases.js";
import type { Findings } from "../report.js";
import { median } from "../statistics.js";
import { inFreshProcess } from "../tasks.js";

const SIZES = [
  { buses: 1000, repeats: 9 },
  { buses: 10_000, repeats: 6 },
  { buses: 100_000, repeats: 3 },
];
/** V8 takes the `first` solves to grow a worker's young generation to its full size. */
const SOAK = { buses: 200, first: 7000, solves: 1000 };
/** Collections leave a heap a little larger or smaller from one time to the next. */
const MAX_GROWTH = 1.05;

/** In one thread, so that a larger system's greater use of workers does not flatter it. */
export async function measureScaling(): Promise<Findings> {
  const runs = SIZES.map(({ buses, repeats }) => {
    const run = inFreshProcess("repeat", { source: generated(buses), options: { workers: 1 }, repeats });
    return { buses, ...run, warm: median(run.seconds.slice(1)), ownBytes: run.peakBytes - run.idleBytes };
  });
  const rows = runs.map(({ buses, status, iterations, seconds, warm, peakBytes, ownBytes }) => ({
    buses,
    status,
    rounds: iterations,
    "warm ms": 1e3 * warm,
    "first ms": 1e3 * seconds[0],
    "peak MB": peakBytes / 1e6,
    "above idle MB": ownBytes / 1e6,
  }));
  const [, medium, large] = runs;
  const on = "100,000 buses / 10,000";
  const targets = [
    { name: "peak memory, GB", on: "100,000 buses", value: large.peakBytes / 1e9, bound: { most: 1.5 } },
    { name: "warm time", on, value: large.warm / medium.warm, bound: { most: 15 } },
    { name: "peak memory above an idle process", on, value: large.ownBytes / medium.ownBytes, bound: { most: 12 } },
  ];
  const solved = medium.status === "optimal" && large.status === "optimal";
  return {
    tables: [{ title: "Scaling of ALADIN-COR in one thread", rows }],
    targets: solved ? targets : [],
    notices: solved ? [] : ["The scaling targets are MISSED: a system was not solved."],
  };
}

export async function measureLeaks(): Promise<Findings> {
  const source = generated(SOAK.buses);
  const { before, after } = inFreshProcess("soak", { source, options: {}, repeats: SOAK.solves, first: SOAK.first });
  const rows = [before, after].map(({ live, resident }, k) => ({
    solves: SOAK.first + k * SOAK.solves,
    "live MB": live / 1e6,
    "resident MB": resident / 1e6,
  }));
  return {
    tables: [{ title: "Memory of one process", rows }],
    targets: (["live", "resident"] as const).map((kind) => ({
      name: `${kind} memory after 1,000 more solves / before`,
      on: source.name,
      value: after[kind] / before[kind],
      bound: { most: MAX_GROWTH },
    })),
    notices: [],
  };
}
