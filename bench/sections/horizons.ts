import { isSystem } from "../../src/grid/system.js";
import type { Method } from "../../src/index.js";
import { load, type Source } from "../cases.js";
import type { Findings } from "../report.js";
import { median } from "../statistics.js";
import { inFreshProcess } from "../tasks.js";

const GENERATED: Source = { name: "generated star 800", generate: { buses: 800, topology: "star", periods: 24 } };
const METHODS: Method[] = ["aladin-cor", "central"];
const LENGTHS = [
  { periods: 24, repeats: 8 },
  { periods: 240, repeats: 4 },
];
const STEPS = 48;

/** The sources that have a horizon, or else a generated day. */
async function daysAmong(sources: Source[]): Promise<Source[]> {
  const problems = await Promise.all(sources.map(load));
  const days = sources.filter((_, k) => isSystem(problems[k]) && problems[k].horizon);
  return days.length > 0 ? days : [GENERATED];
}

/** In one thread, so that a longer horizon's greater use of workers does not flatter it. */
export async function measurePeriods(sources: Source[]): Promise<Findings> {
  const findings: Findings = { tables: [{ title: "Long horizons in one thread", rows: [] }], targets: [], notices: [] };
  for (const source of await daysAmong(sources)) {
    for (const method of METHODS) {
      const [short, long] = LENGTHS.map(({ periods, repeats }) => {
        const run = inFreshProcess("repeat", {
          source: { ...source, periods },
          options: { method, workers: 1 },
          repeats,
        });
        const [warm, bytes] = [median(run.seconds.slice(1)), run.peakBytes - run.idleBytes];
        findings.tables[0].rows.push({
          ...{ case: source.name, method, periods, status: run.status, iterations: run.iterations },
          ...{ "warm ms": 1e3 * warm, "first ms": 1e3 * run.seconds[0], "above idle MB": bytes / 1e6 },
        });
        return { warm, bytes, isSolved: run.status === "optimal" };
      });
      const on = `${source.name} by ${method}, 240 periods / 24`;
      if (!short.isSolved || !long.isSolved)
        findings.notices.push(`The targets are MISSED on ${on}: one was not solved.`);
      else {
        findings.targets.push(
          { name: "warm time", on, value: long.warm / short.warm, bound: { most: 14 } },
          { name: "peak memory above an idle process", on, value: long.bytes / short.bytes, bound: { most: 11 } },
        );
      }
    }
  }
  return findings;
}

export async function measureOperation(sources: Source[]): Promise<Findings> {
  const findings: Findings = {
    tables: [{ title: `Operating for ${STEPS} steps`, rows: [] }],
    targets: [],
    notices: [],
  };
  for (const source of await daysAmong(sources)) {
    for (const method of METHODS) {
      const { steps, restart } = inFreshProcess("recede", { source, options: { method }, repeats: STEPS });
      const [first, ...later] = steps;
      const warm = median(later.map(({ seconds }) => seconds));
      findings.tables[0].rows.push({
        ...{ case: source.name, method, "first ms": 1e3 * first.seconds, "first, compiled ms": 1e3 * restart },
        ...{ "median later ms": 1e3 * warm, "first iterations": first.iterations },
        "median iterations": median(later.map(({ iterations }) => iterations)),
        "most iterations": Math.max(...later.map(({ iterations }) => iterations)),
      });
      const on = `${source.name} by ${method}`;
      findings.targets.push({
        name: "median warm step / first",
        on,
        value: warm / first.seconds,
        bound: { most: 0.333 },
      });
    }
  }
  return findings;
}
