import { METHODS } from "../check-options.js";
import { INPUT_EXTENSIONS } from "../formats/readers.js";
import { button, element, labelled } from "../report/views/dom.js";
import type { DownloadFormat } from "./downloads.js";
import { openedFiles } from "./drop.js";
import type { ProblemSummary, Settings, Source } from "./session.js";

export interface ToolbarActions {
  open(source: Source): void;
  /** The settings have changed so that a running solve is of no more use. */
  restart(): void;
  /** The load has changed. */
  resolve(): void;
  cancel(): void;
  download(format: DownloadFormat): void;
}

const REGION_COUNTS = [2, 3, 4, 6, 8, 12, 16, 24, 32];
const DOWNLOADS: Record<DownloadFormat, string> = { html: "Report", json: "JSON", csv: "CSV", m: "MATPOWER" };
const LOAD_PERCENT = { min: "50", max: "150", value: "100" };

/** The workbench's controls. They hold the settings. */
export class Toolbar {
  /** For the bar at the top. */
  readonly controls: HTMLElement[];
  readonly downloads: HTMLElement;
  readonly profileSwitch: HTMLElement;
  private readonly profile = element("input", { type: "checkbox" });
  private readonly method = select([["", "automatic"], ...METHODS.map((name) => [name, name])]);
  private readonly split = select([
    ["", "no"],
    ["area", "by area"],
    ["zone", "by zone"],
    ...REGION_COUNTS.map((count) => [String(count), `in ${count}`]),
  ]);
  private readonly splitField = labelled("Split", this.split);
  private readonly load = element("input", { type: "range", ...LOAD_PERCENT, "aria-label": "Load" });
  private readonly loadText = element("output", { "aria-hidden": "true" });
  private readonly action: HTMLButtonElement;
  private isBusy = false;

  constructor(actions: ToolbarActions) {
    const picker = element("input", { type: "file", multiple: "", accept: INPUT_EXTENSIONS.join(), hidden: "" });
    picker.addEventListener("change", () => {
      if (picker.files?.length) actions.open(openedFiles(picker.files));
      // Otherwise a mended file could not be picked again.
      picker.value = "";
    });
    for (const choice of [this.method, this.split, this.profile]) choice.addEventListener("change", actions.restart);
    this.load.addEventListener("input", () => {
      this.showLoad();
      actions.resolve();
    });
    // One button, so that the keyboard's focus survives the end of a solve.
    this.action = button("Solve", () => (this.isBusy ? actions.cancel() : actions.restart()), { class: "action" });

    const open = button("Open files…", () => picker.click());
    const builtIn = button("Built-in system", () => actions.open("built-in"));
    const loadField = labelled("Load", this.load, this.loadText);
    loadField.classList.add("load");
    this.controls = [
      element("div", { class: "group" }, open, builtIn, picker),
      labelled("Method", this.method),
      this.splitField,
      element("div", { class: "group" }, loadField, this.action),
    ];
    this.profileSwitch = element(
      "label",
      { class: "card field" },
      this.profile,
      "Profile the kernels",
      element("span", {}, "(slows the solve)"),
    );
    this.downloads = element(
      "div",
      { class: "group", role: "group", "aria-label": "Download" },
      element("span", { class: "note" }, "Download"),
      ...(Object.keys(DOWNLOADS) as DownloadFormat[]).map((format) =>
        button(DOWNLOADS[format], () => actions.download(format), { class: "link" }),
      ),
    );
  }

  settings(): Settings {
    const split = this.split.value;
    return {
      method: METHODS.find((name) => name === this.method.value),
      regions: split === "area" || split === "zone" ? split : Number(split) || undefined,
      profile: this.profile.checked,
      loadScale: this.load.valueAsNumber / 100,
    };
  }

  /** The settings for a problem that has just been opened, or for none. */
  reset(problem: ProblemSummary | undefined): void {
    this.method.value = this.split.value = "";
    this.load.value = LOAD_PERCENT.value;
    this.showLoad();
    this.splitField.hidden = problem?.isSystem ?? true;
    for (const control of [this.method, this.load, this.action]) control.disabled = problem === undefined;
  }

  /** Shows or hides the controls that need a result. */
  showHasResult(hasResult: boolean): void {
    this.downloads.hidden = this.profileSwitch.hidden = !hasResult;
  }

  showBusy(isBusy: boolean): void {
    this.isBusy = isBusy;
    this.action.textContent = isBusy ? "Cancel" : "Solve";
  }

  private showLoad(): void {
    this.loadText.value = this.load.ariaValueText = `${this.load.value}%`;
  }
}

function select(options: string[][]): HTMLSelectElement {
  return element("select", {}, ...options.map(([value, text]) => new Option(text, value)));
}
