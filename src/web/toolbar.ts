import { METHODS } from "../check-options.js";
import { INPUT_EXTENSIONS } from "../formats/readers.js";
import { button, element, labelled, offer } from "../report/views/dom.js";
import type { Study } from "./choices.js";
import type { DownloadFormat } from "./downloads.js";
import { openedFiles } from "./drop.js";
import { RiskControls } from "./risk-controls.js";
import type { ProblemSummary, Settings, Source } from "./session.js";

export interface ToolbarActions {
  open(source: Source): void;
  /** The settings have changed so that a running solve is of no more use. */
  restart(): void;
  /** The load has changed. */
  resolve(): void;
  cancel(): void;
  download(format: DownloadFormat): void;
  /** Keeps the result that is shown for comparison, or lets go of the one that is kept. */
  compare(keeps: boolean): void;
}

const DOWNLOADS: Record<DownloadFormat, string> = { html: "Report", json: "JSON", csv: "CSV", m: "MATPOWER" };
const STUDIES: Record<Study, string> = { optimum: "least cost", losses: "least losses", flow: "power flow" };
const LOAD_PERCENT = { min: "50", max: "150", value: "100" };

/** The workbench's controls. They hold the settings. */
export class Toolbar {
  /** For the bar at the top. */
  readonly controls: HTMLElement[];
  /** What can be done with a result. */
  readonly resultActions: HTMLElement;
  readonly profileSwitch: HTMLElement;
  readonly risk: RiskControls;
  private readonly profile = element("input", { type: "checkbox" });
  private readonly study = element("select");
  private readonly method = element("select");
  private readonly methodField = labelled("Method", this.method);
  private readonly split = element("select");
  private readonly splitField = labelled("Split", this.split);
  private readonly load = element("input", { type: "range", ...LOAD_PERCENT, "aria-label": "Load" });
  private readonly loadText = element("output", { "aria-hidden": "true" });
  private readonly action: HTMLButtonElement;
  private readonly solveControls: HTMLElement;
  private readonly comparer: HTMLElement;
  private readonly caseDownload: HTMLElement;
  private problem?: ProblemSummary;
  private isBusy = false;
  private isComparing = false;

  constructor(actions: ToolbarActions) {
    this.risk = new RiskControls(actions.restart);
    const picker = element("input", { type: "file", multiple: "", accept: INPUT_EXTENSIONS.join(), hidden: "" });
    picker.addEventListener("change", () => {
      if (picker.files?.length) actions.open(openedFiles(picker.files));
      // Otherwise a mended file could not be picked again.
      picker.value = "";
    });
    for (const choice of [this.study, this.split, this.method])
      choice.addEventListener("change", () => this.offerMethods());
    for (const choice of [this.study, this.method, this.split, this.profile])
      choice.addEventListener("change", actions.restart);
    this.load.addEventListener("input", () => {
      this.showLoad();
      actions.resolve();
    });
    // One button, so that the keyboard's focus survives the end of a solve.
    this.action = button("Solve", () => (this.isBusy ? actions.cancel() : actions.restart()), { class: "action" });

    const open = button("Open files…", () => picker.click());
    const builtIn = button("Built-in system", () => actions.open("built-in"));
    const day = button("Built-in day", () => actions.open("built-in day"));
    const loadField = labelled("Load", this.load, this.loadText);
    loadField.classList.add("load");
    this.solveControls = element(
      "div",
      { class: "keys" },
      labelled("Study", this.study),
      this.splitField,
      this.methodField,
      element("div", { class: "group" }, loadField, this.action),
    );
    this.controls = [element("div", { class: "group" }, open, builtIn, day, picker), this.solveControls];
    this.profileSwitch = element(
      "label",
      { class: "card field" },
      this.profile,
      "Profile the kernels",
      element("span", {}, "(slows the solve)"),
    );
    const downloader = (format: DownloadFormat): HTMLElement =>
      button(DOWNLOADS[format], () => actions.download(format), { class: "link" });
    this.caseDownload = downloader("m");
    this.comparer = button("", () => actions.compare(!this.isComparing), { class: "link" });
    this.showComparing(false);
    this.resultActions = element(
      "div",
      { class: "group" },
      this.comparer,
      element("span", { class: "note" }, "Download"),
      ...(["html", "json", "csv"] as const).map(downloader),
      this.caseDownload,
    );
  }

  settings(): Settings {
    const split = this.isFlow ? "" : this.split.value;
    return {
      study: this.study.value as Study,
      method: METHODS.find((name) => !this.isFlow && name === this.method.value),
      regions: split === "area" || split === "zone" ? split : Number(split) || undefined,
      profile: this.profile.checked || undefined,
      loadScale: this.load.valueAsNumber / 100,
      ...this.risk.settings(),
    };
  }

  /** The settings for a problem that has just been opened, or for none. */
  reset(problem: ProblemSummary | undefined): void {
    this.problem = problem;
    this.load.value = LOAD_PERCENT.value;
    this.showLoad();
    const splits = (problem?.splits ?? []).map((split) => [
      String(split),
      `${typeof split === "number" ? "in" : "by"} ${split}`,
    ]);
    this.study.value = this.split.value = this.method.value = "";
    offer(
      this.study,
      (problem?.studies ?? []).map((study) => [study, STUDIES[study]]),
    );
    offer(this.split, [["", "no"], ...splits]);
    this.offerMethods();
    this.risk.reset(problem?.hasErrors ?? false);
    this.solveControls.hidden = this.risk.element.hidden = problem === undefined;
  }

  /** Shows or hides the controls that need a result. */
  showHasResult(hasResult: boolean): void {
    this.resultActions.hidden = !hasResult;
    this.caseDownload.hidden = !hasResult || !this.problem;
    this.profileSwitch.hidden = this.caseDownload.hidden || this.isFlow;
  }

  showComparing(isComparing: boolean): void {
    this.isComparing = isComparing;
    this.comparer.textContent = isComparing ? "Stop comparing" : "Keep to compare";
  }

  showBusy(isBusy: boolean): void {
    this.isBusy = isBusy;
    this.action.textContent = isBusy ? "Cancel" : "Solve";
  }

  private get isFlow(): boolean {
    return this.study.value === "flow";
  }

  private offerMethods(): void {
    this.splitField.hidden = this.isFlow || this.split.length < 2;
    const methods = this.problem?.methods[this.split.value === "" ? "whole" : "split"] ?? [];
    const choices = methods.length > 1 ? methods.map((name) => [name, name]) : [];
    offer(this.method, [["", "automatic"], ...choices]);
    this.methodField.hidden = this.isFlow || choices.length === 0;
    this.risk.allowRisk(!this.isFlow && !["dcc", "admm"].includes(this.method.value));
  }

  private showLoad(): void {
    this.loadText.value = this.load.ariaValueText = `${this.load.value}%`;
  }
}
