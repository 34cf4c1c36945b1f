// The fields of a case that devices read, and MATPOWER's `toggle_…` functions, which switch some of them on.
import { DEVICES } from "../../devices/registry.js";
import { InputError } from "../../errors.js";
import type { Case, Table } from "../../grid/system.js";
import { define } from "../matlab/functions.js";
import { asText, describe, RuntimeFault, type Struct, scalar, type Value } from "../matlab/values.js";
import type { Fields } from "./returned.js";

function valueAt(fields: Fields, path: string[]): Value | undefined {
  const value = fields.get(path[0]);
  if (path.length === 1) return value;
  return value?.kind === "struct" ? valueAt(value.fields, path.slice(1)) : undefined;
}

/** A copy with this value at the path, or without one. A struct that is left empty goes too. */
function withValue(fields: Fields, [name, ...rest]: string[], value: Value | undefined): Struct {
  const inner = fields.get(name);
  const own = rest.length === 0 ? value : withValue(inner?.kind === "struct" ? inner.fields : new Map(), rest, value);
  const copy = new Map(fields);
  if (own === undefined || (own.kind === "struct" && own.fields.size === 0)) copy.delete(name);
  else copy.set(name, own);
  return { kind: "struct", fields: copy };
}

/** Where MATPOWER keeps it. */
const statusPath = (toggle: string): string[] => ["userfcn", "status", toggle];

/** Nothing where the file does not say. */
export function isToggled(fields: Fields, toggle: string): boolean | undefined {
  const status = valueAt(fields, statusPath(toggle));
  return status?.kind === "number" || status?.kind === "logical" ? status.values[0] !== 0 : undefined;
}

export const TOGGLES = [
  ...DEVICES.flatMap(({ toggle }) => toggle ?? []).map((toggle) => {
    const run = define(2, 2, ([grid, word]) => {
      if (grid.kind !== "struct") throw new RuntimeFault(`toggle_${toggle} needs a case, not ${describe(grid)}.`);
      const setting = asText(word).toLowerCase();
      if (setting === "status") return scalar(isToggled(grid.fields, toggle) ?? false);
      if (setting !== "on" && setting !== "off")
        throw new RuntimeFault(`toggle_${toggle} takes 'on', 'off' or 'status'.`);
      return withValue(grid.fields, statusPath(toggle), scalar(Number(setting === "on")));
    });
    return [`toggle_${toggle}`, run] as const;
  }),
  [
    "toggle_softlims",
    define(2, 2, ([grid, word]) => {
      if (asText(word).toLowerCase() === "off") return grid;
      throw new RuntimeFault(
        "toggle_softlims asks for soft limits, which are not modelled. Remove it to solve with hard limits.",
      );
    }),
  ] as const,
];

/** The devices' tables, if there are any, and the fields that remain. */
export function readDeviceFields(
  fields: Fields,
  file: string,
): { tables?: Case["fields"]; warnings: string[]; others: Fields } {
  const tables: Record<string, Table> = {};
  const warnings: string[] = [];
  let others = fields;
  for (const { fields: names = [], toggle } of DEVICES) {
    const status = toggle === undefined || isToggled(fields, toggle);
    const given = names.filter((name) => valueAt(fields, name.split(".")) !== undefined);
    if (toggle !== undefined && status !== undefined) others = withValue(others, statusPath(toggle), undefined).fields;
    for (const name of given) {
      if (status) tables[name] = tableAt(fields, name, file);
      others = withValue(others, name.split("."), undefined).fields;
    }
    if (status === undefined && given.length > 0) {
      warnings.push(
        `${file}: as in MATPOWER, ${given.join(", ")} have no effect without mpc = toggle_${toggle}(mpc, 'on')`,
      );
    } else if (status && toggle !== undefined && names.length > 0 && given.length === 0) {
      throw new InputError(`toggle_${toggle} is on, but the case has no ${names[0]}. Add it, or remove the toggle.`, {
        file,
      });
    }
  }
  return { tables: Object.keys(tables).length > 0 ? tables : undefined, warnings, others };
}

function tableAt(fields: Fields, name: string, file: string): Table {
  const value = valueAt(fields, name.split("."));
  if (value?.kind !== "number" && value?.kind !== "logical") {
    throw new InputError(`${name} is ${value && describe(value)}. Write it as numbers between "[" and "]".`, { file });
  }
  const { rows, columns, values, lines } = value;
  return lines?.length === rows ? { rows, columns, values, lines } : { rows, columns, values };
}
