import { fixed, significant } from "../summary-table.js";
import { isSamePlace, type Place } from "../topology.js";
import { button, type Child, element, fill } from "./dom.js";
import { type SearchColumn, search } from "./search.js";

export interface TableColumn<Row> {
  title: string;
  unit?: string;
  /** What the column sorts and filters by. Numbers align right. NaN, "" and nothing are unknown, and sort last. */
  value(row: Row): string | number | undefined;
  /** Default: the value, with `digits`. */
  cell?(row: Row): Child;
  /** The decimals of a quantity. A number without them identifies something. */
  digits?: number | "significant";
  /** The cell is the keyboard's way to its row's place on the map. */
  isLink?: boolean;
}

type ShownColumn = Omit<TableColumn<number>, "value"> & SearchColumn & { isText: boolean };

/** Rows and their columns, with the type of the rows hidden, so that one table can show any of them. */
export interface TableData {
  caption: string;
  count: number;
  columns: ShownColumn[];
  placeOf(row: number): Place | undefined;
}

/** A column that is unknown in every row is left out. */
export function tableData<Row>(
  caption: string,
  rows: Row[],
  columns: TableColumn<NoInfer<Row>>[],
  placeOf?: (row: NoInfer<Row>) => Place | undefined,
): TableData {
  const shown = columns.flatMap(({ value, cell, ...column }): ShownColumn[] => {
    const sample = rows.find((row) => isKnown(value(row)));
    if (sample === undefined && rows.length > 0) return [];
    const isText = sample !== undefined && typeof value(sample) === "string";
    const unknown = isText ? "" : Number.NaN;
    return [
      {
        ...column,
        isText,
        isQuantity: column.digits !== undefined,
        value: (at) => value(rows[at]) ?? unknown,
        cell: cell && ((at) => cell(rows[at])),
      },
    ];
  });
  return { caption, count: rows.length, columns: shown, placeOf: (at) => placeOf?.(rows[at]) };
}

function isKnown(value: string | number | undefined): boolean {
  return typeof value === "string" ? value !== "" : Number.isFinite(value);
}

const SEARCH_HELP = "Type names or numbers, or compare a column: voltage < 0.95";

/** Puts D2 before D10. */
const collator = new Intl.Collator("en", { numeric: true });

/** A table to sort and search, which holds only one page of rows in the document, however many there are. */
export class DataTable {
  /** For its card's header. */
  readonly searchField: HTMLInputElement = element("input", { type: "search", title: SEARCH_HELP });
  private readonly head = element("tr");
  private readonly body = element("tbody");
  private readonly table = element("table", { class: "rows" }, element("thead", {}, this.head), this.body);
  private readonly position = element("span", { class: "note", "aria-live": "polite" });
  private readonly previous = button("Previous", () => this.turn(-1));
  private readonly next = button("Next", () => this.turn(1));
  private readonly pager = element("footer", { class: "pager" }, this.position, this.previous, this.next);
  readonly element: HTMLElement = element("div", {}, element("div", { class: "scroll" }, this.table), this.pager);
  private data: TableData = tableData("", [], []);
  private rows: number[] = [];
  private sorting?: { column: number; sign: number };
  private page = 0;
  private marked?: Place;

  /** `locate` gets the place of a row that is clicked, or of the first match when a search ends with Enter. */
  constructor(
    private readonly pageSize: number,
    private readonly locate?: (place: Place) => void,
  ) {
    this.searchField.addEventListener("input", () => {
      this.page = 0;
      this.arrange();
    });
    this.searchField.addEventListener("keydown", ({ key }) => {
      if (key === "Enter" && this.rows.length > 0) this.choose(this.rows[0]);
    });
  }

  /** New values under the same caption keep the search, the sorting and the page. */
  show(data: TableData): void {
    const titles = ({ caption, columns }: TableData): string => [caption, ...columns.map(({ title }) => title)].join();
    const isSameTable = titles(data) === titles(this.data);
    if (data.count !== this.data.count || !isSameTable) this.page = 0;
    if (data.caption !== this.data.caption) this.searchField.value = "";
    this.data = data;
    if (!isSameTable) this.sorting = undefined;
    this.table.ariaLabel = data.caption;
    this.searchField.ariaLabel = `Search ${data.caption}`;
    const example = data.columns
      .find(({ isQuantity, title }) => isQuantity && /^\w{2,}$/.test(title))
      ?.title.toLowerCase();
    this.searchField.placeholder = example ? `Search, or filter: ${example} > 1` : "Search";
    fill(
      this.head,
      ...data.columns.map(({ title, unit, isText }, column) => {
        const sorter = button(title, () => this.sortBy(column));
        return element("th", { scope: "col", class: isText ? "text" : "" }, sorter, unit && element("small", {}, unit));
      }),
    );
    this.arrange();
  }

  /** Marks the rows of a place and turns to the first, ending a search that hides them. Says whether there is one. */
  reveal(place: Place | undefined): boolean {
    this.marked = place;
    const isAtPlace = (row: number): boolean => isSamePlace(this.data.placeOf(row), place);
    if (place && !this.rows.some(isAtPlace) && search("", this.data.count, []).some(isAtPlace)) {
      this.searchField.value = "";
      this.arrange();
    }
    const at = place ? this.rows.findIndex(isAtPlace) : -1;
    this.turn(at < 0 ? 0 : Math.floor(at / this.pageSize) - this.page);
    return at >= 0;
  }

  private choose(row: number): void {
    const place = this.data.placeOf(row);
    if (!place) return;
    this.marked = place;
    this.turn(0);
    this.locate?.(place);
  }

  private sortBy(column: number): void {
    this.sorting = { column, sign: this.sorting?.column === column ? -this.sorting.sign : 1 };
    this.page = 0;
    this.arrange();
  }

  private arrange(): void {
    const { data, sorting } = this;
    this.rows = search(this.searchField.value, data.count, data.columns);
    for (const [column, header] of [...this.head.children].entries()) {
      header.ariaSort = column !== sorting?.column ? null : sorting.sign > 0 ? "ascending" : "descending";
    }
    if (sorting) {
      const { rows } = this;
      const keys = sortKeys(rows.map(data.columns[sorting.column].value));
      const signed = keys.map((key) => (Number.isFinite(key) ? sorting.sign * key : Number.MAX_VALUE));
      this.rows = [...rows.keys()].sort((a, b) => signed[a] - signed[b]).map((at) => rows[at]);
    }
    this.turn(0);
  }

  private turn(pages: number): void {
    const { rows, pageSize, data } = this;
    const last = Math.max(0, Math.ceil(rows.length / pageSize) - 1);
    this.page = Math.min(last, Math.max(0, this.page + pages));
    const start = this.page * pageSize;
    const shown = rows.slice(start, start + pageSize);
    fill(this.body, ...shown.map((row) => this.rowElement(row)));
    const isFiltered = rows.length < data.count;
    const range = `${fixed(start + 1, 0)} to ${fixed(start + shown.length, 0)} of ${fixed(rows.length, 0)}`;
    const found = isFiltered ? `${range} that match, among ${fixed(data.count, 0)}` : range;
    const nothing = isFiltered ? `No row matches. ${SEARCH_HELP}` : "No rows";
    this.position.textContent = rows.length === 0 ? nothing : found;
    this.pager.hidden = rows.length > 0 && last === 0 && !isFiltered;
    this.previous.hidden = this.next.hidden = last === 0;
    // A button that is really disabled would drop the keyboard's focus.
    this.previous.ariaDisabled = String(this.page === 0);
    this.next.ariaDisabled = String(this.page === last);
  }

  private rowElement(row: number): HTMLElement {
    const place = this.data.placeOf(row);
    const cells = this.data.columns.map((column) => {
      const content = cellOf(column, row);
      const link = place && column.isLink && element("button", { class: "link", title: "Show on the map" }, content);
      return element("td", { class: column.isText ? "text" : "" }, link || content);
    });
    const line = element("tr", place ? { class: "placed" } : {}, ...cells);
    if (place && isSamePlace(place, this.marked)) line.ariaCurrent = "true";
    // Dragging over a row copies its numbers.
    line.addEventListener("click", ({ detail }) => (detail === 0 || getSelection()?.isCollapsed) && this.choose(row));
    return line;
  }
}

/** Texts become their ranks, since there are far fewer distinct ones than rows and collation is slow. */
function sortKeys(values: (string | number)[]): number[] {
  const texts = [...new Set(values.filter((value) => typeof value === "string"))].sort(collator.compare);
  const ranks = new Map(texts.map((text, rank) => [text, text === "" ? Number.NaN : rank]));
  return values.map((value) => (typeof value === "string" ? (ranks.get(value) ?? 0) : value));
}

function cellOf({ value, cell, digits }: ShownColumn, row: number): Child {
  const plain = value(row);
  if (typeof plain === "number" && !Number.isFinite(plain)) return "-";
  if (cell) return cell(row);
  if (typeof plain === "string" || digits === undefined) return String(plain);
  return digits === "significant" ? significant(plain) : fixed(plain, digits);
}

/** A share from 0 to 1 as a bar, with its text. */
export function bar(share: number, text: string): HTMLElement {
  const filled = element("i");
  filled.style.width = `${100 * Math.min(1, share)}%`;
  return element("span", { class: "bar" }, text, element("span", {}, filled));
}
