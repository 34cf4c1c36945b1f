export type Child = Node | string | false | undefined;

/** An element. Strings become text nodes, so nothing from a user's file is ever parsed as HTML. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  fill(node, ...children);
  return node;
}

export function fill(node: Element, ...children: Child[]): void {
  node.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

export function button(label: string, act: () => void, attributes: Record<string, string> = {}): HTMLButtonElement {
  const node = element("button", { type: "button", ...attributes }, label);
  node.addEventListener("click", act);
  return node;
}

export function labelled(text: string, control: HTMLElement, ...after: Child[]): HTMLLabelElement {
  return element("label", { class: "field" }, element("span", {}, text), control, ...after);
}

/** A titled panel, with its controls beside the title. */
export function card(title: string, controls: Child[], ...body: Child[]): HTMLElement {
  const header = element("header", {}, element("h2", {}, title), ...controls);
  return element("section", { class: "card", "aria-label": title }, header, ...body);
}

/** A row of radio buttons, which brings arrow keys and a single tab stop with it. */
export class Choice<Value extends string> {
  readonly element: HTMLElement;
  private readonly options = new Map<Value, { input: HTMLInputElement; label: HTMLElement }>();

  constructor(name: string, labels: Record<Value, string>, onChange: (value: Value) => void) {
    this.element = element("div", { class: "choice", role: "radiogroup", "aria-label": name });
    for (const value of Object.keys(labels) as Value[]) {
      const input = element("input", { type: "radio", name });
      input.addEventListener("change", () => onChange(value));
      const label = element("label", {}, input, element("span", {}, labels[value]));
      this.options.set(value, { input, label });
      this.element.append(label);
    }
  }

  /** Shows only the `offered` values, and selects `wanted` or else the first of them, which it returns. */
  offer(offered: Value[], wanted: Value | undefined): Value | undefined {
    const chosen = offered.find((value) => value === wanted) ?? offered.at(0);
    for (const [value, { input, label }] of this.options) {
      label.hidden = !offered.includes(value);
      input.checked = value === chosen;
    }
    return chosen;
  }
}

/** A function that runs `draw` before the next frame, once however often it is called. */
export function oncePerFrame(draw: () => void): () => void {
  let isDue = false;
  return () => {
    if (isDue) return;
    isDue = true;
    requestAnimationFrame(() => {
      isDue = false;
      draw();
    });
  };
}

/** Keeps the choice if it is still among the options, and else takes the first. */
export function offer(select: HTMLSelectElement, options: string[][]): void {
  const kept = select.value;
  select.replaceChildren(...options.map(([value, text]) => new Option(text, value, false, value === kept)));
}
