/** What a search needs to know of a table's column. */
export interface SearchColumn {
  title: string;
  /** Measured, so that only a comparison finds it. Names and numbers that identify are found by typing them. */
  isQuantity: boolean;
  value(row: number): string | number;
}

const COMPARISONS: Record<string, (value: number, bound: number) => boolean> = {
  "<": (value, bound) => value < bound,
  "<=": (value, bound) => value <= bound,
  ">": (value, bound) => value > bound,
  ">=": (value, bound) => value >= bound,
  "=": (value, bound) => value === bound,
};

const COMPARISON = /(<=|>=|[<>=])\s*(-?(?:\d+\.?\d*|\.\d+)(?:e-?\d+)?)%?(?=\s|$)/;

/**
 * The rows that match every part of a query. A part is a word, such as `D3` or `1042`, or a comparison with a column,
 * such as `voltage < 0.95`.
 */
export function search(query: string, count: number, columns: SearchColumn[]): number[] {
  let rows = Array.from({ length: count }, (_, row) => row);
  const words: string[] = [];
  // Splitting leaves the text before each comparison, its operator and its bound.
  const parts = query.toLowerCase().split(COMPARISON);
  for (let at = 0; at < parts.length; at += 3) {
    const [text, operator, bound] = parts.slice(at, at + 3);
    const before = wordsOf(text);
    const column = operator === undefined ? undefined : takeColumn(before, columns);
    words.push(...before);
    if (column) rows = rows.filter((row) => COMPARISONS[operator](Number(column.value(row)), Number(bound)));
    else if (operator !== undefined) words.push(operator, bound);
  }
  if (words.length === 0) return rows;

  const labels = columns.filter(({ isQuantity }) => !isQuantity);
  const texts = Array.from({ length: count }, (_, row) =>
    ` ${labels.map(({ value }) => value(row)).join(" ")} `.toLowerCase(),
  );
  const titleWords = labels.flatMap(({ title }) => wordsOf(title.toLowerCase()));
  for (const word of words) {
    // "D1" is not after D10 too, and "bus" in "bus 17" only says what the number is.
    const wanted = texts.some((text) => text.includes(` ${word} `)) ? ` ${word} ` : word;
    if (words.length > 1 && titleWords.includes(word)) continue;
    rows = rows.filter((row) => texts[row].includes(wanted));
  }
  return rows;
}

function wordsOf(text: string): string[] {
  return text.split(/\s+/).filter(Boolean);
}

/** The column whose title the last of the words name or begin. It removes those words. */
function takeColumn(words: string[], columns: SearchColumn[]): SearchColumn | undefined {
  for (let start = 0; start < words.length; start++) {
    const name = words.slice(start).join(" ");
    const column =
      columns.find(({ title }) => title.toLowerCase() === name) ??
      columns.find(({ title }) => title.toLowerCase().startsWith(name));
    if (!column) continue;
    words.length = start;
    return column;
  }
  return undefined;
}
