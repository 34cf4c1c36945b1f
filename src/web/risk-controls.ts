import { AMBIGUITIES } from "../check-options.js";
import { AMBIGUITY_WORDS, riskShare } from "../report/risk-words.js";
import { fixed } from "../report/summary-table.js";
import { element, labelled, offer } from "../report/views/dom.js";
import type { Ambiguity } from "../result.js";

export interface RiskSettings {
  /** The standard deviation of every load, as a share of it, in place of the files'. */
  loadSigma?: number;
  risk?: number;
  ambiguity?: Ambiguity;
  samples?: number;
}

const LOAD_SIGMAS = [0.01, 0.02, 0.03, 0.05, 0.1];
const RISKS = [0.2, 0.1, 0.05, 0.02, 0.01];
const SAMPLE_COUNTS = [100, 1000];
const FROM_FILES = "files";

/** Forecast errors, the risk that a dispatch may take under them, and the samples that check it. */
export class RiskControls {
  private readonly errors = element("select");
  private readonly risk = element("select");
  private readonly ambiguity = element("select");
  private readonly samples = element("select");
  private readonly fields = {
    risk: labelled("Risk for each limit", this.risk),
    ambiguity: labelled("Holds for", this.ambiguity),
    samples: labelled("Check with", this.samples),
  };
  readonly element: HTMLElement = element(
    "div",
    { class: "controls risk" },
    labelled("Forecast errors", this.errors),
    ...Object.values(this.fields),
  );
  private canTakeRisk = true;

  constructor(onChange: () => void) {
    offer(this.risk, [["", "not bounded"], ...RISKS.map((risk) => [String(risk), riskShare(risk)])]);
    offer(
      this.ambiguity,
      AMBIGUITIES.map((name) => [name, AMBIGUITY_WORDS[name]]),
    );
    offer(this.samples, [
      ["", "no samples"],
      ...SAMPLE_COUNTS.map((count) => [String(count), `${fixed(count, 0)} samples`]),
    ]);
    this.element.addEventListener("change", ({ target }) => {
      // Errors alone would change nothing.
      if (target === this.errors && !this.risk.value && !this.samples.value) {
        if (this.canTakeRisk) this.risk.value = "0.05";
        else this.samples.selectedIndex = 1;
      }
      this.showFields();
      onChange();
    });
  }

  settings(): RiskSettings {
    if (!this.errors.value) return {};
    const risk = (this.canTakeRisk && Number(this.risk.value)) || undefined;
    return {
      loadSigma: Number(this.errors.value) || undefined,
      risk,
      ambiguity: AMBIGUITIES.find((name) => risk && name === this.ambiguity.value),
      samples: Number(this.samples.value) || undefined,
    };
  }

  /** For a problem that has just been opened, whose files may state errors. */
  reset(hasErrors: boolean): void {
    const shares = LOAD_SIGMAS.map((sigma) => [String(sigma), `${riskShare(sigma)} of each load`]);
    offer(this.errors, [hasErrors ? [FROM_FILES, "as in the files"] : ["", "none"], ...shares]);
    this.errors.selectedIndex = this.risk.selectedIndex = this.samples.selectedIndex = 0;
    this.ambiguity.value = "unimodal";
    this.showFields();
  }

  /** A power flow, and some methods, can only be sampled. */
  allowRisk(canTakeRisk: boolean): void {
    this.canTakeRisk = canTakeRisk;
    this.showFields();
  }

  private showFields(): void {
    const { risk, ambiguity, samples } = this.fields;
    samples.hidden = !this.errors.value;
    risk.hidden = samples.hidden || !this.canTakeRisk;
    ambiguity.hidden = risk.hidden || !this.risk.value;
  }
}
