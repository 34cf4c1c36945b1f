import { expect, it } from "vitest";
import { search } from "../../src/report/views/search.js";

const ROWS = [
  ["D1", 1, "North 400", 1.02, 3],
  ["D1", 17, "=1+1", 0.94, -2],
  ["D10", 17, "<img src=x onerror=alert(1)>", 0.97, 17],
  ["T", 170, "Northgate", 0.9, Number.NaN],
];
const COLUMNS = ["Region", "Bus", "Name", "Voltage", "Q load"].map((title, at) => ({
  title,
  isQuantity: at > 2,
  value: (row: number) => ROWS[row][at],
}));

it.each<[string, number[]]>([
  ["", [0, 1, 2, 3]],
  ["17", [1, 2]],
  ["d1", [0, 1]],
  ["D1 bus 17", [1]],
  ["nort", [0, 3]],
  ["voltage<0.95", [1, 3]],
  ["D1 volt >= .94 q load < -1e-3", [1]],
  ["q load <= 100", [0, 1, 2]],
  ["bus = 1", [0]],
  ["=1+1", [1]],
  ["<img src=x onerror=alert(1)>", [2]],
  ["height > 1", []],
  ["south", []],
])("finds %j in the rows %j", (query, rows) => expect(search(query, ROWS.length, COLUMNS)).toEqual(rows));
