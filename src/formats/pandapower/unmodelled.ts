import type { Grid } from "./grid.js";
import { isMembers, toText } from "./python-json.js";

const MEANINGS = new Map([
  ["svc", "static var compensators"],
  ["ssc", "static synchronous compensators"],
  ["tcsc", "thyristor-controlled series capacitors"],
  ["vsc", "voltage source converters"],
  ["line_dc", "lines of DC grids"],
  ["bus_dc", "buses of DC grids"],
]);

/** Results, drawings and lookup tables. */
const DESCRIBES = /^(_|res_)|_geodata$|characteristic|^(measurement|group|protection)$/;

/** Notes the elements in service of every table that no part of the reader has asked for. */
export function noteUnmodelled({ net, stock }: Grid): void {
  for (const row of net.rows("controller").filter(({ inService }) => inService)) {
    const saved = row.cell("object");
    const kind = (isMembers(saved) && toText(saved._class)) || "controller";
    stock.leaveOut("controllers", `${kind} ${row.index}`, "taps and set points stay at their stored values");
  }
  for (const table of net.unreadTables()) {
    if (DESCRIBES.test(table) || !net.columnsOf(table).includes("in_service")) continue;
    for (const row of net.rows(table).filter(({ inService }) => inService)) {
      stock.leaveOut(MEANINGS.get(table) ?? `elements of the table ${table}`, row.name);
    }
  }
}
