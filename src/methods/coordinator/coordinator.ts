import { checkTiedIslands, type IslandSummary } from "../../grid/islands.js";
import type { SystemOutline } from "../../grid/system.js";
import { Newton } from "../../ipm/newton.js";
import type { Core } from "../../kernel/core.js";
import type { Ending, Outcome } from "../../model/assemble-result.js";
import type { TieEndState } from "../../model/report.js";
import { combineLevels } from "../../model/scaling.js";
import type { Changes } from "../../options.js";
import type { Reply, Request, Shape } from "../../region/region.js";
import { type Instruction, RowLayout, sameNumbers } from "../../region/script.js";
import type { Round } from "../../result.js";
import type { Connection } from "../../transport/connection.js";
import type { Run } from "../run.js";
import { BoundarySystem } from "./boundary-system.js";
import { Consensus } from "./consensus.js";
import { type Attached, attachTies, Layout } from "./layout.js";
import { MalformedReply } from "./malformed-reply.js";
import { Messenger } from "./messenger.js";
import { Placement } from "./placement.js";

/** A distributed method's control flow. It starts the regions and leaves them at its last iterate. */
export interface Algorithm {
  readonly defaultIterations: number;
  /** `warm` says that the regions, and the consensus multipliers, still hold an earlier optimum. */
  iterate(run: Run, changes: Changes | undefined, warm: boolean): Promise<Ending>;
}

/** What every distributed method starts from: regions that know their ties, and the consensus between them. */
export class Coordinator {
  readonly consensus: Consensus;
  /** Its record holds the sums of the regions' last states. */
  readonly newton: Newton;
  private readonly shapes: Shape[] = [];
  /** These two follow the shapes. The system's memory starts at the mark. */
  private rowLayout: RowLayout | undefined;
  private system: BoundarySystem | undefined;
  private knownPlacement: Placement | undefined;
  private readonly mark: number;
  private earlyAngles: { angles: Reply<"angles">[]; roundTrip: number } | undefined;

  private constructor(
    private readonly core: Core,
    readonly outline: SystemOutline,
    readonly messenger: Messenger,
    readonly layout: Layout,
    /** $/h per unit of the scaled objective. */
    readonly costScale: number,
    private readonly currentLimits: boolean,
  ) {
    this.consensus = new Consensus(core, layout, outline.horizon?.periods ?? 1);
    this.newton = new Newton(core);
    this.mark = core.bytesInUse;
  }

  /** The connection's ties are the outline's, or those of a split, whose outline lists none. */
  static async connect(core: Core, connection: Connection, currentLimits: boolean): Promise<Coordinator> {
    const { outline, ties, regions } = connection;
    const attached = attachTies(outline.regions.length, ties);
    const messenger = new Messenger(regions, [...outline.regions.keys()]);
    const descriptions = await messenger.ask("describe", (region) => ({
      tieBuses: attached.ofRegion[region].map(({ tie, end }) => tie[end].bus),
    }));
    const layout = new Layout(outline.regions, attached.ofRegion, attached.ties, descriptions);
    if (outline.ties.length > 0) checkSupply(outline, layout);
    const costScale = combineLevels(
      descriptions.map(({ price }) => price),
      outline.baseMVA,
    ).price;
    messenger.tell("analyze", (region) => {
      const { model, boundary } = layout.regions[region];
      return { model, ties: boundary.ties, costScale, currentLimits };
    });
    return new Coordinator(core, outline, messenger, layout, costScale, currentLimits);
  }

  /** Has all regions state their problems, with the next round trip. */
  restate<Method extends "start" | "reformulate" | "tighten">(method: Method, request: Request<Method>): void {
    this.messenger.tell(
      method,
      () => request,
      (shapes: (Shape | null)[]) => {
        shapes.forEach((shape, region) => {
          if (!shape && this.shapes[region]) return;
          if (!shape) throw new MalformedReply(region, "a shape");
          this.shapes[region] = shape;
          this.rowLayout = undefined;
          this.system = undefined;
        });
      },
    );
  }

  /** Whether some region leaves out limits until an iterate needs them. */
  get mayOmit(): boolean {
    return this.shapes.some(({ mayOmit }) => mayOmit);
  }

  /** The sizes of the regions' messages, once they have started. */
  get rows(): RowLayout {
    this.rowLayout ??= new RowLayout(
      this.shapes.map(({ unknowns, entries }, region) => {
        const shared = this.consensus.snapshots * this.layout.regions[region].boundary.shared.length;
        return { shared, unknowns, entries: entries.length / 2 };
      }),
    );
    return this.rowLayout;
  }

  get placement(): Placement {
    this.knownPlacement ??= new Placement(this.layout, this.consensus.rows);
    return this.knownPlacement;
  }

  /** Has all regions carry out a script, and gives each instruction's output. */
  run(...script: Instruction[]): Promise<Float64Array[]> {
    return this.runBefore(script, () => undefined);
  }

  /** The same, with the calls that `follow` tells behind the script in its message. */
  async runBefore(script: Instruction[], follow: () => void): Promise<Float64Array[]> {
    const outputs = await this.messenger.runBefore(script, follow);
    const { rows } = this;
    return script.map(({ operation }, line) => {
      const ends = rows.ends(operation, "output");
      const output = outputs[line];
      if (!ends || (output && sameNumbers(ends, output.ends))) return output?.values ?? NOTHING;
      const region = ends.findIndex((end, k) => end !== output?.ends[k]);
      throw new MalformedReply(region, `a reply to ${operation}`);
    });
  }

  boundarySystem(): BoundarySystem {
    if (this.system) return this.system;
    this.core.kernels.arenaRelease(this.mark);
    this.system = new BoundarySystem(this.core, this.layout, this.consensus, this.placement, this.shapes);
    return this.system;
  }

  /** From the scaled objective to the unit of a result's. */
  get objectiveScale(): number {
    return this.costScale * (this.outline.horizon?.hours ?? 1);
  }

  /** The history's entry for the states last read. */
  describeIterate(): Omit<Round, "iteration"> {
    const { current, errors } = this.newton;
    const { progress } = this.consensus;
    return {
      objective: current.cost * this.objectiveScale,
      primalResidual: errors.primal,
      dualResidual: errors.dual,
      conicResidual: Math.sqrt(progress.squaredConicResidual),
      corrected: false,
      localSteps: progress.steps,
      localFailures: progress.failures,
    };
  }

  /** Asks now for what `collect` needs first. That saves it a round trip, if the next one turns out to be the last. */
  expectEnd(): void {
    const { messenger } = this;
    messenger.tell(
      "angles",
      () => null,
      (angles) => {
        this.earlyAngles = { angles, roundTrip: messenger.roundTrips };
      },
    );
  }

  /** Ends a solve: puts all angles on one scale and gathers the regions' reports. */
  async collect(keepAsStart: boolean): Promise<Omit<Outcome, "status" | "method" | "history">> {
    const { layout, outline, currentLimits, messenger } = this;
    const early = this.earlyAngles?.roundTrip === messenger.roundTrips ? this.earlyAngles.angles : undefined;
    this.earlyAngles = undefined;
    const angles = early ?? (await messenger.ask("angles", () => null));
    const snapshots = [...new Array(this.consensus.snapshots).keys()];
    const zeros = snapshots.map((snapshot) => angleZeros(layout, angles, snapshot));
    const reports = await messenger.ask("finish", (region) => {
      const { firstIsland, description } = layout.regions[region];
      return {
        zeros: zeros.flatMap((all) => all.slice(firstIsland, firstIsland + description.islands.length)),
        keepAsStart,
      };
    });
    const endOf = (end: Attached, snapshot: number): TieEndState =>
      reports[end.region].tieEnds[layout.positionOf(end, snapshot)];
    return {
      reports,
      ties: snapshots.flatMap((snapshot) =>
        layout.ties.map(({ tie, from, to }) => ({ tie, from: endOf(from, snapshot), to: endOf(to, snapshot) })),
      ),
      horizon: outline.horizon,
      regionNames: outline.regions.map(({ name }) => name),
      baseMVA: outline.baseMVA,
      currentLimits,
      warnings: layout.regions.flatMap(({ description }) => description.warnings),
    };
  }
}

const NOTHING = new Float64Array(0);

function checkSupply(outline: SystemOutline, layout: Layout): void {
  const islands: IslandSummary[] = layout.regions.flatMap(({ description }) =>
    description.islands.map(({ hasLoad, hasGeneration, hasReference }) => ({
      hasLoad,
      hasGeneration,
      hasReference,
      tieSides: [],
    })),
  );
  layout.ties.forEach(({ from, to }, tie) => {
    islands[layout.islandAt(from)].tieSides.push({ tie, end: "from" });
    islands[layout.islandAt(to)].tieSides.push({ tie, end: "to" });
  });
  checkTiedIslands(outline, [islands]);
}

/**
 * For each tied island, the angle on its own scale at which the system's reference bus lies. Mesh ties share a scale.
 * A feeder's is shifted so that its root meets its parent's bus.
 */
function angleZeros(layout: Layout, angles: Reply<"angles">[], snapshot: number): number[] {
  const shifts: number[] = new Array(layout.islandCount).fill(0);
  for (const { parent, child } of layout.feeds.toReversed()) {
    const atParent = angles[parent.region].own[layout.positionOf(parent, snapshot)] + shifts[layout.islandAt(parent)];
    shifts[layout.islandAt(child)] = atParent - angles[child.region].far[snapshot];
  }
  const { labels } = layout.groupIslands(layout.ties);
  const references = new Map<number, { angle: number; marked: boolean }>();
  layout.regions.forEach(({ firstIsland, description }, region) => {
    description.islands.forEach(({ hasReference }, k) => {
      const known = references.get(labels[firstIsland + k]);
      if (known && (known.marked || !hasReference)) return;
      const angle = angles[region].references[snapshot * description.islands.length + k] + shifts[firstIsland + k];
      references.set(labels[firstIsland + k], { angle, marked: hasReference });
    });
  });
  return shifts.map((shift, island) => (references.get(labels[island])?.angle ?? 0) - shift);
}
