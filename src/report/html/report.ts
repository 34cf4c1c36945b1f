import { reportScript } from "../../generated/pages.js";
import type { FlowResult, Result } from "../../result.js";
import { type Layout, layOut } from "../layout/index.js";
import { Topology } from "../topology.js";
import { viewed } from "../viewed.js";
import type { LaidOutResult } from "../views/dashboard.js";
import { selfContainedPage } from "./page.js";

/** The workbench's views of one result, as a self-contained HTML file. */
export function formatReport(
  result: Result | FlowResult,
  name: string,
  layout: Layout = layOut(new Topology(viewed(result))),
): string {
  const isFlow = result.method === "power-flow";
  // No view shows the trace, which can outweigh all else.
  const light = !isFlow && result.profile ? { ...result, profile: { ...result.profile, trace: [] } } : result;
  const data: LaidOutResult = { name, result: light, layout };
  return selfContainedPage({ title: `${name}: ${isFlow ? "" : "optimal "}power flow`, script: reportScript, data });
}
