import { fixed } from "../summary-table.js";
import type { RegionTree, Topology } from "../topology.js";
import type { Viewed } from "../viewed.js";
import { type Child, card, element, fill, labelled } from "./dom.js";
import { type Line, LinePlot, type PlotData, type Strokes } from "./line-plot.js";

type Quantity = "vm" | "lmp";

/** A bus's voltage limit, in per unit. */
interface VoltageLimit {
  node: number;
  vm: number;
}

/** The other feeders are only a backdrop, and more of them would be a smear. */
const MAX_BEHIND = 60;
const MAX_BOLD_BUSES = 300;

/** A region's voltages and prices: along a feeder's branches and in front of the other feeders, or else sorted. */
export class RegionProfileView {
  private readonly plots: Record<Quantity, LinePlot> = {
    vm: new LinePlot({ title: "Voltage, p.u.", height: 250, format: (value) => fixed(value, 4) }),
    lmp: new LinePlot({ title: "Price, $/MWh", height: 250, format: (value) => fixed(value, 2) }),
  };
  private readonly select = element("select");
  private readonly regionField = labelled("Region", this.select);
  private readonly keys = element("span", { class: "keys" });
  readonly element: HTMLElement = card(
    "Profiles",
    [this.keys, this.regionField],
    element("div", { class: "columns" }, this.plots.vm.element, this.plots.lmp.element),
  );
  private topology?: Topology;
  private limits: VoltageLimit[] = [];

  constructor() {
    this.select.addEventListener("change", () => this.draw());
  }

  show(result: Viewed, topology: Topology): void {
    this.topology = topology;
    this.limits = voltageLimits(result, topology);
    this.regionField.hidden = topology.regions.length < 2;
    const lowest = (region: RegionTree): number =>
      region.nodes.reduce((least, node) => Math.min(least, topology.nodes[node].vm || least), Infinity);
    const regions = topology.regions.filter((region) => region.nodes.length > 1 && lowest(region) < Infinity);
    this.element.hidden = regions.length === 0;
    const kept = this.select.value;
    const groups = [true, false].map((isRadial) => {
      const group = element("optgroup", { label: isRadial ? "Radial feeders" : "Meshed grids" });
      const members = regions.filter((region) => region.isRadial === isRadial);
      for (const { name } of members) group.append(new Option(name, name));
      return { group, members };
    });
    const filled = groups.filter(({ members }) => members.length > 0);
    this.select.replaceChildren(...filled.map(({ group }) => group));
    if (filled.length === 0) return;
    const weakest = filled[0].members.reduce((worst, region) => (lowest(region) < lowest(worst) ? region : worst));
    this.select.value = regions.some(({ name }) => name === kept) ? kept : weakest.name;
    this.draw();
  }

  /** Forgets the choice of region, so that the next result opens on its lowest voltage. */
  reset(): void {
    this.select.replaceChildren();
  }

  private draw(): void {
    const { topology } = this;
    const chosen = topology?.regions.find(({ name }) => name === this.select.value);
    if (!topology || !chosen) return;
    const others = chosen.isRadial ? topology.regions.filter((region) => region.isRadial && region !== chosen) : [];
    const behind = others.filter((_, at) => at % Math.ceil(others.length / MAX_BEHIND) === 0);
    const backdrop = behind.length < others.length ? `${behind.length} of the other feeders` : "the other feeders";
    const limits = this.limits.filter(({ node }) => chosen.isRadial && topology.nodes[node].region === chosen.name);
    fill(
      this.keys,
      limits.length > 0 && key("rule bad", "voltage limit, where it binds or is missed"),
      behind.length > 0 && key("rule", backdrop),
    );
    for (const quantity of ["vm", "lmp"] as const) {
      const data = chosen.isRadial ? profile(topology, chosen, behind, quantity) : sorted(topology, chosen, quantity);
      if (quantity === "vm") data.strokes?.push(limitStrokes(limits, topology));
      this.plots[quantity].element.hidden = !data.lines[0].values.some(Number.isFinite);
      this.plots[quantity].draw(data);
    }
  }
}

function key(symbol: string, words: string): Child {
  return element("span", { class: "note" }, element("i", { class: symbol }), words);
}

/** Only those that bind or are missed: the others would flatten the plot. */
function voltageLimits({ binding, violations }: Viewed, topology: Topology): VoltageLimit[] {
  return [...binding, ...violations].flatMap((each) => {
    const node = each.limit === "vmin" || each.limit === "vmax" ? topology.placeOf(each)?.node : undefined;
    if (node === undefined) return [];
    const missedBy = "amount" in each ? each.amount : 0;
    const vm = each.bound ?? topology.nodes[node].vm + (each.limit === "vmin" ? missedBy : -missedBy);
    return Number.isFinite(vm) ? [{ node, vm }] : [];
  });
}

function limitStrokes(limits: VoltageLimit[], { depth }: Topology): Strokes {
  const segments = limits.map(({ node, vm }) => ({ x0: depth[node] - 0.5, y0: vm, x1: depth[node] + 0.5, y1: vm }));
  return { colour: "alert", width: 2, segments };
}

/** Distance means little in a mesh, but how many buses lie beyond a value does. */
function sorted({ nodes }: Topology, region: RegionTree, quantity: Quantity): PlotData {
  const buses = region.nodes.map((node) => nodes[node]).filter((bus) => Number.isFinite(bus[quantity]));
  buses.sort((a, b) => a[quantity] - b[quantity]);
  const values = buses.map((bus) => bus[quantity]);
  const note = (at: number): string => `at bus ${buses[at].bus}`;
  return {
    x: buses.map((_, at) => at + 1),
    xLabel: "Buses, from the lowest to the highest",
    xLegend: "Rank",
    lines: [{ label: quantity === "vm" ? "Voltage" : "Price", values, note }],
    restingIndex: quantity === "vm" ? 0 : buses.length - 1,
  };
}

function profile(topology: Topology, chosen: RegionTree, behind: RegionTree[], quantity: Quantity): PlotData {
  const { nodes, parent, depth } = topology;
  const value = (node: number): number => nodes[node]?.[quantity] ?? Number.NaN;
  const segmentsOf = (region: RegionTree): Strokes["segments"] =>
    region.nodes
      .filter((node) => Number.isFinite(value(node) + value(parent[node])))
      .map((node) => ({ x0: depth[node] - 1, y0: value(parent[node]), x1: depth[node], y1: value(node) }));
  const deepest = [chosen, ...behind]
    .flatMap(({ nodes }) => nodes)
    .reduce((far, node) => Math.max(far, depth[node]), 0);
  const x = Array.from({ length: deepest + 1 }, (_, at) => at);

  const extreme = (label: string, sign: number): Line => {
    const best = x.map(() => -1);
    for (const node of chosen.nodes) {
      const rival = value(best[depth[node]]);
      if (Number.isNaN(rival) || sign * value(node) > sign * rival) best[depth[node]] = node;
    }
    const note = (at: number): string => `at bus ${nodes[best[at]].bus}`;
    const values = best.map(value);
    const restingIndex = values.reduce((most, each, at) => (sign * each > sign * values[most] ? at : most), 0);
    return { label, values, colour: "series-1", points: "dots", note, restingIndex };
  };
  const roots = chosen.nodes.filter((node) => parent[node] < 0);
  return {
    x,
    xLabel: `Distance from ${roots.length > 1 ? "each island's supply" : `bus ${nodes[roots[0]].bus}`}, in branches`,
    xLegend: "Distance",
    lines: [extreme("Lowest", -1), extreme("Highest", 1)],
    strokes: [
      { colour: "faint", width: 0.6, segments: behind.flatMap(segmentsOf) },
      {
        colour: "series-1",
        ...(chosen.nodes.length > MAX_BOLD_BUSES ? { width: 0.6 } : { width: 1.5, dot: 2.5 }),
        segments: segmentsOf(chosen),
      },
    ],
  };
}
