import { withLoadErrors } from "../formats/uncertainty.js";
import { builtInSystem } from "../grid/synthetic/index.js";
import type { Problem } from "../grid/system.js";
import type { RegionSplit, SolveOptions } from "../options.js";
import { type Layout, layOut } from "../report/layout/index.js";
import { Topology } from "../report/topology.js";
import { viewed } from "../report/viewed.js";
import type { LaidOutResult, NamedResult } from "../report/views/dashboard.js";
import type { FlowResult, Method, Result, Round } from "../result.js";
import { type PreparedSolver, powerFlow, prepare } from "../solve.js";
import { type Choices, choicesOf, type Study } from "./choices.js";
import { type DownloadFormat, renderDownload, type Shown } from "./downloads.js";
import { type Excerpt, FileSet, type OpenedFile } from "./file-set.js";
import type { RiskSettings } from "./risk-controls.js";

const EXAMPLES = {
  "built-in": (): Problem => builtInSystem(),
  "built-in day": (): Problem => ({ ...builtInSystem(24), name: "built-in day" }),
};

export type Source = OpenedFile[] | keyof typeof EXAMPLES;

export interface Settings extends RiskSettings {
  study: Study;
  method?: Method;
  /** Only for a lone case. */
  regions?: RegionSplit;
  profile?: true;
  loadScale: number;
}

export interface Fault {
  message: string;
  /** The user can mend it. Otherwise it is a defect of ours. */
  isInput: boolean;
  excerpt?: Excerpt;
}

/** A fault travels as a value, since comlink would keep only an exception's message. */
export type Answer<Value> = { value: Value; fault?: undefined } | { fault: Fault };

export interface ProblemSummary extends Choices {
  name: string;
}

/** A problem to solve, or a saved result to show, perhaps beside an earlier one. */
export type Opened =
  { problem: ProblemSummary; saved?: undefined } | { saved: LaidOutResult; earlier?: NamedResult; problem?: undefined };

/** The workbench's worker: it reads, solves, lays out and writes. Only `cancel` may overlap with `open` or `solve`. */
export class Session {
  private files = new FileSet([]);
  private problem?: Problem;
  private prepared?: { key: string; solver: PreparedSolver };
  private drawn?: { key: string; layout: Layout };
  private shown?: Shown;
  private running?: AbortController;

  open(source: Source): Promise<Answer<Opened>> {
    return this.answer(async () => {
      this.problem = this.drawn = this.shown = undefined;
      await this.release();
      this.files = typeof source === "string" ? new FileSet([]) : this.files.followedBy(source);
      const [latest, earlier] = (await this.files.readResults()).reverse();
      if (latest) {
        this.shown = { ...latest, layout: this.layoutOf(latest.result, undefined) };
        return { saved: this.shown, earlier };
      }
      this.problem = typeof source === "string" ? EXAMPLES[source]() : await this.files.readProblem();
      return { problem: { name: this.problem.name, ...choicesOf(this.problem) } };
    });
  }

  /** A change of load alone starts from the last optimum. */
  solve(
    { study, loadScale, loadSigma, ...options }: Settings,
    onProgress: (round: Round) => void,
  ): Promise<Answer<LaidOutResult>> {
    this.running = new AbortController();
    const { signal } = this.running;
    return this.answer(async () => {
      if (!this.problem) throw new Error("no problem is open");
      const problem = loadSigma === undefined ? this.problem : withLoadErrors(this.problem, loadSigma);
      const objective = study === "losses" ? study : undefined;
      const result =
        study === "flow"
          ? await powerFlow(problem, { loadScale: loadScale === 1 ? undefined : loadScale, samples: options.samples })
          : await (await this.solverFor(problem, { ...options, objective }, loadSigma)).solve(
              { loadScale },
              { onProgress, signal },
            );
      if (loadSigma !== undefined) result.provenance.options.loadSigma = loadSigma;
      if (loadScale !== 1) result.provenance.options.loadScale = loadScale;
      const layout = this.layoutOf(result, options.regions);
      const name = loadScale === 1 ? problem.name : `${problem.name} at ${Math.round(100 * loadScale)}% load`;
      this.shown = { name, result, layout, source: { problem, loadScale } };
      return { name, result, layout };
    });
  }

  cancel(): void {
    this.running?.abort();
  }

  /** The last result as a file. */
  download(format: DownloadFormat): Promise<Answer<File>> {
    return this.answer(async () => {
      if (!this.shown) throw new Error("there is no result yet");
      return renderDownload(format, this.shown);
    });
  }

  private async solverFor(problem: Problem, options: SolveOptions, loadSigma?: number): Promise<PreparedSolver> {
    const key = JSON.stringify([options, loadSigma]);
    if (this.prepared?.key !== key) {
      await this.release();
      this.prepared = { key, solver: await prepare(problem, options) };
    }
    return this.prepared.solver;
  }

  /** Methods may list the same buses in another order, and a layout goes by position. */
  private layoutOf(result: Result | FlowResult, split: RegionSplit | undefined): Layout {
    const key = JSON.stringify([split, result.method, result.buses.length, result.ties.length]);
    if (this.drawn?.key !== key) this.drawn = { key, layout: layOut(new Topology(viewed(result))) };
    return this.drawn.layout;
  }

  private async release(): Promise<void> {
    const { prepared } = this;
    this.prepared = undefined;
    await prepared?.solver.dispose();
  }

  private async answer<Value>(job: () => Promise<Value>): Promise<Answer<Value>> {
    try {
      return { value: await job() };
    } catch (thrown) {
      const error = thrown instanceof Error ? thrown : new Error(String(thrown));
      // By name, because an error loses its class on the way from a region's worker.
      const isInput = error.name === "InputError";
      if (!isInput) console.error(error);
      return { fault: { message: error.message, isInput, excerpt: isInput ? this.files.excerpt(error) : undefined } };
    }
  }
}
