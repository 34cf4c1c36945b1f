import type { SampledLimit, Violation } from "../../result.js";
import { withoutFieldNames } from "../limit-words.js";
import { horizonSize, periodName, periodsOf, summed, unitsOf } from "../periods.js";
import { marginText, reserveText, riskShare, safetyPrice } from "../risk-words.js";
import { counted, duration, fixed, money, percent, precise } from "../summary-table.js";
import { demand, extremes, losses, totalPower } from "../totals.js";
import { isSolved, stepName, type Viewed } from "../viewed.js";
import { type Child, element, fill } from "./dom.js";
import { capitalized, limitSentence, statusName } from "./words.js";

const WORDY_LENGTH = 45;

/** The outcome and its key figures, over all periods, then the solver's message and warnings. */
export class HeadlineView {
  private readonly figures = element("dl", { class: "figures" });
  private readonly safety = element("dl", { class: "figures safety" });
  private readonly remarks = element("div", { class: "remarks" });
  readonly element: HTMLElement = element(
    "section",
    { "aria-label": "Outcome" },
    this.figures,
    this.safety,
    this.remarks,
  );

  show(result: Viewed): void {
    this.element.hidden = false;
    const { status, message, method, iterations, timing, warnings } = result;
    const effort = `${counted(iterations, stepName(method))}, ${duration(timing.solveSeconds).replace(" ", "\u00a0")}`;
    const outcome = figure("Status", statusName(status), `${method.replace("power-flow", "power flow")}, ${effort}`);
    outcome.classList.add(isSolved(result) ? "good" : "bad");
    const verdict = status === "optimal" ? costFigure(result) : violationFigure(result);
    fill(this.figures, outcome, verdict, ...(isSolved(result) ? stateFigures(result) : []), sizeFigure(result));
    fill(this.safety, ...riskFigures(result), ...sampleFigures(result));
    this.safety.hidden = this.safety.childElementCount === 0;

    const caveat = !isSolved(result) && result.buses.length > 0 && "The views show the last point, not a solution.";
    const list = element("ul");
    for (const warning of warnings) list.append(element("li", {}, warning));
    fill(
      this.remarks,
      Boolean(message || caveat) && element("p", { class: "notice" }, message && `${sentence(message)} `, caveat),
      warnings.length > 0 &&
        element("details", { class: "notice" }, element("summary", {}, counted(warnings.length, "warning")), list),
    );
  }
}

/** The solver names a result's fields in backticks; here they are tables. */
function sentence(text: string): string {
  return capitalized(withoutFieldNames(text)).replace(/\.?$/, ".");
}

function figure(term: string, value: string, detail: string): HTMLElement {
  return element(
    "div",
    { class: detail.length > WORDY_LENGTH ? "wordy" : "" },
    element("dt", {}, term),
    element("dd", {}, value),
    element("dd", {}, detail),
  );
}

function costFigure(result: Viewed): Child {
  const { objective, binding, buses, horizon } = result;
  const scope = buses.length > 0 ? counted(binding.length, "binding limit") : "all regions";
  const term = result.provenance?.options?.objective === "losses" ? "Cost at 1 $/MWh" : "Cost";
  return figure(term, `${money(objective)} ${unitsOf(result).cost}`, horizon ? horizonSize(horizon) : scope);
}

function stateFigures(result: Viewed): Child[] {
  return [
    result.buses.length > 0 && balanceFigure(result),
    spanFigure(result, "Prices", "lmp", 2, "$/MWh"),
    spanFigure(result, "Voltages", "vm", 3, "per unit"),
  ];
}

function balanceFigure(result: Viewed): Child {
  const amount = (value: number): string => `${precise(value, 4, 1)} ${unitsOf(result).active}`;
  const load = summed(result, (period) => demand(period));
  const generation = amount(summed(result, ({ generators }) => totalPower(generators)));
  const lost = `${amount(summed(result, losses))} lost`;
  return Number.isNaN(load)
    ? figure("Generation", generation, lost)
    : figure("Demand", amount(load), `${generation} generated, ${lost}`);
}

function spanFigure(result: Viewed, term: string, key: "lmp" | "vm", digits: number, unit: string): Child {
  const values = periodsOf(result).flatMap((period) => extremes(period, key)?.map(({ value }) => value) ?? []);
  const ends = [Math.min(...values), Math.max(...values)].map((value) => fixed(value, digits));
  return values.length > 0 && figure(term, ends.join(" to "), result.buses.length > 0 ? unit : `${unit}, at the ties`);
}

function violationFigure(result: Viewed): Child {
  const { violations } = result;
  const [worst] = violations;
  if (!worst) return result.status === "converged" && figure("Limits missed", "None", "of those in the file");
  const term = result.status === "not-converged" ? "Balances not met" : "Limits missed";
  const missed = figure(term, fixed(violations.length, 0), `Worst: ${placed(result, worst)}`);
  missed.classList.add("bad");
  return missed;
}

function placed(result: Viewed, limit: Violation | SampledLimit): string {
  const where = result.regions.length > 1 ? `in ${limit.region}, ` : "";
  const when = limit.period === undefined ? "" : `in ${periodName(result, limit.period - 1)}, `;
  return when + where + limitSentence(limit);
}

function riskFigures(result: Viewed): Child[] {
  const { risk, horizon } = result;
  if (!risk) return [];
  const asked = figure("Risk for each limit", riskShare(risk.risk), marginText(risk));
  if (result.status !== "optimal") {
    const { leastRisk } = risk;
    return [asked, leastRisk !== undefined && figure("Least risk", `about ${riskShare(leastRisk)}`, "that can be met")];
  }
  const reserves = reserveText(result);
  return [
    asked,
    figure("Price of safety", ...safetyPrice(result, risk)),
    reserves && figure("Reserves", reserves, horizon ? "in the period that needs most" : "of all generators"),
  ];
}

function sampleFigures(result: Viewed): Child[] {
  const { samples, horizon } = result;
  if (!samples) return [];
  const { count, unsolved, anyBroken, limits } = samples;
  const drawn = `of ${counted(count, "power flow")}${horizon ? " in each period" : ""}`;
  const failed = unsolved > 0 ? `, ${fixed(unsolved, 0)} of them unsolved` : "";
  const [first] = limits;
  return [
    figure("Samples that break any limit", percent(anyBroken, 1), drawn + failed),
    first && figure("Most frequent break", percent(first.frequency, 1), capitalized(placed(result, first))),
  ];
}

function sizeFigure({ buses, branches, regions, ties }: Viewed): Child {
  const parts = [counted(regions.length, "region"), counted(ties.length, "tie")];
  if (buses.length === 0) return regions.length > 1 && figure("Grid", parts[0], parts[1]);
  const detail = regions.length > 1 ? parts.join(", ") : counted(branches.length, "branch", "branches");
  return figure("Grid", counted(buses.length, "bus", "buses"), detail);
}
