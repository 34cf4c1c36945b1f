import { type DecimalMark, MAX_CELL_LENGTH } from "./sheet.js";

const GROUPED = { ".": /^[1-9]\d{0,2}(,\d{3})+(\.\d*)?$/, ",": /^[1-9]\d{0,2}(\.\d{3})+(,\d*)?$/ };
const UNGROUPED = { ".": /^(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?$/i, ",": /^(\d+(,\d*)?|,\d+)(e[-+]?\d+)?$/i };

/** The value of a cell as a spreadsheet shows it, if `mark` is the decimal mark; NaN if it is then no number. */
export function parseNumber(cell: string, mark: DecimalMark): number {
  if (cell.length > MAX_CELL_LENGTH) return Number.NaN;
  let text = cell
    .replace(/[０-９．，－]/g, (wide) => wide.normalize("NFKC"))
    .replace(/^[$€£]|[$€£]$|(?<=^[-−(])[$€£]/, "")
    .trim()
    .replace(/[−–]/g, "-")
    .replace(/^\((.*)\)$|^([\d.,]+)-$/, "-$1$2")
    .replace(/(?<=\d)[\s'’](?=\d{3}(?!\d))/g, "");
  const isPercentage = text.endsWith("%");
  const sign = text.startsWith("-") ? -1 : 1;
  text = text.replace(/^[-+]|\s?%$/g, "");
  if (GROUPED[mark].test(text)) text = text.replaceAll(mark === "." ? "," : ".", "");
  if (!UNGROUPED[mark].test(text)) return Number.NaN;
  text = text.replace(",", ".");
  // Shifting the exponent gives the very number that the fraction would, which a division does not.
  const value = Number(isPercentage ? `${text}e-2` : text);
  return Number.isFinite(value) ? sign * value : Number.NaN;
}

/** The decimal marks of the cells that can be read in only one way. */
export function marksInUse(rows: string[][]): DecimalMark[] {
  const marks = new Set<DecimalMark>();
  for (const row of rows) {
    for (const cell of row) {
      // Once one mark is seen, only a cell with the other can add anything.
      if (!(cell.includes(",") || (!marks.has(".") && cell.includes(".")))) continue;
      const [point, comma] = [parseNumber(cell.trim(), "."), parseNumber(cell.trim(), ",")];
      if (Number.isNaN(point) !== Number.isNaN(comma)) marks.add(Number.isNaN(comma) ? "." : ",");
    }
  }
  return [...marks];
}
