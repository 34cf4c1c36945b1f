import { type Child, element } from "../dom.js";
import type { Colouring } from "./colouring.js";
import type { Mark, MarkKind, Scene } from "./scene.js";

const MARK_WORDS: Record<MarkKind, string> = {
  generator: "unit at a limit",
  vmax: "at Vmax",
  vmin: "at Vmin",
  flow: "flow at its limit",
  violation: "limit missed",
  sampled: "broken in samples",
};

/** The colour scale, and a key to each symbol that the map holds. */
export function legend(scene: Scene, colouring: Colouring | undefined, marks: Mark[]): Child[] {
  const key = (symbol: string, words: string): HTMLElement =>
    element("span", {}, element("i", { class: `symbol ${symbol}` }), words);
  const ramp = element("i", { class: "ramp" });
  ramp.style.background = `linear-gradient(to right, ${colouring?.shades.join()})`;
  const kinds = (Object.keys(MARK_WORDS) as MarkKind[]).filter((kind) => marks.some((mark) => mark.kind === kind));
  const links = new Set(scene.topology.edges.filter(({ kind }) => kind === "link").map(({ noun }) => noun));
  return [
    colouring && element("span", {}, colouring.low, ramp, colouring.high),
    scene.tieCount > 0 && key("tie", "tie"),
    ...[...links].map((noun) => key("link", noun)),
    scene.generators.size > 0 && key("plant", "generator"),
    scene.storage.size > 0 && key("storage", "storage"),
    ...kinds.map((kind) => key(kind, MARK_WORDS[kind])),
  ];
}
