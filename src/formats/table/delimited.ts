import Papa from "papaparse";
import { InputError } from "../../errors.js";
import { parseNumber } from "./numbers.js";
import { type DecimalMark, isFilled, MAX_TABLE_LINES, mostFrequent, SAMPLE_ROWS, type Sheet } from "./sheet.js";

/** The comma comes last, since it is also found inside numbers. */
const SEPARATORS = ["\t", ";", "|", ","];
const SAMPLE_LENGTH = 2 ** 20;
/** No text holds it, so each line is one cell. */
const NO_SEPARATOR = "\0";

/** Splits text whose lines end in "\n" into cells. */
export function parseDelimited(text: string, file: string): Sheet {
  checkLineCount(text, file);
  const delimiter = separatorOf(text);
  const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline: "\n" });
  const isQuoted = text.includes('"');
  const sheet: Sheet = { rows: [], lines: [], usualMarks: usualMarks(delimiter, isQuoted) };
  let line = 1;
  for (const [at, row] of data.entries()) {
    // A stray quote swallows the lines after it, so nothing below it can be trusted.
    if (at === errors[0]?.row && row.some((cell) => cell.trimEnd().includes("\n"))) {
      throw new InputError("a double quote on this line is not closed. Close it or remove it.", { file, line });
    }
    if (row.some(isFilled)) {
      sheet.rows.push(row);
      sheet.lines.push(line);
    }
    line += isQuoted ? row.join("").split("\n").length : 1;
  }
  return sheet;
}

function checkLineCount(text: string, file: string): void {
  let lines = 0;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) {
    if (++lines <= MAX_TABLE_LINES) continue;
    throw new InputError(`the file has more than ${MAX_TABLE_LINES} lines. Keep only the rows needed.`, { file });
  }
}

/** The library's own guess takes decimal commas for separators, and is misled by titles. */
function separatorOf(text: string): string {
  const sample = text.slice(0, SAMPLE_LENGTH).split("\n", 10 * SAMPLE_ROWS);
  const lines = sample.filter(isFilled).slice(0, SAMPLE_ROWS);
  const splitsMostLines = (delimiter: string): boolean => {
    const { data } = Papa.parse<string[]>(lines.join("\n"), { delimiter, newline: "\n" });
    const withDigits = data.filter((row) => row.some((cell) => /\d/.test(cell)));
    const widths = (withDigits.length > 0 ? withDigits : data).map((row) => Math.min(row.length, 2));
    return mostFrequent(widths.reverse()) === 2;
  };
  const separator = SEPARATORS.find(splitsMostLines) ?? NO_SEPARATOR;
  return separator === "," && isColumnWithDecimalCommas(lines) ? NO_SEPARATOR : separator;
}

function isColumnWithDecimalCommas(lines: string[]): boolean {
  const isDecimal = (line: string): boolean => line.includes(",") && !Number.isNaN(parseNumber(line.trim(), ","));
  const first = lines.findIndex(isDecimal);
  return (
    first > 0 &&
    !lines[first - 1].includes(",") &&
    lines.slice(first).every((line) => isDecimal(line) || !/\d,-?\d/.test(line))
  );
}

/** Where commas are decimal, spreadsheets separate by semicolons and need not quote a number. */
function usualMarks(delimiter: string, isQuoted: boolean): DecimalMark[] {
  if (delimiter === ";") return [","];
  return delimiter === NO_SEPARATOR && !isQuoted ? [".", ","] : ["."];
}
