import { describe, expect, it } from "vitest";
import { parseManifest } from "../../src/formats/manifest.js";
import { statementsOf } from "../../src/remote/wire/statements.js";
import { counted, seriesOf, systemWith, valuesOf } from "./read.js";

const on = (day: string, clocks: string): string[] => clocks.split(" ").map((clock) => `${day} ${clock}`);
const JUNE = on("2026-06-01", "00:00 01:00 02:00 03:00");

describe("times", () => {
  const start = "2026-06-13T23:00";
  it.each([
    ["time", "2026-06-13T22:00:00Z", "2026-06-13T23:00:00.000Z", "2026-06-14T00:00:00Z"],
    ["Zeit", "13.06.2026 22:00", "13.06.2026 23:00", "13.06.2026 24:00"],
    ["when", "13/06/26 22:00", "13/06/26 23:00", "14/06/26 0:00"],
    ["", "6/13/2026 10:00 PM", "6/13/2026 11:00 PM", "6/14/2026 12:00 AM"],
    ["DATE", "13-Jun-2026 22:00", "13-Jun-2026 22:59:59.999", "14-Jun-2026"],
    ["time", "20260613:2200", "20260613:2300", "20260614:0000"],
    ["time", "46186.91666667", "46186.95833333", "46187"],
    ["timestamp", "1781388000", "1781391600", "1781395200"],
    ["MTU", "13.06.2026 22:00 - 13.06.2026 23:00", "13.06.2026 23:00 - 14.06.2026 00:00", "14.06.2026 00:00 - 01:00"],
    ["date,time", "2026/06/13,22:00", "2026/06/13,23:00", "2026/06/14,00:00"],
    ["Date,Hour", "2026-06-13,23", "2026-06-13,24", "2026-06-14,1"],
    ["Year,Month,Day,Period", "2026,6,13,23", "2026,6,13,24", "2026,6,14,1"],
    ["year,month,day,hour,minute", "2026,6,13,22,0", "2026,6,13,23,0", "2026,6,14,0,0"],
    ["time", "22:00", "23:00", "00:00"],
  ])("under %s like %s", async (header, ...times) => {
    expect(await valuesOf(counted(times, header), { periods: 2, start })).toEqual([2, 3]);
  });

  it("averages finer rows and holds coarser ones", async () => {
    expect(await valuesOf(counted(JUNE), { periods: 2, hours: 2 })).toEqual([1.5, 3.5]);
    const quarters = { periods: 4, hours: 0.25, start: "2026-06-01 01:30" };
    expect(await valuesOf(counted(JUNE), quarters)).toEqual([2, 2, 3, 3]);
    const months = counted(["2026-01-01", "2026-02-01", "2026-03-01"]);
    expect(await valuesOf(months, { periods: 2, hours: 24, start: "2026-02-28" })).toEqual([2, 3]);
  });

  it("takes the newest row first as well", async () => {
    expect(await valuesOf(counted(JUNE.toReversed()), { periods: 4 })).toEqual([4, 3, 2, 1]);
  });

  it("tells the day from the month by which follows which, or by being told", async () => {
    const horizon = { periods: 1, start: "2026-06-02" };
    expect(await valuesOf(counted(["01/06/2026 23:00", "02/06/2026 00:00"]), horizon)).toEqual([2]);
    expect(await valuesOf(counted(["06/01/2026 23:00", "06/02/2026 00:00"]), horizon)).toEqual([2]);
    expect(await valuesOf(counted(on("06/02/2026", "00:00 01:00")), horizon, { dates: "month-first" })).toEqual([1]);
  });

  it.each([
    ["2026-03-29", "01:00+01:00 03:00+02:00 04:00+02:00 05:00+02:00", 0],
    ["2026-10-25", "01:00+02:00 02:00+02:00 02:00+01:00 03:00+01:00", 0],
    ["2026-03-29", "01:00 03:00 04:00 05:00", 1],
    ["2026-10-25", "01:00 02:00 02:00 03:00", 1],
    ["2026-11-01", "00:00 01:00 01:00 02:00", 1],
  ])("counts real hours when clocks change on %s: %s", async (day, clocks, warningCount) => {
    const { values, warnings } = await seriesOf(counted(on(day, clocks)), { periods: 4 });
    expect([...values]).toEqual([1, 2, 3, 4]);
    expect(warnings.filter((text) => /f.csv, line \d: .* daylight-saving/.test(text))).toHaveLength(warningCount);
  });

  it("aligns files of different offsets by a start that has one, and refuses to without", async () => {
    const files = {
      "utc.csv": counted(JUNE.map((time) => `${time}Z`)),
      "local.csv": counted(JUNE.map((time) => `${time}+02:00`)),
    };
    const series = Object.keys(files).map((file) => ({ file, sets: "loadScale", column: "load" }));
    const { regions } = await systemWith(files, series, { periods: 1, start: "2026-06-01T03:00+02:00" });
    expect(regions[0].series.map(({ values }) => values[0])).toEqual([2, 4]);
    await expect(systemWith(files, series, { periods: 1, start: "2026-06-01T03:00" })).rejects.toThrow(
      /another offset/,
    );
    const unaligned = await systemWith(files, series, { periods: 1 });
    expect(unaligned.regions[0].case.warnings).toEqual([
      expect.stringMatching(/begins at 2026-05-31 22:00 and utc.csv at 2026-06-01 00:00/),
    ]);
  });
});

describe("faults", () => {
  it.each([
    [
      counted(on("2026-06-01", "00:00 01:00 03:00 04:00")),
      /line 4: there is a gap: 2026-06-01 03:00 follows 2026-06-01 01:00/,
    ],
    [counted(on("2026-03-22", "00:00 01:00 03:00 04:00")), /line 4: there is a gap/],
    [counted(on("2026-06-01", "00:00 01:00 01:00 02:00")), /line 4: the time 2026-06-01 01:00 is also on line 3/],
    [counted([...JUNE, ...JUNE]), /line 6: the time 2026-06-01 00:00 is also on line 2/],
    [counted(on("2026-06-01", "00:00 01:00 01:30 02:00 03:00 04:00 05:00")), /line 4: .* rows are 1 h apart/],
    [counted(on("01/02/2026", "00:00 01:00 02:00")), /line 2: the date "01\/02\/2026 00:00" is ambiguous/],
    [counted(JUNE).replace("06-01 01", "06-31 01"), /line 3: the time "2026-06-31 01:00" cannot be read/],
    [counted(JUNE).replace("00:00", "0O:00"), /line 2: the time .* cannot be read/],
    [
      counted(JUNE.slice(0, 2)),
      /line 3: the file ends with 2026-06-01 01:00, and period 3 lasts until 2026-06-01 03:00/,
    ],
    [counted(["Monday", "Tuesday", "Friday"]), /line 2: "Monday" is neither a time nor a row's number/],
    [counted(["1", "2", "4"], "hour"), /line 4: in column "hour", 4 follows 2/],
    ["load\n1\n2\n", /line 3: the file ends after 2 rows/],
  ])("name their line: %#", async (text, message) => {
    await expect(valuesOf(text, { periods: 3 })).rejects.toThrow(message);
  });

  it("include a start outside the file", async () => {
    await expect(valuesOf(counted(JUNE), { periods: 1, start: "2026-05-31" })).rejects.toThrow(
      /line 2: the file begins at/,
    );
    await expect(valuesOf(counted(JUNE), { periods: 1, start: "2026-06-02" })).rejects.toThrow(
      /line 5: the file ends with/,
    );
  });

  it("outside the horizon only end the list", async () => {
    const text = counted(on("2026-06-01", "00:00 00:00 01:00 02:00 03:00 04:00")).replace(",6", ",n/a");
    const { values, end } = await seriesOf(text, { periods: 2, start: "2026-06-01T01:00" });
    expect([...values]).toEqual([3, 4, 5]);
    expect(end).toMatch(/^f.csv, line 7: "n\/a"/);
  });

  it("may be an empty row of a lone column, which gets a warning", async () => {
    const { values, warnings } = await seriesOf("load\n1\n\n3\n", { periods: 2 });
    expect([[...values], warnings]).toEqual([[1, 3], [expect.stringMatching(/line 4: the line above holds no value/)]]);
  });
});

describe("headers that name elements", () => {
  const columnsOf = async (text, sets) =>
    Object.entries((await seriesOf(text, { periods: 1 }, { sets })).columns).map(
      ([name, [first]]) => `${name}=${first}`,
    );

  it("are spelt as the case spells them", async () => {
    expect(await columnsOf("Loads\n\n10,20\n1.0,2\n", "pLoad")).toEqual(["10=1", "20=2"]);
    expect(await columnsOf(",Bus 10,20.0,\n0,1,2,\n", "qLoad")).toEqual(["10=1", "20=2"]);
    expect(await columnsOf("period,WIND_north,gen 1\n1,7,8\n", "pMax")).toEqual(["1=8", "Wind North=7"]);
  });

  it.each([
    ["10,total\n1,2", "pLoad", /line 1: column 2, "total", is no bus number/],
    [",20\n90.5,2", "pLoad", /line 1: column 1, "", is no bus number/],
    ["10,bus 10\n1,2", "pLoad", /line 1: two columns are for bus 10/],
    ["Coal_2\n1", "price", /line 1: column 1, "Coal_2", is no generator's row or name in t.m/],
  ])("are refused in %j", async (text, sets, message) => {
    await expect(columnsOf(text, sets)).rejects.toThrow(message);
  });
});

describe("a manifest", () => {
  const parse = (horizon, fields = {}) =>
    parseManifest(
      JSON.stringify({ format: 1, horizon, regions: [{ name: "T", kind: "transmission", case: "t.m", ...fields }] }),
    );
  const series = (fields) => ({ series: [{ file: "f.csv", ...fields }] });

  it.each([
    [{ periods: 8785 }, {}, /"horizon", "periods" is 8785, but must be at most 8784/],
    [{ periods: 2, start: "01/02/2026" }, {}, /"start" is "01\/02\/2026", but must be a time such as/],
    [undefined, series({ sets: "pLoad" }), /region "T", series 1 needs a horizon/],
    [{ periods: 2 }, series({ sets: "loadScale" }), /series 1 sets loadScale, so it needs a "column"/],
    [{ periods: 2 }, series({ sets: "pLoad", column: "a" }), /series 1 sets pLoad, .* Remove "column"/],
    [{ periods: 2 }, series({ sets: "pMax", column: "a" }), /series 1 needs both "column" and "generators"/],
    [{ periods: 2 }, { ramps: "fast" }, /"ramps" is "fast", but must be a share/],
    [{ periods: 2 }, { storage: [{ bus: 1 }] }, /storage unit 1, "energy" is missing/],
  ])("is refused with %j and %j", (horizon, fields, message) => {
    expect(() => parse(horizon, fields)).toThrow(message);
  });

  it("shares its horizon, and no series, with every party", () => {
    const outline = parse({ periods: 2 }, series({ sets: "pLoad" }));
    expect(statementsOf(parse({ periods: 2, hours: 1 }))).toEqual(statementsOf(outline));
    for (const other of [{ periods: 3 }, { periods: 2, hours: 0.5 }, { periods: 2, start: "2026-01-01" }, undefined]) {
      expect(statementsOf(parse(other))).not.toEqual(statementsOf(outline));
    }
  });
});
