import { isSystem, type Problem, type System } from "../grid/system.js";
import { onSuitableBase } from "../network/base.js";
import { buildTies } from "../network/build.js";
import { checkChanges, checkRegionNames } from "../network/changes.js";
import { decompose } from "../network/decompose.js";
import type { SolveOptions } from "../options.js";
import type { Extensions } from "../region/extension.js";
import type { Connection } from "./connection.js";
import { balance, type Workload, workloadOf } from "./workers/balance.js";
import type { Threads } from "./workers/channels.js";
import { ThreadPolicy } from "./workers/policy.js";
import { hostShare, type Share } from "./workers/share.js";
import { availableThreads } from "./workers/thread.js";

/** A problem's regions, before they are given to threads. */
interface Division extends Pick<Connection, "outline" | "ties" | "checkChanges"> {
  workloads: Workload[];
  gridsOf(regions: number[]): Share["grids"];
}

const policy = new ThreadPolicy();
/** Loaded by the first solve that uses workers. */
let workers: typeof import("./workers/channels.js") | undefined;

/** Builds a problem's regions and runs them on this machine, in as many threads as the options or the policy say. */
export async function connectLocally(
  problem: Problem,
  options: SolveOptions,
  extensions: Extensions,
): Promise<Connection> {
  const division =
    isSystem(problem) && options.regions === undefined
      ? divideSystem(onSuitableBase(problem))
      : divideCase(problem, options);
  const { outline, ties, checkChanges, workloads } = division;
  const count =
    options.workers === undefined
      ? policy.choose(workloads, availableThreads(), workers?.idleWorkers() ?? 0)
      : Math.min(options.workers, workloads.length);
  const threads =
    count > 1 ? await runInThreads(division, count, options, extensions) : await runHere(division, options, extensions);
  return { outline, ties, checkChanges, ...threads };
}

async function runHere(division: Division, options: SolveOptions, extensions: Extensions): Promise<Threads> {
  const host = await hostShare(shareOf(division, [...division.workloads.keys()], options), extensions);
  return { regions: host, warnings: host.warnings, takeLogs: async () => host.takeLogs() };
}

async function runInThreads(
  division: Division,
  count: number,
  options: SolveOptions,
  extensions: Extensions,
): Promise<Threads> {
  workers ??= await import("./workers/channels.js");
  try {
    const shares = balance(division.workloads, count).map((own) => shareOf(division, own, options));
    return await workers.openThreads(shares, extensions);
  } catch (error) {
    const { name } = error as Error;
    const noThreads = name === "WorkerError" && options.workers === undefined;
    if (noThreads) policy.giveUp();
    // One thread meets the first fault in the input, whichever the others met, and keeps its file and line.
    if (noThreads || name === "InputError") return runHere(division, options, extensions);
    throw error;
  }
}

function shareOf(division: Division, regions: number[], options: SolveOptions): Share {
  const { constantPowerFactor, linearSolver, profile } = options;
  return { regions, grids: division.gridsOf(regions), options: { constantPowerFactor, linearSolver, profile } };
}

function divideSystem(system: System): Division {
  const { name, file, baseMVA, regions, ties, horizon } = system;
  const outline = { name, file, baseMVA, regions: regions.map(({ name, kind }) => ({ name, kind })), ties, horizon };
  const names = regions.map(({ name }) => name);
  return {
    outline,
    ties: buildTies(system),
    checkChanges: (changes) => checkRegionNames(names, changes),
    workloads: regions.map(({ kind, case: { bus, branch } }) =>
      workloadOf(kind, bus.rows, branch.rows, horizon?.periods),
    ),
    gridsOf: (own) => ({ specs: own.map((region) => regions[region]), outline }),
  };
}

function divideCase(source: Problem, options: SolveOptions): Division {
  const { name, file } = source;
  const { regions, ties } = decompose(source, options);
  const networks = regions.map(({ network }) => network);
  const [{ baseMVA, timeline }] = networks;
  return {
    outline: {
      name,
      file,
      baseMVA,
      regions: regions.map(({ name, kind }) => ({ name, kind })),
      ties: [],
      horizon: timeline?.horizon,
    },
    ties,
    checkChanges: (changes) => checkChanges(networks, changes),
    workloads: regions.map(({ kind, network }) =>
      workloadOf(kind, network.buses.count, network.branches.count, timeline?.horizon.periods),
    ),
    gridsOf: (own) => ({ networks: own.map((region) => networks[region]) }),
  };
}
