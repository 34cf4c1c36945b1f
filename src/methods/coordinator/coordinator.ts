import { checkTiedIslands, type IslandSummary } from "../../grid/islands.js";
import type { Tie } from "../../grid/network.js";
import type { SystemOutline } from "../../grid/system.js";
import type { Outcome } from "../../model/assemble-result.js";
import { combineLevels } from "../../model/scaling.js";
import type { RegionMethod, Regions, Reply, Request } from "../../region/region.js";
import { Consensus } from "./consensus.js";
import { attachTies, Layout } from "./layout.js";

/** What every distributed method starts from: regions that know their ties, and the consensus between them. */
export class Coordinator {
  readonly consensus: Consensus;

  private constructor(
    readonly outline: SystemOutline,
    readonly regions: Regions,
    readonly layout: Layout,
    /** $/h per unit of the scaled objective. */
    readonly costScale: number,
    private readonly currentLimits: boolean,
  ) {
    this.consensus = new Consensus(layout);
  }

  /** `ties` are the outline's, or those of a split, whose outline lists none. */
  static async connect(
    outline: SystemOutline,
    ties: Tie[],
    regions: Regions,
    currentLimits: boolean,
  ): Promise<Coordinator> {
    const attached = attachTies(outline.regions.length, ties);
    const descriptions = await regions.call(
      "describe",
      outline.regions.map((_, region) => region),
      attached.ofRegion.map((own) => ({ tieBuses: own.map(({ tie, end }) => tie[end].bus) })),
    );
    const layout = new Layout(outline.regions, attached.ofRegion, attached.ties, descriptions);
    if (outline.ties.length > 0) checkSupply(outline, layout);
    const costScale = combineLevels(
      descriptions.map(({ price }) => price),
      outline.baseMVA,
    ).price;
    const coordinator = new Coordinator(outline, regions, layout, costScale, currentLimits);
    coordinator.tell("analyze", (region) => {
      const { model, boundary } = layout.regions[region];
      return { model, ties: boundary.ties, costScale, currentLimits };
    });
    return coordinator;
  }

  /** Calls a method of every region. */
  ask<Method extends RegionMethod>(
    method: Method,
    request: (region: number) => Request<Method>,
  ): Promise<Reply<Method>[]> {
    return this.regions.call(method, this.layout.all, this.layout.all.map(request));
  }

  /** The same without a round trip of its own. */
  tell<Method extends RegionMethod>(method: Method, request: (region: number) => Request<Method>): void {
    this.regions.post(method, this.layout.all, this.layout.all.map(request));
  }

  /** Ends a solve: puts all angles on one scale and gathers the regions' reports. */
  async collect(keepAsStart: boolean): Promise<Omit<Outcome, "status" | "method" | "history">> {
    const { layout, outline, currentLimits } = this;
    const zeros = angleZeros(layout, await this.ask("angles", () => null));
    const reports = await this.ask("finish", (region) => {
      const { firstIsland, description } = layout.regions[region];
      return { zeros: zeros.slice(firstIsland, firstIsland + description.islands.length), keepAsStart };
    });
    return {
      reports,
      ties: layout.ties.map(({ tie, from, to }) => ({
        tie,
        from: reports[from.region].tieEnds[from.place],
        to: reports[to.region].tieEnds[to.place],
      })),
      regionNames: outline.regions.map(({ name }) => name),
      baseMVA: outline.baseMVA,
      currentLimits,
      warnings: layout.regions.flatMap(({ description }) => description.warnings),
    };
  }
}

function checkSupply(outline: SystemOutline, layout: Layout): void {
  const islands: IslandSummary[] = layout.regions.flatMap(({ description }) =>
    description.islands.map((island) => ({ ...island, tieSides: [] })),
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
function angleZeros(layout: Layout, angles: Reply<"angles">[]): number[] {
  const shifts: number[] = new Array(layout.islandCount).fill(0);
  for (const { parent, child } of layout.feeds.toReversed()) {
    const atParent = angles[parent.region].own[parent.place] + shifts[layout.islandAt(parent)];
    shifts[layout.islandAt(child)] = atParent - angles[child.region].far[0];
  }
  const { labels } = layout.groupIslands(layout.ties);
  const references = new Map<number, { angle: number; marked: boolean }>();
  layout.regions.forEach(({ firstIsland, description }, region) => {
    description.islands.forEach(({ hasReference }, k) => {
      const known = references.get(labels[firstIsland + k]);
      if (known && (known.marked || !hasReference)) return;
      const angle = angles[region].references[k] + shifts[firstIsland + k];
      references.set(labels[firstIsland + k], { angle, marked: hasReference });
    });
  });
  return shifts.map((shift, island) => (references.get(labels[island])?.angle ?? 0) - shift);
}
