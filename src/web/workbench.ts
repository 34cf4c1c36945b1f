import { proxy, type Remote } from "comlink";
import { showPage } from "../report/html/page-frame.js";
import type { NamedResult } from "../report/views/dashboard.js";
import { Dashboard, type LaidOutResult } from "../report/views/dashboard.js";
import { element, fill } from "../report/views/dom.js";
import { statusName } from "../report/views/words.js";
import type { Round } from "../result.js";
import type { DownloadFormat } from "./downloads.js";
import { FaultView } from "./fault-view.js";
import type { Fault, ProblemSummary, Session, Source } from "./session.js";
import { Toolbar } from "./toolbar.js";

const INVITATION = "Drop a case, a manifest with its files, or saved results. No file leaves this machine.";
/** The browser must have begun to save a download before its address goes. */
const DOWNLOAD_GRACE_MILLISECONDS = 60_000;

/** Joins the controls, the worker and the views. One job runs at a time, and only the latest wish waits behind it. */
export class Workbench {
  private readonly toolbar = new Toolbar({
    open: (source) => this.open(source),
    restart: () => this.requestSolve({ interrupts: true }),
    resolve: () => this.requestSolve({ interrupts: false }),
    cancel: () => this.cancel(),
    download: (format) => this.download(format),
    compare: (keeps) => {
      this.kept = keeps ? this.shown : undefined;
      this.compareWith(this.kept);
    },
  });
  private readonly dashboard = new Dashboard(this.toolbar.profileSwitch);
  private readonly fault = new FaultView();
  private readonly heading = element("span");
  private readonly status = element("span", { class: "note", role: "status" });
  private problem?: ProblemSummary;
  private shown?: LaidOutResult;
  /** What the user chose to compare all later results with. Of two opened results, the earlier goes with the later. */
  private kept?: NamedResult;
  /** For screen readers, which announce the status line. */
  private outcome = "";
  private waitingSource?: Source;
  private wantsSolve = false;
  /** Whether the running solve was stopped to make way for another job. */
  private isSuperseded = false;
  private isWorking = false;

  constructor(private readonly session: Remote<Session>) {
    const { heading, toolbar, status, fault, dashboard } = this;
    const statusBar = element("div", { class: "status" }, toolbar.risk.element, status, toolbar.resultActions);
    showPage(heading, toolbar.controls, statusBar, fault.element, dashboard.element);
  }

  open(source: Source): void {
    this.waitingSource = source;
    this.requestSolve({ interrupts: true });
  }

  /** Shows a fault in place of the results. */
  fail(fault: Fault): void {
    this.clearResults();
    this.fault.show(fault);
  }

  /** A slider lets the running solve finish: its optimum is the next one's start, and the views keep moving. */
  private requestSolve({ interrupts }: { interrupts: boolean }): void {
    this.wantsSolve = true;
    if (!this.isWorking) {
      this.work();
    } else if (interrupts) {
      this.isSuperseded = true;
      this.session.cancel();
    }
  }

  private cancel(): void {
    this.wantsSolve = this.isSuperseded = false;
    this.session.cancel();
  }

  private async work(): Promise<void> {
    this.showWorking(true);
    try {
      while (this.waitingSource || (this.wantsSolve && this.problem)) {
        await (this.waitingSource ? this.read(this.waitingSource) : this.solve());
      }
    } catch (error) {
      this.fail({ message: String(error), isInput: false });
    }
    this.showWorking(false);
    fill(this.status, element("span", { class: "unseen" }, this.outcome), INVITATION);
  }

  private async read(source: Source): Promise<void> {
    this.waitingSource = undefined;
    this.status.textContent = "Reading…";
    this.showProblem(undefined);
    this.clearResults();
    this.compareWith(this.kept);
    this.fault.show(undefined);
    const answer = await this.session.open(source);
    if (answer.fault) return this.fail(answer.fault);
    const opened = answer.value;
    this.showProblem(opened.problem);
    if (!opened.saved) return;
    this.heading.textContent = opened.saved.name;
    if (opened.earlier) this.compareWith(opened.earlier);
    this.showResult(opened.saved);
  }

  private async solve(): Promise<void> {
    this.wantsSolve = this.isSuperseded = false;
    this.status.textContent = "Solving…";
    this.outcome = "";
    this.fault.show(undefined);
    const settings = this.toolbar.settings();
    const isDivided = settings.regions !== undefined || this.problem?.methods.whole.includes("aladin-cor");
    const method = settings.method ?? (isDivided ? "aladin-cor" : "central");
    const rounds: Round[] = [];
    let isRunning = true;
    // Rounds travel on a channel of their own, so the last ones may come after the result.
    const onProgress = (round: Round): void => {
      if (!isRunning) return;
      rounds.push(round);
      this.dashboard.showRounds(rounds, method);
    };
    const answer = await this.session.solve(settings, proxy(onProgress));
    isRunning = false;
    if (this.isSuperseded) return;
    // The last result would no longer match the controls.
    if (answer.fault) this.fail(answer.fault);
    else this.showResult(answer.value);
  }

  private showResult(shown: LaidOutResult): void {
    this.shown = shown;
    this.dashboard.show(shown);
    this.outcome = `${statusName(shown.result.status)}. `;
    this.toolbar.showHasResult(true);
  }

  private compareWith(baseline: NamedResult | undefined): void {
    this.dashboard.compareWith(baseline);
    this.toolbar.showComparing(baseline !== undefined);
  }

  private async download(format: DownloadFormat): Promise<void> {
    const answer = await this.session.download(format);
    if (answer.fault) return this.fault.show(answer.fault);
    const href = URL.createObjectURL(answer.value);
    element("a", { href, download: answer.value.name }).click();
    setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_GRACE_MILLISECONDS);
  }

  private showProblem(problem: ProblemSummary | undefined): void {
    this.problem = problem;
    this.heading.textContent = problem?.name ?? "Workbench";
    this.toolbar.reset(problem);
  }

  private showWorking(isWorking: boolean): void {
    this.isWorking = isWorking;
    this.toolbar.showBusy(isWorking);
    this.dashboard.element.ariaBusy = String(isWorking);
  }

  private clearResults(): void {
    this.shown = undefined;
    this.dashboard.clear();
    this.outcome = "";
    this.toolbar.showHasResult(false);
  }
}
