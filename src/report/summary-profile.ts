import type { Profile, ProfileEntry } from "../result.js";
import { type Column, duration, fixed, paragraphs, shortTable, table } from "./summary-table.js";

const MAX_REGIONS = 10;

/** Where the time went, as tables. Shares are of `solveSeconds`; with several threads they can pass 100%. */
export function formatProfile(profile: Profile, solveSeconds: number): string {
  const columns = (subject: string): Column<ProfileEntry>[] => [
    { title: subject, align: "left", cell: ({ name }) => name },
    { title: "calls", cell: ({ calls }) => fixed(calls, 0) },
    { title: "ms", cell: ({ seconds }) => fixed(seconds * 1e3, 2) },
    { title: "share", cell: ({ seconds }) => `${fixed((100 * seconds) / solveSeconds, 1)}%` },
    { title: "Mflop", cell: ({ flops }) => (flops > 0 ? fixed(flops / 1e6, 2) : "-") },
    { title: "Gflop/s", cell: ({ flops, seconds }) => (flops > 0 ? fixed(flops / seconds / 1e9, 2) : "-") },
  ];
  const slowestFirst = (entries: ProfileEntry[]): ProfileEntry[] => entries.toSorted((a, b) => b.seconds - a.seconds);
  const criticalPath = `Critical path, with a machine for each region: ${duration(profile.criticalPathSeconds)}`;
  return paragraphs([
    table("Time by phase", columns("phase"), slowestFirst(profile.phases)),
    table("Time by kernel", columns("kernel"), slowestFirst(profile.kernels)),
    shortTable("Time by region", columns("region"), profile.regions, {
      most: MAX_REGIONS,
      weight: ({ seconds }) => seconds,
      adjective: "slowest",
    }),
    profile.regions.length > 0 ? [`${criticalPath} of ${duration(solveSeconds)}`] : [],
  ]);
}
