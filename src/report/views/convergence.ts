import type { Round } from "../../result.js";
import { fixed } from "../summary-table.js";
import { stepName, type Viewed } from "../viewed.js";
import { card, element, fill } from "./dom.js";
import { type Bands, bandKey, LinePlot } from "./line-plot.js";
import { capitalized } from "./words.js";

const RESIDUALS = { Primal: "primalResidual", Dual: "dualResidual", Conic: "conicResidual" } as const;

/** Residuals and cost by round, with a band behind each corrected or elastic round. */
export class ConvergenceView {
  private readonly residuals = new LinePlot({
    title: "Residuals",
    height: 230,
    logarithmic: true,
    format: (value) => (value === 0 ? "0" : value.toExponential(1)),
  });
  private readonly cost = new LinePlot({ title: "Cost", height: 150, format: (value) => fixed(value, 2) });
  private readonly key = element("span", { class: "keys" });
  readonly element: HTMLElement = card("Convergence", [this.key], this.residuals.element, this.cost.element);

  show(history: Round[], method: Viewed["method"]): void {
    const step = stepName(method);
    const xLabel = capitalized(step);
    const x = history.map(({ iteration }) => iteration);
    const bands: Bands[] = [
      { kind: "corrected", x: x.filter((_, at) => history[at].corrected) },
      { kind: "elastic", x: x.filter((_, at) => history[at].phase === "elastic") },
    ];
    const lines = Object.entries(RESIDUALS)
      .map(([label, key]) => ({ label, values: history.map((round) => round[key]) }))
      .filter(({ label, values }) => label !== "Conic" || values.some((value) => value > 0));
    const values = history.map(({ objective }) => objective);
    const yLabelLength = values.reduce((most, cost) => Math.max(most, fixed(cost, 0).length), "1e-10".length);
    const shared = { x, xLabel, bands, yLabelLength };
    this.residuals.draw({ ...shared, lines });
    this.cost.draw({ ...shared, lines: [{ label: "Cost", values, colour: "ink" }] });
    fill(this.key, ...bands.map((each) => bandKey(each, step)));
  }
}
