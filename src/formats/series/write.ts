import type { Series } from "../../grid/system.js";
import type { SeriesSource } from "./source.js";

type Columns = [name: string, values: ArrayLike<number>][];

/** Collects series as CSV files whose rows are periods. Single lists share one file, and each is written once. */
export class SeriesWriter {
  private readonly shared = new Map<ArrayLike<number>, string>();
  private readonly tables = new Map<string, Columns>();

  constructor(private readonly folder: string) {}

  add({ sets, values, generators, columns = {} }: Series): SeriesSource {
    if (!values) {
      const file = `${this.folder}/${sets}-${this.tables.size + 1}.csv`;
      this.tables.set(file, Object.entries(columns));
      return { file, sets };
    }
    const column = this.shared.get(values) ?? `${sets}${this.shared.size + 1}`;
    this.shared.set(values, column);
    return { file: this.sharedFile, sets, column, ...(generators && { generators }) };
  }

  /** The text of each file, by its path. */
  files(): Map<string, string> {
    const tables = new Map(this.tables);
    if (this.shared.size > 0)
      tables.set(
        this.sharedFile,
        Array.from(this.shared, ([values, name]) => [name, values]),
      );
    return new Map(Array.from(tables, ([path, columns]) => [path, formatColumns(columns)]));
  }

  private get sharedFile(): string {
    return `${this.folder}/series.csv`;
  }
}

function formatColumns(columns: Columns): string {
  const names = columns.map(([name]) => (/^\w+$/.test(name) ? name : `"${name.replaceAll('"', '""')}"`));
  const length = columns.reduce((longest, [, values]) => Math.max(longest, values.length), 0);
  const rows = Array.from({ length }, (_, t) => [t + 1, ...columns.map(([, values]) => values[t] ?? "")]);
  return [["period", ...names], ...rows].map((row) => `${row.join(",")}\n`).join("");
}
