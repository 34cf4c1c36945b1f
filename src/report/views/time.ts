import type { GeneratorResult, PeriodResult } from "../../result.js";
import { periodName, periodsOf, startOf } from "../periods.js";
import { counted, fixed, precise } from "../summary-table.js";
import { demand, extremes, meanPrice, totalPower } from "../totals.js";
import type { Viewed } from "../viewed.js";
import { Choice, card, element } from "./dom.js";
import { type Line, LinePlot, type PlotData } from "./line-plot.js";
import { capitalized } from "./words.js";

const GROUPINGS = { fuel: "Fuel", region: "Region", generator: "Generator" };
type Grouping = keyof typeof GROUPINGS;

/** As many as the theme has bright colours. The rest share its grey. */
const MAX_LINES = 5;
const TICK_HOURS = [0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 168, 336, 672, 2016];

/** A horizon's dispatch, prices, tie flows and stored energy, period by period. */
export class TimeView {
  readonly element: HTMLElement;
  private readonly plots: Record<"dispatch" | "prices" | "ties" | "storage", LinePlot>;
  private readonly choice = new Choice<Grouping>("Dispatch by", GROUPINGS, (grouping) => {
    this.wanted = grouping;
    if (this.result) this.show(this.result);
  });
  private readonly choiceField = element(
    "span",
    { class: "field" },
    element("span", {}, "Dispatch by"),
    this.choice.element,
  );
  private readonly drawn = new Map<LinePlot, PlotData>();
  private wanted?: Grouping;
  private result?: Viewed;
  private period = 0;

  /** `onPick` gets the period that is clicked, counted from 0. */
  constructor(onPick: (period: number) => void) {
    const plot = (title: string, format = (value: number): string => precise(value, 3, 1)): LinePlot =>
      new LinePlot({ title, height: 190, format, onPick });
    this.plots = {
      dispatch: plot("Dispatch, MW"),
      prices: plot("Prices, $/MWh", (value) => fixed(value, 2)),
      ties: plot("Tie flows, MW"),
      storage: plot("Stored energy at each period's end, MWh"),
    };
    const figures = Object.values(this.plots).map((each) => each.element);
    this.element = card("Over time", [this.choiceField], element("div", { class: "columns pairs" }, ...figures));
  }

  show(result: Viewed): void {
    this.result = result;
    const periods = periodsOf(result);
    this.element.hidden = periods.length < 2;
    this.drawn.clear();
    if (this.element.hidden) return;
    const isOffered = {
      fuel: result.generators.some(({ fuel }) => fuel),
      region: result.regions.length > 1,
      generator: true,
    };
    const offered = (Object.keys(GROUPINGS) as Grouping[]).filter((grouping) => isOffered[grouping]);
    const grouping = this.choice.offer(offered, this.wanted) ?? "generator";
    this.choiceField.hidden = offered.length < 2 || result.generators.length === 0;
    const borders = tieLines(periods);
    this.plots.ties.remark = borders.length > MAX_LINES + 1 ? `the largest of ${fixed(borders.length, 0)} borders` : "";
    const lines = {
      dispatch: dispatchLines(result, grouping),
      prices: result.status === "optimal" ? priceLines(periods) : [],
      ties: borders.slice(0, MAX_LINES + 1),
      storage: storageLines(result),
    };
    for (const name of Object.keys(lines) as (keyof typeof lines)[]) {
      const known = lines[name].filter(({ values }) => values.some(Number.isFinite));
      this.plots[name].element.hidden = known.length === 0;
      this.drawn.set(this.plots[name], { ...timeAxis(result), lines: known });
    }
    this.mark(this.period);
  }

  mark(period: number): void {
    this.period = period;
    for (const [plot, data] of this.drawn) plot.draw({ ...data, marker: data.x[period], restingIndex: period });
  }
}

/** Chooses the period that the map and the tables show. */
export class PeriodSlider {
  private readonly input = element("input", { type: "range", min: "1", "aria-label": "Period" });
  private readonly text = element("output", { "aria-hidden": "true" });
  readonly element: HTMLElement = element("div", { class: "card period" }, this.text, this.input);

  constructor(onChange: (period: number) => void) {
    this.input.addEventListener("input", () => onChange(this.input.valueAsNumber - 1));
  }

  show(result: Viewed, period: number): void {
    const { length } = periodsOf(result);
    this.element.hidden = length < 2;
    this.input.max = String(length);
    this.input.valueAsNumber = period + 1;
    this.text.value = this.input.ariaValueText = capitalized(periodName(result, period));
  }
}

function timeAxis(result: Viewed): Omit<PlotData, "lines"> {
  const positions = [...periodsOf(result).keys()];
  if (startOf(result, 0) === undefined) return { x: positions.map((at) => at + 1), xLabel: "Period" };
  const steps = TICK_HOURS.map((hours) => hours / (result.horizon?.hours ?? 1)).filter(Number.isInteger);
  const xSteps = steps.length === 0 ? undefined : [...new Set([1, ...steps])];
  return { x: positions, xLabel: "Time", xSteps, xText: (at) => startOf(result, at) ?? "" };
}

/** A line for each label, which adds up the values that it has in a period. The largest come first. */
function linesOf(periods: PeriodResult[], entries: (period: PeriodResult) => [string, number][]): Line[] {
  const sums = new Map<string, number[]>();
  for (const [at, period] of periods.entries()) {
    for (const [label, value] of entries(period)) {
      const values = sums.get(label) ?? periods.map(() => 0);
      values[at] += value;
      sums.set(label, values);
    }
  }
  return Array.from(sums, ([label, values]) => ({ label, values, size: Math.hypot(...values) })).sort(
    (a, b) => b.size - a.size,
  );
}

function stacked(lines: Line[]): Line[] {
  const rest = lines.length > MAX_LINES + 1 ? lines.slice(MAX_LINES) : [];
  const values = rest[0]?.values.map((_, at) => rest.reduce((sum, line) => sum + line.values[at], 0));
  const shown = values ? [...lines.slice(0, MAX_LINES), { label: counted(rest.length, "other"), values }] : lines;
  return shown.map((line) => ({ ...line, isStacked: true }));
}

function unitName({ regions }: Viewed, noun: string, unit: { region: string; row: number; name?: string }): string {
  const name = unit.name ? `${unit.name} (${unit.row})` : `${noun} ${unit.row}`;
  return regions.length > 1 ? `${unit.region} ${name}` : capitalized(name);
}

function dispatchLines(result: Viewed, grouping: Grouping): Line[] {
  const periods = periodsOf(result);
  const labelOf: Record<Grouping, (generator: GeneratorResult) => string> = {
    fuel: ({ fuel }) => fuel || "unknown",
    region: ({ region }) => region,
    generator: (generator) => unitName(result, "generator", generator),
  };
  const lines = stacked(
    linesOf(periods, ({ generators }) => generators.map((each) => [labelOf[grouping](each), each.p])),
  );
  if (result.storage.length > 0) {
    const values = periods.map(({ storage }) => totalPower(storage));
    lines.push({ label: "Storage", values, colour: "series-7", isStacked: true });
  }
  return [...lines, { label: "Demand", values: periods.map((period) => demand(period)), colour: "ink" }];
}

function priceLines(periods: PeriodResult[]): Line[] {
  const ends = periods.map((period) => extremes(period, "lmp"));
  const end = (side: number): number[] => ends.map((pair) => pair?.[side].value ?? Number.NaN);
  return [
    { label: "Lowest", values: end(0), colour: "series-1" },
    { label: "Mean, by load", values: periods.map(meanPrice), colour: "ink" },
    { label: "Highest", values: end(1), colour: "series-2" },
  ];
}

/** The ties between two regions add up, in the direction of the first. */
function tieLines(periods: PeriodResult[]): Line[] {
  const borders = new Set<string>();
  return linesOf(periods, ({ ties }) =>
    ties.map(({ from, to, pFrom, pTo }) => {
      const [forward, backward] = [`${from.region} to ${to.region}`, `${to.region} to ${from.region}`];
      if (borders.has(backward)) return [backward, pTo];
      borders.add(forward);
      return [forward, pFrom];
    }),
  );
}

function storageLines(result: Viewed): Line[] {
  const entries = ({ storage }: PeriodResult): [string, number][] =>
    storage.map((unit) => [unitName(result, "storage", unit), unit.energy]);
  return stacked(linesOf(periodsOf(result), entries));
}
