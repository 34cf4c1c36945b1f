// Rounds and round trips, which set the time on a real network. They are counts, and the same on any machine.
import { isSystem, type Problem } from "../../src/grid/system.js";
import { type Result, type SolveOptions, solve } from "../../src/index.js";
import { generated, load, type Source } from "../cases.js";
import type { Findings, Row, Target } from "../report.js";
import { median } from "../statistics.js";
import { twinOf } from "../twins.js";

const PAPER_SYSTEMS = ["paper-1", "paper-2", "paper-3"];
const TWINS = { seeds: 30, maxRounds: 11 };
const SPLITS = { minBuses: 1500, regions: [8, 24], medianRounds: 27, maxRounds: 60 };
const MAX_TRIPS_PER_ROUND = 3;

interface Count {
  name: string;
  /** Infinite unless the solve ended `optimal`, so that a failure misses every target. */
  rounds: number;
  tripsPerRound?: number;
  fault?: string;
}

async function count(name: string, problem: Problem, options: SolveOptions = {}): Promise<Count> {
  const result: Result & { roundTrips?: number } = await solve(problem, {
    method: "aladin-cor",
    workers: 1,
    ...options,
  });
  const { status, iterations, roundTrips } = result;
  const tripsPerRound = roundTrips === undefined ? undefined : roundTrips / iterations;
  if (status === "optimal") return { name, rounds: iterations, tripsPerRound };
  return { name, rounds: Infinity, tripsPerRound, fault: `${name} ended with the status ${status}.` };
}

const faultsOf = (counts: Count[]): string[] => counts.flatMap(({ fault }) => fault ?? []);

function worst(name: string, counts: Count[], figure: "rounds" | "tripsPerRound", most: number): Target[] {
  const measured = counts.flatMap(({ name: on, [figure]: value }) => (value === undefined ? [] : { on, value }));
  const [largest] = measured.sort((a, b) => b.value - a.value);
  return largest ? [{ name, ...largest, bound: { most } }] : [];
}

function summary(counts: Count[]): Row {
  const rounds = counts.map((each) => each.rounds);
  const trips = counts.flatMap(({ tripsPerRound }) => tripsPerRound ?? []);
  return {
    solves: counts.length,
    "fewest rounds": Math.min(...rounds),
    median: median(rounds),
    most: Math.max(...rounds),
    "most trips per round": trips.length > 0 ? Math.max(...trips) : undefined,
  };
}

/** Thirty twins of each of the paper's systems that is among the cases. */
export async function measureTwins(sources: Source[]): Promise<Findings> {
  const rows: Row[] = [];
  const all: Count[] = [];
  for (const source of sources.filter(({ name }) => PAPER_SYSTEMS.includes(name))) {
    const system = await load(source);
    if (!isSystem(system)) continue;
    const counts: Count[] = [];
    for (let seed = 1; seed <= TWINS.seeds; seed++) {
      const twin = twinOf(system, seed);
      counts.push(await count(twin.name, twin));
    }
    rows.push({ system: source.name, ...summary(counts), "by seed": counts.map(({ rounds }) => rounds).join(" ") });
    all.push(...counts);
  }
  return {
    tables: [{ title: "Rounds of ALADIN-COR on reseeded twins", rows }],
    targets: worst("rounds on a twin, at worst", all, "rounds", TWINS.maxRounds),
    notices: rows.length > 0 ? faultsOf(all) : [`Skipped the twins: name one of ${PAPER_SYSTEMS.join(", ")}.`],
  };
}

/** The large PGLib cases among the cases, each split in several ways. */
export async function measureSplits(sources: Source[]): Promise<Findings> {
  const rows: Row[] = [];
  const all: Count[] = [];
  for (const source of sources.filter(({ name }) => name.startsWith("pglib_opf_"))) {
    const grid = await load(source);
    if (isSystem(grid) || grid.bus.rows < SPLITS.minBuses) continue;
    const row: Row = { case: source.name, buses: grid.bus.rows };
    for (const regions of SPLITS.regions) {
      const counted = await count(`${source.name} in ${regions} regions`, grid, { regions });
      row[`rounds in ${regions} regions`] = counted.rounds;
      row[`trips per round in ${regions}`] = counted.tripsPerRound;
      all.push(counted);
    }
    rows.push(row);
  }
  if (all.length === 0) {
    return {
      tables: [],
      targets: [],
      notices: [`Skipped the splits: name PGLib cases of ${SPLITS.minBuses} buses or more.`],
    };
  }
  const value = median(all.map(({ rounds }) => rounds));
  return {
    tables: [{ title: "Rounds of ALADIN-COR on split cases", rows }],
    targets: [
      { name: "rounds on a split case", on: `median of ${all.length}`, value, bound: { most: SPLITS.medianRounds } },
      ...worst("rounds on a split case, at worst", all, "rounds", SPLITS.maxRounds),
      ...worst("round trips per round on a split case, at worst", all, "tripsPerRound", MAX_TRIPS_PER_ROUND),
    ],
    notices: faultsOf(all),
  };
}

/** Over whole solves of the systems among the cases. */
export async function measureRoundTrips(sources: Source[]): Promise<Findings> {
  const counts: Count[] = [];
  for (const source of sources) {
    const problem = await load(source);
    if (isSystem(problem) && problem.regions.length > 1) counts.push(await count(source.name, problem));
  }
  if (counts.length === 0) counts.push(await count(generated(1000).name, await load(generated(1000))));
  const rows = counts.map(({ name, rounds, tripsPerRound }) => ({
    case: name,
    rounds,
    "trips per round": tripsPerRound,
  }));
  return {
    tables: [{ title: "Round trips of ALADIN-COR", rows }],
    targets: worst("round trips per round, at worst", counts, "tripsPerRound", MAX_TRIPS_PER_ROUND),
    notices: faultsOf(counts),
  };
}
