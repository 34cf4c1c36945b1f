import { polar, ZERO } from "../complex.js";
import type { Bus, Grid } from "./grid.js";
import { byIndex, type Row } from "./net.js";

/** The element that each kind of switch disconnects, and the columns with its buses. */
const SWITCHED = {
  l: { table: "line", ends: ["from_bus", "to_bus"] },
  t: { table: "trafo", ends: ["hv_bus", "lv_bus"] },
  t3: { table: "trafo3w", ends: ["hv_bus", "mv_bus", "lv_bus"] },
} as const;

/**
 * A switch between buses is a branch. So is an open one at the end of a line or a transformer: that end gets a bus of
 * its own, where the element stays energized from its other side, as in pandapower.
 */
export class Switches {
  private readonly openAt = new Map<Row, Map<string, Row>>();
  private readonly looseEnds = new Map<Row, Bus>();
  private readonly rows: Row[];

  constructor(private readonly grid: Grid) {
    this.rows = grid.elements("switch");
    const elements = new Map(Object.values(SWITCHED).map(({ table }) => [table, byIndex(grid.net.rows(table))]));
    for (const row of this.rows) {
      const kind = row.choice("et", ["b", "l", "t", "t3"]);
      if (kind === "b" || row.flag("closed", true)) continue;
      const { table, ends } = SWITCHED[kind];
      const element = elements.get(table)?.get(row.number("element"));
      if (!element) throw row.error(`opens ${table} ${row.number("element")}, which the ${table} table lacks`);
      const end = ends.find((column) => grid.busAt(element, column) === grid.busAt(row));
      if (!end) throw row.error(`is at bus ${row.number("bus")}, where ${element.id} does not end`);
      this.openAt.set(element, (this.openAt.get(element) ?? new Map()).set(end, row));
    }
  }

  /** Whether the branch that has this end of an element is in service. */
  inService(element: Row, ...columns: string[]): boolean {
    const isOpen = columns.some((column) => this.openAt.get(element)?.has(column));
    return element.inService && !(isOpen && this.grid.options.dropOpenBranches);
  }

  /** The bus at which an element's branch ends. To be asked once for each end. */
  terminal(element: Row, column: string): Bus {
    const bus = this.grid.busAt(element, column);
    const opened = this.openAt.get(element)?.get(column);
    if (!opened || !this.inService(element, column)) return bus;
    const end = this.grid.addBus(element, column.replace("_bus", ""), bus);
    this.looseEnds.set(opened, end);
    return end;
  }

  addBranches(): void {
    const { grid } = this;
    const angle = Math.atan2(1, grid.options.switchRxRatio);
    for (const row of this.rows) {
      const looseEnd = this.looseEnds.get(row);
      if (looseEnd) grid.addBranch(row.name, grid.busAt(row), looseEnd, { impedance: ZERO }, false);
      if (row.text("et") !== "b") continue;
      const from = grid.busAt(row);
      const to = grid.busAt(row, "element");
      const impedance = polar(Math.max(row.number("z_ohm", 0), 0) / grid.baseImpedance(from), angle);
      grid.addBranch(row.name, from, to, { impedance }, row.flag("closed", true) && from !== to);
    }
  }
}
