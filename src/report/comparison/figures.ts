import type { IterateQuality, Method } from "../../result.js";
import type { Comparison, ObservedRound } from "../../studies/comparison.js";
import { reportOf } from "./tables.js";

export interface Curve {
  label: string;
  /** Which of the theme's series colours, from 1. A method has the same one everywhere. */
  series: number;
  /** One for each round. */
  values: number[];
  pointsOnly?: boolean;
}

/** Curves over the rounds, for a logarithmic axis. */
export interface Figure {
  title: string;
  curves: Curve[];
}

const SERIES: Record<Method, number> = { "aladin-cor": 1, "aladin-std": 2, dcc: 3, admm: 5, central: 6 };
const UNCORRECTED_SERIES = 6;
const ALADIN: Method[] = ["aladin-cor", "aladin-std"];

function figure(
  title: string,
  { methods }: Comparison,
  measure: (round: ObservedRound) => number | undefined,
  only?: Method[],
): Figure {
  const shown = methods.filter(({ method, history }) => history.length > 0 && (only?.includes(method) ?? true));
  const curves = shown.map(({ method, history }) => ({
    label: method,
    series: SERIES[method],
    values: history.map((round) => measure(round) ?? Number.NaN),
  }));
  return { title, curves };
}

/** The paper's Figures 3 to 5, and 7 and 8. */
export function convergenceFigures(
  comparison: Comparison,
): Record<"distance" | "gap" | "primal" | "dual" | "conic" | "coupling", Figure> {
  const dualTitle = `Dual residual${reportOf(comparison, "dcc") ? "; for dcc, the gap between its bounds" : ""}`;
  return {
    distance: figure("Distance ‖x − x*‖", comparison, ({ distance }) => distance),
    gap: figure("Solution gap", comparison, ({ gap }) => gap),
    coupling: figure("Coupling error: RMS of (u, p, q) on ties", comparison, ({ couplingError }) => couplingError),
    primal: figure("Primal residual", comparison, ({ primalResidual }) => primalResidual),
    dual: figure(dualTitle, comparison, ({ dualResidual }) => dualResidual),
    conic: figure("Conic residual", comparison, ({ conicResidual }) => conicResidual),
  };
}

/** The paper's Figure 6: the point (z⁺, λ⁺) that each coupled step leads to. */
export function correctionFigures(comparison: Comparison): Figure[] {
  const best = comparison.reference.objective;
  const rounds = reportOf(comparison, "aladin-cor")?.history ?? [];
  const withUncorrected = (title: string, measure: (quality: IterateQuality) => number): Figure => {
    const at = (quality: IterateQuality | undefined): number => (quality ? measure(quality) : Number.NaN);
    const { curves } = figure(title, comparison, (own) => at(own.afterCorrection ?? own.beforeCorrection), ALADIN);
    const values = rounds.map(({ corrected, beforeCorrection }) => at(corrected ? beforeCorrection : undefined));
    curves.push({ label: "before correction", series: UNCORRECTED_SERIES, values, pointsOnly: true });
    return { title, curves };
  };
  return [
    withUncorrected("Gap of the merit function Φ(z⁺)", ({ merit }) => Math.abs(merit - best) / (Math.abs(best) || 1)),
    withUncorrected("Violation of the constraints ψ(z⁺)", ({ constraintViolation }) => constraintViolation),
    figure("Distance ‖z⁺ − x*‖", comparison, ({ afterStep }) => afterStep?.distance, ALADIN),
    figure("RMS error of the prices, $/MWh", comparison, ({ afterStep }) => afterStep?.priceError, ALADIN),
  ];
}

/** Enough rounds to show how the quick methods end, where ADMM's hundreds would squeeze them into a corner. */
export function earlyRounds({ methods }: Comparison): number {
  const longest = (reports: Comparison["methods"]): number => Math.max(1, ...reports.map((own) => own.history.length));
  return Math.min(longest(methods), 2 * longest(methods.filter(({ method }) => method !== "admm")));
}
