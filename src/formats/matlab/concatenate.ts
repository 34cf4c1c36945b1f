import { fromParts, partsOf } from "./complex.js";
import { formatCount, LIMITS } from "./limits.js";
import type { NumberRows } from "./syntax.js";
import {
  asNumbers,
  describe,
  isMatrix,
  joinText,
  type Matrix,
  RuntimeFault,
  scalar,
  type Value,
  zeros,
} from "./values.js";

/** Rows that are about to be stacked. Unlike a matrix's, they may differ in width. */
interface Rows extends Omit<NumberRows, "kind"> {
  kind: Matrix["kind"] | NumberRows["kind"];
}

export interface Row {
  values: Float64Array;
  line: number;
}

/** Given rows of unequal width, throws unless padding them with zeros is right. */
export type RaggedCheck = (rows: Row[]) => void;

function commonKind(parts: Pick<Rows, "kind">[]): Matrix["kind"] {
  if (parts.length > 0 && parts.every(({ kind }) => kind === "logical")) return "logical";
  const cells = parts.filter(({ kind }) => kind === "cell").length;
  if (cells > 0 && cells < parts.length) {
    throw new RuntimeFault("a cell array cannot be joined to numbers. Put the numbers in braces.");
  }
  return cells > 0 ? "cell" : "number";
}

/** The values between two row breaks. */
interface ValueRow {
  kind: "row";
  values: Value[];
  line: number;
}

/** `[a, b; c, d]`. `handleFor` stores a value for a cell array. */
export function concatenate(
  parts: (NumberRows | ValueRow)[],
  handleFor: (value: Value) => number,
  file: string,
  checkRagged?: RaggedCheck,
): Value {
  const enclose = (value: Value): Matrix => ({ ...scalar(handleFor(value)), kind: "cell" });
  const rows = parts.filter((part) => part.kind === "row");
  const holds = (...kinds: Value["kind"][]): ValueRow | undefined =>
    rows.find(({ values }) => values.some(({ kind }) => kinds.includes(kind)));
  const join = (matricesOf: (values: Value[]) => Matrix[], from = parts): Matrix =>
    stack(
      from.map((part) => (part.kind === "row" ? sideBySide(matricesOf(part.values), part.line) : part)),
      checkRagged,
    );

  if (holds("cell")) {
    return join((values) => values.map((value) => (isMatrix(value) ? value : enclose(value))));
  }
  const withText = holds("text", "mixed");
  if (withText) {
    const isText = (value: Value): boolean => value.kind === "text" || (isMatrix(value) && value.values.length === 0);
    if (rows.length < parts.length || !rows.every(({ values }) => values.every(isText))) {
      return { kind: "mixed", place: { file, line: withText.line } };
    }
    const textOf = (values: Value[]): Value =>
      joinText(values.map((value) => (value.kind === "text" ? value.text : "")));
    // Stacked lines of text, a char matrix in MATLAB, are kept as a cell array.
    return rows.length === 1 ? textOf(rows[0].values) : join((values) => [enclose(textOf(values))]);
  }
  if (!holds("complex")) return join((values) => values.map(asNumbers));
  const zeroed = parts.map((part) => (part.kind === "row" ? part : { ...part, values: part.values.map(() => 0) }));
  return fromParts(
    join((values) => values.map((value) => partsOf(value)[0])),
    join((values) => values.map((value) => partsOf(value)[1]), zeroed),
  );
}

/** `[a, b]`, written on `line`. */
function sideBySide(elements: Matrix[], line: number): Rows {
  const blocks = elements.filter(({ values }) => values.length > 0);
  const rows = blocks[0]?.rows ?? 0;
  const misfit = blocks.find((block) => block.rows !== rows);
  if (misfit) {
    throw new RuntimeFault(
      `${describe(blocks[0])} cannot stand beside ${describe(misfit)}. Give them equally many rows.`,
      line,
    );
  }
  const width = blocks.reduce((sum, block) => sum + block.columns, 0);
  const { values } = zeros(rows, width);
  let offset = 0;
  for (const block of blocks) {
    for (let row = 0, at = 0; row < rows; row++) {
      for (let column = 0; column < block.columns; column++) values[row * width + offset + column] = block.values[at++];
    }
    offset += block.columns;
  }
  const lines = Array.from({ length: rows }, (_, row) => blocks[0].lines?.[row] ?? line);
  return { kind: commonKind(blocks), values, widths: lines.map(() => width), lines };
}

/** `[a; b]`. */
export function stack(allParts: Rows[], checkRagged: RaggedCheck = refuseRagged): Matrix {
  const parts = allParts.filter(({ widths }) => widths.length > 0);
  let rows = 0;
  let narrowest = Infinity;
  let widest = 0;
  for (const { widths } of parts) {
    rows += widths.length;
    for (const width of widths) {
      narrowest = Math.min(narrowest, width);
      widest = Math.max(widest, width);
    }
  }
  if (rows > LIMITS.rows) {
    throw new RuntimeFault(`the table exceeds the limit of ${formatCount(LIMITS.rows)} rows. Split the case.`);
  }
  const ragged = narrowest < widest ? parts.flatMap(splitRows) : undefined;
  if (ragged) checkRagged(ragged);

  const made = zeros(rows, widest, commonKind(parts));
  let offset = 0;
  for (const { values } of ragged ?? parts) {
    made.values.set(values, offset);
    offset += ragged ? widest : values.length;
  }
  made.lines = new Int32Array(rows);
  offset = 0;
  for (const { lines } of parts) {
    made.lines.set(lines, offset);
    offset += lines.length;
  }
  return made;
}

function splitRows({ values, widths, lines }: Rows): Row[] {
  let end = 0;
  return widths.map((width, row) => {
    end += width;
    return { values: values.subarray(end - width, end), line: lines[row] };
  });
}

/** The width that most rows have; of two, the one met first. */
export function usualWidth(rows: Row[]): number {
  const counts = new Map<number, number>();
  for (const { values } of rows) counts.set(values.length, (counts.get(values.length) ?? 0) + 1);
  return [...counts].reduce((best, entry) => (entry[1] > best[1] ? entry : best))[0];
}

export function valueCount({ length }: Float64Array): string {
  return `${length} ${length === 1 ? "value" : "values"}`;
}

function refuseRagged(rows: Row[]): void {
  const width = usualWidth(rows);
  for (const { values, line } of rows) {
    if (values.length !== width) {
      throw new RuntimeFault(`this row has ${valueCount(values)}, where others have ${width}. Make them equal.`, line);
    }
  }
}
