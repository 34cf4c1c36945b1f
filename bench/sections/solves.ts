import { isSystem } from "../../src/grid/system.js";
import type { Problem, SolveOptions } from "../../src/index.js";
import { buildNetwork } from "../../src/network/build.js";
import { load, type Source } from "../cases.js";
import {
  BARRIER_STRATEGIES,
  formatForIpopt,
  INSTALL_IPOPT,
  IPOPT,
  IPOPT_SETTINGS,
  type IpoptOutcome,
  ipoptOptions,
} from "../ipopt.js";
import { buildHarness, missingNotice, runHarness } from "../native.js";
import type { Findings, Row, Target } from "../report.js";
import { geometricMean, median } from "../statistics.js";
import { inFreshProcess } from "../tasks.js";

interface Contest {
  name: string;
  options: SolveOptions;
  enters(problem: Problem): boolean;
  /** Least speed-ups: of the geometric mean, and of any one case. */
  mean: Ratios;
  each?: Ratios;
}

type Ratios = Record<"warm" | "first", number>;

const CONTESTS: Contest[] = [
  {
    name: "aladin-cor",
    options: { method: "aladin-cor" },
    enters: (problem) => isSystem(problem) && problem.regions.length > 1,
    mean: { warm: 8, first: 4 },
    each: { warm: 4, first: 1.5 },
  },
  {
    name: "aladin-cor in 8 regions",
    options: { method: "aladin-cor", regions: 8 },
    enters: (problem) => !isSystem(problem) && problem.bus.rows >= 1000,
    mean: { warm: 12, first: 7 },
  },
  { name: "central", options: { method: "central" }, enters: () => true, mean: { warm: 25, first: 14 } },
];
const SOLVES_PER_PROCESS = 5;
/** Each side gets this many processes, unless the earlier ones have already taken the seconds. */
const PROCESSES = { most: 3, seconds: 5 };
/** Objectives further apart than this are different optima, whose times do not compare. */
const SAME_OBJECTIVE = 1e-4;

interface Comparison extends Ratios {
  contest: Contest;
  name: string;
}

export async function measureSolves(sources: Source[]): Promise<Findings> {
  const ipopt = buildHarness(IPOPT);
  const notices = ipopt ? [] : [missingNotice(IPOPT)];
  const rows: Row[] = [];
  const comparisons: Comparison[] = [];
  let version: string | undefined;
  for (const source of sources) {
    const { name } = source;
    const problem = await load(source);
    const network = buildNetwork(problem);
    const input = ipopt && formatForIpopt(network);
    const baseline = input ? runIpopt(ipopt, input) : undefined;
    version ??= baseline?.version;
    if (ipopt && !input)
      notices.push(`${name}: the Ipopt harness models only one period of generators with polynomial costs.`);
    for (const contest of CONTESTS.filter(({ enters }) => enters(problem))) {
      const { name: method, options } = contest;
      const runs = severalTimes(() => inFreshProcess("repeat", { source, options, repeats: SOLVES_PER_PROCESS }));
      const first = median(runs.map(({ seconds }) => seconds[0]));
      const warm = median(runs.flatMap(({ seconds }) => seconds.slice(1)));
      const fault = faultOf(runs[0], baseline);
      if (fault) notices.push(`${name}, ${method}: ${fault}.`);
      const ratios =
        baseline && !fault ? { warm: baseline.seconds / warm, first: baseline.seconds / first } : undefined;
      if (ratios) comparisons.push({ contest, name, ...ratios });
      rows.push({
        case: name,
        buses: network.buses.count,
        method,
        iterations: runs[0].iterations,
        "warm ms": 1e3 * warm,
        "first ms": 1e3 * first,
        "Ipopt ms": baseline && 1e3 * baseline.seconds,
        "Ipopt steps": baseline?.iterations,
        mu_strategy: baseline?.strategy,
        "warm ×": ratios?.warm,
        "first ×": ratios?.first,
      });
    }
  }
  if (version) notices.push(...describeBaseline(version));
  return { tables: [{ title: "Whole solves", rows }], targets: targetsOf(comparisons), notices };
}

function severalTimes<Outcome>(run: () => Outcome): Outcome[] {
  const deadline = performance.now() + 1000 * PROCESSES.seconds;
  const outcomes = [run()];
  while (outcomes.length < PROCESSES.most && performance.now() < deadline) outcomes.push(run());
  return outcomes;
}

const isSolved = ({ status }: IpoptOutcome): boolean => status === 0 || status === 1;

/** Its fastest run that solves, with either strategy. */
function runIpopt(program: string, input: string): IpoptOutcome & { strategy: string } {
  const runs = BARRIER_STRATEGIES.flatMap((strategy) =>
    severalTimes(() => ({ ...runHarness<IpoptOutcome>(program, input, ipoptOptions(strategy)), strategy })),
  ).sort((a, b) => a.seconds - b.seconds);
  return runs.find(isSolved) ?? runs[0];
}

function describeBaseline(version: string): string[] {
  const settings = `${IPOPT_SETTINGS.join(", ")}, and the faster of mu_strategy ${BARRIER_STRATEGIES.join(" and ")}`;
  const isOld = version.localeCompare("3.14", "en", { numeric: true }) < 0;
  return [
    `The baseline is Ipopt ${version} with MUMPS and exact derivatives: ${settings}.`,
    ...(isOld ? [`That is a WEAKER baseline than the targets assume. Install Ipopt 3.14: ${INSTALL_IPOPT}`] : []),
  ];
}

function faultOf(ours: { status: string; objective: number }, baseline: IpoptOutcome | undefined): string | undefined {
  if (ours.status !== "optimal") return `the solve ended with the status ${ours.status}`;
  if (!baseline) return undefined;
  if (!isSolved(baseline)) return `Ipopt ended with the status ${baseline.status}`;
  const agree =
    Math.abs(ours.objective - baseline.objective) <= SAME_OBJECTIVE * Math.max(1, Math.abs(baseline.objective));
  return agree ? undefined : `the objective is ${ours.objective}, and Ipopt's ${baseline.objective}`;
}

function targetsOf(comparisons: Comparison[]): Target[] {
  return CONTESTS.flatMap((contest) => {
    const own = comparisons.filter((comparison) => comparison.contest === contest);
    if (own.length === 0) return [];
    return (["warm", "first"] as const).flatMap((solve) => {
      const name = `Ipopt's time / ours, ${contest.name}, ${solve}`;
      const value = geometricMean(own.map((comparison) => comparison[solve]));
      const mean = { name, on: `geometric mean of ${own.length}`, value, bound: { least: contest.mean[solve] } };
      if (!contest.each) return [mean];
      const [worst] = own.toSorted((a, b) => a[solve] - b[solve]);
      return [
        mean,
        { name: `${name}, at worst`, on: worst.name, value: worst[solve], bound: { least: contest.each[solve] } },
      ];
    });
  });
}
