import { inPeriod, periodName, periodsOf, summed, unitsOf } from "../periods.js";
import { riskShare } from "../risk-words.js";
import { decimalsFor, fixed } from "../summary-table.js";
import type { Place, Topology } from "../topology.js";
import { demand, extremes, losses, totalPower } from "../totals.js";
import type { Viewed } from "../viewed.js";
import { DataTable, type TableColumn, type TableData, tableData } from "./data-table.js";
import { Choice, card, element, fill } from "./dom.js";
import { statusName } from "./words.js";

export interface NamedView {
  name: string;
  result: Viewed;
}

const SUBJECTS = { dispatch: "Dispatch", prices: "Prices", voltages: "Voltages", costs: "Costs" };
type Subject = keyof typeof SUBJECTS;

/** One element's value in one result. A region has no `id`. */
interface Entry {
  region: string;
  id?: number;
  name?: string;
  value: number;
}

interface Pair extends Omit<Entry, "value"> {
  a: number;
  b: number;
}

const PAGE_ROWS = 8;

/** Two results side by side: A, which was kept, and B, which the other views show. */
export class DifferenceView {
  private readonly totals = element("table", { class: "rows totals", "aria-label": "Totals" });
  private readonly names = element("p", { class: "names" });
  private readonly table: DataTable;
  private readonly choice = new Choice<Subject>("Compare", SUBJECTS, (subject) => {
    this.wanted = subject;
    this.draw();
  });
  readonly element: HTMLElement;
  private wanted?: Subject;
  private shown?: { a: Viewed; b: Viewed; topology: Topology };

  constructor(locate: (place: Place) => void) {
    this.table = new DataTable(PAGE_ROWS, locate);
    const totals = element("div", { class: "scroll" }, this.totals);
    const body = element("div", { class: "columns difference" }, totals, this.table.element);
    this.element = card("Comparison", [this.choice.element, this.table.searchField], this.names, body);
  }

  /** The totals are over all periods, and the elements are those of `period`. */
  show(a: NamedView, b: NamedView, topology: Topology, period: number): void {
    this.element.hidden = false;
    const name = (letter: string, { name, result }: NamedView): HTMLElement => {
      const last = periodsOf(result).length - 1;
      const risk = result.risk ? `, at a risk of ${riskShare(result.risk.risk)}` : "";
      const when = last > 0 && `, elements in ${periodName(result, Math.min(period, last))}`;
      const how = result.method === "power-flow" ? "a power flow" : `by ${result.method}`;
      return element("span", {}, element("strong", {}, letter), ` ${name}${risk}, ${how}`, when);
    };
    fill(this.names, name("A", a), name("B", b));
    fill(this.totals, ...totalsTable(a.result, b.result));
    this.shown = { a: inPeriod(a.result, period), b: inPeriod(b.result, period), topology };
    this.draw();
  }

  private draw(): void {
    if (!this.shown) return;
    const { a, b, topology } = this.shown;
    const offered = (Object.keys(SUBJECTS) as Subject[]).filter((subject) =>
      [a, b].every((result) => entriesOf(result, subject).some(({ value }) => Number.isFinite(value))),
    );
    const subject = this.choice.offer(offered, this.wanted);
    this.table.element.hidden = this.table.searchField.hidden = subject === undefined;
    if (subject) this.table.show(pairTable(subject, a, b, topology));
  }
}

function entriesOf({ status, buses, generators, regions }: Viewed, subject: Subject): Entry[] {
  if (subject === "dispatch")
    return generators.map(({ region, row, name, p }) => ({ region, id: row, name, value: p }));
  if (subject !== "voltages" && status !== "optimal") return [];
  if (subject === "costs") return regions.map(({ name, cost }) => ({ region: name, value: cost }));
  return buses.map(({ region, bus, name, vm, lmp }) => ({
    region,
    id: bus,
    name,
    value: subject === "prices" ? lmp : vm,
  }));
}

/** The largest change first. A case keeps its numbers however it is split, so regions count only where numbers repeat. */
function pairUp(first: Entry[], second: Entry[]): Pair[] {
  const isNumbered = [first, second].every(
    (entries) => new Set(entries.map(({ id }) => id)).size === entries.length && entries[0]?.id !== undefined,
  );
  const keyOf = ({ region, id }: Entry): string => (isNumbered ? String(id) : `${id} ${region}`);
  const pairs = new Map<string, Pair>(
    first.map((entry) => [keyOf(entry), { ...entry, a: entry.value, b: Number.NaN }]),
  );
  for (const entry of second) {
    pairs.set(keyOf(entry), { ...entry, a: pairs.get(keyOf(entry))?.a ?? Number.NaN, b: entry.value });
  }
  const change = ({ a, b }: Pair): number => Math.abs((b || 0) - (a || 0));
  return [...pairs.values()].sort((one, other) => change(other) - change(one));
}

function pairTable(subject: Subject, a: Viewed, b: Viewed, topology: Topology): TableData {
  const { unit, digits } = {
    dispatch: { unit: "MW", digits: 3 },
    prices: { unit: "$/MWh", digits: 3 },
    voltages: { unit: "p.u.", digits: 4 },
    costs: { unit: a.horizon === b.horizon || (a.horizon && b.horizon) ? unitsOf(b).cost : "", digits: 2 },
  }[subject];
  const kind = subject === "dispatch" ? "generator" : "bus";
  const hasRegions = subject === "costs" || b.regions.length > 1;
  const columns: TableColumn<Pair>[] = [
    { title: "Region", value: ({ region }) => (hasRegions ? region : "") },
    { title: kind === "bus" ? "Bus" : "Generator", value: ({ id }) => id, isLink: true },
    { title: "Name", value: ({ name }) => name },
    { title: "A", unit, digits, value: (pair) => pair.a },
    { title: "B", unit, digits, value: (pair) => pair.b },
    {
      title: "Change",
      unit,
      digits,
      value: (pair) => pair.b - pair.a,
      cell: (pair) => signed(pair.b - pair.a, digits),
    },
  ];
  const pairs = pairUp(entriesOf(a, subject), entriesOf(b, subject));
  return tableData(SUBJECTS[subject], pairs, columns, ({ region, id }) =>
    id === undefined ? undefined : topology.placeOf({ kind, region, id }),
  );
}

function signed(change: number, digits: number): string {
  return (Number(change.toFixed(digits)) > 0 ? "+" : "") + fixed(change, digits);
}

function totalsTable(a: Viewed, b: Viewed): HTMLElement[] {
  const row = (tag: "th" | "td", [title, ...cells]: string[]): HTMLElement =>
    element("tr", {}, element(tag, { class: "text" }, title), ...cells.map((cell) => element(tag, {}, cell)));
  const figure = (
    title: string,
    unitOf: (result: Viewed) => string,
    digits: number,
    value: (result: Viewed) => number,
  ) => {
    const [before, after] = [value(a), value(b)];
    if (!Number.isFinite(before) && !Number.isFinite(after)) return false;
    const decimals = decimalsFor(before || after, digits, 2);
    if (unitOf(a) !== unitOf(b)) {
      return row("td", [
        title,
        `${fixed(before, decimals)} ${unitOf(a)}`,
        `${fixed(after, decimals)} ${unitOf(b)}`,
        "-",
      ]);
    }
    const cells = [fixed(before, decimals), fixed(after, decimals), signed(after - before, decimals)];
    return row("td", [`${title}, ${unitOf(a)}`, ...cells]);
  };
  const atOptimum = (value: (result: Viewed) => number) => (result: Viewed) =>
    result.status === "optimal" ? value(result) : Number.NaN;
  const price = (side: number, pick: (a: number, b: number) => number) =>
    atOptimum((result) =>
      periodsOf(result)
        .map((period) => extremes(period, "lmp")?.[side].value ?? Number.NaN)
        .reduce((best, each) => pick(best, each)),
    );
  const energy = (title: string, power: Parameters<typeof summed>[1]) =>
    figure(
      title,
      (result) => unitsOf(result).active,
      4,
      (result) => (result.buses.length > 0 ? summed(result, power) : Number.NaN),
    );
  return [
    element("thead", {}, row("th", ["Totals", "A", "B", "Change"])),
    element(
      "tbody",
      {},
      row("td", ["Status", statusName(a.status), statusName(b.status), ""]),
      figure(
        "Cost",
        (result) => unitsOf(result).cost,
        6,
        atOptimum(({ objective }) => objective),
      ),
      energy("Demand", (period) => demand(period)),
      energy("Generation", ({ generators }) => totalPower(generators)),
      energy("Losses", losses),
      figure("Lowest price", () => "$/MWh", 0, price(0, Math.min)),
      figure("Highest price", () => "$/MWh", 0, price(1, Math.max)),
    ),
  ];
}
