// A check of any dispatch: AC power flows under sampled forecast errors. It needs the whole grid.
import { InputError } from "../../errors.js";
import { type History, historiesOf } from "../../grid/history.js";
import { findIslands } from "../../grid/islands.js";
import type { Network } from "../../grid/network.js";
import { Random } from "../../grid/random.js";
import type { Problem } from "../../grid/system.js";
import { Workspace } from "../../kernel/workspace.js";
import { LocalGrid } from "../../model/local-grid.js";
import { buildNetwork } from "../../network/build.js";
import { restate } from "../../network/restate.js";
import { snapshotsOf } from "../../network/snapshots.js";
import { variancesOf } from "../../network/uncertainty.js";
import type { SampleOptions } from "../../options.js";
import type { FlowResult, Result, SampledLimit, SamplesResult } from "../../result.js";
import { ratedByCapacity } from "../flow/capacities.js";
import { limitChecker } from "../flow/limits.js";
import { NO_UNCERTAINTY } from "./passes.js";
import { Response } from "./response.js";
import { readDispatch, SampledFlow } from "./sampled-flow.js";

/** Sampling lets the event loop run this often, in milliseconds, if it can be cancelled. */
const PAUSE_INTERVAL = 40;

/** The network that sampling works on, with the ratings of a solve or of a power flow. It refuses a problem without errors. */
export function uncertainNetwork(problem: Problem, { constantPowerFactor }: SampleOptions, ofFlow: boolean): Network {
  const rated = ofFlow ? ratedByCapacity(problem) : problem;
  const network = buildNetwork(restate(rated, { objective: "losses" }), { constantPowerFactor });
  const hasErrors = ({ buses }: Network): boolean => variancesOf(buses).some(Boolean) || historiesOf(buses).length > 0;
  if (!snapshotsOf(network).some(hasErrors)) throw new InputError(`samples are asked for, but ${NO_UNCERTAINTY}`);
  return network;
}

/** Adds the samples to a result, or the reason why there are none. */
export async function addSamples(network: Network, result: Result | FlowResult, options: SampleOptions): Promise<void> {
  if (result.status !== "optimal" && result.status !== "converged") {
    result.warnings.push("no samples were drawn, since there is no dispatch to draw them around");
    return;
  }
  try {
    result.samples = await sampleDispatch(network, result, options);
  } catch (error) {
    if (!options.signal?.aborted) throw error;
    result.warnings.push("the samples were cancelled");
  }
}

/** Rejects with the signal's reason if it is cancelled. */
export async function sampleDispatch(
  network: Network,
  result: Result | FlowResult,
  { samples: count = 1000, seed = 1, flowLimit, signal }: SampleOptions,
): Promise<SamplesResult> {
  const periods = "periods" in result && result.periods ? result.periods : [result];
  const snapshots = result.method === "power-flow" ? [network] : snapshotsOf(network);
  if (periods.length !== snapshots.length) {
    throw new InputError(
      `the result has ${periods.length} periods and the problem ${snapshots.length}. Give the problem that was solved.`,
    );
  }
  const isTimed = "horizon" in result && result.horizon !== undefined;
  const random = new Random(seed);
  const histories = historiesOf(network.buses);
  const broken = new Map<string, SampledLimit>();
  let [unsolved, unsafe, lastPause] = [0, 0, performance.now()];
  const workspace = await Workspace.open("block");
  try {
    const response = new Response(workspace.core, new LocalGrid(network), findIslands(network));
    for (const [period, snapshot] of snapshots.entries()) {
      const flow = new SampledFlow(response, snapshot, readDispatch(snapshot, periods[period]));
      const findBroken = limitChecker(snapshot, flowLimit === "current");
      const deviations = variancesOf(snapshot.buses).map(Math.sqrt);
      for (let sample = 0; sample < count; sample++) {
        if (signal && performance.now() - lastPause > PAUSE_INTERVAL) {
          await new Promise((resume) => setTimeout(resume));
          lastPause = performance.now();
        }
        signal?.throwIfAborted();
        const state = flow.solve(drawErrors(random, deviations, histories));
        const found = state ? findBroken(state, flow.outputs) : [];
        if (!state) unsolved++;
        if (!state || found.length > 0) unsafe++;
        for (const { limit, amount } of found) {
          const key = `${period} ${limit.element} ${limit.limit} ${limit.region}`;
          const entry = broken.get(key) ?? { ...limit, ...(isTimed && { period: period + 1 }), frequency: 0, worst: 0 };
          entry.frequency++;
          entry.worst = Math.max(entry.worst, amount);
          broken.set(key, entry);
        }
      }
    }
  } finally {
    workspace.dispose();
  }
  const limits = [...broken.values()].sort((a, b) => b.frequency - a.frequency);
  for (const limit of limits) limit.frequency /= count;
  return { count, unsolved, anyBroken: unsafe / (count * periods.length), limits };
}

/** Stated errors are normal. Past ones are a row of each history, less its mean. */
function drawErrors(random: Random, deviations: Float64Array, histories: History[]): Float64Array {
  const errors = deviations.map((deviation) => (deviation > 0 ? deviation * random.normal() : 0));
  for (const { buses, columns, rows } of histories) {
    const row = random.below(rows);
    for (let k = 0; k < buses.length; k++) errors[buses[k]] += Math.sqrt(rows - 1) * columns[k][row];
  }
  return errors;
}
