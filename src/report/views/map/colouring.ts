import { fixed, percent } from "../../summary-table.js";
import type { Topology } from "../../topology.js";
import { clamp } from "./viewport.js";

export const MEASURES = { price: "Price", voltage: "Voltage", loading: "Loading" };
export type Measure = keyof typeof MEASURES;

/** Each node's and edge's shade: a position in `shades`, or -1 where it has no value. */
export interface Colouring {
  shades: string[];
  nodes: number[];
  edges: number[];
  /** The legend's text at each end of the scale. */
  low: string;
  high: string;
}

/** Mid tones, which stand out on light and dark alike, and which do not set red against green. */
const RAMPS: Record<Measure, string[]> = {
  price: ["#3b62d9", "#1fa3b8", "#b5b92e", "#f28a1d", "#d9304f"],
  voltage: ["#d9480f", "#f0a04b", "#a3a9b3", "#52a8e0", "#3451d1"],
  loading: ["#8fb0c9", "#5aa5c4", "#d8b826", "#f2801d", "#d9204a"],
};
const SHADES = 33;
/** So that one load pocket does not leave all other buses in one colour. */
const OUTLIER_SHARE = 0.01;
const MIN_SPAN = { price: 0.02, voltage: 0.02 };

export function measuresOf({ nodes, edges }: Topology): Measure[] {
  const isKnown = {
    price: nodes.some(({ lmp }) => Number.isFinite(lmp)),
    voltage: nodes.some(({ vm }) => Number.isFinite(vm)),
    loading: edges.some(({ loading }) => loading > 0),
  };
  return (Object.keys(MEASURES) as Measure[]).filter((measure) => isKnown[measure]);
}

export function colourBy(measure: Measure, { nodes, edges }: Topology): Colouring {
  if (measure === "loading") {
    const shades = shadesOf(RAMPS.loading, 0, 1);
    const edgeShades = edges.map(({ loading }) => (loading > 0 ? shadeOf(loading) : -1));
    return { shades, nodes: nodes.map(() => -1), edges: edgeShades, low: percent(0), high: `${percent(1)} of rating` };
  }
  const values = nodes.map((node) => (measure === "price" ? node.lmp : node.vm));
  const { least, most, ...scale } = (measure === "price" ? priceScale : voltageScale)(spanOf(values));
  const shade = (value: number): number => (Number.isFinite(value) ? shadeOf((value - least) / (most - least)) : -1);
  const edgeShades = edges.map(({ kind, from, to }) =>
    kind !== "branch" ? -1 : shade((values[from] + values[to]) / 2),
  );
  return { ...scale, nodes: values.map(shade), edges: edgeShades };
}

type Scale = Pick<Colouring, "shades" | "low" | "high"> & { least: number; most: number };

/** The values without their outliers, and the signs that tell of those in the legend. */
type Span = Record<"lowest" | "highest", number> & Record<"below" | "above", string>;

function spanOf(values: number[]): Span {
  const sorted = Float64Array.from(values.filter(Number.isFinite)).sort();
  const outliers = Math.floor(OUTLIER_SHARE * sorted.length);
  const [below, above] = outliers > 0 ? ["≤ ", "≥ "] : ["", ""];
  return { lowest: sorted[outliers], highest: sorted[sorted.length - 1 - outliers], below, above };
}

function priceScale({ lowest: least, highest, below, above }: Span): Scale {
  const most = Math.max(highest, least + MIN_SPAN.price);
  return {
    least,
    most,
    shades: shadesOf(RAMPS.price, 0, 1),
    low: below + fixed(least, 2),
    high: `${above}${fixed(most, 2)} $/MWh`,
  };
}

/** Nominal voltage is always grey, so the scale takes only the part of its ramp that the voltages reach. */
function voltageScale({ lowest, highest, below, above }: Span): Scale {
  const least = Math.min(lowest, 1);
  const most = Math.max(highest, 1, least + MIN_SPAN.voltage);
  const reach = Math.max(1 - least, most - 1);
  const [from, to] = [least, most].map((vm) => 0.5 + (vm - 1) / (2 * reach));
  return {
    least,
    most,
    shades: shadesOf(RAMPS.voltage, from, to),
    low: below + fixed(least, 3),
    high: `${above}${fixed(most, 3)} p.u.`,
  };
}

function shadesOf(ramp: string[], from: number, to: number): string[] {
  return Array.from({ length: SHADES }, (_, at) => mix(ramp, from + ((to - from) * at) / (SHADES - 1)));
}

function shadeOf(share: number): number {
  return Math.round(clamp(share, 0, 1) * (SHADES - 1));
}

function mix(stops: string[], share: number): string {
  const position = share * (stops.length - 1);
  const at = clamp(Math.floor(position), 0, stops.length - 2);
  const channels = [1, 3, 5].map((start) => {
    const [from, to] = [stops[at], stops[at + 1]].map((stop) => Number.parseInt(stop.slice(start, start + 2), 16));
    return Math.round(from + (to - from) * (position - at));
  });
  return `rgb(${channels.join(" ")})`;
}
