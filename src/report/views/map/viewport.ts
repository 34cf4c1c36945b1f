import type { Point } from "../../layout/geometry.js";

export interface Bounds {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

const MARGIN_PIXELS = 22;
/** Pixels for a unit of the layout, which is about one branch. */
const SCALE = { mostWhenFitted: 110, most: 400 };

/** The part of the layout that the canvas shows. Screen positions are in CSS pixels. */
export class Viewport {
  width = 0;
  height = 0;
  private bounds: Bounds = { left: 0, top: 0, right: 1, bottom: 1 };
  private centre: Point = { x: 0, y: 0 };
  /** Relative to the scale at which everything fits, so that a resize keeps the picture. */
  private zoom = 1;
  scale = 1;

  /** New bounds bring the whole layout into view; the same ones keep the user's place. */
  setBounds(bounds: Bounds): void {
    if (JSON.stringify(bounds) === JSON.stringify(this.bounds)) return;
    this.bounds = bounds;
    this.fit();
  }

  resize(width: number, height: number): void {
    this.width = width;
    this.height = height;
    this.setZoom(this.zoom);
  }

  fit(): void {
    const { left, top, right, bottom } = this.bounds;
    this.centre = { x: (left + right) / 2, y: (top + bottom) / 2 };
    this.setZoom(1);
  }

  screenX(x: number): number {
    return (x - this.centre.x) * this.scale + this.width / 2;
  }

  screenY(y: number): number {
    return (y - this.centre.y) * this.scale + this.height / 2;
  }

  /** The point of the layout at a screen position. */
  pointAt({ x, y }: Point): Point {
    return { x: (x - this.screenX(0)) / this.scale, y: (y - this.screenY(0)) / this.scale };
  }

  /** Moves the picture by so many pixels, but never out of sight. */
  pan(x: number, y: number): void {
    const { left, top, right, bottom } = this.bounds;
    this.centre = {
      x: clamp(this.centre.x - x / this.scale, left, right),
      y: clamp(this.centre.y - y / this.scale, top, bottom),
    };
  }

  /** What lies under `fixed`, a screen position, stays there. */
  zoomBy(factor: number, fixed: Point = { x: this.width / 2, y: this.height / 2 }): void {
    const before = this.scale;
    this.setZoom(this.zoom * factor);
    const growth = this.scale / before - 1;
    this.pan((this.width / 2 - fixed.x) * growth, (this.height / 2 - fixed.y) * growth);
  }

  /** Centres on a point of the layout, at no less than `leastScale`. */
  focus(point: Point, leastScale: number): void {
    this.setZoom(this.zoom * Math.max(1, leastScale / this.scale));
    this.centre = point;
  }

  private setZoom(zoom: number): void {
    const { left, top, right, bottom } = this.bounds;
    const room = (pixels: number): number => Math.max(1, pixels - 2 * MARGIN_PIXELS);
    const fitted = Math.min(
      room(this.width) / (right - left),
      room(this.height) / (bottom - top),
      SCALE.mostWhenFitted,
    );
    this.zoom = clamp(zoom, 0.8, SCALE.most / fitted);
    this.scale = fitted * this.zoom;
  }
}

export function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}
