import type { Point } from "../../layout/geometry.js";
import type { Layout } from "../../layout/index.js";
import type { Place, Topology } from "../../topology.js";
import type { Viewed } from "../../viewed.js";
import { button, Choice, card, element, fill } from "../dom.js";
import { type Colouring, colourBy, MEASURES, type Measure, measuresOf } from "./colouring.js";
import { listenForGestures, ZOOM_STEP } from "./gestures.js";
import { legend } from "./legend.js";
import { Painter } from "./painter.js";
import { type Mark, Scene } from "./scene.js";
import { Surface } from "./surface.js";
import { Viewport } from "./viewport.js";

const INSTRUCTIONS = "Drag or use the arrow keys to pan. Click, then scroll, or press + and -, to zoom.";
/** Close enough for bus numbers. */
const LOCATING_SCALE = 60;

export interface MapListener {
  /** The user has chosen a place on the map, or let go of one. */
  select(place: Place | undefined): void;
  /** The bus that a search names first. */
  find(query: string): Place | undefined;
}

/** A zoomable map of regions, ties and buses. */
export class MapView {
  readonly element: HTMLElement;
  private readonly canvas = element("canvas", { tabindex: "0", role: "application", "aria-label": INSTRUCTIONS });
  private readonly details = element("div", { class: "details", "aria-live": "polite" });
  private readonly legend = element("footer", { class: "legend" });
  private readonly finder = element("input", { type: "search", placeholder: "Find a bus", "aria-label": "Find a bus" });
  private readonly showsLimits = element("input", { type: "checkbox", checked: "" });
  private readonly limitsField = element("label", { class: "field" }, this.showsLimits, "Mark limits");
  private readonly choice = new Choice<Measure>("Colour by", MEASURES, (measure) => {
    this.wanted = measure;
    this.restyle();
  });
  private readonly viewport = new Viewport();
  private readonly surface = new Surface(this.canvas, this.viewport, (context) =>
    this.scene ? new Painter(context, this.viewport, this.scene).paint(this.colouring, this.marks(), this.selected) : 0,
  );
  private wanted?: Measure;
  private scene?: Scene;
  private colouring?: Colouring;
  private selected?: Place;

  constructor(private readonly listener: MapListener) {
    const { canvas, viewport } = this;
    const tool = (symbol: string, name: string, act: () => void): HTMLElement =>
      button(
        symbol,
        () => {
          act();
          this.surface.repaint();
        },
        { "aria-label": name, title: name },
      );
    const tools = element(
      "div",
      { class: "tools" },
      tool("+", "Zoom in", () => viewport.zoomBy(ZOOM_STEP)),
      tool("−", "Zoom out", () => viewport.zoomBy(1 / ZOOM_STEP)),
      tool("Fit", "Fit the whole grid", () => viewport.fit()),
    );
    this.element = card(
      "Map",
      [this.finder, this.limitsField, this.choice.element],
      element("div", { class: "map" }, canvas, tools, this.details),
      this.legend,
    );
    const placeAt = (at: Point | undefined): Place | undefined => at && this.scene?.placeAt(at, viewport);
    listenForGestures(canvas, viewport, {
      moved: () => this.surface.move(),
      hover: (at) => this.describe(placeAt(at) ?? this.selected),
      select: (at) => {
        this.select(placeAt(at));
        listener.select(this.selected);
      },
    });
    this.finder.addEventListener("input", () => this.finder.setCustomValidity(""));
    this.finder.addEventListener("keydown", ({ key }) => key === "Enter" && this.find());
    this.showsLimits.addEventListener("change", () => this.restyle());
  }

  /** A new result for the same grid keeps the zoom and the selection. */
  show(result: Viewed, topology: Topology, layout: Layout): void {
    const isSameGrid = JSON.stringify(layout.discs) === JSON.stringify(this.scene?.layout.discs);
    const keepsSelection = isSameGrid && topology.edges.length === this.scene?.topology.edges.length;
    this.scene = new Scene(result, topology, layout);
    this.element.hidden = topology.nodes.length === 0;
    if (this.element.hidden) return;
    this.limitsField.hidden = this.scene.marks.length === 0;
    this.viewport.setBounds(this.scene.bounds());
    this.select(keepsSelection ? this.selected : undefined);
    this.restyle();
  }

  locate(place: Place): void {
    if (!this.scene) return;
    this.viewport.focus(this.scene.centreOf(place), LOCATING_SCALE);
    this.select(place);
    this.canvas.focus({ preventScroll: true });
    this.element.scrollIntoView({ block: "nearest" });
  }

  private find(): void {
    const { finder, listener } = this;
    if (finder.value.trim() === "") return;
    const place = listener.find(finder.value);
    finder.setCustomValidity(place ? "" : "No bus has this number or name.");
    if (!finder.reportValidity() || !place) return;
    this.locate(place);
    listener.select(place);
    finder.focus();
  }

  private select(place: Place | undefined): void {
    this.selected = place;
    this.describe(place);
    this.surface.repaint();
  }

  private describe(place: Place | undefined): void {
    const [title, ...facts] = (place && this.scene?.describe(place)) ?? [];
    this.details.hidden = title === undefined;
    fill(this.details, element("strong", {}, title), ...facts.map((fact) => element("div", {}, fact)));
  }

  private marks(): Mark[] {
    return this.showsLimits.checked && this.scene ? this.scene.marks : [];
  }

  private restyle(): void {
    if (!this.scene) return;
    const measure = this.choice.offer(measuresOf(this.scene.topology), this.wanted);
    this.colouring = measure && colourBy(measure, this.scene.topology);
    fill(this.legend, ...legend(this.scene, this.colouring, this.marks()));
    this.surface.repaint();
  }
}
