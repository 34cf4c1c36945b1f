// npm run bench:comparison -- [--from FOLDER] [--systems N] [--update]
// Prints the tables of docs/comparison.md as Markdown. With --update it also puts them there, and redraws the plots.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { wholeNumber } from "../src/cli/flag-values.js";
import { type Comparison, compare, type Problem } from "../src/index.js";
import { readProblem } from "../src/node/index.js";
import { convergenceFigures, correctionFigures, earlyRounds } from "../src/report/comparison/figures.js";
import { reportOf } from "../src/report/comparison/tables.js";
import { describeMachine } from "./machine.js";
import { formatFindings, type Table } from "./report.js";
import { correctionTables, DEFAULT_SYSTEMS } from "./study/correction-tables.js";
import { PAPER_SYSTEMS, paperTables } from "./study/paper-tables.js";
import { formatSvg } from "./study/svg.js";

const PAGE = "docs/comparison.md";
const IMAGES = "docs/images";

function markdown(tables: Table[], notices: string[]): string {
  return formatFindings({ tables, targets: [], notices }, true);
}

function drawPlots(comparisons: Comparison[]): void {
  mkdirSync(IMAGES, { recursive: true });
  for (const kind of ["distance", "coupling"] as const) {
    const panels = comparisons.map((comparison) => {
      const { curves } = convergenceFigures(comparison)[kind];
      return { figure: { title: comparison.name, curves }, rounds: earlyRounds(comparison) };
    });
    writeFileSync(`${IMAGES}/comparison-${kind}.svg`, formatSvg(panels));
  }
  // The paper's Figure 6 is of its second case.
  const second = comparisons[1];
  const rounds = Math.max(...(["aladin-cor", "aladin-std"] as const).map((own) => reportOf(second, own)?.rounds ?? 1));
  const panels = correctionFigures(second).map((figure) => ({ figure, rounds: rounds - 1 }));
  writeFileSync(`${IMAGES}/comparison-correction.svg`, formatSvg(panels.slice(0, 3)));
}

/** Replaces what stands between the comments <!-- NAME --> and <!-- /NAME -->. */
function updatePage(parts: Record<string, string>): void {
  let page = readFileSync(PAGE, "utf8");
  for (const [name, text] of Object.entries(parts)) {
    const between = new RegExp(`(?<=<!-- ${name} -->\n).*(?=<!-- /${name} -->)`, "s");
    if (!between.test(page)) throw new Error(`${PAGE} has no part "${name}"`);
    page = page.replace(between, () => `\n${text}\n`);
  }
  writeFileSync(PAGE, page);
}

const { values } = parseArgs({
  options: {
    from: { type: "string" },
    systems: { type: "string", default: String(DEFAULT_SYSTEMS) },
    update: { type: "boolean", default: false },
  },
});
const systems = wholeNumber(1)(values.systems);
const folder = values.from === undefined ? "examples" : resolve(process.env.INIT_CWD ?? ".", values.from);
const problems: Problem[] = await Promise.all(PAPER_SYSTEMS.map((name) => readProblem(`${folder}/${name}.json`)));
const machine = `Measured on: ${describeMachine()}`;

// The longer study goes first, which leaves the code compiled for the timings.
const correction = markdown(await correctionTables(systems), []);
const comparisons: Comparison[] = [];
for (const problem of problems) comparisons.push(await compare(problem, { workers: 1 }));
const paper = markdown(paperTables(comparisons), [machine]);
console.log(`${paper}\n${correction}`);
if (values.update) {
  updatePage({ paper, correction });
  drawPlots(comparisons);
}
