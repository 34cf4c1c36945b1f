import type { Labels, System } from "../../grid/system.js";
import type { MergedCase } from "../../network/merge.js";

/** What lets a reader of a merged case find each row's origin. */
export function mergedExtras(system: System, { buses }: MergedCase): { comments: string[]; labels: Labels[] } {
  return {
    comments: [
      `The system "${system.name}" as one case. Each bus's area is its region's position in the manifest, and`,
      `bus_name gives its region and its number there. The last ${system.ties.length} branches are the ties.`,
    ],
    labels: [{ field: "bus_name", texts: buses.map(({ region, bus }) => `${region} ${bus}`) }],
  };
}
