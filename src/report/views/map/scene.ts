import type { BindingLimit, GeneratorResult, SampledLimit, StorageResult, Violation } from "../../../result.js";
import { distance, distanceToSegment, type Point } from "../../layout/geometry.js";
import type { Layout } from "../../layout/index.js";
import { fixed, percent, precise } from "../../summary-table.js";
import { isSamePlace, type Place, type Topology } from "../../topology.js";
import { grouped } from "../../totals.js";
import type { Viewed } from "../../viewed.js";
import { busName, capitalized, limitSentence } from "../words.js";
import type { Bounds, Viewport } from "./viewport.js";

export type MarkKind = "vmax" | "vmin" | "generator" | "flow" | "violation" | "sampled";

export interface Mark {
  kind: MarkKind;
  place: Place;
  limit: BindingLimit | Violation | SampledLimit;
}

const REACH_PIXELS = { node: 10, edge: 6 };

/** What the map shows of a result, and where. */
export class Scene {
  readonly marks: Mark[];
  readonly tieCount: number;
  /** By node. */
  readonly generators: Map<number, GeneratorResult[]>;
  readonly storage: Map<number, StorageResult[]>;

  constructor(
    result: Viewed,
    readonly topology: Topology,
    readonly layout: Layout,
  ) {
    this.tieCount = result.ties.length;
    this.marks = [...result.binding, ...result.violations, ...(result.samples?.limits ?? [])].flatMap((limit) => {
      const place = topology.placeOf(limit);
      return place ? [{ kind: markKind(limit, place), place, limit }] : [];
    });
    const nodeOf = ({ region, bus }: { region: string; bus: number }): number => topology.nodeAt(region, bus) ?? -1;
    this.generators = grouped(result.generators, nodeOf);
    this.storage = grouped(result.storage, nodeOf);
  }

  /** A lone region needs no disc around it. */
  get discs(): Layout["discs"] {
    return this.layout.discs.length > 1 ? this.layout.discs : [];
  }

  bounds(): Bounds {
    const { x, y } = this.layout;
    const extents = this.discs.length > 0 ? this.discs : x.map((_, node) => ({ x: x[node], y: y[node], radius: 0.3 }));
    const bounds = { left: Infinity, top: Infinity, right: -Infinity, bottom: -Infinity };
    for (const { x, y, radius } of extents) {
      bounds.left = Math.min(bounds.left, x - radius);
      bounds.right = Math.max(bounds.right, x + radius);
      bounds.top = Math.min(bounds.top, y - radius);
      bounds.bottom = Math.max(bounds.bottom, y + radius);
    }
    return bounds;
  }

  /** The two nodes at the ends of a place, which are one for a node. */
  ends(place: Place): { from: number; to: number } {
    return place.edge === undefined ? { from: place.node, to: place.node } : this.topology.edges[place.edge];
  }

  /** The points that an edge runs through, from end to end. */
  pathOf(edge: number): Point[] {
    const { x, y, corners } = this.layout;
    const { from, to } = this.topology.edges[edge];
    return [{ x: x[from], y: y[from] }, ...(corners[edge] ?? []), { x: x[to], y: y[to] }];
  }

  centreOf(place: Place): Point {
    if (place.edge === undefined) return { x: this.layout.x[place.node], y: this.layout.y[place.node] };
    const path = this.pathOf(place.edge);
    const [a, b] = [path[(path.length - 1) >> 1], path[path.length >> 1]];
    return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 };
  }

  /** The bus at a screen position, or else the edge. A plain scan is quick enough for 100,000 of them. */
  placeAt(onScreen: Point, viewport: Viewport): Place | undefined {
    const { x, y } = this.layout;
    const at = viewport.pointAt(onScreen);
    const node = nearest(x.length, REACH_PIXELS.node / viewport.scale, (each) =>
      distance({ x: x[each], y: y[each] }, at),
    );
    if (node !== undefined) return { node };
    const edge = nearest(this.topology.edges.length, REACH_PIXELS.edge / viewport.scale, (each) => {
      const path = this.pathOf(each);
      return Math.min(...path.slice(1).map((point, before) => distanceToSegment(at, path[before], point)));
    });
    return edge === undefined ? undefined : { edge };
  }

  /** A title, and then what is known of the place. */
  describe(place: Place): string[] {
    const limits = this.marks.filter((mark) => isSamePlace(mark.place, place));
    const facts = place.edge === undefined ? this.nodeFacts(place.node) : this.edgeFacts(place.edge);
    return [...facts.filter((fact) => fact !== false), ...limits.map(({ limit }) => limitSentence(limit))];
  }

  private nodeFacts(node: number): (string | false)[] {
    const bus = this.topology.nodes[node];
    const generators = this.generators.get(node) ?? [];
    return [
      [busName(bus), bus.name, bus.baseKV && `${Number(bus.baseKV.toFixed(3))} kV`].filter(Boolean).join(", "),
      Number.isFinite(bus.vm) && `${fixed(bus.vm, 4)} p.u. at ${fixed(bus.va, 2)}°`,
      Number.isFinite(bus.lmp) && `${fixed(bus.lmp, 2)} $/MWh`,
      Boolean(bus.pLoad || bus.qLoad) && `Load: ${power(bus.pLoad, bus.qLoad)}`,
      ...generators.map(({ row, name, p, q }) => `Generator ${row}${name ? `, ${name}` : ""}: ${power(p, q)}`),
      ...(this.storage.get(node) ?? []).map(
        ({ row, p, q, energy }) => `Storage ${row}: ${power(p, q)}, ${precise(energy, 3, 2)} MWh`,
      ),
    ];
  }

  private edgeFacts(edge: number): (string | false)[] {
    const { nodes, edges } = this.topology;
    const { noun, id, from, to, pFrom, qFrom, pTo, loading } = edges[edge];
    return [
      `${capitalized(noun)} ${id}: ${busName(nodes[from])} to ${busName(nodes[to])}`,
      `${fixed(pFrom, 2)} MW and ${fixed(qFrom, 2)} MVAr sent, ${fixed(pFrom + pTo, 3)} MW lost`,
      loading > 0 && `${percent(loading, 1)} of its rating`,
    ];
  }
}

function power(p = 0, q = 0): string {
  return `${precise(p, 3, 2)} MW, ${precise(q, 3, 2)} MVAr`;
}

function markKind(limit: Mark["limit"], place: Place): MarkKind {
  if ("frequency" in limit) return "sampled";
  if ("amount" in limit) return "violation";
  if (limit.limit === "vmax" || limit.limit === "vmin") return limit.limit;
  return place.edge === undefined ? "generator" : "flow";
}

function nearest(count: number, reach: number, distanceOf: (at: number) => number): number | undefined {
  let best: number | undefined;
  let least = reach;
  for (let at = 0; at < count; at++) {
    const away = distanceOf(at);
    if (away < least) [best, least] = [at, away];
  }
  return best;
}
