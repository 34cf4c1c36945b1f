import { DisjointSets } from "../../grid/disjoint-sets.js";
import type { Tie } from "../../grid/network.js";
import type { RegionOutline } from "../../grid/system.js";
import { Boundary } from "../../region/boundary.js";
import type { Description, RegionTie, TieRole } from "../../region/region.js";
import type { NetworkModel } from "../../result.js";

/** One end of a tie: a region, and the tie's position among that region's. */
export interface Attached {
  region: number;
  place: number;
}

export interface TieLayout {
  tie: Tie;
  from: Attached;
  to: Attached;
}

export interface RegionLayout {
  model: NetworkModel;
  boundary: Boundary;
  description: Description;
  /** The number of the region's first tied island among those of all regions. */
  firstIsland: number;
}

/** The ties that end in each region, all still taken as mesh ties. */
export function attachTies(regionCount: number, ties: Tie[]): { ofRegion: RegionTie[][]; ties: TieLayout[] } {
  const ofRegion: RegionTie[][] = Array.from({ length: regionCount }, () => []);
  const attach = (tie: Tie, end: "from" | "to"): Attached => {
    const { region } = tie[end];
    return { region, place: ofRegion[region].push({ tie, end, role: "mesh" }) - 1 };
  };
  return { ofRegion, ties: ties.map((tie) => ({ tie, from: attach(tie, "from"), to: attach(tie, "to") })) };
}

/** A tie that alone supplies a distribution region. */
export interface Feed {
  parent: Attached;
  child: Attached;
}

/** How the regions hang together: who feeds whom, what each tie shares, and which model each region uses. */
export class Layout {
  readonly regions: RegionLayout[];
  /** A region's feeds to its children come before its own. */
  readonly feeds: Feed[] = [];
  readonly meshTies: TieLayout[];
  readonly all: number[];
  readonly islandCount: number;

  constructor(
    outlines: RegionOutline[],
    ofRegion: RegionTie[][],
    readonly ties: TieLayout[],
    descriptions: Description[],
  ) {
    this.all = outlines.map((_, region) => region);
    this.findFeeds(outlines, ofRegion, descriptions);
    const roleOf = ({ region, place }: Attached): TieRole => ofRegion[region][place].role;
    this.meshTies = ties.filter(({ from }) => roleOf(from) === "mesh");
    const fed = new Set(this.feeds.map(({ child }) => child.region));
    let islands = 0;
    this.regions = descriptions.map((description, region) => {
      const model = fed.has(region) && description.radial ? "branch-flow" : "bus-injection";
      const firstIsland = islands;
      islands += description.islands.length;
      return { model, boundary: new Boundary(ofRegion[region]), description, firstIsland };
    });
    this.islandCount = islands;
  }

  /** The number, among all regions' tied islands, of the one that a tie's end lies in. */
  islandAt({ region, place }: Attached): number {
    const { firstIsland, description } = this.regions[region];
    return firstIsland + description.islandOfTie[place];
  }

  /** Where a region lists a tie's end, in a reply that lists all of them snapshot by snapshot. */
  positionOf({ region, place }: Attached, snapshot: number): number {
    return snapshot * this.regions[region].boundary.ties.length + place;
  }

  /** Labels the tied islands by the groups that these ties join them into. */
  groupIslands(ties: TieLayout[]): { count: number; labels: Int32Array } {
    const groups = new DisjointSets(this.islandCount);
    for (const { from, to } of ties) groups.join(this.islandAt(from), this.islandAt(to));
    return groups.intoLabels();
  }

  /** Peels off, leaves first, each connected distribution region that has a single tie left. */
  private findFeeds(outlines: RegionOutline[], ofRegion: RegionTie[][], descriptions: Description[]): void {
    const layoutOf = new Map(this.ties.map((layout) => [layout.tie, layout]));
    const left = ofRegion.map((own) => own.length);
    for (let first = outlines.length - 1; first >= 0; first--) {
      let region = first;
      while (
        left[region] === 1 &&
        outlines[region].kind === "distribution" &&
        descriptions[region].islands.length === 1
      ) {
        const last = ofRegion[region].find(({ role }) => role === "mesh");
        const layout = last && layoutOf.get(last.tie);
        if (!layout) break;
        const child = layout[last.end];
        const parent = last.end === "from" ? layout.to : layout.from;
        last.role = "feed";
        ofRegion[parent.region][parent.place].role = "port";
        this.feeds.push({ parent, child });
        left[region] = 0;
        left[parent.region]--;
        region = parent.region;
      }
    }
  }
}
