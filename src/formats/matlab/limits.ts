/** Bounds that keep a broken file from exhausting time or memory. docs/formats.md lists them. */
export const LIMITS = {
  /** Brackets, fields, signs and blocks inside each other. */
  nesting: 100,
  /** The largest table of an 80,000-bus case has 2 million. */
  matrixEntries: 20_000_000,
  /** Rows between one pair of brackets. */
  rows: 2_000_000,
  /** Values and operators outside rows of plain numbers. */
  terms: 5_000_000,
  /** Functions and files that call each other. */
  callDepth: 8,
  /** Other files that one case builds on. */
  neighbours: 32,
  /** Characters of a computed text. */
  textLength: 1_000_000,
  /** Matrix entries computed while the file runs. */
  work: 300_000_000,
} as const;

/** The work that one statement or term counts for, beside its entries. */
export const STEP_WORK = 30;

export function formatCount(count: number): string {
  return count.toLocaleString("en-US");
}
