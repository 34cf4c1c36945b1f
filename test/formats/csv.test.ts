import { expect, it } from "vitest";
import { csvField, formatCsv } from "../../src/formats/csv.js";
import { riskyResult, sampleResult } from "./samples.js";

/** The filled cells of each row, for a file without quoted commas. */
function records(csv: string): Record<string, string>[] {
  const [header, ...rows] = csv
    .trimEnd()
    .split("\n")
    .map((line) => line.split(","));
  for (const row of rows) expect(row).toHaveLength(header.length);
  return rows.map((row) => Object.fromEntries(row.map((cell, at) => [header[at], cell]).filter(([, cell]) => cell)));
}

it("puts every element in one rectangular table", () => {
  const rows = records(formatCsv(sampleResult()));
  const flows = { pFrom: "2", qFrom: "0.5", pTo: "-1.75", qTo: "-0.25", loading: "0.25", lmpFrom: "55", lmpTo: "56" };
  expect(rows).toHaveLength(1 + 2 + 6 + 3 + 5 + 1 + 3);
  expect(rows).toEqual(
    expect.arrayContaining([
      { table: "system", cost: "1834.5", status: "optimal" },
      { table: "region", region: "D", cost: "2.75", model: "branch-flow" },
      { table: "bus", region: "T", bus: "30", vm: "1.05", va: "-2", lmp: "55", lmq: "0.5" },
      { table: "generator", region: "D", row: "2", bus: "3", p: "0.5", q: "0.125" },
      expect.objectContaining({ table: "branch", region: "T", row: "2", bus: "10", toBus: "30", pFrom: "48" }),
      { table: "tie", region: "T", row: "1", bus: "30", toRegion: "D", toBus: "1", ...flows },
      { table: "binding", region: "T", bus: "10", element: '"bus 10"', limit: "vmax", price: "420" },
    ]),
  );
});

it("keeps the columns of the first release in their places, and ends with the period", () => {
  const { buses, generators, branches, ties, dclines, storage } = sampleResult();
  const periods = [10, 20].map((objective) => ({ objective, buses, generators, branches, ties, dclines, storage }));
  const csv = formatCsv(sampleResult({ horizon: { periods: 2, hours: 1 }, periods }));
  expect(csv).toMatch(
    /^table,region,row,bus,toRegion,toBus,vm,va,lmp,lmq,p,q,pFrom,qFrom,pTo,qTo,loading,lmpFrom,lmpTo,cost,model,status,element,limit,price,amount,.*,period\n/,
  );
  const rows = records(csv);
  expect(rows).toContainEqual({ table: "period", cost: "20", period: "2" });
  expect(
    rows
      .filter(({ table }) => table === "bus")
      .map(({ period }) => period)
      .join(""),
  ).toBe("111111222222");
});

it("lists margins, reserves and sampled breaks", () => {
  expect(records(formatCsv(riskyResult()))).toEqual(
    expect.arrayContaining([
      expect.objectContaining({ table: "generator", row: "1", participation: "0.5", reserveUp: "6", reserveDown: "4" }),
      expect.objectContaining({ table: "binding", limit: "rating-from", margin: "3.5" }),
      expect.objectContaining({ table: "sampled", row: "2", frequency: "0.048", worst: "2.5" }),
    ]),
  );
});

it.each<[string | number, string]>([
  ["=1+1", "'=1+1"],
  ["+a", "'+a"],
  ["-2", "'-2"],
  ["@SUM(A1)", "'@SUM(A1)"],
  [" =1", `"' =1"`],
  ["a;=1", `"a;'=1"`],
  ['say "hi", then\nleave', '"say ""hi"", then\nleave"'],
  ["north-1", "north-1"],
  [-2, "-2"],
  [NaN, ""],
])("writes %j as %s", (value, field) => expect(csvField(value)).toBe(field));

it("marks the file as UTF-8 only where it matters", () => {
  expect(formatCsv(sampleResult())).toMatch(/^table,/);
  expect(formatCsv(sampleResult({ regions: [{ name: "Süd", model: "branch-flow", cost: 1 }] }))).toMatch(
    /^\ufefftable,/,
  );
});
