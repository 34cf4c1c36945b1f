import type { ProfileEntry } from "../../result.js";
import { duration, percent } from "../summary-table.js";
import type { Viewed } from "../viewed.js";
import { bar, DataTable, tableData } from "./data-table.js";
import { Choice, card, element } from "./dom.js";

const SUBJECTS = { kernels: "Kernel", phases: "Phase", regions: "Region" };
type Subject = keyof typeof SUBJECTS;

const PAGE_ROWS = 12;

/** Where a solve's time went. */
export class ProfileView {
  private readonly table = new DataTable(PAGE_ROWS);
  private readonly choice = new Choice<Subject>("Time by", SUBJECTS, (subject) => {
    this.wanted = subject;
    if (this.result) this.show(this.result);
  });
  private readonly note = element("span", { class: "note" });
  readonly element: HTMLElement = card(
    "Solver profile",
    [this.note, this.choice.element, this.table.searchField],
    this.table.element,
  );
  private wanted?: Subject;
  private result?: Viewed;

  show(result: Viewed): void {
    this.result = result;
    const { profile, timing } = result;
    const offered = (Object.keys(SUBJECTS) as Subject[]).filter((subject) => profile?.[subject].length);
    const subject = this.choice.offer(offered, this.wanted);
    this.element.hidden = subject === undefined;
    if (!profile || subject === undefined) return;
    const criticalPath = `Critical path, with a machine for each region: ${duration(profile.criticalPathSeconds)}`;
    this.note.textContent = profile.regions.length > 1 ? criticalPath : "";
    const share = ({ seconds }: ProfileEntry): number => seconds / timing.solveSeconds;
    const slowestFirst = profile[subject].toSorted((a, b) => b.seconds - a.seconds);
    this.table.show(
      tableData(`Time by ${SUBJECTS[subject].toLowerCase()}`, slowestFirst, [
        { title: SUBJECTS[subject], value: ({ name }) => name },
        { title: "Calls", digits: 0, value: ({ calls }) => calls },
        { title: "Time", unit: "ms", digits: 1, value: ({ seconds }) => seconds * 1e3 },
        { title: "Work", unit: "Mflop", digits: 2, value: ({ flops }) => flops / 1e6 || Number.NaN },
        {
          title: "Rate",
          unit: "Gflop/s",
          digits: 2,
          value: ({ flops, seconds }) => flops / seconds / 1e9 || Number.NaN,
        },
        {
          title: "Share",
          digits: 1,
          value: (entry) => 100 * share(entry),
          cell: (entry) => bar(share(entry), percent(share(entry), 1)),
        },
      ]),
    );
  }
}
