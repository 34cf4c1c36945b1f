// One system's part in the study of the correction: COR and STD from the same starts, under the same settings.

import { Random } from "../../src/grid/random.js";
import { BUS } from "../../src/grid/tables/columns.js";
import { type Changes, generateSystem, prepare, type Result, type System } from "../../src/index.js";
import { Core } from "../../src/kernel/core.js";
import { Aladin } from "../../src/methods/aladin/aladin.js";
import { aladinParameters } from "../../src/methods/aladin/parameters.js";
import { Coordinator } from "../../src/methods/coordinator/coordinator.js";
import { Run } from "../../src/methods/run.js";
import { connectLocally } from "../../src/transport/connect.js";

/** A solve counts if it says `optimal` and its cost is this close to the central one. */
const AGREEMENT = 1e-5;
/** The quickest of so many runs counts. */
const TIMINGS = 3;
const BUSES = { least: 100, most: 1500 };

/** How far each load may be from the one whose optimum is the start. Without it, the start is cold. */
export type Perturbation = number | undefined;
export const PERTURBATIONS: Perturbation[] = [undefined, 0.01, 0.05, 0.2, 0.5, 1];

export interface Attempt {
  solved: boolean;
  rounds: number;
  correctedRounds: number;
  seconds: number;
}

export interface Trial {
  buses: number;
  smoothing: boolean;
  perturbation: Perturbation;
  cor: Attempt;
  std: Attempt;
}

/** Meshes and stars in turn, of sizes that are evenly spread on a logarithmic scale. */
export function studySystem(seed: number): System {
  const buses = Math.round(BUSES.least * (BUSES.most / BUSES.least) ** new Random(-seed).next());
  return generateSystem({ buses, seed, topology: seed % 2 === 0 ? "mesh" : "star" });
}

/** Scales each load by its own factor. */
function perturbedLoads({ regions }: System, perturbation: number, random: Random): Changes {
  const loads = regions.flatMap(({ name, case: { bus } }) =>
    Array.from({ length: bus.rows }, (_, row) => {
      const at = (column: number): number => bus.values[row * bus.columns + column];
      const factor = random.between(1 - perturbation, 1 + perturbation);
      return { region: name, bus: at(BUS.number), p: factor * at(BUS.pd), q: factor * at(BUS.qd) };
    }),
  );
  return { loads };
}

/**
 * `prepare` would start each variant from its own last optimum, which Algorithm 1 as printed seldom has. So all
 * variants work on one set of regions here, and all resume from the optimum that the default one left in them.
 */
class Bench {
  private multipliers: Float64Array | undefined;

  constructor(private readonly coordinator: Coordinator) {}

  /** Returns false if there is no optimum to start from. */
  async keepOptimum(reference: Result): Promise<boolean> {
    const { solved } = await this.attempt("aladin-cor", true, undefined, reference);
    await this.coordinator.collect(solved);
    this.multipliers = this.coordinator.consensus.multipliers.slice();
    return solved;
  }

  /** With `changes`, it starts from the optimum kept. */
  async attempt(
    method: "aladin-cor" | "aladin-std",
    smoothing: boolean,
    changes: Changes | undefined,
    reference: Result,
  ): Promise<Attempt> {
    const algorithm = new Aladin(this.coordinator, aladinParameters({ method, smoothing }));
    if (this.multipliers) this.coordinator.consensus.multipliers.set(this.multipliers);
    const startedAt = performance.now();
    const run = new Run({}, algorithm.defaultIterations, startedAt);
    const { status } = await algorithm.iterate(run, changes, changes !== undefined);
    const seconds = (performance.now() - startedAt) / 1000;
    const { history } = run;
    return {
      solved:
        status === "optimal" && Math.abs(history[history.length - 1].objective / reference.objective - 1) < AGREEMENT,
      rounds: history.length,
      correctedRounds: history.filter(({ corrected }) => corrected).length,
      seconds,
    };
  }
}

/** Leaves out the loads for which the central method finds no optimum. */
export async function runTrials(seed: number): Promise<Trial[]> {
  const system = studySystem(seed);
  const random = new Random(seed);
  const central = await prepare(system, { method: "central" });
  const connection = await connectLocally(system, { workers: 1 }, {});
  const core = Core.acquire();
  const trials: Trial[] = [];
  try {
    const bench = new Bench(await Coordinator.connect(core, connection, false));
    const hasStart = await bench.keepOptimum(await central.solve());
    for (const perturbation of hasStart ? PERTURBATIONS : [undefined]) {
      const changes = perturbation === undefined ? undefined : perturbedLoads(system, perturbation, random);
      const reference = await central.solve(changes);
      for (const smoothing of reference.status === "optimal" ? [true, false] : []) {
        const cor = await bench.attempt("aladin-cor", smoothing, changes, reference);
        const std = await bench.attempt("aladin-std", smoothing, changes, reference);
        for (let again = 1; again < TIMINGS && cor.solved && std.solved; again++) {
          std.seconds = Math.min(
            std.seconds,
            (await bench.attempt("aladin-std", smoothing, changes, reference)).seconds,
          );
          cor.seconds = Math.min(
            cor.seconds,
            (await bench.attempt("aladin-cor", smoothing, changes, reference)).seconds,
          );
        }
        trials.push({ buses: reference.buses.length, smoothing, perturbation, cor, std });
      }
    }
    return trials;
  } finally {
    core.release();
    await Promise.all([connection.regions.close(), central.dispose()]);
  }
}
