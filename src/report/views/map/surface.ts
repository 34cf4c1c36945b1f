import { element, oncePerFrame } from "../dom.js";
import { onThemeChange } from "../theme.js";
import type { Viewport } from "./viewport.js";

/** A canvas without a graphics card paints about so many buses, with their branches, in one frame. */
const MAX_BUSES_IN_A_FRAME = 1500;
const REST_MILLISECONDS = 140;

/** Paints the map, and returns how many buses were in view. */
export type Paint = (context: CanvasRenderingContext2D) => number;

/** Keeps a canvas painted. While a crowded map moves, it moves the last picture instead, and repaints once at rest. */
export class Surface {
  private readonly picture = element("canvas");
  /** Where the layout's origin was in the picture, and at what scale. */
  private painted = { x: 0, y: 0, scale: 1, buses: 0 };
  private isStale = true;
  private restTimer?: ReturnType<typeof setTimeout>;
  private readonly refresh = oncePerFrame(() => this.show());

  constructor(
    private readonly canvas: HTMLCanvasElement,
    private readonly viewport: Viewport,
    private readonly paint: Paint,
  ) {
    new ResizeObserver(() => this.repaint()).observe(canvas);
    onThemeChange(() => this.repaint());
  }

  repaint(): void {
    clearTimeout(this.restTimer);
    this.isStale = true;
    this.refresh();
  }

  /** Only the viewport has changed. */
  move(): void {
    clearTimeout(this.restTimer);
    if (this.painted.buses <= MAX_BUSES_IN_A_FRAME) this.isStale = true;
    else this.restTimer = setTimeout(() => this.repaint(), REST_MILLISECONDS);
    this.refresh();
  }

  private show(): void {
    const { canvas, picture, viewport } = this;
    if (canvas.clientWidth === 0) return;
    viewport.resize(canvas.clientWidth, canvas.clientHeight);
    const origin = { x: viewport.screenX(0), y: viewport.screenY(0) };
    if (this.isStale) this.painted = { ...origin, scale: viewport.scale, buses: this.paint(this.cleared(picture)) };
    this.isStale = false;

    const growth = viewport.scale / this.painted.scale;
    const [left, top] = [origin.x - growth * this.painted.x, origin.y - growth * this.painted.y];
    const size = growth / devicePixelRatio;
    this.cleared(canvas).drawImage(picture, left, top, size * picture.width, size * picture.height);
  }

  /** An empty context of the viewport's size, in CSS pixels. */
  private cleared(canvas: HTMLCanvasElement): CanvasRenderingContext2D {
    const { viewport } = this;
    const [width, height] = [viewport.width, viewport.height].map((pixels) => Math.round(pixels * devicePixelRatio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const context = canvas.getContext("2d");
    if (!context) throw new Error("this browser cannot draw on a canvas");
    context.reset();
    context.scale(devicePixelRatio, devicePixelRatio);
    return context;
  }
}
