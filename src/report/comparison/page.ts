import { comparisonScript } from "../../generated/pages.js";
import type { Comparison } from "../../studies/comparison.js";
import { selfContainedPage } from "../html/page.js";

/** A comparison's tables and figures, as a self-contained HTML file. */
export function formatComparisonPage(comparison: Comparison): string {
  const title = `${comparison.name}: comparison of methods`;
  return selfContainedPage({ title, script: comparisonScript, data: comparison });
}
