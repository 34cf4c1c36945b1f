import { InputError } from "../errors.js";
import { PROMISED_FEASIBILITY } from "../ipm/settings.js";
import { Core } from "../kernel/core.js";
import type { Ending, Outcome } from "../model/assemble-result.js";
import { earlierPeriods } from "../model/iterate.js";
import type { Changes, SolveOptions } from "../options.js";
import { DistributedProfiler } from "../profile/distributed.js";
import type { Method } from "../result.js";
import type { Connection } from "../transport/connection.js";
import { Admm } from "./admm/admm.js";
import { Aladin } from "./aladin/aladin.js";
import { aladinParameters } from "./aladin/parameters.js";
import { type Algorithm, Coordinator } from "./coordinator/coordinator.js";
import { Dcc } from "./dcc/dcc.js";
import type { Solver } from "./method.js";
import { distributedHost } from "./risk/hosts.js";
import { solveUnderRisk, type Tightening } from "./risk/passes.js";
import type { Run } from "./run.js";

const OMITTED: Ending = {
  status: "numerical-failure",
  message: "The method's answer breaks a ramp, or has a battery charge while it discharges. Use aladin-cor or central.",
};

function chooseAlgorithm(coordinator: Coordinator, options: SolveOptions, { hosts }: Connection): Algorithm {
  const { horizon, file } = coordinator.outline;
  if (horizon && (options.method === "dcc" || options.method === "admm")) {
    const reason =
      "its models and penalties describe one instant of each tie, and know nothing of the links between periods";
    throw new InputError(`the method ${options.method} cannot plan a horizon: ${reason}. Use aladin-cor or central`, {
      file,
    });
  }
  if (options.risk !== undefined && (options.method === "dcc" || options.method === "admm")) {
    throw new InputError(
      `the method ${options.method} is not accurate enough to settle margins for a risk. Use aladin-cor or central`,
    );
  }
  if (options.method === "dcc") return new Dcc(coordinator, options);
  if (options.method === "admm") return new Admm(coordinator, options);
  return new Aladin(coordinator, aladinParameters(options), hosts);
}

/** Any method that reaches the grids only through `Regions`. */
export class DistributedSolver implements Solver {
  private warm = false;
  /** Where the last solve's horizon lay along the series. */
  private offset = 0;
  private hasMargins = false;

  private constructor(
    private readonly method: Method,
    private readonly connection: Connection,
    private readonly coordinator: Coordinator,
    private readonly algorithm: Algorithm,
    private readonly core: Core,
    private readonly options: SolveOptions,
    readonly profiler: DistributedProfiler | undefined,
  ) {}

  /** Takes over the connection, and closes it if it fails. */
  static async open(connection: Connection, options: SolveOptions): Promise<DistributedSolver> {
    const method = options.method ?? "aladin-cor";
    const core = Core.acquire();
    const profiler = options.profile ? new DistributedProfiler(connection, core) : undefined;
    try {
      const regions = profiler ?? connection.regions;
      const coordinator = await Coordinator.connect(core, { ...connection, regions }, options.flowLimit === "current");
      const algorithm = chooseAlgorithm(coordinator, options, connection);
      return new DistributedSolver(method, connection, coordinator, algorithm, core, options, profiler);
    } catch (error) {
      core.release();
      await connection.regions.close();
      throw error;
    }
  }

  get defaultIterations(): number {
    return this.algorithm.defaultIterations;
  }

  /** ALADIN states what the regions leave out as it goes. The other methods can only look afterwards. */
  private async missesOmissions(): Promise<boolean> {
    if (this.algorithm instanceof Aladin || !this.coordinator.mayOmit) return false;
    const excesses = await this.coordinator.messenger.ask("omittedExcess", () => ({ final: true }));
    return excesses.some((excess) => excess > PROMISED_FEASIBILITY);
  }

  async solve(run: Run, changes: Changes | undefined): Promise<Outcome> {
    if (changes) this.connection.checkChanges(changes);
    const { warm } = this;
    this.warm = false;
    this.moveTo(changes?.offset ?? 0);
    const { risk } = this.options;
    let ending = await (risk === undefined
      ? this.algorithm.iterate(run, changes, warm)
      : this.iterateUnderRisk(risk, run, changes, warm));
    if (ending.status === "optimal" && (await this.missesOmissions())) ending = OMITTED;
    const keepAsStart = changes !== undefined && ending.status === "optimal";
    const collected = await this.coordinator.collect(keepAsStart);
    this.warm = keepAsStart;
    const warnings = [...collected.warnings, ...this.connection.warnings];
    const { messenger } = this.coordinator;
    const { roundTrips } = messenger;
    messenger.roundTrips = 0;
    return { ...ending, ...collected, warnings, method: this.method, history: run.history, roundTrips };
  }

  /** λ moves with the regions' optima. */
  private moveTo(offset: number): void {
    const { consensus, outline } = this.coordinator;
    const shift = offset - this.offset;
    if (shift !== 0)
      consensus.shiftMultipliers(earlierPeriods(consensus.snapshots, outline.horizon?.hours ?? 1, shift));
    this.offset = offset;
  }

  /** λ, if the last solve has kept its optimum, and the method needs nothing else of it here. */
  keptMultipliers(): Float64Array | undefined {
    return this.warm && this.algorithm instanceof Aladin ? this.coordinator.consensus.multipliers.slice() : undefined;
  }

  /** Makes the next solve warm, for regions that hold the optimum of another solver's λ, found at this offset. */
  resume(kept: Float64Array, offset: number): void {
    this.offset = offset;
    const { multipliers } = this.coordinator.consensus;
    this.warm = kept.length === multipliers.length;
    if (this.warm) multipliers.set(kept);
  }

  /** The regions' iterate as it stands, for an observer between two calls of a solve without `changes`. */
  async peek(): Promise<Outcome> {
    return { ...(await this.coordinator.collect(false)), status: "cancelled", method: this.method, history: [] };
  }

  async dispose(): Promise<void> {
    this.core.release();
    await this.connection.regions.close();
  }

  private iterateUnderRisk(risk: number, run: Run, changes: Changes | undefined, warm: boolean): Promise<Ending> {
    const { coordinator } = this;
    const host = distributedHost(this.core, coordinator);
    if (this.hasMargins) host.tell("release", null);
    let resumes = warm;
    const optimize: Tightening["optimize"] = async () => {
      const ending = await this.algorithm.iterate(run, changes, resumes);
      this.hasMargins = true;
      resumes = ending.status === "optimal";
      if (resumes) coordinator.messenger.tell("keep", () => null);
      return { ...ending, objective: coordinator.describeIterate().objective };
    };
    return solveUnderRisk({ optimize, ...host }, risk, this.options.ambiguity);
  }
}
