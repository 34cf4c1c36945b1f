import type { Problem } from "../grid/system.js";
import { DistributedSolver } from "../methods/distributed.js";
import { EXTENSIONS } from "../methods/extensions.js";
import { assembleResult } from "../model/assemble-result.js";
import type { SolveOptions } from "../options.js";
import type { Call, MethodCall, RegionMethod, Regions, Replies, Request, ScriptCall } from "../region/region.js";
import type { Rows } from "../region/script.js";
import type { Result, Round } from "../result.js";
import { runSolver } from "../solve.js";
import { connectLocally } from "../transport/connect.js";
import type { Accuracy, ObservedRound } from "./comparison.js";
import type { Optimum } from "./optimum.js";

/** The calls that gather results, which are no part of any method. */
const RESULTS: Call["method"][] = ["angles", "finish"] satisfies RegionMethod[];

/** The size of plain data without any framing or field names, which depend on the transport. */
export function payloadBytes(value: unknown): number {
  if (typeof value === "number") return 8;
  if (typeof value === "boolean") return 1;
  if (typeof value === "string") return new TextEncoder().encode(value).length;
  if (typeof value !== "object" || value === null) return 0;
  if (ArrayBuffer.isView(value)) return value.byteLength;
  if ("ends" in value && "values" in value) return payloadBytes(value.values);
  return Object.values(value).reduce((sum: number, part) => sum + payloadBytes(part), 0);
}

/** Stands between a method and its regions. It counts the messages' bytes, and measures each iterate as it appears. */
class Tap implements Regions {
  bytes = 0;
  readonly history: ObservedRound[] = [];
  private surveyed: Accuracy | undefined;
  /** The round under way, while its regions have moved on ahead of it. */
  private ahead: (Accuracy & Pick<ObservedRound, "afterStep">) | undefined;

  constructor(
    private readonly regions: Regions,
    private readonly look: () => Promise<Accuracy>,
  ) {}

  async exchange(calls: Call[]): Promise<Replies[]> {
    const replies: Replies[] = [];
    for (const call of calls) {
      const reply = await (call.method === "iterate" ? this.iterate(call) : this.call(call));
      if (!RESULTS.includes(call.method)) this.bytes += payloadBytes(call.requests) + payloadBytes(reply);
      replies.push(reply);
    }
    return replies;
  }

  record(round: Round): void {
    const accuracy = this.ahead ?? this.surveyed;
    this.ahead = undefined;
    if (accuracy) this.history.push({ ...round, ...accuracy });
  }

  close(): Promise<void> {
    return this.regions.close();
  }

  private async call(call: MethodCall): Promise<Replies> {
    const [replies] = await this.regions.exchange([call]);
    const isSurvey = call.method === "extend" && (call.requests[0] as Request<"extend">).method === "solveLower";
    if (isSurvey) this.surveyed = await this.look();
    return replies;
  }

  private async iterate(call: ScriptCall): Promise<Replies> {
    const outputs: (Rows | null)[] = [];
    for (const instruction of call.requests) {
      const [[output]] = await this.regions.exchange([{ ...call, requests: [instruction] }]);
      outputs.push(output as Rows | null);
      const { operation } = instruction;
      if (operation === "measure" || operation === "solveLocal") this.surveyed = await this.look();
      if (operation === "save" && this.surveyed) this.ahead ??= { ...this.surveyed };
      const round = this.ahead ?? this.history.at(-1);
      if (operation === "move" && round) round.afterStep = await this.look();
    }
    return outputs;
  }
}

export interface Observation {
  result: Result;
  accuracy: Accuracy;
  history: ObservedRound[];
  bytes: number;
}

/** Runs a distributed method, and measures every iterate against the optimum. That changes nothing but its time. */
export async function observe(problem: Problem, options: SolveOptions, optimum: Optimum): Promise<Observation> {
  const connection = await connectLocally(problem, options, EXTENSIONS);
  const tap: Tap = new Tap(connection.regions, async () =>
    optimum.accuracyOf(assembleResult(await solver.peek()), connection.ties),
  );
  const solver = await DistributedSolver.open({ ...connection, regions: tap }, options);
  try {
    const onProgress = (round: Round): void => tap.record(round);
    const result = await runSolver(solver, { ...options, onProgress }, undefined, performance.now());
    return {
      result,
      accuracy: optimum.accuracyOf(result, connection.ties),
      history: tap.history,
      bytes: tap.bytes,
    };
  } finally {
    await solver.dispose();
  }
}
