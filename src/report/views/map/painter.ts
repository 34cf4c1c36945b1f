import type { Place } from "../../topology.js";
import { FONT_FAMILY, type ThemeColour, themeColour } from "../theme.js";
import type { Colouring } from "./colouring.js";
import type { Mark, MarkKind, Scene } from "./scene.js";
import { clamp, type Viewport } from "./viewport.js";

/** From how many pixels for a unit of the layout each detail appears. */
const MIN_SCALE = { roundBuses: 6, generatorMarks: 4, busNumbers: 42 };
const MIN_LABELLED_RADIUS = 16;
/** With more ties than this, they fade as the map zooms out, or they would hide the grids. */
const MAX_BOLD_TIES = 60;
/** How far outside the canvas something may lie and still reach into it. */
const OVERHANG = 30;
const DIGIT = { width: 7, height: 13 };
const RING_COLOURS: Partial<Record<MarkKind, ThemeColour>> = { violation: "alert", sampled: "series-5" };
const TURN = 2 * Math.PI;

/** Paints one frame. Shapes go out one by one: a canvas batches simple ones, but fills a huge path slowly. */
export class Painter {
  private readonly x: number[];
  private readonly y: number[];
  /** A bus's radius in pixels. */
  private readonly size: number;
  private readonly colours = new Map<ThemeColour, string>();

  constructor(
    private readonly context: CanvasRenderingContext2D,
    private readonly viewport: Viewport,
    private readonly scene: Scene,
  ) {
    this.x = scene.layout.x.map((x) => viewport.screenX(x));
    this.y = scene.layout.y.map((y) => viewport.screenY(y));
    this.size = clamp(0.55 * viewport.scale ** 0.65, 0.8, 6);
  }

  /** Returns how many buses were in view. */
  paint(colouring: Colouring | undefined, marks: Mark[], selected: Place | undefined): number {
    this.paintDiscs();
    this.paintEdgeMarks(marks);
    this.paintEdges(colouring);
    this.paintNodes(colouring);
    this.paintNodeMarks(marks);
    this.paintLabels();
    if (selected) this.paintSelection(selected);
    return this.x.filter((_, node) => this.isVisible(node)).length;
  }

  private colour(name: ThemeColour): string {
    const colour = this.colours.get(name) ?? themeColour(name);
    this.colours.set(name, colour);
    return colour;
  }

  private isVisible(from: number, to = from): boolean {
    const { x, y, viewport } = this;
    return (
      Math.max(x[from], x[to]) > -OVERHANG &&
      Math.max(y[from], y[to]) > -OVERHANG &&
      Math.min(x[from], x[to]) < viewport.width + OVERHANG &&
      Math.min(y[from], y[to]) < viewport.height + OVERHANG
    );
  }

  private line(edge: number): void {
    const { context, x, y, viewport, scene } = this;
    const { from, to } = scene.topology.edges[edge];
    const corners = scene.layout.corners[edge];
    if (!corners && !this.isVisible(from, to)) return;
    context.beginPath();
    context.moveTo(x[from], y[from]);
    if (corners) for (const corner of corners) context.lineTo(viewport.screenX(corner.x), viewport.screenY(corner.y));
    context.lineTo(x[to], y[to]);
    context.stroke();
  }

  private circle(x: number, y: number, radius: number): CanvasRenderingContext2D {
    this.context.beginPath();
    this.context.arc(x, y, radius, 0, TURN);
    return this.context;
  }

  /** Calls `paint` for each item with its shade set. The first of `shades` is for items without a value. */
  private inShades(shades: string[], shadeOf: number[], paint: (item: number) => void): void {
    const groups = shades.map((colour) => ({ colour, items: [] as number[] }));
    for (let item = 0; item < shadeOf.length; item++) groups[shadeOf[item] + 1].items.push(item);
    for (const { colour, items } of groups) {
      this.context.fillStyle = this.context.strokeStyle = colour;
      for (const item of items) paint(item);
    }
  }

  private paintDiscs(): void {
    const { viewport } = this;
    this.context.fillStyle = this.colour("wash");
    for (const { x, y, radius } of this.scene.discs) {
      this.circle(viewport.screenX(x), viewport.screenY(y), radius * viewport.scale).fill();
    }
  }

  private paintEdges(colouring: Colouring | undefined): void {
    const { context, size } = this;
    const { edges } = this.scene.topology;
    const shadeOf = colouring?.edges ?? edges.map(() => -1);
    const shades = [this.colour("faint"), ...(colouring?.shades ?? [])];
    // Hairlines are several times quicker, and wide lines only pay once there is room for them.
    context.lineWidth = size < 1.8 ? 1 / devicePixelRatio : 0.5 * size;
    context.setLineDash([2 + 1.5 * size, 2 + size]);
    context.globalAlpha = clamp((MAX_BOLD_TIES * size) / this.scene.tieCount, 0.45, 1);
    this.inShades(
      shades.with(0, this.colour("muted")),
      shadeOf,
      (edge) => edges[edge].kind === "tie" && this.line(edge),
    );
    context.setLineDash([]);
    context.globalAlpha = 1;
    this.inShades(shades, shadeOf, (edge) => edges[edge].kind === "branch" && this.line(edge));
    context.strokeStyle = this.colour("series-5");
    context.lineWidth = 1 + 0.6 * size;
    for (const [edge, { kind }] of edges.entries()) if (kind === "link") this.line(edge);
  }

  private paintNodes(colouring: Colouring | undefined): void {
    const { context, x, y, size, scene } = this;
    const isRound = this.viewport.scale >= MIN_SCALE.roundBuses;
    this.inShades([this.colour("faint"), ...(colouring?.shades ?? [])], colouring?.nodes ?? x.map(() => -1), (node) => {
      if (!this.isVisible(node)) return;
      const isGenerator = scene.generators.has(node);
      const half = isGenerator ? 1.3 * size : size;
      if (scene.storage.has(node)) this.diamond(x[node], y[node], 2.1 * size);
      else if (isRound && !isGenerator) this.circle(x[node], y[node], size).fill();
      else context.fillRect(x[node] - half, y[node] - half, 2 * half, 2 * half);
    });
  }

  private paintEdgeMarks(marks: Mark[]): void {
    const { context } = this;
    context.save();
    context.lineCap = "round";
    for (const { kind, place } of marks) {
      if (place.edge === undefined) continue;
      context.lineWidth = 4 + 1.2 * this.size;
      context.strokeStyle = this.colour(RING_COLOURS[kind] ?? "ink");
      this.line(place.edge);
      // Hollow, so that the branch's own colour or dashes show.
      context.lineWidth -= 3.5;
      context.strokeStyle = this.colour("panel");
      this.line(place.edge);
    }
    context.restore();
  }

  private paintNodeMarks(marks: Mark[]): void {
    const { context, size, scene, viewport } = this;
    context.fillStyle = this.colour("ink");
    for (const { kind, place } of marks) {
      const { from, to } = scene.ends(place);
      // A branch may be too short to see, so a broken one gets a ring as well.
      if ((place.node === undefined && !RING_COLOURS[kind]) || !this.isVisible(from, to)) continue;
      const centre = scene.centreOf(place);
      const [x, y] = [viewport.screenX(centre.x), viewport.screenY(centre.y)];
      context.strokeStyle = this.colour(RING_COLOURS[kind] ?? "ink");
      context.lineWidth = RING_COLOURS[kind] ? 2 : clamp(0.35 * size, 0.6, 1.5);
      if (RING_COLOURS[kind]) this.circle(x, y, Math.max(5, 2.1 * size)).stroke();
      else if (kind !== "generator") this.triangle(x, y, kind === "vmax" ? -1 : 1);
      else if (this.viewport.scale >= MIN_SCALE.generatorMarks) {
        context.strokeRect(x - 1.3 * size, y - 1.3 * size, 2.6 * size, 2.6 * size);
      }
    }
  }

  private diamond(x: number, y: number, reach: number): void {
    const { context } = this;
    context.beginPath();
    context.moveTo(x - reach, y);
    context.lineTo(x, y - reach);
    context.lineTo(x + reach, y);
    context.lineTo(x, y + reach);
    context.fill();
  }

  /** Beside the bus, pointing up (-1) or down (1). */
  private triangle(x: number, y: number, direction: number): void {
    const { context, size } = this;
    const half = 1.4 + 0.8 * size;
    const base = y + direction * (1.3 * size + 1);
    context.beginPath();
    context.moveTo(x - half, base);
    context.lineTo(x + half, base);
    context.lineTo(x, base + direction * 1.6 * half);
    context.fill();
  }

  private paintLabels(): void {
    const { context, viewport, scene, size } = this;
    const { regions, nodes } = scene.topology;
    const write = (text: string, x: number, y: number): void => {
      context.strokeText(text, x, y);
      context.fillText(text, x, y);
    };
    context.save();
    context.strokeStyle = this.colour("panel");
    context.lineWidth = 3;
    context.lineJoin = "round";
    context.fillStyle = this.colour("muted");
    context.font = `10px ${FONT_FAMILY}`;
    for (const node of this.numberedNodes()) {
      write(String(nodes[node].bus), this.x[node] + 1.7 * size, this.y[node] - 1.7 * size);
    }
    context.font = `600 11px ${FONT_FAMILY}`;
    context.textAlign = "center";
    for (const [at, disc] of scene.discs.entries()) {
      const radius = disc.radius * viewport.scale;
      if (radius < MIN_LABELLED_RADIUS) continue;
      const { name } = regions[at];
      const letters = Math.max(5, Math.floor(radius / 3));
      const label = name.length > letters ? `${name.slice(0, letters - 1)}…` : name;
      write(label, viewport.screenX(disc.x), viewport.screenY(disc.y) - radius + 4);
    }
    context.restore();
  }

  /** The buses in view that have room for their number. */
  private numberedNodes(): number[] {
    const { x, y, scene } = this;
    if (this.viewport.scale < MIN_SCALE.busNumbers) return [];
    const numbered: number[] = [];
    for (const [node, { bus }] of scene.topology.nodes.entries()) {
      if (!this.isVisible(node)) continue;
      const width = DIGIT.width * (String(bus).length + 1);
      const overlaps = (other: number): boolean =>
        Math.abs(x[other] - x[node]) < width && Math.abs(y[other] - y[node]) < DIGIT.height;
      if (!numbered.some(overlaps)) numbered.push(node);
    }
    return numbered;
  }

  private paintSelection(place: Place): void {
    const { from, to } = this.scene.ends(place);
    this.context.strokeStyle = this.colour("ink");
    this.context.lineWidth = 2;
    if (place.edge !== undefined) this.line(place.edge);
    for (const node of new Set([from, to])) this.circle(this.x[node], this.y[node], 1.4 * this.size + 5).stroke();
  }
}
