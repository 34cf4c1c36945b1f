import type { Problem } from "../grid/system.js";
import { DistributedSolver } from "../methods/distributed.js";
import { assembleResult } from "../model/assemble-result.js";
import type { SolveOptions } from "../options.js";
import type { RegionMethod, Regions, Reply, Request } from "../region/region.js";
import type { Result } from "../result.js";
import { runSolver } from "../solve.js";
import { connectLocally } from "../transport/connect.js";
import type { Accuracy, ObservedRound, Traffic } from "./comparison.js";
import type { Optimum } from "./optimum.js";

/** The calls after which the regions hold the iterate that a round reports on. */
const SURVEYS: RegionMethod[] = ["measure", "solveLocal", "solveLowerLayer"];
/** The calls that gather results, which are no part of any method. */
const RESULTS: RegionMethod[] = ["angles", "finish"];

/** The size of plain data without any framing or field names, which depend on the transport. */
export function payloadBytes(value: unknown): number {
  if (typeof value === "number") return 8;
  if (typeof value === "boolean") return 1;
  if (typeof value === "string") return new TextEncoder().encode(value).length;
  if (typeof value !== "object" || value === null) return 0;
  return Object.values(value).reduce((sum: number, part) => sum + payloadBytes(part), 0);
}

/** Stands between a method and its regions. It counts the messages, and says when there is a new iterate to look at. */
class Tap implements Regions {
  readonly traffic: Traffic = { bytes: 0, roundTrips: 0 };
  private stepped = false;

  constructor(
    private readonly regions: Regions,
    private readonly look: (moment: "surveyed" | "stepped") => Promise<void>,
  ) {}

  async call<Method extends RegionMethod>(
    method: Method,
    regions: readonly number[],
    requests: Request<Method>[],
  ): Promise<Reply<Method>[]> {
    if (RESULTS.includes(method)) return this.regions.call(method, regions, requests);
    if (this.stepped) await this.look("stepped");
    this.stepped = false;
    const replies = await this.regions.call(method, regions, requests);
    this.traffic.bytes += payloadBytes(requests) + payloadBytes(replies);
    this.traffic.roundTrips++;
    if (SURVEYS.includes(method)) await this.look("surveyed");
    return replies;
  }

  post<Method extends RegionMethod>(method: Method, regions: readonly number[], requests: Request<Method>[]): void {
    this.traffic.bytes += payloadBytes(requests);
    this.stepped ||= method === "takeStep";
    this.regions.post(method, regions, requests);
  }

  close(): Promise<void> {
    return this.regions.close();
  }
}

export interface Observation {
  result: Result;
  accuracy: Accuracy;
  history: ObservedRound[];
  traffic: Traffic;
}

/** Runs a distributed method, and measures every iterate against the optimum. That changes nothing but its time. */
export async function observe(problem: Problem, options: SolveOptions, optimum: Optimum): Promise<Observation> {
  const connection = await connectLocally(problem, options);
  const history: ObservedRound[] = [];
  let surveyed: Accuracy | undefined;
  const tap = new Tap(connection.regions, async (moment) => {
    const accuracy = optimum.accuracyOf(assembleResult(await solver.peek()), connection.ties);
    if (moment === "surveyed") surveyed = accuracy;
    else history[history.length - 1].afterStep = accuracy;
  });
  const solver = await DistributedSolver.open({ ...connection, regions: tap }, options);
  try {
    const onProgress: SolveOptions["onProgress"] = (round) => surveyed && history.push({ ...round, ...surveyed });
    const result = await runSolver(solver, { ...options, onProgress }, undefined, performance.now());
    return { result, accuracy: optimum.accuracyOf(result, connection.ties), history, traffic: tap.traffic };
  } finally {
    await solver.dispose();
  }
}
