import { strToU8, zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { readTable } from "../../src/formats/table/index.js";

async function column(source, name = "load", options = {}) {
  const table = await readTable(source, "f.csv", { expected: [name], ...options });
  return Array.from({ length: table.rowCount }, (_, row) => table.number(row, table.column(name)));
}

describe("CSV", () => {
  const CLEAN = "id,load\n1,0.5\n2,1234.25\n3,-2\n";
  it.each([
    ["nothing special", CLEAN],
    ["semicolons and decimal commas", "id;load\r\n1;0,5\r\n2;1.234,25\r\n3;-2\r\n"],
    ["tabs in UTF-16", Buffer.from(`\ufeff${CLEAN.replaceAll(",", "\t")}`, "utf16le")],
    ["a byte-order mark and old Mac line ends", Buffer.from("\ufeffload\r0.5\r1234.25\r-2")],
    ["a Western code page", Buffer.from("Zürich;load\n1;0,5\n2;1'234,25\n3;-2", "latin1")],
    ["titles and empty rows", "Forecast, June,\nExported:,2026-05-30\n\nid,LOAD \n,\n1,0.5\n\n2,1234.25\n3,-2\n\n"],
    ["dashes for units", "time,load\n,-\n00:00,0.5\n01:00,1234.25\n02:00,-2"],
    ["a hint for Excel and a row of units", "sep=;\nid;load\n;MW\n1;0,5\n2;1 234,25\n3;−2"],
    ["quotes", '"id","load"\n"1","0.5"\n"2","1,234.25"\n"3","(2)"'],
    ["a lone column with decimal commas", "Load, in MW\nload\n0,5\n1234,25\n-2"],
    ["percentages and exponents", "load\n50%\n1.23425E+03\n-200 %"],
    [
      "a header as NumPy writes it, comments and a second header",
      "# id,load\n1,.5\n# peak\n2,1234.25\n# id,load\n3,-2.",
    ],
  ])("reads %s", async (_, source) => {
    expect(await column(source)).toEqual([0.5, 1234.25, -2]);
  });

  it("reads 1.234 and 1,234 by the file's other numbers, or else by its separator", async () => {
    expect(await column("id;load\n1;1.234\n2;0,5")).toEqual([1234, 0.5]);
    expect(await column("id;load\n1;1.234\n2;0.5")).toEqual([1.234, 0.5]);
    expect(await column('id,load\n1,"1,234"\n2,0.5')).toEqual([1234, 0.5]);
    expect(await column("id;load\n1;1,234")).toEqual([1.234]);
    expect(await column("id,load\n1,1.234")).toEqual([1.234]);
    expect(await column("id;load\n1;1.234", "load", { decimal: "," })).toEqual([1234]);
  });

  it.each([
    ["id;load\n1;5\n2;1.234", /line 3: "1.234" in column "load" may be 1.234 or 1234/],
    ['load\n"1,234"', /line 2: "1,234" in column "load" may be 1234 or 1.234/],
    ["id,load\n1,0,5\n2,0,7", /line 2: the header has 2 cells, but this row has 3/],
    ["id,load,sun\n1,5,6\n2,7\n3,8,9", /line 3: the header has 3 cells, but this row has 2/],
    ['id,load,note\n1,5,"two\nlines"\n2,,x', /line 4: column "load" is empty/],
    ['id,load\n1,5\n2,"6\n3,7\n4,8', /line 3: a double quote on this line is not closed/],
    ["id,load\n,kW\n1,5", /line 2: "kW" in column "load" is not a number/],
    ["load\n#N/A\n5", /line 2: "#N\/A" in column "load" is not a number/],
    ["load\n0x10", /line 2: "0x10" in column "load" is not a number/],
    ["load\n1e999", /line 2: "1e999" in column "load" is not a number/],
    ["Title\nid,lode\n1,5", /line 2: there is no column "load". The header has "id", "lode"/],
    ["Load,LOAD\n1,5", /line 1: two columns are named "load"/],
    ["id,load\n", /line 1: there are no rows below the header/],
    ["\n".repeat(2 ** 20) + CLEAN, /more than 1048576 lines/],
    [new Uint8Array(2 ** 25 + 1), /larger than the limit of 32 MiB/],
    [Uint8Array.of(0xd0, 0xcf, 0x11, 0xe0, 0), /old .xls file/],
  ])("refuses table %#", async (source, message) => {
    await expect(column(source)).rejects.toThrow(message);
  });
});

describe("a workbook", () => {
  const NAMESPACE = "http://schemas.openxmlformats.org";
  function workbook(sheets: Record<string, string>) {
    const names = Object.keys(sheets);
    const relation = (id, kind, target) =>
      `<Relationship Id="${id}" Type="${NAMESPACE}/officeDocument/2006/relationships/${kind}" Target="${target}"/>`;
    const parts = {
      "xl/workbook.xml": `<workbook xmlns:r="r"><sheets>${names.map((name, k) => `<sheet name="${name}" sheetId="${k + 1}" r:id="s${k}"/>`).join("")}</sheets></workbook>`,
      "xl/_rels/workbook.xml.rels": `<Relationships>${names.map((_, k) => relation(`s${k}`, "worksheet", `s${k}.xml`)).join("")}${relation("y", "styles", "styles.xml")}</Relationships>`,
      "xl/styles.xml": '<styleSheet><cellXfs><xf numFmtId="0"/><xf numFmtId="22"/></cellXfs></styleSheet>',
      ...Object.fromEntries(
        names.map((name, k) => [`xl/s${k}.xml`, `<worksheet><sheetData>${sheets[name]}</sheetData></worksheet>`]),
      ),
    };
    return zipSync(Object.fromEntries(Object.entries(parts).map(([path, xml]) => [path, strToU8(xml)])));
  }
  const text = (at, value) => `<c r="${at}" t="inlineStr"><is><t>${value}</t></is></c>`;
  const DAY = `<row r="2">${text("A2", "time")}${text("B2", "load")}</row>
    <row r="3"><c r="A3" s="1"><v>46174.0416666666</v></c><c r="B3"><v>1.234</v></c></row>
    <row r="5"><c r="A5" s="1"><v>46174.0833333333</v></c>${text("B5", "0,5")}</row>`;

  it("gives the sheet that has the columns, with its times and its rows' numbers", async () => {
    const source = workbook({ Cover: `<row r="1">${text("A1", "Our forecast")}</row>`, Day: DAY });
    expect(await column(source)).toEqual([1.234, 0.5]);
    const table = await readTable(source, "f.xlsx");
    expect([table.text(0, 0), table.headerLine, table.lineOf(1)]).toEqual(["2026-06-01 01:00:00", 2, 5]);
  });

  it("asks which of two such sheets is meant", async () => {
    const source = workbook({ Monday: DAY, Tuesday: DAY.replace("1.234", "7") });
    await expect(column(source)).rejects.toThrow(/several sheets .* "Monday", "Tuesday"/);
    await expect(column(source, "load", { sheet: "Friday" })).rejects.toThrow(/there is no sheet "Friday"/);
    expect(await column(source, "load", { sheet: "tuesday" })).toEqual([7, 0.5]);
  });

  it("is refused if it is damaged, or has a cell far away", async () => {
    await expect(column(workbook({ Day: DAY }).subarray(0, 300))).rejects.toThrow(
      /no .xlsx workbook, or a damaged one/,
    );
    const far = workbook({ Day: `${DAY}<row r="1000000">${text("XFD1000000", "x")}</row>` });
    await expect(column(far)).rejects.toThrow(/span more than 16777216 cells/);
  });
});
