import uPlot from "uplot";
import { counted, fixed } from "../summary-table.js";
import { type Child, element, oncePerFrame } from "./dom.js";
import { FONT_FAMILY, onThemeChange, SERIES_COLOURS, type ThemeColour, themeColour } from "./theme.js";

export interface Line {
  label: string;
  /** One for each x. NaN, a missing value, or one that a logarithmic axis cannot show, leaves a gap. */
  values: number[];
  /** Default: the theme's series colours, in order. */
  colour?: ThemeColour;
  /** Leaves the points unjoined, and draws them so. */
  points?: "dots" | "rings";
  /** Draws bars on top of the stacked lines before it, and negative ones below them. */
  isStacked?: boolean;
  /** Overrides the plot's `restingIndex`. */
  restingIndex?: number;
  /** Follows the value in the legend. */
  note?(index: number): string;
}

/** Loose strokes behind the lines, for what is no function of x, such as a tree. They count towards the y range. */
export interface Strokes {
  colour: ThemeColour;
  width: number;
  /** The radius of a dot at the end of each stroke. */
  dot?: number;
  segments: { x0: number; y0: number; x1: number; y1: number }[];
}

/** Rounds that are marked by a band behind them. */
export interface Bands {
  kind: keyof typeof BAND_COLOURS;
  x: number[];
}

export interface PlotData {
  /** Ascending. */
  x: number[];
  xLabel: string;
  /** A shorter name for the legend. */
  xLegend?: string;
  /** Stands for a value of x, on the axis and in the legend. */
  xText?(x: number): string;
  /** The distances between ticks that the axis may choose from. Default: round numbers. */
  xSteps?: number[];
  lines: Line[];
  strokes?: Strokes[];
  bands?: Bands[];
  /** The x that a rule marks. */
  marker?: number;
  /** The index whose values the legend shows while the pointer is elsewhere. Default: the last. */
  restingIndex?: number;
  /** Leaves room for so many characters on the y axis, so that plots above one another line up. */
  yLabelLength?: number;
}

export interface PlotStyle {
  title: string;
  /** In CSS pixels, without the title and the legend. In a flex column, the plot also takes its share of spare room. */
  height: number;
  logarithmic?: boolean;
  format(value: number): string;
  /** Gets the index of the x that was clicked. */
  onPick?(index: number): void;
}

const BAND_COLOURS = { corrected: "series-4", elastic: "series-6" } as const;
const WHOLE_STEPS = [1, 2, 5, 10, 20, 50, 100, 200, 500, 1e3, 2e3, 5e3, 1e4, 1e5];
const FONT = `12px ${FONT_FAMILY}`;
/** Beyond so many values, points would merge into a thick line. */
const MAX_POINTS = 60;

/** A line plot that follows its container's size and the colour scheme. */
export class LinePlot {
  readonly element: HTMLElement;
  private readonly frame = element("div", { class: "frame" });
  private readonly caption = element("figcaption");
  private readonly legend = element("div");
  private data: PlotData = { x: [], xLabel: "", lines: [] };
  private plot?: uPlot;
  /** What the plot was built for. New values alone need no new plot. */
  private structure = "";
  private readonly refresh = oncePerFrame(() => this.render());

  constructor(private readonly style: PlotStyle) {
    this.element = element("figure", { class: "plot" }, this.caption, this.frame, this.legend);
    this.remark = "";
    this.frame.style.minHeight = `${style.height}px`;
    this.element.style.flexGrow = String(style.height);
    new ResizeObserver(this.refresh).observe(this.frame);
    onThemeChange(this.refresh);
  }

  /** Follows the title. */
  set remark(text: string) {
    this.caption.textContent = [this.style.title, text].filter(Boolean).join(": ");
  }

  /** Cheap to call often: it draws once a frame. */
  draw(data: PlotData): void {
    this.data = data;
    this.refresh();
  }

  private render(): void {
    const { x, xLabel, xSteps, lines } = this.data;
    const { clientWidth: width, clientHeight: height } = this.frame;
    if (width === 0) return;
    const columns: uPlot.AlignedData = [x, ...lines.map(({ values }) => x.map((_, at) => this.plotted(values[at])))];
    const structure = JSON.stringify([
      xLabel,
      xSteps,
      themeColour("ink"),
      lines.map(({ label, colour }) => [label, colour]),
    ]);
    if (this.plot && structure === this.structure) {
      if (width !== this.plot.width || height !== this.plot.height) this.plot.setSize({ width, height });
      this.plot.setData(columns);
      return;
    }
    this.plot?.destroy();
    this.structure = structure;
    this.plot = new uPlot({ ...this.options(), width, height }, columns, this.frame);
    const { over, cursor } = this.plot;
    over.addEventListener("click", () => typeof cursor.idx === "number" && this.style.onPick?.(cursor.idx));
    this.plot.ctx.canvas.role = "img";
    this.plot.ctx.canvas.ariaLabel = `${this.style.title}, by ${xLabel.toLowerCase()}`;
  }

  /** Logarithms on a linear axis give even ticks over many decades, where uPlot's own scale crowds them. */
  private plotted(value: number): number | null {
    const shown = this.style.logarithmic ? Math.log10(value) : value;
    return Number.isFinite(shown) ? shown : null;
  }

  private options(): Omit<uPlot.Options, "width" | "height"> {
    const rule = { stroke: themeColour("line"), width: 1 };
    const axis: uPlot.Axis = { stroke: themeColour("muted"), font: FONT, grid: rule, ticks: { ...rule, size: 4 } };
    const decades: uPlot.Axis = { incrs: WHOLE_STEPS, values: (_, powers) => powers.map((power) => `1e${power}`) };
    const numbers: uPlot.Axis = { values: (_, ticks, __, ___, step) => ticks.map((y) => fixed(y, decimalsOf(step))) };
    const steps: uPlot.Axis = {
      incrs: this.data.xSteps ?? WHOLE_STEPS,
      space: () => 24 + 7 * Math.max(4, this.data.xText?.(this.data.x[0]).length ?? 0),
      values: (_, ticks) => ticks.map((x) => this.data.xText?.(x) ?? fixed(x, 0)),
    };
    const hasBars = this.data.lines.some(({ isStacked }) => isStacked);
    const ySize = (labels: string[]): number =>
      16 + 7 * Math.max(this.data.yLabelLength ?? 4, ...labels.map((label) => label.length));
    return {
      legend: { mount: (_, table) => this.legend.replaceChildren(table) },
      padding: [8, 10, 0, 0],
      cursor: { y: false, ...(hasBars && { points: { show: false } }), drag: { x: false, y: false } },
      scales: {
        x: { time: false, range: () => [(this.data.x[0] ?? 1) - 0.5, (this.data.x.at(-1) ?? 1) + 0.5] },
        y: { range: (plot, least, most) => this.yRange(plot, least, most) },
      },
      axes: [
        { ...axis, ...steps, size: 24, label: this.data.xLabel, labelFont: FONT, labelSize: 18 },
        {
          ...axis,
          ...(this.style.logarithmic ? decades : numbers),
          space: 22,
          size: (_, labels) => ySize(labels ?? []),
        },
      ],
      series: [
        {
          label: this.data.xLegend ?? this.data.xLabel,
          value: (_, __, ___, hovered) => {
            const restsApart = hovered === null && this.data.lines.some((line) => line.restingIndex !== undefined);
            this.legend.classList.toggle("extremes", restsApart);
            const x = this.data.x[this.legendIndex(hovered)];
            return x === undefined ? "-" : (this.data.xText?.(x) ?? fixed(x, 0));
          },
        },
        ...this.data.lines.map((line, at) => this.series(line, at)),
      ],
      hooks: { drawAxes: [(plot) => this.drawBackdrop(plot)] },
    };
  }

  private series({ label, points, isStacked }: Line, at: number): uPlot.Series {
    const stroke = this.colourOf(at);
    return {
      label,
      stroke,
      width: 1.75,
      ...(points && { paths: () => null, class: points }),
      ...(isStacked && { paths: () => null, fill: stroke, class: "stacked" }),
      points: {
        show: () => points !== undefined || (!isStacked && this.data.x.length <= MAX_POINTS),
        ...(points === "rings" ? { size: 11, width: 1.5, fill: "transparent" } : { size: 5, fill: stroke }),
      },
      value: (_, __, ___, hovered) => {
        const line = this.data.lines[at];
        const index = this.legendIndex(hovered ?? line?.restingIndex);
        if (!Number.isFinite(line?.values[index])) return "-";
        return [this.style.format(line.values[index]), line.note?.(index)].filter(Boolean).join(" ");
      },
    };
  }

  private colourOf(line: number): string {
    return themeColour(this.data.lines[line].colour ?? `series-${(line % SERIES_COLOURS) + 1}`);
  }

  /** The bars of the stacked lines that the legend has not switched off. */
  private bars(plot: uPlot): { line: number; x: number; y0: number; y1: number }[] {
    const { x: positions, lines } = this.data;
    const stacked = [...lines.keys()].filter((line) => lines[line].isStacked && plot.series[line + 1].show);
    return positions.flatMap((x, at) => {
      const ends = { above: 0, below: 0 };
      return stacked.map((line) => {
        const value = lines[line].values[at] || 0;
        const side = value < 0 ? "below" : "above";
        ends[side] += value;
        return { line, x, y0: ends[side] - value, y1: ends[side] };
      });
    });
  }

  private legendIndex(chosen: number | null | undefined): number {
    return chosen ?? this.data.restingIndex ?? this.data.x.length - 1;
  }

  private yRange(plot: uPlot, linesLeast: number | null, linesMost: number | null): uPlot.Range.MinMax {
    let [least, most] = [linesLeast ?? Infinity, linesMost ?? -Infinity];
    for (const { segments } of [...(this.data.strokes ?? []), { segments: this.bars(plot) }]) {
      for (const { y0, y1 } of segments) [least, most] = [Math.min(least, y0, y1), Math.max(most, y0, y1)];
    }
    if (!(least <= most)) return [0, 1];
    if (this.style.logarithmic) return [Math.floor(least - 0.05), Math.ceil(most + 0.05)];
    const margin = Math.max(0.06 * (most - least), 1e-3 * Math.abs(most)) || 1;
    return [least - margin, most + margin];
  }

  private drawBackdrop(plot: uPlot): void {
    const { ctx: context, bbox } = plot;
    const across = (x: number): number => plot.valToPos(x, "x", true);
    const up = (y: number): number => plot.valToPos(y, "y", true);
    context.save();
    context.globalAlpha = 0.17;
    for (const { kind, x: rounds } of this.data.bands ?? []) {
      context.fillStyle = themeColour(BAND_COLOURS[kind]);
      for (const x of rounds) context.fillRect(across(x - 0.4), bbox.top, across(0.8) - across(0), bbox.height);
    }
    context.globalAlpha = 0.85;
    const colours = this.data.lines.map((_, line) => this.colourOf(line));
    const half = this.data.x.length > MAX_POINTS ? 0.5 : 0.45;
    for (const { line, x, y0, y1 } of this.bars(plot)) {
      const [left, right] = [x - half, x + half].map((edge) => Math.round(across(edge)));
      context.fillStyle = colours[line];
      context.fillRect(left, up(y1), right - left, up(y0) - up(y1));
    }
    context.globalAlpha = 1;
    if (this.data.marker !== undefined) {
      context.fillStyle = themeColour("ink");
      context.fillRect(across(this.data.marker) - uPlot.pxRatio / 2, bbox.top, uPlot.pxRatio, bbox.height);
    }
    for (const { colour, width, dot, segments } of this.data.strokes ?? []) {
      context.strokeStyle = context.fillStyle = themeColour(colour);
      context.lineWidth = width * uPlot.pxRatio;
      // One path with thousands of crossings is far slower to fill than its strokes one by one.
      for (const { x0, y0, x1, y1 } of segments) {
        context.beginPath();
        context.moveTo(across(x0), up(y0));
        context.lineTo(across(x1), up(y1));
        context.stroke();
        if (!dot) continue;
        context.beginPath();
        context.arc(across(x1), up(y1), dot * uPlot.pxRatio, 0, 2 * Math.PI);
        context.fill();
      }
    }
    context.restore();
  }
}

/** The key to bands, such as "3 corrected rounds". */
export function bandKey({ kind, x }: Bands, step: string): Child {
  const swatch = element("i", { class: "band" });
  swatch.style.background = `var(--${BAND_COLOURS[kind]})`;
  const words =
    kind === "elastic" ? `${counted(x.length, step)} with limits eased` : counted(x.length, `corrected ${step}`);
  return x.length > 0 && element("span", { class: "note" }, swatch, words);
}

/** The decimals that show every multiple of `step`, so that an axis reads 0.975, 1.000, 1.025. */
function decimalsOf(step: number): number {
  const [digits, exponent] = step.toExponential().split("e");
  return Math.max(0, (digits.split(".")[1]?.length ?? 0) - Number(exponent));
}
