import { formatCsv } from "../formats/csv.js";
import { formatSolvedCase } from "../formats/matpower/solved.js";
import { matlabName } from "../formats/matpower/write.js";
import { isSystem, type Problem } from "../grid/system.js";
import { BUS } from "../grid/tables/columns.js";
import { formatReport } from "../report/html/report.js";
import type { LaidOutResult } from "../report/views/dashboard.js";

export interface Solved extends LaidOutResult {
  problem: Problem;
  loadScale: number;
}

export type DownloadFormat = "html" | "json" | "csv" | "m";

/** What `solve --out` writes for that extension. */
export function renderDownload(format: DownloadFormat, { problem, loadScale, result, layout }: Solved): File {
  const load = Math.round(100 * loadScale);
  const title = loadScale === 1 ? problem.name : `${problem.name} at ${load}% load`;
  // MATLAB finds a case by its file's name, and the suffix keeps it from replacing the input.
  const stem = matlabName(`${problem.name}${loadScale === 1 ? "" : `_load${load}`}_solved`);
  const render: Record<DownloadFormat, () => string> = {
    html: () => formatReport(result, title, layout),
    json: () => `${JSON.stringify(result)}\n`,
    csv: () => formatCsv(result),
    m: () => formatSolvedCase(withLoadScale(problem, loadScale), result, stem),
  };
  return new File([render[format]()], `${stem}.${format}`, { type: "application/octet-stream" });
}

/** The solved case must hold the loads that its voltages belong to. */
function withLoadScale(problem: Problem, scale: number): Problem {
  if (isSystem(problem)) {
    const regions = problem.regions.map((region) => ({ ...region, loadScale: scale * (region.loadScale ?? 1) }));
    return { ...problem, regions };
  }
  const { bus } = problem;
  const isLoad = (at: number): boolean => at % bus.columns === BUS.pd || at % bus.columns === BUS.qd;
  return { ...problem, bus: { ...bus, values: bus.values.map((value, at) => (isLoad(at) ? scale * value : value)) } };
}
