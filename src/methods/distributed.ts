import { InputError } from "../errors.js";
import type { Tie } from "../grid/network.js";
import type { SystemOutline } from "../grid/system.js";
import { Core } from "../kernel/core.js";
import type { ThreadLog } from "../kernel/meter.js";
import type { Ending, Outcome } from "../model/assemble-result.js";
import type { Changes, SolveOptions } from "../options.js";
import { DistributedProfiler } from "../profile/distributed.js";
import type { Regions } from "../region/region.js";
import type { Method } from "../result.js";
import { Admm } from "./admm/admm.js";
import { Aladin } from "./aladin/aladin.js";
import { aladinSettings } from "./aladin/settings.js";
import { Coordinator } from "./coordinator/coordinator.js";
import { Dcc } from "./dcc/dcc.js";
import type { Solver } from "./method.js";
import type { Run } from "./run.js";

/** A distributed method's control flow. It starts the regions and leaves them at its last iterate. */
export interface Algorithm {
  readonly defaultIterations: number;
  /** `warm` says that the regions, and the consensus multipliers, still hold an earlier optimum. */
  iterate(run: Run, changes: Changes | undefined, warm: boolean): Promise<Ending>;
}

/** A problem's regions, ready to be called, with all that the coordinator may know of it. */
export interface Connection {
  outline: SystemOutline;
  ties: Tie[];
  regions: Regions;
  /** Refuses changes that name no region of the problem. */
  checkChanges(changes: Changes): void;
  warnings: string[];
  /** For a profile: what the threads that serve the regions have measured, the coordinator's first. */
  takeLogs?(): Promise<ThreadLog[]>;
}

function chooseAlgorithm(core: Core, coordinator: Coordinator, options: SolveOptions): Algorithm {
  if (options.method === "dcc") return new Dcc(coordinator, options);
  if (options.method === "admm") return new Admm(coordinator, options);
  return new Aladin(core, coordinator, aladinSettings(options));
}

/** Any method that reaches the grids only through `Regions`. */
export class DistributedSolver implements Solver {
  private warm = false;

  private constructor(
    private readonly method: Method,
    private readonly connection: Connection,
    private readonly coordinator: Coordinator,
    private readonly algorithm: Algorithm,
    private readonly core: Core,
    readonly profiler: DistributedProfiler | undefined,
  ) {}

  /** Takes over the connection, and closes it if it fails. */
  static async open(connection: Connection, options: SolveOptions): Promise<DistributedSolver> {
    const { outline, ties, regions } = connection;
    const method = options.method ?? "aladin-cor";
    const core = await Core.acquire();
    const profiler = options.profile ? new DistributedProfiler(connection, core) : undefined;
    try {
      if (outline.horizon) throw new InputError("a horizon needs the method central", { file: outline.file });
      const coordinator = await Coordinator.connect(
        outline,
        ties,
        profiler ?? regions,
        options.flowLimit === "current",
      );
      const algorithm = chooseAlgorithm(core, coordinator, options);
      return new DistributedSolver(method, connection, coordinator, algorithm, core, profiler);
    } catch (error) {
      core.release();
      await regions.close();
      throw error;
    }
  }

  get defaultIterations(): number {
    return this.algorithm.defaultIterations;
  }

  async solve(run: Run, changes: Changes | undefined): Promise<Outcome> {
    if (changes) this.connection.checkChanges(changes);
    const { warm } = this;
    this.warm = false;
    const ending = await this.algorithm.iterate(run, changes, warm);
    const keepAsStart = changes !== undefined && ending.status === "optimal";
    const collected = await this.coordinator.collect(keepAsStart);
    this.warm = keepAsStart;
    const warnings = [...collected.warnings, ...this.connection.warnings];
    return { ...ending, ...collected, warnings, method: this.method, history: run.history };
  }

  /** The regions' iterate as it stands, for an observer between two calls of a solve without `changes`. */
  async peek(): Promise<Outcome> {
    return { ...(await this.coordinator.collect(false)), status: "cancelled", method: this.method, history: [] };
  }

  async dispose(): Promise<void> {
    this.core.release();
    await this.connection.regions.close();
  }
}
