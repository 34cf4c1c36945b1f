import fc from "fast-check";
import { expect, it } from "vitest";
import { InputError } from "../../src/errors.js";
import { seriesOf, valuesOf } from "./read.js";

const RUNS = { seed: 12, numRuns: Number(process.env.FUZZ_RUNS ?? 150) };

const two = (value: number): string => String(value).padStart(2, "0");
const STAMPS = [
  (time: Date) => time.toISOString(),
  (time: Date) => time.toISOString().slice(0, 16).replace("T", " "),
  (time: Date) =>
    `${two(time.getUTCDate())}.${two(time.getUTCMonth() + 1)}.${time.getUTCFullYear()} ${time.toISOString().slice(11, 16)}`,
  (time: Date) => time.toUTCString(),
];

const savedFile = fc.record({
  values: fc.array(
    fc.integer({ min: -2e6, max: 2e6 }).map((cents) => cents / 100),
    { minLength: 4, maxLength: 30 },
  ),
  firstHour: fc.integer({ min: 440_000, max: 500_000 }),
  stamp: fc.constantFrom(...STAMPS),
  separator: fc.constantFrom(",", ";", "\t"),
  mark: fc.constantFrom(".", ","),
  lineEnd: fc.constantFrom("\n", "\r\n", "\r", "\n\n"),
  titles: fc.subarray(["Forecast; week 23", "Source: metering, 2026", "", "12"]),
  isQuoted: fc.boolean(),
  isLoadFirst: fc.boolean(),
});

function save({ values, firstHour, stamp, separator, mark, lineEnd, titles, isQuoted, isLoadFirst }): string {
  const rows = [
    ["Time", "Load"],
    ...values.map((value, k) => [stamp(new Date((firstHour + k) * 3.6e6)), String(value).replace(".", mark)]),
  ];
  const quote = (cell: string): string => (isQuoted || cell.includes(separator) ? `"${cell}"` : cell);
  return [...titles, ...rows.map((row) => (isLoadFirst ? row.toReversed() : row).map(quote).join(separator))].join(
    lineEnd,
  );
}

it("reads the same values however a file was saved", () =>
  fc.assert(
    fc.asyncProperty(savedFile, async (file) => {
      const start = new Date((file.firstHour + 1) * 3.6e6).toISOString().slice(0, 16);
      expect(await valuesOf(save(file), { periods: file.values.length - 1, start })).toEqual(file.values.slice(1));
    }),
    RUNS,
  ));

it("never shifts the periods after a row that was lost or doubled", () =>
  fc.assert(
    fc.asyncProperty(savedFile, fc.boolean(), async (file, isDoubled) => {
      // Offsets rule out a change of clocks.
      const lines = save({ ...file, stamp: STAMPS[0], titles: [], lineEnd: "\n" }).split("\n");
      lines.splice(2, 1, ...(isDoubled ? [lines[2], lines[2]] : []));
      await expect(valuesOf(lines.join("\n"), { periods: 3 })).rejects.toThrow(/line [34]: .*(gap|also on line)/);
    }),
    RUNS,
  ));

it("gives finite values or an error with a place, whatever is damaged", () => {
  const pieces = fc.constantFrom(
    "",
    ",",
    ";",
    '"',
    "\n",
    "-",
    ":",
    "/",
    "9",
    "99999",
    "e",
    " ",
    "Z",
    "+02",
    "Year,Month,Day,Period,",
    "\0",
  );
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(12), pieces), { minLength: 1, maxLength: 5 });
  const rts = `Year,Month,Day,Period,load\n${[22, 23, 24].map((hour) => `2020,1,1,${hour},5\n`).join("")}2020,1,2,1,5\n`;
  const texts = fc.oneof(savedFile.map(save), fc.constant(rts));
  return fc.assert(
    fc.asyncProperty(texts, edits, fc.constantFrom(0.25, 1, 2), async (clean, changes, hours) => {
      const text = changes.reduce(
        (old, [at, cut, piece]) => old.slice(0, at % clean.length) + piece + old.slice((at % clean.length) + cut),
        clean,
      );
      const outcome = await seriesOf(text, { periods: 2, hours }).catch((error) => error);
      if (outcome instanceof Error)
        expect([outcome.constructor, outcome.file], outcome.stack).toEqual([InputError, "f.csv"]);
      else expect(outcome.values.length >= 2 && outcome.values.every(Number.isFinite)).toBe(true);
    }),
    RUNS,
  );
});
