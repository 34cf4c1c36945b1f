import { formatCsv } from "../formats/csv.js";
import { formatSolvedCase } from "../formats/matpower/solved.js";
import { matlabName } from "../formats/matpower/write.js";
import type { Problem } from "../grid/system.js";
import { scaleLoads } from "../network/restate.js";
import { formatReport } from "../report/html/report.js";
import type { LaidOutResult } from "../report/views/dashboard.js";

export interface Shown extends LaidOutResult {
  /** What was solved. A saved result comes without it. */
  source?: { problem: Problem; loadScale: number };
}

export type DownloadFormat = "html" | "json" | "csv" | "m";

/** What `solve --out` writes for that extension. */
export function renderDownload(format: DownloadFormat, { name, result, layout, source }: Shown): File {
  const load = source && source.loadScale !== 1 ? `_load${Math.round(100 * source.loadScale)}` : "";
  // MATLAB finds a case by its file's name, and the suffix keeps it from replacing the input.
  const stem = source ? matlabName(`${source.problem.name}${load}_solved`) : name;
  const render: Record<DownloadFormat, () => string> = {
    html: () => formatReport(result, name, layout),
    json: () => `${JSON.stringify(result)}\n`,
    csv: () => formatCsv(result),
    m: () => {
      if (!source) throw new Error("a saved result holds no case");
      return formatSolvedCase(scaleLoads(source.problem, source.loadScale), result, stem);
    },
  };
  return new File([render[format]()], `${stem}.${format}`, { type: "application/octet-stream" });
}
