import { isSystem } from "../../src/grid/system.js";
import { buildNetwork } from "../../src/network/build.js";
import { load, type Source } from "../cases.js";
import { formatForIpopt, IPOPT, type IpoptOutcome } from "../ipopt.js";
import { buildHarness, missingNotice, runHarness } from "../native.js";
import type { Findings, Row, Target } from "../report.js";
import { geometricMean, median } from "../statistics.js";
import { inFreshProcess } from "../tasks.js";

const GOALS = { central: { warm: 10, first: 5 }, "aladin-cor": { warm: 5, first: 2.5 } } as const;
const LEAST_WARM_SPEED_UP = 2;
const SOLVES_PER_PROCESS = 5;
/** Each side gets this many processes, unless the earlier ones have already taken the seconds. */
const PROCESSES = { most: 3, seconds: 5 };
/** Objectives further apart than this are different optima, whose times do not compare. */
const SAME_OBJECTIVE = 1e-4;

type Method = keyof typeof GOALS;

interface Comparison {
  method: Method;
  name: string;
  warm: number;
  first: number;
}

export async function measureSolves(sources: Source[]): Promise<Findings> {
  const ipopt = buildHarness(IPOPT);
  const notices = ipopt ? [] : [missingNotice(IPOPT)];
  const rows: Row[] = [];
  const comparisons: Comparison[] = [];
  for (const source of sources) {
    const { name } = source;
    const problem = await load(source);
    const network = buildNetwork(problem);
    const input = ipopt && formatForIpopt(network);
    const baseline = input ? runIpopt(ipopt, input) : undefined;
    if (ipopt && !input) notices.push(`${name}: the Ipopt harness models neither DC lines nor piecewise costs.`);
    const methods: Method[] = isSystem(problem) && problem.regions.length > 1 ? ["central", "aladin-cor"] : ["central"];
    for (const method of methods) {
      const runs = severalTimes(() =>
        inFreshProcess("repeat", { source, options: { method }, repeats: SOLVES_PER_PROCESS }),
      );
      const first = median(runs.map(({ seconds }) => seconds[0]));
      const warm = median(runs.flatMap(({ seconds }) => seconds.slice(1)));
      const fault = faultOf(runs[0], baseline);
      if (fault) notices.push(`${name}, ${method}: ${fault}.`);
      const ratios =
        baseline && !fault ? { warm: baseline.seconds / warm, first: baseline.seconds / first } : undefined;
      if (ratios) comparisons.push({ method, name, ...ratios });
      rows.push({
        case: name,
        buses: network.buses.count,
        method,
        iterations: runs[0].iterations,
        "warm ms": 1e3 * warm,
        "first ms": 1e3 * first,
        "Ipopt ms": baseline && 1e3 * baseline.seconds,
        "Ipopt steps": baseline?.iterations,
        "warm ×": ratios?.warm,
        "first ×": ratios?.first,
      });
    }
  }
  return { tables: [{ title: "Whole solves", rows }], targets: targetsOf(comparisons), notices };
}

function severalTimes<Outcome>(run: () => Outcome): Outcome[] {
  const deadline = performance.now() + 1000 * PROCESSES.seconds;
  const outcomes = [run()];
  while (outcomes.length < PROCESSES.most && performance.now() < deadline) outcomes.push(run());
  return outcomes;
}

/** Its fastest run. */
function runIpopt(program: string, input: string): IpoptOutcome {
  return severalTimes(() => runHarness<IpoptOutcome>(program, input)).sort((a, b) => a.seconds - b.seconds)[0];
}

function faultOf(ours: { status: string; objective: number }, baseline: IpoptOutcome | undefined): string | undefined {
  if (ours.status !== "optimal") return `the solve ended with the status ${ours.status}`;
  if (!baseline) return undefined;
  if (baseline.status !== 0 && baseline.status !== 1) return `Ipopt ended with the status ${baseline.status}`;
  const agree =
    Math.abs(ours.objective - baseline.objective) <= SAME_OBJECTIVE * Math.max(1, Math.abs(baseline.objective));
  return agree ? undefined : `the objective is ${ours.objective}, and Ipopt's ${baseline.objective}`;
}

function targetsOf(comparisons: Comparison[]): Target[] {
  return Object.entries(GOALS).flatMap(([method, goals]) => {
    const own = comparisons.filter((comparison) => comparison.method === method);
    if (own.length === 0) return [];
    const [worst] = own.toSorted((a, b) => a.warm - b.warm);
    const means = (["warm", "first"] as const).map((solve) => ({
      name: `Ipopt's time / ${method}'s, ${solve}`,
      on: `geometric mean of ${own.length}`,
      value: geometricMean(own.map((comparison) => comparison[solve])),
      bound: { least: goals[solve] },
    }));
    const name = `Ipopt's time / ${method}'s, warm, at worst`;
    return [...means, { name, on: worst.name, value: worst.warm, bound: { least: LEAST_WARM_SPEED_UP } }];
  });
}
