// Small static plots for the manual. The titles and labels are the project's own, never a user's.
import type { Curve, Figure } from "../../src/report/comparison/figures.js";

const PANEL = { width: 300, height: 210, left: 46, right: 12, top: 28, bottom: 36 };
const LEGEND_HEIGHT = 22;
const MAX_TICKS = 6;
/** The light theme of src/report/styles/base.css. */
const COLOURS = ["#1f6fe0", "#d1407e", "#12957f", "#dd8a00", "#7c4fd6", "#6b7684"];

function text(x: number, y: number, content: string | number, anchor = "middle", weight = 400): string {
  return `<text x="${x}" y="${y}" text-anchor="${anchor}" font-weight="${weight}">${content}</text>`;
}

/** The multiples, from `first` to `last`, of the least round number that gives few enough. */
function ticks(first: number, last: number): number[] {
  const step = [1, 2, 5, 10, 20, 50, 100, 200].find((own) => (last - first) / own <= MAX_TICKS) ?? 500;
  const from = Math.ceil(first / step);
  return Array.from({ length: Math.floor(last / step) - from + 1 }, (_, k) => (from + k) * step);
}

function panel({ title, curves }: Figure, rounds: number, offset: number): string[] {
  const { width, height, left, right, top, bottom } = PANEL;
  const pointsOf = ({ values }: Curve): { round: number; power: number }[] =>
    values
      .slice(0, rounds)
      .map((value, at) => ({ round: at + 1, power: Math.log10(value) }))
      .filter(({ power }) => Number.isFinite(power));
  const powers = curves.flatMap(pointsOf).map(({ power }) => power);
  const [least, most] = [Math.floor(Math.min(...powers)), Math.ceil(Math.max(...powers))];
  const x = (round: number): number => Math.round(offset + left + ((width - left - right) * (round - 0.5)) / rounds);
  const y = (power: number): number => Math.round(top + ((height - top - bottom) * (most - power)) / (most - least));
  const rule = (path: string): string => `<path d="${path}" stroke="#e0e4ea"/>`;
  return [
    text(offset + left, top - 10, title, "start", 600),
    text(x(rounds / 2 + 0.5), height - 6, "round"),
    ...ticks(least, most).map(
      (power) =>
        rule(`M${x(0.5)} ${y(power)}H${x(rounds + 0.5)}`) + text(x(0.5) - 5, y(power) + 4, `1e${power}`, "end"),
    ),
    ...ticks(1, rounds).map(
      (round) => rule(`M${x(round)} ${y(most)}V${y(least)}`) + text(x(round), y(least) + 14, round),
    ),
    ...curves.map((curve) => {
      const points = pointsOf(curve).map(({ round, power }) => `${x(round)} ${y(power)}`);
      const line = curve.pointsOnly ? "" : `<polyline points="${points}" stroke-width="1.5"/>`;
      const dots = `<path d="${points.map((point) => `M${point}h0`).join("")}" stroke-width="${curve.pointsOnly ? 6 : 4}"/>`;
      return `<g fill="none" stroke="${COLOURS[curve.series - 1]}" stroke-linecap="round">${line}${dots}</g>`;
    }),
  ];
}

/** Figures side by side, each over its first rounds, with one legend. */
export function formatSvg(panels: { figure: Figure; rounds: number }[]): string {
  const [width, height] = [PANEL.width * panels.length, PANEL.height + LEGEND_HEIGHT];
  const keys = new Map(panels.flatMap(({ figure }) => figure.curves.map(({ label, series }) => [label, series])));
  const legend = [...keys].map(([label, series], k) => {
    const x = width / 2 + 110 * (k - keys.size / 2);
    return `<circle cx="${x}" cy="${height - 12}" r="4" fill="${COLOURS[series - 1]}"/>${text(x + 9, height - 8, label, "start")}`;
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" font-family="system-ui, sans-serif" font-size="11" fill="#586273">`,
    `<title>${panels.map(({ figure }) => figure.title).join("; ")}</title>`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    ...panels.flatMap(({ figure, rounds }, k) => panel(figure, rounds, k * PANEL.width)),
    ...legend,
    "</svg>\n",
  ].join("\n");
}
