import type { Comparison } from "../../studies/comparison.js";
import { pageData, showPage } from "../html/page-frame.js";
import { type Child, Choice, card, element } from "../views/dom.js";
import { type Bands, bandKey, type Line, LinePlot } from "../views/line-plot.js";
import { convergenceFigures, correctionFigures, earlyRounds, type Figure } from "./figures.js";
import {
  correctionTable,
  headline,
  iterateTable,
  methodTable,
  remarks,
  reportOf,
  scientific,
  type TextTable,
} from "./tables.js";

const PLOT_HEIGHT = 230;
/** The first rounds get a view of their own only if they are less than this share of all. */
const EARLY_SHARE = 2 / 3;
const DEFINITIONS =
  "x* is a central solve at a far tighter tolerance than the row central, whose rounds are Newton steps. " +
  "x holds all voltages and generator outputs, per unit. The solution gap is |f(x) − f(x*)| ÷ |f(x*)|.";

/** Figures over the same rounds, side by side. */
class Figures {
  readonly element: HTMLElement;
  private readonly plots: LinePlot[];

  constructor(
    private readonly figures: Figure[],
    perRow: number,
  ) {
    const style = { height: PLOT_HEIGHT, logarithmic: true, format: scientific };
    this.plots = figures.map(({ title }) => new LinePlot({ title, ...style }));
    this.element = element("div");
    for (let first = 0; first < figures.length; first += perRow) {
      const row = this.plots.slice(first, first + perRow).map((plot) => plot.element);
      this.element.append(element("div", { class: "columns" }, ...row));
    }
  }

  /** Up to the last round that has something to show. */
  get rounds(): number {
    const curves = this.figures.flatMap(({ curves }) => curves);
    return Math.max(1, ...curves.map(({ values }) => values.findLastIndex(Number.isFinite) + 1));
  }

  draw(rounds: number, bands?: Bands[]): void {
    const x = Array.from({ length: rounds }, (_, at) => at + 1);
    this.figures.forEach(({ curves }, k) => {
      const lines = curves.map(
        ({ label, values, series, pointsOnly }): Line => ({
          label,
          values,
          colour: `series-${series}`,
          points: pointsOnly ? "rings" : undefined,
          // At rest, the legend shows where each method ends.
          restingIndex: Math.max(0, values.slice(0, rounds).findLastIndex(Number.isFinite)),
        }),
      );
      this.plots[k].draw({ x, xLabel: "Round", lines, bands });
    });
  }
}

function tableView({ title, columns, rows }: TextTable): Child {
  const align = (at: number): Record<string, string> => ({ class: columns[at].align === "left" ? "text" : "" });
  const head = element("tr", {}, ...columns.map((own, at) => element("th", { scope: "col", ...align(at) }, own.title)));
  const body = rows.map((row) => element("tr", {}, ...row.map((cell, at) => element("td", align(at), cell))));
  const parts = [element("thead", {}, head), element("tbody", {}, ...body)];
  const table = element("table", { class: "rows", "aria-label": title }, ...parts);
  return rows.length > 0 && element("div", { class: "scroll" }, table);
}

function convergenceCard(comparison: Comparison): HTMLElement {
  const figures = new Figures(Object.values(convergenceFigures(comparison)), 3);
  const early = earlyRounds(comparison);
  const rounds = { early: early < EARLY_SHARE * figures.rounds ? early : figures.rounds, all: figures.rounds };
  const labels = { early: `First ${rounds.early} rounds`, all: `All ${rounds.all}` };
  const choice = new Choice("Rounds shown", labels, (chosen) => figures.draw(rounds[chosen]));
  choice.offer(["early", "all"], "early");
  figures.draw(rounds.early);
  return card("Convergence", [rounds.early < rounds.all && choice.element], figures.element);
}

function correctionCards(comparison: Comparison): Child[] {
  const history = reportOf(comparison, "aladin-cor")?.history ?? [];
  const x = history.filter(({ corrected }) => corrected).map(({ iteration }) => iteration);
  const bands: Bands = { kind: "corrected", x };
  const figures = new Figures(correctionFigures(comparison), 2);
  figures.draw(figures.rounds, [bands]);
  const [cost, iterates] = [correctionTable(comparison), iterateTable(comparison)];
  return [
    card("Where each coupled step leads, with and without the correction", [bandKey(bands, "round")], figures.element),
    element(
      "div",
      { class: "columns" },
      x.length > 0 && card(iterates.title, [], tableView(iterates)),
      card(cost.title, [], tableView(cost)),
    ),
  ];
}

const comparison = pageData<Comparison>();
const methods = methodTable(comparison);
showPage(
  `${comparison.name}: comparison of methods`,
  [],
  card(
    methods.title,
    [element("span", { class: "note" }, headline(comparison))],
    tableView(methods),
    methods.rows.length > 0 && element("p", { class: "note definitions" }, DEFINITIONS),
  ),
  ...remarks(comparison).map((remark) => element("p", { class: "notice" }, remark)),
  ...(reportOf(comparison, "aladin-cor") ? [convergenceCard(comparison), ...correctionCards(comparison)] : []),
);
