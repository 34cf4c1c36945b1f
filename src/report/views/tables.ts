import type { Place, Topology } from "../topology.js";
import type { Viewed } from "../viewed.js";
import { DataTable, type TableData } from "./data-table.js";
import { Choice, card, element, labelled } from "./dom.js";
import { elementTable, TABLE_TITLES, tablesOf } from "./element-tables.js";
import { search } from "./search.js";

const PAGE_ROWS = 15;

/** Every element of a result, a kind at a time. */
export class TablesView {
  private readonly table: DataTable;
  private readonly choice = new Choice<string>("Table", TABLE_TITLES, (name) => this.open(name));
  private readonly region = element("select");
  private readonly regionField = labelled("Only region", this.region);
  readonly element: HTMLElement;
  private wanted?: string;
  private offered: string[] = [];
  private shown?: { result: Viewed; topology: Topology };

  constructor(locate: (place: Place) => void) {
    this.table = new DataTable(PAGE_ROWS, locate);
    this.element = card("Tables", [this.choice.element, this.regionField, this.table.searchField], this.table.element);
    this.region.addEventListener("change", () => this.open(this.wanted));
  }

  show(result: Viewed, topology: Topology): void {
    this.shown = { result, topology };
    this.offered = tablesOf(result);
    const kept = this.region.value;
    const names = topology.regions.map(({ name }) => name);
    this.regionField.hidden = names.length < 2;
    this.region.replaceChildren(new Option("All", ""));
    for (const name of names) this.region.append(new Option(name, name));
    this.region.value = names.includes(kept) ? kept : "";
    this.open(this.wanted);
  }

  /** Forgets the search and the marked row, which mean nothing in another grid. */
  reset(): void {
    this.table.searchField.value = "";
    this.table.reveal(undefined);
  }

  /** Turns to a place's row: in the table that is open if it has one, and else in that of its own kind. */
  reveal(place: Place | undefined): void {
    if (this.table.reveal(place) || !place || !this.shown) return;
    const { topology } = this.shown;
    this.region.value = "";
    this.open(
      place.edge === undefined ? (this.offered.includes("buses") ? "buses" : "ties") : topology.edges[place.edge].table,
    );
    this.table.reveal(place);
  }

  findBus(query: string): Place | undefined {
    const buses = this.data("buses", "");
    const row = buses && search(query, buses.count, buses.columns).at(0);
    return row === undefined ? undefined : buses?.placeOf(row);
  }

  private open(wanted: string | undefined): void {
    const { offered } = this;
    this.wanted = wanted;
    const fallback = offered.find((name) => ["violations", "sampled", "buses"].includes(name));
    const name = this.choice.offer(offered, offered.find((each) => each === wanted) ?? fallback);
    const data = name && this.data(name, this.region.value);
    this.element.hidden = !data;
    if (data) this.table.show(data);
  }

  private data(name: string, onlyRegion: string): TableData | undefined {
    return this.shown && elementTable(name, this.shown.result, this.shown.topology, onlyRegion);
  }
}
