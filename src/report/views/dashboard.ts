import type { FlowResult, Result, Round } from "../../result.js";
import type { Layout } from "../layout/index.js";
import { inPeriod, periodsOf } from "../periods.js";
import { type Place, Topology } from "../topology.js";
import { type Viewed, viewed } from "../viewed.js";
import { ConvergenceView } from "./convergence.js";
import { DifferenceView, type NamedView } from "./difference.js";
import { element } from "./dom.js";
import { HeadlineView } from "./headline.js";
import { MapView } from "./map/index.js";
import { ProfileView } from "./profile.js";
import { RegionProfileView } from "./region-profile.js";
import { TablesView } from "./tables.js";
import { PeriodSlider, TimeView } from "./time.js";
import { provenanceText } from "./words.js";

export interface NamedResult {
  name: string;
  result: Result | FlowResult;
}

/** All that the views need. */
export interface LaidOutResult extends NamedResult {
  layout: Layout;
}

/** Every view of a result: the whole of a report, and the workbench below its controls. */
export class Dashboard {
  private readonly headline = new HeadlineView();
  private readonly difference = new DifferenceView((place) => this.locate(place));
  private readonly time = new TimeView((period) => this.showPeriod(period));
  private readonly map: MapView = new MapView({
    select: (place) => this.tables.reveal(place),
    find: (query) => this.tables.findBus(query),
  });
  private readonly convergence = new ConvergenceView();
  private readonly tables: TablesView = new TablesView((place) => this.locate(place));
  private readonly regionProfile = new RegionProfileView();
  private readonly profile = new ProfileView();
  private readonly provenance = element("p", { class: "note provenance" });
  private readonly slider = new PeriodSlider((period) => this.showPeriod(period));
  readonly element: HTMLElement;
  private shown?: NamedView & { layout: Layout };
  private baseline?: NamedView;
  /** Counted from 0. */
  private period = 0;

  /** `profileSwitch` goes where the profile will appear. */
  constructor(profileSwitch?: HTMLElement) {
    this.element = element(
      "div",
      { class: "dashboard" },
      this.headline.element,
      this.difference.element,
      this.time.element,
      element("div", { class: "overview" }, this.map.element, this.convergence.element),
      this.tables.element,
      this.regionProfile.element,
      profileSwitch,
      this.profile.element,
      this.provenance,
      this.slider.element,
    );
    this.clear();
  }

  /** It keeps the period, unless a limit is missed in another. */
  show(shown: LaidOutResult): void {
    const result = viewed(shown.result);
    this.shown = { ...shown, result };
    this.headline.show(result);
    this.time.show(result);
    this.showRounds(result.history, result.method);
    this.profile.show(result);
    // A saved result may be older than the field.
    this.provenance.textContent = result.provenance ? provenanceText(result.provenance) : "";
    const worst = result.violations.at(0)?.period;
    this.showPeriod(Math.min(worst === undefined ? this.period : worst - 1, periodsOf(result).length - 1));
  }

  /** Sets this and every later result beside `baseline`, or beside none. */
  compareWith(baseline: NamedResult | undefined): void {
    this.baseline = baseline && { name: baseline.name, result: viewed(baseline.result) };
    this.showPeriod(this.period);
  }

  /** The rounds so far, while a solve runs. The other views keep the last result. */
  showRounds(history: Round[], method: Viewed["method"]): void {
    this.convergence.element.hidden = history.length === 0;
    this.convergence.show(history, method);
  }

  /** Hides every view, and forgets what belonged to the last problem. */
  clear(): void {
    const { headline, difference, time, map, convergence, tables, regionProfile, profile, slider } = this;
    const views = [headline, difference, time, map, convergence, tables, regionProfile, profile, slider];
    for (const view of views) view.element.hidden = true;
    this.provenance.textContent = "";
    this.shown = undefined;
    this.period = 0;
    regionProfile.reset();
    tables.reset();
  }

  private showPeriod(period: number): void {
    const { shown, baseline } = this;
    if (!shown) return;
    this.period = period;
    const now = inPeriod(shown.result, period);
    const topology = new Topology(now);
    this.slider.show(shown.result, period);
    this.time.mark(period);
    this.map.show(now, topology, shown.layout);
    this.tables.show({ ...now, violations: shown.result.violations, samples: shown.result.samples }, topology);
    this.regionProfile.show(now, topology);
    if (baseline) this.difference.show(baseline, shown, topology, period);
    else this.difference.element.hidden = true;
  }

  private locate(place: Place): void {
    if (place.period !== undefined) this.showPeriod(place.period - 1);
    this.map.locate(place);
  }
}
