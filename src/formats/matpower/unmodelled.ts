import type { Table } from "../../grid/system.js";
import { isMatrix, type Value } from "../matlab/values.js";
import { COLUMN_NAMES, TABLE_NAMES } from "./tables.js";

/** Fields that we model, that only describe, or that hold an earlier solution. */
const NEEDS_NO_WARNING = new Set<string>([
  ...TABLE_NAMES,
  ...["version", "baseMVA", "areas", "gentype", "genfuel", "gen_type", "gen_fuel", "name", "comments", "description"],
  ...["f", "success", "et", "iterations"],
]);

const MEANINGS: [fields: string[], meaning: string][] = [
  [["N", "fparm", "H", "Cw"], "user costs"],
  [["z0", "zl", "zu"], "user variables"],
  [["user_constraints"], "nonlinear user constraints"],
  [["reserves"], "further data on reserves"],
  [["if"], "further data on interfaces"],
  [["softlims"], "soft limits"],
  [["userfcn"], "callbacks"],
  [["switch"], "switches"],
  [["ne_branch"], "candidate branches"],
  [["busdc", "convdc", "branchdc", "dcpol"], "DC grids"],
  [["bus3p", "buslink", "gen3p", "load3p", "line3p", "xfmr3p", "shunt3p", "lc"], "three-phase elements"],
];

/** One warning for each kind of data among the fields that the solution leaves out. */
export function unmodelledWarnings(fields: ReadonlyMap<string, Value>, file: string): string[] {
  const groups = new Map<string, string[]>();
  for (const [name, value] of fields) {
    const empty = isMatrix(value) && value.rows * value.columns === 0;
    if (empty || NEEDS_NO_WARNING.has(name) || /_names?$/.test(name)) continue;
    const meaning = MEANINGS.find(([names]) => names.includes(name))?.[1] ?? "unknown fields";
    groups.set(meaning, [...(groups.get(meaning) ?? []), name]);
  }
  return [...groups].map(
    ([meaning, names]) => `${file}: ${meaning} (${names.join(", ")}) are not modelled; the solution ignores them`,
  );
}

/** Extensions of MATPOWER keep converters and controlled transformers there. */
export function extraColumnWarnings({ columns, values }: Table, file: string): string[] {
  const known = COLUMN_NAMES.branch.length;
  if (columns <= known || values.every((value, at) => value === 0 || at % columns < known)) return [];
  return [
    `${file}: the branch table has ${columns} columns, and those after MATPOWER's ${known} are not modelled; ` +
      "every branch is a plain line or transformer in the solution",
  ];
}
